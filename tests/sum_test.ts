// The tolerance of planSum, on every kernel and kind of cloud. `./dev validate` repeats it at larger sizes.

import * as fc from "fast-check";
import { ConvergenceError, planSum } from "../mod.ts";
import { instructionSets } from "../src/native/device.ts";
import { below, deepEqual, equal, ok, rejects, relativeError } from "./support/assert.ts";
import { CLOUDS, makeCloud } from "./support/clouds.ts";
import * as judge from "./support/direct_sum.ts";
import { cases } from "./support/long.ts";
import { randomValues } from "./support/random.ts";

const { COULOMB, directFields, directPotentials, sampler } = judge;
const KERNELS = [
  COULOMB,
  judge.yukawa(0.5),
  judge.yukawa(40),
  judge.regularized(0.005),
  judge.sine(Math.PI),
  judge.gaussian(0.3),
  judge.LOGARITHM,
  judge.asFunction(judge.sine(6)),
];
const nameOf = ({ kernel }) => JSON.stringify(kernel) ?? String(kernel);

async function sum(points, strengths, { gradient, ...options } = {}) {
  using plan = await planSum(points, options);
  return await plan.apply(strengths, { gradient });
}

for (const name of CLOUDS) {
  Deno.test(`sum: the tolerance is kept on the cloud "${name}"`, async () => {
    const { points, charges } = makeCloud(name, 20_000), take = sampler(charges.length, 200);
    for (
      const [known, tolerances] of [[COULOMB, cases([1e-2, 1e-6, 1e-12], [1e-4, 1e-9])], [
        KERNELS[1],
        cases([1e-7], [1e-3]),
      ], [
        KERNELS[2],
        [1e-5],
      ]]
    ) {
      const exact = directPotentials(known, take(points), points, charges);
      for (const tolerance of tolerances) {
        const result = await sum(points, { charges }, {
          kernel: known.kernel,
          tolerance,
          method: "multipole",
          leafSize: 150,
        });
        below(relativeError(take(result.potentials), exact), tolerance, `${nameOf(known)} at ${tolerance}`);
        ok(known !== COULOMB || result.pairs.clusterCluster > 0);
      }
    }
  });
}

Deno.test("sum: charges and dipoles give potentials and gradients, for every kernel and instruction set", async () => {
  const { points, charges } = makeCloud("cube", 6000), dipoles = randomValues(points.length, 5);
  const targets = randomValues(3 * 4000, 6).map((x) => 1.2 * x), take = sampler(4000, 150);
  for (const known of KERNELS) {
    const alone = [{ charges }, { dipoles }];
    for (
      const strengths of known === COULOMB ? [...alone, { charges, dipoles }] : cases([{ charges, dipoles }], alone)
    ) {
      const exact = directFields(known, take(targets), points, strengths);
      for (const [k, instructionSet] of instructionSets().entries()) {
        for (const [tolerance, gradient] of k === 0 ? [[1e-4, false], [1e-4, true], [1e-7, true]] : [[1e-4, true]]) {
          const options = { kernel: known.kernel, targets, tolerance, gradient, device: { instructionSet } };
          const { potentials, gradients } = await sum(points, strengths, {
            ...options,
            method: "multipole",
            leafSize: 100,
          });
          const label = `${nameOf(known)}, ${Object.keys(strengths)}, ${instructionSet}`;
          below(relativeError(take(potentials), exact.potentials), tolerance, label);
          if (gradient) below(relativeError(take(gradients), exact.gradients), tolerance, label);
        }
      }
    }
  }
});

Deno.test("sum: a small one is direct, and exact to rounding on every instruction set", async () => {
  const { points, charges } = makeCloud("gaussian", 500), strengths = { charges, dipoles: randomValues(1500, 2) };
  for (const known of KERNELS.filter(({ kernel }) => typeof kernel !== "function")) {
    const exact = directFields(known, points, points, strengths);
    for (const instructionSet of instructionSets()) {
      const result = await sum(points, strengths, { kernel: known.kernel, gradient: true, device: { instructionSet } });
      equal(result.method, "direct");
      below(relativeError(result.potentials, exact.potentials), 1e-13, nameOf(known));
      below(relativeError(result.gradients, exact.gradients), 1e-13, nameOf(known));
    }
  }
});

Deno.test("sum: one plan serves many vectors, other kernels and overlapping calls", async () => {
  const { points } = makeCloud("plummer", 20_000), take = sampler(20_000, 100);
  const vectors = [1, 2, 3, 4, 5, 6].map((seed) => ({
    charges: randomValues(20_000, seed).map((q) => q * 1e3 ** seed),
  }));
  for (const method of ["multipole", "dual", "direct"]) {
    using plan = await planSum(points, { method, tolerance: 1e-5 });
    const [many, screened, again] = await Promise.all([
      plan.applyMany(vectors, { gradient: method !== "direct" }),
      plan.apply(vectors[0], { kernel: KERNELS[1].kernel }),
      plan.apply(vectors[0]),
    ]);
    vectors.forEach((vector, v) => {
      const exact = directFields(COULOMB, take(points), points, vector);
      below(relativeError(take(many.fields[v].potentials), exact.potentials), 1e-5);
      if (method !== "direct") below(relativeError(take(many.fields[v].gradients), exact.gradients), 1e-5);
    });
    below(
      relativeError(take(screened.potentials), directPotentials(KERNELS[1], take(points), points, vectors[0].charges)),
      1e-5,
    );
    below(relativeError(again.potentials, many.fields[0].potentials), 1e-5);
  }
});

Deno.test("sum: random degenerate sets, in any units", async () => {
  const squash = fc.tuple(...[0, 1, 2].map(() => fc.constantFrom(1, 1, 0, 1e-9)));
  const shape = fc.record({
    count: fc.constantFrom(0, 1, 2, 700, 3000),
    squash,
    lattice: fc.constantFrom(0, 0, 2, 16),
    unit: fc.constantFrom(1, 1e-10, 1e12),
    shift: fc.constantFrom(0, 1e5),
    method: fc.constantFrom("multipole", "multipole", "dual", "auto"),
    tolerance: fc.constantFrom(1e-3, 1e-6, 1e-9),
    seed: fc.nat(99),
  });
  await fc.assert(
    fc.asyncProperty(shape, async ({ count, squash, lattice, unit, shift, method, tolerance, seed }) => {
      const points = randomValues(3 * count, seed).map((x, at) =>
        unit * (shift + squash[at % 3] * (lattice ? Math.round(lattice * x) : x))
      );
      const charges = randomValues(count, seed + 1).map((q) => q * unit ** 2),
        options = { method, tolerance, leafSize: 40 };
      below(
        relativeError(
          (await sum(points, { charges }, options)).potentials,
          directPotentials(COULOMB, points, points, charges),
        ),
        tolerance,
      );
    }),
    { seed: 5, numRuns: 100 },
  );
});

Deno.test("sum: without sources the fields are zero", async () => {
  const none = new Float64Array(), targets = randomValues(30, 1);
  for (const method of ["auto", "multipole"]) {
    for (const kernel of [undefined, (r) => 1 / r]) {
      deepEqual((await sum(none, { charges: none }, { targets, method, kernel })).potentials, new Float64Array(10));
      deepEqual(
        (await sum(targets, { charges: new Float64Array(10) }, { targets: none, method, kernel })).potentials,
        none,
      );
    }
  }
});

Deno.test("sum: a grid, or its faces, gives what the same points do when they are stored", async () => {
  const { points, charges } = makeCloud("gaussian", 5000), origin = [-2, -1.5, 0.1], spacing = [0.13, 0.11, 0.05];
  for (const counts of [[31, 28, 40], [40, 1, 90], [3, 3, 3], [2, 50, 50]]) {
    for (const facesOnly of [false, true]) {
      const listed = [];
      for (let k = 0; k < counts[0] * counts[1] * counts[2]; k++) {
        const indices = [Math.floor(k / counts[2] / counts[1]), Math.floor(k / counts[2]) % counts[1], k % counts[2]];
        if (facesOnly && indices.every((i, axis) => i > 0 && i < counts[axis] - 1)) continue;
        listed.push(...indices.map((i, axis) => origin[axis] + i * spacing[axis]));
      }
      const stored = Float64Array.from(listed), take = sampler(stored.length / 3, 100);
      for (const method of ["multipole", "cluster-particle", "taylor-cluster-particle", "direct"]) {
        const on = async (targets) => (await sum(points, { charges }, { targets, method, tolerance: 5e-7 })).potentials;
        const virtual = await on({ origin, spacing, counts, facesOnly });
        below(relativeError(virtual, await on(stored)), 1e-13, `${method} on ${counts}`);
        below(relativeError(take(virtual), directPotentials(COULOMB, take(stored), points, charges)), 5e-7);
      }
    }
  }
});

Deno.test("sum: a sum that cancels is refined until it keeps the tolerance, or else refused", async () => {
  // Pairs of opposite charges, seen from so far that each pair's potential is a ten-thousandth of its terms.
  const centres = randomValues(3 * 5000, 1),
    targets = randomValues(3 * 5000, 2).map((x, at) => at % 3 === 0 ? x + 3 : x);
  const pairsAt = (gap) => Float64Array.of(...centres, ...centres.map((x) => x + gap));
  const charges = new Float64Array(10_000).fill(1).fill(-1, 5000).map((q, k) => k % 2 ? q : -q),
    take = sampler(5000, 100);
  const options = { targets, method: "multipole", leafSize: 100 }, points = pairsAt(1e-4);
  const { potentials } = await sum(points, { charges }, { ...options, tolerance: 1e-5 });
  below(relativeError(take(potentials), directPotentials(COULOMB, take(targets), points, charges)), 1e-5);
  await rejects(sum(pairsAt(1e-9), { charges }, { ...options, tolerance: 1e-12 }), (error) => {
    ok(error instanceof ConvergenceError && error.best.errorEstimate > 1e-12);
    return true;
  });
});

Deno.test("sum: the tolerance holds where only the far tail of a kernel counts", async () => {
  const { points, charges } = makeCloud("cube", 6000), masked = charges.map((q, k) => points[3 * k] < -0.5 ? q : 0);
  const targets = randomValues(3 * 2000, 3).map((x, at) => at % 3 === 0 ? 0.6 + x / 4 : x);
  for (const known of [judge.yukawa(120), judge.asFunction(judge.yukawa(60)), judge.asFunction(judge.gaussian(0.1))]) {
    const exact = directPotentials(known, targets, points, masked);
    for (const method of ["direct", "multipole"]) {
      const options = { kernel: known.kernel, targets, method, tolerance: 1e-4 };
      below(relativeError((await sum(points, { charges: masked }, options)).potentials, exact), 1e-4, method);
    }
  }
});

Deno.test("sum: a narrow peak in a kernel, and one target between two huge charges", async () => {
  const { points, charges } = makeCloud("cube", 2000), value = (r) => 1 / r + Math.exp(-(((r - 0.53) / 0.003) ** 2));
  const peaked = await sum(points, { charges }, { kernel: value });
  below(relativeError(peaked.potentials, directPotentials({ value }, points, points, charges)), 1e-6);
  const sources = Float64Array.of(...points, 0.3, 0.1, 1e-7, 0.3, 0.1, -1e-7),
    strengths = Float64Array.of(...charges, 1e7, -1e7);
  const targets = Float64Array.of(...points, 0.3001, 0.1002, 0),
    options = { targets, method: "multipole", tolerance: 1e-5 };
  const { potentials } = await sum(sources, { charges: strengths }, options);
  below(relativeError(potentials, directPotentials(COULOMB, targets, sources, strengths)), 1e-5);
});

Deno.test("sum: the number of threads does not change the result", async () => {
  const { points, charges } = makeCloud("gaussian", 40_000);
  const on = async (threads) =>
    (await sum(points, { charges }, { device: { kind: "cpu", threads }, tolerance: 1e-4 })).potentials;
  deepEqual(await on(1), await on(3));
});

Deno.test("sum: bad input is refused with its cause", async () => {
  const { points, charges } = makeCloud("cube", 100),
    grid = { origin: [0, 0, 0], spacing: [1, 1, 1], counts: [2, 2, 2] };
  const cases = [
    [points.with(7, NaN), { charges }, {}, /source 3 has the coordinate NaN/],
    [points.slice(1), { charges }, {}, /299 coordinates/],
    [[...points], { charges }, {}, /not a Float64Array/],
    [points, { charges: charges.with(4, Infinity) }, {}, /charge of source 5 holds Infinity/],
    [points, { charges: charges.slice(1) }, {}, /99 numbers.*100 sources/],
    [points, { dipoles: charges }, {}, /300 for the 100 sources/],
    [points, charges, {}, /neither charges nor dipoles/],
    [points, { charges }, { tolerance: 1e-17 }, /cannot be reached/],
    [points, { charges }, { tolerance: NaN }, /tolerance is NaN/],
    [points, { charges }, { tol: 1 }, /no option "tol"/],
    [points, { charges }, { kernel: { name: "yukawa" } }, /needs a kappa/],
    [points, { charges }, { kernel: { name: "coulomb", kappa: 1 } }, /has no kappa/],
    [points, { charges }, { kernel: (r) => r < 0.7 ? 1 : 0 }, /cannot be fitted between the distances 0.5\d* and 0.7/],
    [points, { charges }, { kernel: () => NaN }, /cannot be fitted/],
    [points, { charges }, { kernel: () => {} }, /gave undefined/],
    [points, { charges }, { method: "hermite", gradient: true }, /only the potential/],
    [points, { charges }, { method: "taylor-particle-cluster", kernel: Math.log }, /coulomb and yukawa/],
    [points, { charges }, { degree: 3 }, /treecodes/],
    [points, { charges }, { targets: { ...grid, counts: [1e5, 1e5, 1e5] } }, /at most 100000000/],
    [points, { charges }, { targets: { ...grid, spacing: [1, 0, 1] } }, /does not separate/],
    [Float64Array.of(0, 0, 0, 1e-200, 0, 0), { charges: Float64Array.of(1, 1) }, {}, /overflows/],
  ];
  for (const [sources, strengths, options, message] of cases) {
    await rejects(sum(sources, strengths, options), { name: "InputError", message });
  }
});

Deno.test("sum: a plan can be cancelled, used again, and not after disposal", async () => {
  const { points, charges } = makeCloud("cube", 60_000), controller = new AbortController();
  const plan = await planSum(points, { method: "direct" });
  let reached = 0;
  const onProgress = ({ fraction }) => (reached = fraction) > 0 && controller.abort();
  await rejects(plan.apply({ charges }, { signal: controller.signal, onProgress, gradient: true }), {
    name: "AbortError",
  });
  below(reached, 0.99);
  const running = plan.apply({ charges }), take = sampler(60_000, 10);
  plan[Symbol.dispose]();
  below(
    relativeError(take((await running).potentials), directPotentials(COULOMB, take(points), points, charges)),
    1e-13,
  );
  await rejects(plan.apply({ charges }), /disposed/);
  await rejects(planSum(points, { signal: controller.signal }), { name: "AbortError" });
});
