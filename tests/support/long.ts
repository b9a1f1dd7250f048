// `./dev validate tests` runs the tests with the cases that take too long for CI.

export const LONG = Boolean(Deno.env.get("PAFNUTY_LONG_TESTS"));

/** The quick cases, and in a long run the slow ones too. */
export const cases = (quick, slow) => LONG ? [...quick, ...slow] : quick;

export function longTest(name, fn) {
  if (LONG) Deno.test(name, fn);
}
