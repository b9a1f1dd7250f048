import * as fc from "fast-check";
import { hexMesh } from "../mod.ts";
import { weightedValues } from "../src/fem/field.ts";
import { Space } from "../src/fem/space.ts";
import { gaussLobatto } from "../src/linalg/quadrature.ts";
import { Block } from "../src/native/block.ts";
import { Device, instructionSets } from "../src/native/device.ts";
import { assemble } from "./support/assembly.ts";
import { below, close, deepEqual, equal, ok, relativeError, throws } from "./support/assert.ts";
import { LONG } from "./support/long.ts";
import { randomValues } from "./support/random.ts";

const SKEWED = [[2, 0.3, -0.2], [0.7, 1.8, 0.1], [-0.4, 0.5, 2.4]];
const coefficient = (x, y, z) => 1 + x * y + Math.cos(z);

/** Applies y ← 0.7 S A S x - 0.3 x + 0.5 y + x diag(1, 2, ...) both ways, and compares the first and last vectors. */
function compare(mesh, form, scalar, width, deviceOptions = {}) {
  using device = new Device(deviceOptions);
  using space = new Space(device, mesh);
  const { unknowns } = mesh, parts = scalar.startsWith("complex") ? 2 : 1, length = parts * width * unknowns;
  const scales = randomValues(unknowns, 3).map((value) => 1.5 + value);
  using operator = space.operator({
    ...form,
    scales,
    weighted: weightedValues(mesh, "c", coefficient, form.quadrature),
  });
  using x = new Block(device, unknowns, width, scalar).write(randomValues(length, 1));
  using y = x.similar().write(randomValues(length, 2));
  const column = (all, j) =>
    new Float64Array(2 * unknowns).map((_, at) => at % 2 < parts ? all[parts * ((at >> 1) * width + j) + at % 2] : 0);
  const inputs = x.read(), before = y.read(), factors = new Float64Array(width).map((_, j) => j + 1);
  operator.update(x, y, { alpha: 0.7, beta: -0.3, gamma: 0.5, source: x, factors });
  const times = assemble(mesh, { ...form, coefficient }), after = y.read();
  for (const j of new Set([0, width - 1])) {
    const own = column(inputs, j), old = column(before, j);
    const expected = times(own.map((value, at) => scales[at >> 1] * value))
      .map((value, at) => 0.7 * scales[at >> 1] * value + (j + 0.7) * own[at] + 0.5 * old[at]);
    below(relativeError(column(after, j), expected), /32|x64/.test(scalar) ? 3e-6 : 1e-13, `${scalar}, vector ${j}`);
  }
  return after;
}

Deno.test("Gauss-Lobatto rules are exact to degree 2n - 3, and symmetric", () => {
  for (let n = 2; n <= 9; n++) {
    const rule = gaussLobatto(n);
    close(rule.reduce((sum, [x, w]) => sum + w * x ** (2 * n - 3), 0), 1 / (2 * n - 2), 1e-14);
    deepEqual([rule[0][0], rule[n - 1][0]], [0, 1]);
  }
});

Deno.test("operators: every degree equals the assembled matrix, in straight and skewed cells", () => {
  for (let degree = 1; degree <= 8; degree++) {
    for (const box of degree < 7 || LONG ? [[2, 1.5, 3], SKEWED] : [degree === 7 ? [2, 1.5, 3] : SKEWED]) {
      const mesh = hexMesh({
        box,
        degree,
        divisions: [degree < 6 ? 2 : 1, 1, 1],
        boundaries: ["periodic", "natural", "natural"],
      });
      for (const quadrature of ["lobatto", "gauss"]) {
        compare(
          mesh,
          { quadrature, stiffness: 0.5 },
          degree % 2 === Number(box === SKEWED) ? "real64" : "complex128",
          9,
        );
      }
    }
  }
});

const meshes = fc.record({
  box: fc.constantFrom(2, [1, 2, 3], SKEWED),
  degree: fc.integer({ min: 1, max: 3 }),
  divisions: fc.array(fc.constantFrom(2, 3, [0, 0.3, 1]), { minLength: 3, maxLength: 3 }),
  boundaries: fc.array(fc.constantFrom("periodic", "periodic", "dirichlet", "natural"), { minLength: 3, maxLength: 3 }),
  refine: fc.array(
    fc.record({
      point: fc.array(fc.constantFrom(-1, -0.45, 0, 0.1, 0.93), { minLength: 3, maxLength: 3 }),
      size: fc.constantFrom(0.15, 0.4),
      growth: fc.constantFrom(3, 100),
    }),
    { maxLength: 2 },
  ),
});

Deno.test("operators: random meshes with hanging nodes and Bloch phases, in every type and instruction set", () => {
  const cases = fc.record({
    options: meshes,
    quadrature: fc.constantFrom("lobatto", "gauss"),
    stiffness: fc.constantFrom(0, 0.5, 1),
    scalar: fc.constantFrom("real32", "real64", "complex64", "complex128"),
    width: fc.constantFrom(1, 3, 8, 16, 19),
    instructionSet: fc.constantFrom(...instructionSets()),
  });
  fc.assert(
    fc.property(cases, ({ options, scalar, width, instructionSet, ...form }) => {
      const mesh = hexMesh(options), turns = scalar.startsWith("complex") ? [0.3, -0.1, 0.45] : [0.5, 0, 0.5];
      const angles = mesh.blochAngles(turns.map((turn, axis) => options.boundaries[axis] === "periodic" ? turn : 0));
      compare(mesh, { ...form, angles }, scalar, width, { instructionSet });
    }),
    { seed: 5, numRuns: 60 },
  );
});

Deno.test("operators: the result does not depend on the number of threads", () => {
  const mesh = hexMesh({
    box: 2,
    degree: 2,
    divisions: 6,
    boundaries: "periodic",
    refine: [{ point: [1, 0, 0], size: 0.1 }],
  });
  const [one, three] = [1, 3].map((threads) =>
    compare(mesh, { quadrature: "lobatto", stiffness: 1 }, "real64", 9, { threads })
  );
  deepEqual(one, three);
});

Deno.test("meshes: any field is continuous, across hanging faces and periods", () => {
  fc.assert(
    fc.property(meshes, (options) => {
      const mesh = hexMesh(options), { box, tree } = mesh, field = randomValues(2 * mesh.nodes, 1);
      const k = [0.3, -0.1, 0.45].map((turn, axis) => box.isPeriodic(axis) ? turn : 0),
        within = randomValues(3 * mesh.cells, 2);
      close(mesh.weights.reduce((a, b) => a + b), box.volume, 1e-12);
      ok(mesh.weights.every((weight) => weight > 0));
      for (let cell = 0; cell < mesh.cells; cell++) {
        const [level, ...index] = tree.cells.subarray(4 * cell, 4 * cell + 4);
        for (const axis of [0, 1, 2].filter((axis) => index[axis] > 0 || box.isPeriodic(axis))) {
          const face = index.map((at, a) =>
            box.fractionAt(a, level, at + (a === axis ? 0 : (1 + within[3 * cell + a]) / 2))
          );
          const points = [-1e-11, 1e-11].flatMap((step) =>
            [0, 1, 2].map((c) => box.position(c, ...face.with(axis, face[axis] + step)))
          );
          const [a, b, c, d] = mesh.evaluate(field, points, k);
          below(Math.hypot(a - c, b - d), 1e-6, `the jump at cell ${cell}`);
        }
      }
    }),
    { seed: 6, numRuns: 40 },
  );
});

Deno.test("meshes: refinement is local, and reaches the size asked for", () => {
  const graded = (size) => hexMesh({ box: 20, degree: 2, divisions: 4, refine: [{ point: [0.3, -1, 2], size }] });
  const [coarse, fine] = [graded(0.1), graded(0.001)];
  const cell = fine.tree.locate(fine.box.fractionsOf(0.3, -1, 2));
  below(20 * fine.tree.widthOf(cell, 0), 0.001);
  // A hundred times finer is seven more shells of cells, where whole planes would multiply them.
  below(fine.cells, 2.5 * coarse.cells);
  const quadratic = (x, y, z) => x * x * y - z * z * y * y + 3, p = fine.positions;
  const field = new Float64Array(fine.nodes).map((_, at) => quadratic(p[3 * at], p[3 * at + 1], p[3 * at + 2]));
  const points = randomValues(300, 1).map((value, at) => [0.3, -1, 2][at % 3] + value ** 5 * 7);
  fine.evaluate(field, points).forEach((value, at) =>
    below(Math.abs(value - quadratic(...points.subarray(3 * at))), 1e-10)
  );
});

Deno.test("meshes: bad options are refused by name, and large ones quickly", () => {
  const refuses = (options, message) =>
    throws(() => hexMesh({ box: 1, divisions: 2, ...options }), { name: "InputError", message });
  refuses({ degree: 9 }, /degree is 9/);
  refuses({ box: [[1, 0, 0], [0, 1, 0], [1, 1, 0]] }, /flat/);
  refuses({ box: [1, NaN, 1] }, /side is NaN/);
  refuses({ box: undefined }, /no box/);
  refuses({ divisions: [2, 2] }, /2 entries/);
  refuses({ divisions: [2, 2, [0, 0.6, 0.5, 1]] }, /do not rise/);
  refuses({ divisions: 600 }, /216000000 cells/);
  refuses({ divisions: 1, degree: 1 }, /every node/);
  refuses({ boundaries: "neumann" }, /natural/);
  refuses({ refine: [{ point: [0, 0], size: 1 }] }, /three finite/);
  refuses({ refine: [{ point: [0, 0, 0], size: 1e-9 }] }, /halved more than/);
  refuses({ order: 3 }, /no option "order"/);
  const mesh = hexMesh({ box: 1, divisions: 1, degree: 2 });
  equal(mesh.unknowns, 1);
  throws(() => mesh.evaluate(new Float64Array(27), [0, 0, 0.6]), /point 1 is not within/);
  throws(() => mesh.evaluate(new Float64Array(26), [0, 0, 0]), /26 values/);
});
