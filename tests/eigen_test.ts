import * as fc from "fast-check";
import { eigenpairs } from "../mod.ts";
import { below, close, deepEqual, equal, match, ok, rejects } from "./support/assert.ts";
import { longTest } from "./support/long.ts";
import { checkPairs, sparseOf, tridiagonal, withSpectrum } from "./support/matrices.ts";
import { oscillator } from "./support/oscillator.ts";
import { randomValues } from "./support/random.ts";

const range = (count, valueOf) => Array.from({ length: count }, (_, k) => valueOf(k));

/** Solves by the filter, and checks the pairs against a known spectrum. */
async function check(spectrum, options = {}, complex = false, matrix = withSpectrum(spectrum, complex)) {
  const result = await eigenpairs(matrix, { method: "r-chfsi", ...options }), { tolerance = 1e-8, count = 6 } = options;
  const norm = Math.max(...spectrum.map(Math.abs)), sign = options.which === "highest" ? -1 : 1;
  const wanted = spectrum.toSorted((a, b) => sign * (a - b)).slice(0, count);
  equal(result.eigenvalues.length, count);
  wanted.forEach((value, j) =>
    below(Math.abs(result.eigenvalues[j] - value), 2 * tolerance * norm, `eigenvalue ${j}'s error`)
  );
  checkPairs(result, matrix, norm || 1, tolerance + 1e-15);
  return result;
}

Deno.test("eigenpairs: the oscillator, in single precision, to a double-precision residual", async () => {
  const { matrix, spectrum } = oscillator(16), runs = [];
  for (const precision of ["mixed", "double"]) {
    const result = await check([...spectrum], { count: 30, tolerance: 1e-13, precision }, false, matrix);
    equal(result.precision, precision);
    runs.push(result.products);
  }
  below(runs[0], 1.5 * runs[1], "the products in single precision");
  const plain = await check([...spectrum], { count: 30, tolerance: 1e-11, method: "chfsi" }, false, matrix);
  equal(plain.precision, "double");
});

const SIZE = 900;
const SPECTRA = {
  "copies of each eigenvalue": range(SIZE, (k) => Math.floor(k / 5)),
  "more copies than the subspace holds": range(SIZE, (k) => k < 3 ? k - 3 : Math.max(0, k - 400)),
  "a null space": range(SIZE, (k) => k < 500 ? 0 : 1 + k / 100),
  "a tight cluster across the last wanted one": range(SIZE, (k) => k < 3 ? k : k < 60 ? 3 + 1e-7 * k : k),
  "a very tight cluster": range(SIZE, (k) => k < 40 ? 1 + 1e-11 * k : k / 50),
  "both signs": range(SIZE, (k) => (k - 450) ** 3),
  "outliers at both ends": range(SIZE, (k) => k === 0 ? -1e6 : k === 1 ? -300 : k === SIZE - 1 ? 1e4 : k / 100),
  "twelve decades": range(SIZE, (k) => 10 ** (12 * k / SIZE)),
  "a large shift": range(SIZE, (k) => 1e7 + k / 100),
  "two values": range(SIZE, (k) => k % 2),
  "a multiple of the identity": range(SIZE, () => -3),
  "zero": range(SIZE, () => 0),
};
for (const [name, spectrum] of Object.entries(SPECTRA)) {
  (name === "twelve decades" ? longTest : Deno.test)(`eigenpairs: ${name}`, async () => {
    await check(spectrum, { count: 12 });
    await check(spectrum, { count: 7, which: "highest", tolerance: 1e-12 }, true);
    if (name !== "twelve decades") await check(spectrum, { tolerance: 1e-12 });
    await check(spectrum, { tolerance: 1e-3, precision: "double" });
  });
}

Deno.test("eigenpairs: random spectra, sizes, counts and scales", async () => {
  const cases = fc.record({
    size: fc.constantFrom(1, 2, 5, 17, 40, 130, 400),
    share: fc.constantFrom(0, 0.03, 0.3, 0.9, 1),
    power: fc.constantFrom(1, 3, 7),
    steps: fc.constantFrom(3, 30, 1e9),
    scale: fc.constantFrom(1, 1e30, 1e-30, 1e200, 1e-200),
    complex: fc.boolean(),
    seed: fc.nat(1000),
    options: fc.record({
      which: fc.constantFrom("lowest", "highest"),
      method: fc.constantFrom("auto", "r-chfsi", "r-chfsi", "chfsi"),
      tolerance: fc.constantFrom(1e-5, 1e-8, 1e-12),
    }),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ size, share, power, steps, scale, complex, seed, options }) => {
      const spectrum = [...randomValues(size, seed)].map((x) => scale * (Math.round(x * steps) / steps) ** power);
      await check(spectrum, { ...options, count: Math.max(1, Math.floor(share * size)) }, complex);
    }),
    { seed: 3, numRuns: 80, endOnFailure: true },
  );
});

Deno.test("eigenpairs: linear elements on a line, whose mass matrix is far from its diagonal", async () => {
  const size = 500, exact = range(size, (k) => Math.cos(Math.PI * (k + 1) / (size + 1))).map((c) => (1 - c) / (2 + c));
  for (const [which, scale] of [["lowest", 1], ["highest", 1], ["lowest", 1e-30]]) {
    const a = tridiagonal(size, 2 / scale, -1 / scale), mass = tridiagonal(size, 4 * scale, scale);
    for (const method of ["r-chfsi", "dense"]) {
      const result = await eigenpairs(a, { mass, which, method, tolerance: 1e-12 });
      result.eigenvalues.forEach((value, j) =>
        close(value, exact.at(which === "lowest" ? j : -1 - j) / scale ** 2, 1e-9)
      );
      checkPairs(result, a, 4 / scale, 1e-12, mass, 6 * scale);
      if (method !== "dense" && which === "lowest") equal(result.precision, "mixed");
    }
  }
});

Deno.test("eigenpairs: complex, diagonal and badly conditioned mass matrices", async () => {
  const size = 400, stiffness = range(size, (k) => k - 20.5);
  const cases = [[range(size, (k) => 1 + k % 7), "r-chfsi"], [range(size, (k) => 10 ** -(k % 3)), "r-chfsi"], [
    range(size, (k) => k < 50 ? 1 : 10 ** -(k % 12)),
    "auto",
  ]];
  for (const [masses, method] of cases) {
    const exact = stiffness.map((value, k) => value / masses[k]).sort((a, b) => a - b);
    const diagonal = (values) => sparseOf(size, values.map((value, k) => [k, k, value]));
    for (const form of [(values) => withSpectrum(values, true), diagonal]) {
      const a = form(stiffness), mass = form(masses), result = await eigenpairs(a, { mass, method, tolerance: 1e-11 });
      result.eigenvalues.forEach((value, j) => close(value, exact[j], 1e-9));
      checkPairs(result, a, 380, 1e-11, mass, Math.max(...masses));
    }
  }
});

Deno.test("eigenpairs: a dense matrix and a function give what the sparse one does", async () => {
  const size = 350, spectrum = range(size, (k) => Math.sqrt(k) - 2), masses = range(size, () => 2);
  for (const complex of [false, true]) {
    const sparse = withSpectrum(spectrum, complex), { rows, columns, values } = sparse, parts = complex ? 2 : 1;
    const full = new Float64Array(parts * size * size);
    rows.forEach((row, k) => full.set(values.subarray(parts * k, parts * (k + 1)), parts * (row * size + columns[k])));
    const apply = (x, y) =>
      rows.forEach((row, k) => {
        if (!complex) return y[row] += values[k] * x[columns[k]];
        y[2 * row] += values[2 * k] * x[2 * columns[k]] - values[2 * k + 1] * x[2 * columns[k] + 1];
        y[2 * row + 1] += values[2 * k] * x[2 * columns[k] + 1] + values[2 * k + 1] * x[2 * columns[k]];
      });
    const uneven = sparseOf(size, range(size, (k) => [k, k, 1 + k % 40]));
    checkPairs(
      await eigenpairs({ size, complex, apply }, { mass: uneven, method: "r-chfsi" }),
      sparse,
      17,
      1e-8,
      uneven,
      40,
    );
    const twice = { size, apply: (x, y) => y.set(x.map((entry) => 2 * entry)) };
    for (const matrix of [{ size, complex, values: full }, { size, complex, apply }]) {
      for (const mass of [undefined, twice, withSpectrum(masses, true)]) {
        const result = await eigenpairs(matrix, { method: "r-chfsi", mass });
        result.eigenvalues.forEach((value, j) => below(Math.abs(value * (mass ? 2 : 1) - spectrum[j]), 1e-11));
        checkPairs(result, sparse, 17, 1e-8, mass && withSpectrum(masses), 2);
      }
    }
  }
});

Deno.test("eigenpairs: a warm start saves work, and a misleading one loses no eigenvalue", async () => {
  const { matrix, spectrum } = oscillator(14),
    run = (options) => check([...spectrum], { count: 40, ...options }, false, matrix);
  const cold = await run({ tolerance: 1e-12 }), warm = await run({ tolerance: 1e-11, guess: cold.vectors });
  below(warm.products, cold.products / 3);
  await run({ count: 10, guess: cold.vectors.slice(1, 21) });
  await run({ count: 4, guess: [cold.vectors[2], cold.vectors[2], new Float64Array(matrix.size)] });
});

Deno.test("eigenpairs: a converged warm start misses no level that has crossed from outside it", async () => {
  const diagonal = (values) => sparseOf(values.length, values.map((value, k) => [k, k, value]));
  for (const count of [1, 6, 20]) {
    const { vectors: guess } = await eigenpairs(diagonal(range(5000, (k) => k + 1)), { count, tolerance: 1e-12 });
    for (const below of [0.5, 0.1, 0.003]) {
      const spectrum = range(5000, (k) => k === 777 ? count - below : k + 1);
      await check(spectrum, { count, guess }, false, diagonal(spectrum));
    }
  }
});

Deno.test("eigenpairs: scaling the rows and columns of a pencil changes no eigenvalue", async () => {
  const size = 500, exact = range(size, (k) => Math.cos(Math.PI * (k + 1) / (size + 1))).map((c) => (1 - c) / (2 + c));
  for (const decades of [3, 15]) {
    const scales = randomValues(size, decades).map((x) => 10 ** (decades * x));
    const [a, mass] = [tridiagonal(size, 2, -1), tridiagonal(size, 4, 1)]
      .map((matrix) => ({
        ...matrix,
        values: matrix.values.map((value, k) => value * scales[matrix.rows[k]] * scales[matrix.columns[k]]),
      }));
    for (const [method, which] of [["r-chfsi", "lowest"], ["r-chfsi", "highest"], ["dense", "lowest"]]) {
      const result = await eigenpairs(a, { mass, method, which, tolerance: 1e-10 }), most = Math.max(...scales) ** 2;
      result.eigenvalues.forEach((value, j) => close(value, exact.at(which === "lowest" ? j : -1 - j), 1e-8));
      checkPairs(result, a, 4 * most, 1e-10, mass, 6 * most);
      deepEqual(result.notes, []);
    }
  }
});

Deno.test("eigenpairs: the result does not depend on the number of threads, and a signal stops the work", async () => {
  const { matrix } = oscillator(20);
  const [one, three] = await Promise.all(
    [1, 3].map((threads) => eigenpairs(matrix, { device: { kind: "cpu", threads } })),
  );
  deepEqual([one.eigenvalues, one.vectors], [three.eigenvalues, three.vectors]);
  const controller = new AbortController(), onProgress = ({ phase }) => phase === "filter" && controller.abort();
  await rejects(eigenpairs(matrix, { signal: controller.signal, onProgress }), { name: "AbortError" });
  await rejects(eigenpairs(matrix, { maxIterations: 2 }), (error) => {
    ok(error.name === "ConvergenceError" && !error.best.converged);
    return true;
  });
});

Deno.test("eigenpairs: an eigenvalue that the tolerance leaves vague gets a note", async () => {
  const matrix = withSpectrum(range(SIZE, (k) => 10 ** (12 * k / SIZE)));
  match((await eigenpairs(matrix, { method: "r-chfsi", tolerance: 1e-6 })).notes[0], /small beside the matrix/);
  deepEqual((await eigenpairs(matrix, { which: "highest" })).notes, []);
});

Deno.test("eigenpairs: bad matrices and options are refused by name", async () => {
  const a = tridiagonal(5000, 2, -1), small = tridiagonal(5, 2, -1);
  const refuses = (matrix, options, message) => rejects(eigenpairs(matrix, options), { name: "InputError", message });
  await refuses(
    sparseOf(2, [[0, 1, 1], [1, 0, 1.001]]),
    {},
    /not symmetric.*\(0, 1\) is 1, and entry \(1, 0\) is 1.001/,
  );
  await refuses(sparseOf(2, [[0, 1, 1]]), {}, /not symmetric/);
  await refuses(sparseOf(2, [[0, 1, 1, 1], [1, 0, 1, 1]], true), {}, /not Hermitian/);
  await refuses({ size: 1, complex: true, values: [1, 1] }, {}, /not Hermitian/);
  await refuses({ size: 50, apply: (x, y) => y.set(x.subarray(1)) }, {}, /not a Hermitian/);
  await refuses({ size: 50, apply: (x) => x.map((entry) => 2 * entry) }, {}, /returns its result/);
  await refuses({ size: 50, apply: (_, y) => y.fill(NaN) }, {}, /gives NaN/);
  await refuses(sparseOf(2, [[0, 2, 1]]), {}, /index 2/);
  await refuses({ size: 2, values: [1, 2, 2, NaN] }, {}, /holds NaN/);
  await refuses({ size: 2, values: [1, 2, 2] }, {}, /do not match/);
  await refuses([[1]], {}, /size of A/);
  await refuses({ size: 50, apply: (x) => Array.from(x) }, {}, /returns its result/);
  await refuses({ size: 50, apply: () => {} }, {}, /leaves y zero/);
  await refuses({ size: 2, values: null }, {}, /not a matrix/);
  for (const size of [100, 101, 102, 103, 5000]) {
    const weights = randomValues(size - 1, size).map((x) => 2 + x);
    const links = [...weights].flatMap((w, k) => [[k, k, w], [k + 1, k + 1, w], [k, k + 1, -w], [k + 1, k, -w]]);
    await refuses(tridiagonal(size, 2, -1), { mass: sparseOf(size, links) }, /not positive definite/);
  }
  await refuses(small, { count: 6 }, /count is 6/);
  await refuses(small, { mass: a }, /size 5000/);
  await refuses(small, { which: "largest" }, /highest/);
  await refuses(small, { guess: [new Float64Array(4)] }, /4 numbers/);
  await refuses(a, { count: 1000, device: { memory: 0.05 } }, /GiB of memory/);
  await refuses(small, { mass: tridiagonal(5, 0, 1) }, /not positive definite: its diagonal/);
  await refuses(small, { mass: tridiagonal(5, 1, 1) }, /not positive definite/);
  await refuses(a, { mass: tridiagonal(5000, 1.999, 1) }, /not positive definite/);
  await refuses(a, { mass: withSpectrum(range(5000, (k) => k === 77 ? -1e-3 : 1 + k % 3)) }, /not positive definite/);
  await refuses(a, { mass: withSpectrum(range(5000, (k) => k === 77 ? 0 : 1 + k / 1000)) }, /not positive definite/);
});
