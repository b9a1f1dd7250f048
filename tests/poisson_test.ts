import { hexMesh, solvePoisson } from "../mod.ts";
import { below, close, equal, match, ok, rejects, relativeError } from "./support/assert.ts";
import { randomValues } from "./support/random.ts";

const SKEWED = [[2, 0.3, -0.2], [0.7, 1.8, 0.1], [-0.4, 0.5, 2.4]];
const atNodes = ({ nodes, positions: p }, f) =>
  new Float64Array(nodes).map((_, k) => f(p[3 * k], p[3 * k + 1], p[3 * k + 2]));

/** At random points, where nothing converges faster than it should. */
function errorOf(mesh, values, exact) {
  const fractions = randomValues(6000, 1).map((value) => (value + 1) / 2), count = 2000;
  const points = fractions.map((_, at) =>
    mesh.box.position(at % 3, ...fractions.subarray(at - at % 3, at - at % 3 + 3))
  );
  return relativeError(
    mesh.evaluate(values, points),
    Array.from({ length: count }, (_, k) => exact(...points.subarray(3 * k, 3 * k + 3))),
  );
}

/** The potential of the density (a/π)^1.5 exp(-a r²), by Simpson's rule for erf(√a r)/r. */
function gaussianPotential(a, r) {
  const reach = Math.min(1, 7 / (Math.sqrt(a) * r)), steps = 400;
  let sum = 0;
  for (let k = 0; k <= steps; k++) {
    sum += (k % steps === 0 ? 1 : k % 2 ? 4 : 2) * Math.exp(-a * (r * reach * k / steps) ** 2);
  }
  return 2 * Math.sqrt(a / Math.PI) * sum * reach / (3 * steps);
}

Deno.test("Poisson: polynomials are exact on hanging nodes in a skewed box", async () => {
  const mesh = hexMesh({
    box: SKEWED,
    degree: 3,
    divisions: 2,
    refine: [{ point: [0.2, 0.1, -0.9], size: 0.1, growth: 5 }],
  });
  const exact = (x, y, z) => x * x * y - 2 * z * z * z + x * y * z + 1;
  const { values } = await solvePoisson(mesh, (x, y, z) => -2 * y + 12 * z + 4 * exact(x, y, z), {
    boundary: exact,
    kappa: 2,
    tolerance: 1e-13,
  });
  below(errorOf(mesh, values, exact), 1e-11);
});

Deno.test("Poisson: the error falls as h^(degree + 1), with all three kinds of face", async () => {
  const exact = (x, y, z) => Math.sin(2 * Math.PI * x + 1) * Math.cos(Math.PI * y) * Math.sin(Math.PI * z);
  for (const quadrature of ["lobatto", "gauss"]) {
    for (let degree = 1; degree <= 8; degree++) {
      const errors = [];
      for (const divisions of degree < 3 ? [8, 16] : [3, 6]) {
        const mesh = hexMesh({
          box: 1,
          origin: [0, 0, 0],
          degree,
          divisions,
          boundaries: ["periodic", "natural", "dirichlet"],
        });
        const result = await solvePoisson(mesh, (x, y, z) => (6 * Math.PI ** 2 + 9) * exact(x, y, z), {
          kappa: 3,
          quadrature,
          tolerance: 1e-12,
        });
        below(result.iterations, 2);
        errors.push(errorOf(mesh, result.values, exact));
      }
      below(
        Math.abs(Math.log2(errors[0] / errors[1]) - degree - 1),
        0.3,
        `the order's error at degree ${degree}, ${quadrature},`,
      );
    }
  }
});

Deno.test("Poisson: a periodic source loses its mean, and the solution has none", async () => {
  for (const refine of [[], [{ point: [1.1, 0, 0], size: 0.3 }]]) {
    const mesh = hexMesh({ box: SKEWED, degree: 7, divisions: 3, boundaries: "periodic", refine });
    const g = mesh.box.duals[0].map((part, c) => 2 * Math.PI * (part - mesh.box.duals[2][c])),
      squared = Math.hypot(...g) ** 2;
    const wave = (x, y, z) => Math.cos(g[0] * x + g[1] * y + g[2] * z + 0.4),
      source = (x, y, z) => squared * wave(x, y, z) + 5;
    for (const given of [source, atNodes(mesh, source)]) {
      const { values, background } = await solvePoisson(mesh, given);
      close(background, 5, 1e-9);
      below(errorOf(mesh, values, wave), 1e-6);
    }
    const screened = await solvePoisson(mesh, source, { kappa: 1e-4 });
    below(errorOf(mesh, screened.values.map((value) => value - 5e8), wave), 1e-4);
    below(Math.max(...(await solvePoisson(mesh, 3)).values.subarray(0, 1000).map(Math.abs)), 1e-13);
  }
});

Deno.test("Poisson: isolated charges off the centre of a long box have the potential of all space", async () => {
  const centres = [[-5, 0.5, 0, 1], [4, -0.5, 0.3, -0.4]], a = 2;
  const mesh = hexMesh({
    box: [18, 8, 8],
    degree: 8,
    divisions: [9, 4, 4],
    refine: centres.map((c) => ({ point: c.slice(0, 3), size: 1, growth: 2 })),
  });
  const over = (f) => (x, y, z) =>
    centres.reduce((sum, c) => sum + c[3] * f(Math.hypot(x - c[0], y - c[1], z - c[2])), 0);
  const source = over((r) => 4 * Math.PI * (a / Math.PI) ** 1.5 * Math.exp(-a * r * r));
  const result = await solvePoisson(mesh, source, { boundary: "isolated" });
  below(errorOf(mesh, result.values, over((r) => gaussianPotential(a, r))), 2e-5);
  equal(result.notes.length, 0);
  // Outside a round source, the screened potential is that of a point, times the mean of sinh(κr)/(κr).
  const screened = await solvePoisson(mesh, source, { boundary: "isolated", kappa: 0.3 });
  const outside = over((r) => Math.exp(0.09 / (4 * a) - 0.3 * r) / r);
  close(mesh.evaluate(screened.values, [-1, 2, 1])[0], outside(-1, 2, 1), 1e-5);
  match((await solvePoisson(mesh, 1, { boundary: "isolated", tolerance: 1e-4 })).notes[0], /reaches the faces/);
});

Deno.test("Poisson: a round, neutral source has no potential outside", async () => {
  const mesh = hexMesh({ box: 12, divisions: 8 });
  const exact = (x, y, z) => Math.exp(-(x * x + y * y + z * z));
  const { values } = await solvePoisson(mesh, (x, y, z) => (6 - 4 * (x * x + y * y + z * z)) * exact(x, y, z), {
    boundary: "isolated",
  });
  below(errorOf(mesh, values, exact), 3e-4);
  below(Math.abs(values[mesh.nodes - 1]), 1e-8);
});

Deno.test("Poisson: the default's iterations stay flat under refinement, and the others agree with it", async () => {
  const source = (x, y, z) => Math.exp(x) + y * z, counts = {};
  for (
    const [name, options] of [
      ["skewed", (step) => ({ box: SKEWED, degree: 3, divisions: 3 << step })],
      [
        "graded",
        (step) => ({ box: 2, degree: 4, divisions: 2, refine: [{ point: [0, 0.1, 0], size: 0.3 / 8 ** step }] }),
      ],
      [
        "both",
        (step) => ({
          box: 2,
          degree: 2,
          divisions: 3 << step,
          refine: [{ point: [0, 0.1, 0], size: 0.1 / 2 ** step }],
        }),
      ],
    ]
  ) {
    counts[name] = [];
    for (const step of [0, 1, 2]) counts[name].push((await solvePoisson(hexMesh(options(step)), source)).iterations);
    below(counts[name][2], 1.2 * counts[name][0] + 1, name);
    below(counts[name][2], 30, name);
  }
  const mesh = hexMesh({ box: SKEWED, degree: 4, divisions: 4, refine: [{ point: [0, 0, 0], size: 0.2 }] });
  const [multigrid, chebyshev, jacobi] = await Promise.all(
    ["multigrid", "chebyshev-jacobi", "jacobi"].map((preconditioner) => solvePoisson(mesh, source, { preconditioner })),
  );
  for (const other of [chebyshev, jacobi]) below(relativeError(other.values, multigrid.values), 1e-8);
  below(chebyshev.iterations, jacobi.iterations / 3);
  equal((await solvePoisson(mesh, source, { guess: multigrid.values })).iterations, 0);
});

Deno.test("Poisson: a source of any size, and a mesh whose rounding is above the default tolerance", async () => {
  const cube = hexMesh({ box: 1, degree: 3, divisions: 2 }), { values } = await solvePoisson(cube, 1);
  for (const size of [1e-170, 1e170]) {
    below(relativeError((await solvePoisson(cube, size)).values.map((value) => value / size), values), 1e-12);
  }
  const graded = hexMesh({
    box: 1,
    divisions: [[0, 1e-7, 1e-5, 1e-3, 0.1, 0.4, 0.7, 1], 2, 2],
    boundaries: "periodic",
  });
  const wave = (x) => Math.sin(2 * Math.PI * x + 1), result = await solvePoisson(graded, wave);
  match(result.notes[0], /Rounding/);
  below(errorOf(graded, result.values, (x) => wave(x) / (4 * Math.PI ** 2)), 1e-4);
  await rejects(solvePoisson(graded, wave, { tolerance: 1e-13 }), /rounding on this mesh/);
});

Deno.test("Poisson: bad input is refused, and a solve that stops short throws", async () => {
  const mesh = hexMesh({ box: 2, degree: 3, divisions: 4 }),
    closed = hexMesh({ box: 2, degree: 2, divisions: 2, boundaries: "natural" });
  await rejects(solvePoisson(mesh, new Float64Array(5)), /source has 5 values/);
  await rejects(
    solvePoisson(mesh, (x, y, z) => 1 / Math.hypot(x, y, z), { quadrature: "lobatto" }),
    /Infinity at \(0, 0, 0\)/,
  );
  await rejects(solvePoisson(mesh, () => undefined), /source is undefined/);
  await rejects(solvePoisson(mesh, 1, { kappa: -1 }), /kappa is -1/);
  await rejects(solvePoisson(mesh, 1, { boundary: "free" }), /isolated/);
  await rejects(solvePoisson(closed, 1, { boundary: "isolated" }), /Dirichlet/);
  await rejects(solvePoisson(closed, 1, { boundary: 1 }), /no Dirichlet face/);
  await rejects(solvePoisson({ ...mesh }, 1), /not a mesh/);
  await rejects(solvePoisson(mesh, 1, { preconditioner: "jacobi", maxIterations: 2 }), (error) => {
    ok(error.name === "ConvergenceError" && !error.best.converged);
    return true;
  });
});
