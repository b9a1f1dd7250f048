// The treecodes at fixed degrees, where no check and refinement can hide a fault.

import { planSum } from "../mod.ts";
import { below, ok, relativeError } from "./support/assert.ts";
import { CLOUDS, makeCloud } from "./support/clouds.ts";
import * as judge from "./support/direct_sum.ts";
import { LONG, longTest } from "./support/long.ts";

const { COULOMB, directPotentials, sampler } = judge;
const LAGRANGE = ["dual", "particle-cluster", "cluster-particle"];
const TAYLOR = ["taylor-particle-cluster", "taylor-cluster-particle"];

/** Gives the error and the pairs of any settings on one problem. */
function problem(known, { points, charges }, targets = points) {
  const take = sampler(targets.length / 3, 200), exact = directPotentials(known, take(targets), points, charges);
  return async (settings) => {
    using plan = await planSum(points, { kernel: known.kernel, targets, ...settings });
    const { potentials, pairs } = await plan.apply({ charges });
    return {
      error: relativeError(take(potentials), exact),
      pairs,
      far: pairs.particleCluster + pairs.clusterParticle + pairs.clusterCluster,
    };
  };
}

Deno.test("treecodes: a polynomial of the basis is summed exactly, so each pair counts once", async () => {
  // r^(2n) has degree 2n along each axis. Rounding puts points on the middle node and on the ends of the boxes.
  const cloud = makeCloud("gaussian", 8000), points = cloud.points.map((x) => 7 + Math.round(64 * x) / 64);
  const cases = [...LAGRANGE.flatMap((method) => [[method, 0, 0], [method, 4, 4]]), ["hermite", 0, 0], [
    "hermite",
    2,
    4,
  ]];
  for (const [method, degree, power] of cases) {
    const value = (r) => r ** power, solve = problem({ kernel: value, value }, { ...cloud, points });
    const { error, far } = await solve({ method, degree, theta: 0.9, leafSize: 30 });
    below(error, 1e-12, `${method}, degree ${degree}`);
    ok(far > 0);
  }
});

Deno.test("treecodes: θ = 0 is the direct sum", async () => {
  const solve = problem(COULOMB, makeCloud("cube", 3000));
  for (const method of [...LAGRANGE, ...TAYLOR, "hermite"]) {
    const { error, far } = await solve({ method, degree: 2, theta: 0 });
    below(error + far, 1e-14, method);
  }
});

Deno.test("Lagrange treecodes: the error falls geometrically with the degree, for every kernel", async () => {
  const cloud = makeCloud("cube", LONG ? 20_000 : 10_000), custom = (r) => 1 / (1 + r) ** 2;
  for (
    const known of [COULOMB, judge.yukawa(0.5), judge.sine(Math.PI), judge.regularized(0.005), {
      kernel: custom,
      value: custom,
    }]
  ) {
    const solve = problem(known, cloud);
    for (const method of LAGRANGE) {
      let previous = 10;
      for (const degree of [1, 3, 5]) {
        const { error, far } = await solve({ method, degree, theta: 0.7, leafSize: 100 });
        below(error, previous / 15, `${method}, degree ${degree}`);
        ok(far > 0);
        previous = error;
      }
    }
  }
});

longTest("Lagrange treecodes: no worse than three times the errors of Vaughn's and Wilson's theses", async () => {
  const cloud = makeCloud("cube", 1e5);
  const cases = [
    [COULOMB, "particle-cluster", 0.8, 1.44e-7],
    [judge.yukawa(0.5), "particle-cluster", 0.8, 1.61e-7],
    [COULOMB, "particle-cluster", 0.7, 1.75e-8],
    [COULOMB, "dual", 0.7, 1.58e-8],
  ];
  for (const [known, method, theta, published] of cases) {
    const { error, far } = await problem(known, cloud)({ method, theta, degree: 8, leafSize: 2000 });
    below(error, 3 * published, `${method} at θ ${theta}`);
    ok(far > 0);
  }
});

Deno.test("Lagrange treecodes: unequal sets of any shape, with all four kinds of interaction", async () => {
  let allFour = false;
  for (const name of CLOUDS.filter((name) => name !== "lattice")) {
    for (const [sources, targets] of [[2000, 20_000], [20_000, 2000]]) {
      const solve = problem(COULOMB, makeCloud(name, sources), makeCloud(name, targets, 9).points);
      for (const method of LAGRANGE) {
        const { error, far, pairs } = await solve({ method, degree: 4, theta: 0.7, leafSize: 40 });
        below(error, 1e-3, `${method} on ${name}`);
        ok(far > 0);
        allFour ||= Object.values(pairs).every((count) => count > 0);
      }
    }
  }
  ok(allFour);
});

Deno.test("Lagrange treecodes: the work for a target levels off with two trees, and grows as log N with one", async () => {
  const work = async (method, count) => {
    const { pairs } = await problem(COULOMB, makeCloud("sphere", count))({
      method,
      degree: 1,
      theta: 0.8,
      leafSize: 16,
    });
    return Object.values(pairs).reduce((a, b) => a + b) / count;
  };
  const growth = async (method) => await work(method, 200_000) / await work(method, 2000);
  below(await growth("dual"), 1.15);
  below(1.4, await growth("particle-cluster"));
});

Deno.test("Hermite treecode: far more accurate than Lagrange's at the same degree, down to 1e-11", async () => {
  const cloud = makeCloud("cube", 40_000);
  for (
    const known of [COULOMB, judge.yukawa(0.5), judge.sine(Math.PI), judge.regularized(0.005), judge.gaussian(0.7)]
  ) {
    const solve = problem(known, cloud), settings = { degree: 2, theta: 0.7, leafSize: 100 };
    below(
      (await solve({ ...settings, method: "hermite" })).error,
      (await solve({ ...settings, method: "particle-cluster" })).error / 30,
    );
  }
  const { error, far } = await problem(COULOMB, cloud)({ method: "hermite", degree: 5, theta: 0.5 });
  below(error, 1e-11);
  ok(far > 0);
});

Deno.test("Taylor treecodes: each order adds the term of the addition theorem", async () => {
  // All sources but one are uncharged. On the axis, the series of G(R - a) in a is known in closed form.
  const side = new Float64Array(3 * 400).map((_, at) => at % 3 === 0 ? (at / 3 / 399 - 0.5) : 0),
    far = Float64Array.of(2, 0, 0);
  const factorial = (n) => n < 2 ? 1 : n * factorial(n - 1);
  for (const kappa of [0, 1.3]) {
    let series = 0;
    for (let degree = 0; degree <= 6; degree++) {
      for (let k = 0; k <= degree; k++) {
        series += Math.exp(-2 * kappa) * 0.5 ** degree * kappa ** k / factorial(k) / 2 ** (degree - k + 1);
      }
      const options = { kernel: { name: "yukawa", kappa }, degree, theta: 0.5, leafSize: 1000 };
      using outward = await planSum(side, { ...options, targets: far, method: TAYLOR[0] });
      using inward = await planSum(far, { ...options, targets: side, method: TAYLOR[1] });
      const values = [
        (await outward.apply({ charges: new Float64Array(400).with(399, 1) })).potentials[0],
        (await inward.apply({ charges: Float64Array.of(1) })).potentials[399],
      ];
      below(relativeError(values, [series, series]), 1e-13, `order ${degree} at κ ${kappa}`);
    }
  }
});

Deno.test("Taylor treecodes: the error falls with the order, to 1e-9 at θ = 0.3 and order 12", async () => {
  for (const known of [COULOMB, judge.yukawa(0.5)]) {
    const solve = problem(known, makeCloud("slab", 30_000));
    for (const method of TAYLOR) {
      let previous = 1;
      for (const degree of [3, 6, 12]) {
        const { error, far } = await solve({ method, degree, theta: 0.3 });
        below(error, previous / 30, `${method}, order ${degree}`);
        ok(far > 0);
        previous = error;
      }
      below(previous, 1e-9);
    }
  }
});

Deno.test("treecodes: each keeps a tolerance too", async () => {
  for (const name of ["plummer", "lattice"]) {
    const solve = problem(judge.yukawa(0.5), makeCloud(name, 15_000));
    for (const method of [...LAGRANGE, ...TAYLOR, "hermite"]) {
      for (const tolerance of [1e-2, 1e-5, 1e-9]) {
        below((await solve({ method, tolerance })).error, tolerance, `${method} on ${name}`);
      }
    }
  }
});
