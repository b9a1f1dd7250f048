import { hexMesh, meshEigenpairs } from "../mod.ts";
import { below, close, equal, rejects } from "./support/assert.ts";
import { longTest } from "./support/long.ts";

const SKEWED = [[2, 0.3, -0.2], [0.7, 1.8, 0.1], [-0.4, 0.5, 2.4]];

Deno.test("levels: free electrons in a skewed cell have ½|k + G|², also across hanging nodes", async () => {
  const shifts = [-2, -1, 0, 1, 2];
  for (
    const [k, refine, quadrature] of [
      [[0.3, -0.1, 0.45], [], "lobatto"],
      [[0.3, -0.1, 0.45], [{ point: [1.15, 1.3, 0], size: 0.7, growth: 9 }], "gauss"],
      [[0.5, 0, 1.5], [{ point: [1.15, 1.3, 0], size: 0.7, growth: 9 }], "lobatto"],
      [[0, 0, 0], [], "gauss"],
    ]
  ) {
    const mesh = hexMesh({ box: SKEWED, degree: 7, divisions: 2, boundaries: "periodic", refine }),
      { duals } = mesh.box;
    const waves = shifts.flatMap((a) => shifts.flatMap((b) => shifts.map((c) => [a, b, c])))
      .map((g) =>
        [0, 1, 2].map((c) => 2 * Math.PI * g.reduce((sum, part, axis) => sum + (part + k[axis]) * duals[axis][c], 0))
      )
      .sort((a, b) => Math.hypot(...a) - Math.hypot(...b));
    const { eigenvalues, vectors, complex, precision } = await meshEigenpairs(mesh, -1, { k, count: 7, quadrature });
    eigenvalues.forEach((value, j) => close(value + 2, Math.hypot(...waves[j]) ** 2 / 2 + 1, 2e-6));
    equal(complex, k[0] === 0.3);
    equal(precision, "mixed");
    if (!complex) continue;
    // The lowest state is one plane wave, also beyond the cell.
    const far = [3.1, -4, 0.7], [a, b, c, d] = mesh.evaluate(vectors[0], [0, 0, 0, ...far], k);
    const angle = waves[0].reduce((sum, part, axis) => sum + part * far[axis], 0);
    close(a * a + b * b, 1 / mesh.box.volume, 1e-5);
    below(
      Math.hypot(c - a * Math.cos(angle) + b * Math.sin(angle), d - a * Math.sin(angle) - b * Math.cos(angle)),
      1e-5,
    );
  }
});

Deno.test("levels: the error falls as h^(2 degree), in a box, a slab and a crystal", async () => {
  const faces = [["dirichlet", 1.5 * Math.PI ** 2], [["periodic", "natural", "dirichlet"], 0.82 * Math.PI ** 2], [
    "periodic",
    0.32 * Math.PI ** 2,
  ]];
  for (const [boundaries, exact] of faces) {
    for (const degree of [1, 2, 3, 4]) {
      const errors = [], k = boundaries === "dirichlet" ? undefined : [0.4, 0, 0];
      for (const divisions of degree < 3 ? [4, 8] : [2, 4]) {
        const mesh = hexMesh({ box: 1, degree, divisions, boundaries });
        errors.push((await meshEigenpairs(mesh, 0, { count: 1, k })).eigenvalues[0] - exact);
      }
      below(Math.abs(Math.log2(errors[0] / errors[1]) - 2 * degree), 0.25, `the order's error at degree ${degree}`);
    }
  }
});

Deno.test("levels: the oscillator from a potential at the nodes, and again from a warm start", async () => {
  const mesh = hexMesh({ box: 12, degree: 8, divisions: 5 }), p = mesh.positions;
  const potential = mesh.weights.map((_, at) => Math.hypot(...p.subarray(3 * at, 3 * at + 3)) ** 2 / 2);
  for (const quadrature of ["lobatto", "gauss"]) {
    const cold = await meshEigenpairs(mesh, potential, { count: 10, quadrature });
    cold.eigenvalues.forEach((value, j) => close(value, j < 1 ? 1.5 : j < 4 ? 2.5 : 3.5, 1e-5));
    close(Math.abs(mesh.evaluate(cold.vectors[0], [0.3, 0.2, 1])[0]), Math.exp(-0.565) / Math.PI ** 0.75, 1e-3);
    const warm = await meshEigenpairs(mesh, potential.map((value) => value + 1), {
      count: 10,
      quadrature,
      guess: cold.vectors,
    });
    close(warm.eigenvalues[9], cold.eigenvalues[9] + 1, 1e-10);
    below(warm.products, 0.6 * cold.products);
  }
});

longTest("levels: a hydrogen-like ion on a graded mesh, to 1e-4", async () => {
  const mesh = hexMesh({ box: 16, degree: 4, divisions: 2, refine: [{ point: [0, 0, 0], size: 0.07, growth: 1.5 }] });
  const { eigenvalues: [level] } = await meshEigenpairs(mesh, (x, y, z) => -2 / Math.hypot(x, y, z), { count: 1 });
  below(Math.abs(level + 2), 1e-4);
});

Deno.test("levels: bad input is refused", async () => {
  const mesh = hexMesh({ box: 2, degree: 2, divisions: 2 });
  await rejects(meshEigenpairs(mesh, 0, { k: [0.1, 0, 0] }), /axis 1, which is not periodic/);
  await rejects(meshEigenpairs(mesh, 0, { count: 28 }), /count is 28/);
  await rejects(
    meshEigenpairs(mesh, (x, y, z) => -1 / Math.hypot(x, y, z), { quadrature: "lobatto" }),
    /-Infinity at \(0, 0, 0\)/,
  );
  await rejects(meshEigenpairs(mesh, 0, { guess: [new Float64Array(3)] }), /3 numbers/);
});
