import { atomicDensity } from "../src/dft/atomic_density.ts";
import { CellMap } from "../src/dft/green/cell_maps.ts";
import { CellMesh, fejerRule } from "../src/dft/green/cell_mesh.ts";
import { firstCells, halves, sidesOf } from "../src/dft/green/cells.ts";
import { Deflation } from "../src/dft/green/deflation.ts";
import { gaussRule } from "../src/fem/line.ts";
import { erfOverX } from "../src/linalg/special.ts";
import { Block } from "../src/native/block.ts";
import { Device } from "../src/native/device.ts";
import { below, close, ok, relativeError, within } from "./support/assert.ts";
import { structureOf } from "./support/dft_cases.ts";
import { fieldOf, job, partsOf } from "./support/green.ts";
import { longTest } from "./support/long.ts";
import { integrate } from "./support/pseudo.ts";
import { randomValues } from "./support/random.ts";

const HYDROGEN = structureOf("", "H 0 0 0"), SHAPE = { aspect: 4.5, longest: Infinity };
const SUBTRACTION = { accuracy: 1e-3, vacuum: 10, green: { quadrature: "subtraction" } };

Deno.test("green: cells fill the box, with each nucleus at a vertex of all that touch it", () => {
  for (let seed = 1; seed <= 8; seed++) {
    const values = randomValues(3 * seed, seed),
      nuclei = Array.from({ length: seed }, (_, k) => // Some lie in a plane, or nearly so.
      [8 * values[3 * k], 8 * values[3 * k + 1], [0, 1e-9, 8][seed % 3] * values[3 * k + 2]]);
    const cells = firstCells(nuclei, 20, SHAPE), spanOf = (all) => Math.max(...all) - Math.min(...all) + 40;
    close(
      new CellMesh(cells, fejerRule(3)).weights.reduce((a, b) => a + b),
      [0, 1, 2].reduce((product, axis) => product * spanOf(nuclei.map((nucleus) => nucleus[axis])), 1),
      1e-10,
    );
    for (const cell of cells) below(Math.max(...sidesOf(cell)), SHAPE.aspect * Math.min(...sidesOf(cell)));
    for (const nucleus of nuclei) {
      const touching = cells.filter(({ low, high }) => nucleus.every((x, axis) => low[axis] <= x && x <= high[axis]));
      ok(touching.length === 8);
      ok(touching.every(({ low, high }) => nucleus.every((x, axis) => x === low[axis] || x === high[axis])));
    }
  }
});

Deno.test("green: both rules integrate and transfer polynomials of their degree exactly", () => {
  using device = new Device();
  const cell = { low: [0, 0, 0], high: [1, 2, 3] }, parts = halves(cell, 0).flatMap((half) => halves(half, 2));
  for (const rule of [3, 4, 7].flatMap((order) => [fejerRule(order), gaussRule(order)])) {
    const p = rule.points.length - 1, [coarse, fine] = [[cell], parts].map((cells) => new CellMesh(cells, rule));
    const polynomial = (_, x, y, z) => x ** p * y ** p * z ** (p - 1);
    close(coarse.integral(fieldOf(coarse, polynomial)), 2 ** (p + 1) * 3 ** p / ((p + 1) ** 2 * p), 1e-12);
    const rooted = (mesh) => fieldOf(mesh, polynomial).map((value, k) => value * Math.sqrt(mesh.weights[k]));
    using map = CellMap.transfer(device, coarse, fine, [0, 0, 0, 0]);
    using given = Block.from(device, rooted(coarse));
    using moved = map.of(given);
    below(relativeError(moved.read(), rooted(fine)), 1e-6);
  }
});

Deno.test("green: the mesh holds the atoms' electrons, and the Hartree energy of 1s is 5/16", async () => {
  const errors = [];
  for (const accuracy of [1e-2, 1e-4]) {
    using parts = await partsOf(HYDROGEN, { accuracy });
    const { grid } = parts, density = fieldOf(grid, (r) => Math.exp(-2 * r) / Math.PI);
    const potential = await parts.convolution().potentialOf(density);
    errors.push(Math.abs(grid.integral(density, potential) / 2 - 5 / 16));
    below(errors.at(-1), accuracy / 3);
    within(grid.integral(density), 1, accuracy);
    within(grid.integral(atomicDensity(parts.system)), 1, accuracy);
    within(potential, fieldOf(grid, (r) => (1 - (1 + r) * Math.exp(-2 * r)) / r), 10 * accuracy);
  }
  below(errors[1], errors[0] / 5);
});

Deno.test("green: either mending of the pole gains tenfold in a Gaussian's Coulomb and Yukawa energies", async () => {
  // Of exp(-r²) with itself: its overlap at a distance r is (π/2)^(3/2) exp(-r²/2).
  const exact = (kappa) =>
    integrate((r) => 4 * Math.PI * r * (Math.PI / 2) ** 1.5 * Math.exp(-kappa * r - r * r / 2), 12);
  for (const options of [{ accuracy: 1e-4 }, SUBTRACTION]) {
    using parts = await partsOf(HYDROGEN, options);
    const { grid } = parts, density = fieldOf(grid, (r) => Math.exp(-r * r));
    const [mended, plain] = [parts.convolution(), parts.convolution({ quadrature: "none" })];
    for (const kappa of [0, 1.5]) {
      const errorOf = async (convolution) =>
        Math.abs(grid.integral(density, await convolution.potentialOf(density, kappa ** 2)) / exact(kappa) - 1);
      const error = await errorOf(mended);
      below(error, 10 * options.accuracy, `κ = ${kappa}`);
      below(error, await errorOf(plain) / 10, `κ = ${kappa}`);
    }
    within(
      await mended.potentialOf(density),
      fieldOf(grid, (r) => Math.PI ** 1.5 * erfOverX(r)),
      50 * options.accuracy,
    );
  }
});

Deno.test("green: the treecode's subtracted sum is the direct one", async () => {
  using parts = await partsOf(HYDROGEN, SUBTRACTION);
  const { count, positions, weights } = parts.grid,
    f = fieldOf(parts.grid, (r, x) => (1 + x) * Math.exp(-r)),
    kappa = 0.8;
  const found = await parts.convolution().potentialOf(f, kappa ** 2), targets = [];
  for (let i = 0; i < count; i += 97) targets.push(i);
  const direct = targets.map((i) =>
    weights.reduce((sum, weight, j) => {
      const r = Math.sqrt(
        [0, 1, 2].reduce((squared, a) => squared + (positions[3 * i + a] - positions[3 * j + a]) ** 2, 0),
      );
      return j === i ? sum : sum + (f[j] - f[i]) * weight * Math.exp(-kappa * r) / r;
    }, 4 * Math.PI * f[i] / kappa ** 2)
  );
  const error = relativeError(targets.map((i) => found[i]), direct);
  below(error, 2e-4);
  ok(error > 1e-6, "the far field is not in use");
});

/** The levels that deflation finds from these functions, with the lengths of its steps. */
async function levelsOf(parts, convolution, settings, starts, wanted = 1e-3, maxSteps = 60) {
  using deflation = new Deflation(convolution, parts.potential, { ...parts.settings, ...settings });
  const states = parts.blockOf(...starts.map(([f]) => f)), found = [];
  for (const [j, [f, guess]] of starts.entries()) {
    const state = parts.blockOf(f);
    found.push(await deflation.converge(state, guess, states, j, wanted, job, maxSteps));
    states.copyColumns(j, state, 0, [1]);
  }
  return found;
}

const ROUGH_1S = [(r, x) => (1 + 0.1 * x) * Math.exp(-0.8 * r), -0.4];

Deno.test("green: bare hydrogen has -1/2 and four times -1/8, for two gauge shifts", async () => {
  using parts = await partsOf(HYDROGEN, { accuracy: 1e-3 });
  const convolution = parts.convolution();
  const second = [(r) => 1.7 - r, (_, x, y) => x + 0.2 * y, (_, __, y) => y + 0.1, (_, x, __, z) => z - 0.3 * x]
    .map((factor) => [(...place) => factor(...place) * Math.exp(-0.58 * place[0]), -0.15]);
  for (const gaugeShift of [-0.5, -0.2]) {
    const levels = await levelsOf(parts, convolution, { gaugeShift }, [ROUGH_1S, ...second]);
    within(levels.map(({ energy }) => energy), [-0.5, -0.125, -0.125, -0.125, -0.125], 1e-3);
  }
});

Deno.test("green: of the three eigenvalue updates, the gradient-free one is the most exact", async () => {
  using parts = await partsOf(HYDROGEN, { accuracy: 1e-3 });
  const convolution = parts.convolution(), errors = [];
  for (const eigenvalueUpdate of ["gradient-free", "gradient", "laplacian"]) {
    const [{ energy }] = await levelsOf(parts, convolution, { eigenvalueUpdate }, [ROUGH_1S], 1e-4);
    errors.push(Math.abs(energy + 0.5));
  }
  below(errors[0], errors[1] / 10);
  below(errors[1], errors[2]);
});

Deno.test("green: both forms of the kinetic energy give a Gaussian's 3/2", async () => {
  using parts = await partsOf(HYDROGEN, { accuracy: 1e-4, degree: 6 });
  const gaussian = parts.blockOf((r) => Math.exp(-r * r));
  for (const form of ["gradient", "laplacian"]) {
    using map = CellMap.kinetic(parts.device, parts.grid, form);
    using product = map.of(gaussian);
    close(product.realDots(gaussian)[0] / gaussian.realDots()[0], 1.5, 1e-2, form);
  }
});

longTest("green: subtraction finds hydrogen's lowest level, and no false one below it", async () => {
  using parts = await partsOf(HYDROGEN, SUBTRACTION);
  const [{ energy }] = await levelsOf(parts, parts.convolution(), { history: 0 }, [ROUGH_1S], 1e-3);
  within(energy, -0.5, 1e-3);
});

Deno.test("green: a plain step contracts by the next eigenvalue, and mixing halves the steps", async () => {
  using parts = await partsOf(HYDROGEN, { accuracy: 1e-3 });
  const convolution = parts.convolution(), ground = [(r) => Math.exp(-r), -0.5];
  // With the shift s, the operator at ε has the eigenvalues 1/z, where -z²/2n² = ε + s - s z. They are hydrogen's for the charge z.
  const z = (-0.5 + Math.sqrt(0.25 + 4 * 0.625 / 18)) * 9;
  const mixed = [(r, x) => x * (Math.exp(-r / 2) + 0.01 * (6 - z * r) * Math.exp(-z * r / 3)), -0.125];
  const [[, plain], [, faster]] = [
    await levelsOf(parts, convolution, { history: 0 }, [ground, mixed], 3e-4),
    await levelsOf(parts, convolution, {}, [ground, mixed], 3e-4),
  ];
  close((plain.lengths[20] / plain.lengths[10]) ** 0.1, 1 / z, 0.01);
  below(faster.lengths.length, plain.lengths.length / 2);
  within(faster.energy, plain.energy, 1e-5);
});
