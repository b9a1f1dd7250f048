import { equal } from "./assert.ts";
import { ROOT } from "./data.ts";
import { run } from "./run.ts";

/** The words before a command. Tests may run as root and on few cores, and none takes this long unless it hangs. */
export const mpirunFor = (count) => [
  ...["mpirun", "--allow-run-as-root", "--oversubscribe", "--timeout", "300", "-n", String(count)],
];

export function mpirun(count, command, options = {}) {
  const [program, ...args] = [...mpirunFor(count), ...command];
  return run(program, args, options);
}

/** What a script of tests/support/ prints as JSON on so many ranks. */
export async function onRanks(count, script, ...args) {
  const deno = [Deno.execPath(), "run", "--quiet", "--no-config", "--no-lock", "-A", `${ROOT}tests/support/${script}`];
  const { code, stdout, stderr } = await mpirun(count, [...deno, ...args]);
  equal(code, 0, stderr);
  return JSON.parse(stdout);
}
