import { ConvergenceError, InputError, relax } from "../mod.ts";
import { Coordinates } from "../src/dft/workflows/coordinates.ts";
import { cross, dot, norm, plus, vectorAt } from "../src/linalg/matrix3.ts";
import { below, deepEqual, equal, match, ok, rejects, within } from "./support/assert.ts";
import {
  BOND,
  cluster,
  EPSILON,
  faceCentred,
  failingAt,
  lennardJones,
  springs,
  STIFFNESS,
} from "./support/model_energies.ts";

const GPA = 29421.0157;
const SHEAR = [[1.04, 0.03, 0], [-0.01, 0.97, 0.02], [0.02, 0, 1.01]];

function strained() {
  const crystal = faceCentred(BOND, SHEAR);
  crystal.positions[4] += 0.2;
  return crystal;
}

const failureOf = (run) => run.then(() => ok(false, "it converged"), (error) => error);

Deno.test("relax: seven Lennard-Jones atoms reach their known minimum, from near and from far", async () => {
  for (const rattle of [0.1, 0.6]) {
    const source = lennardJones(), result = await relax(cluster(rattle), source, { maxForce: 1e-7 });
    // The pentagonal bipyramid's energy, as the tables of Lennard-Jones clusters have it.
    within(result.freeEnergy / EPSILON, -16.505384, 1e-6);
    below(Math.max(...result.forces.map(norm)), 1e-7);
    equal(source.calls.length, result.ionicSteps + 1);
    below(result.ionicSteps, 40);
    within(result.positions.flat(), [...result.structure.positions].map((x) => x * 0.529177210903), 1e-12);
  }
});

Deno.test("relax: rough forces serve on the way, and never at the end", async () => {
  const exact = lennardJones(), errors = [];
  const rough = {
    async compute(structure, { forceError = 0 }) {
      const result = await exact.compute(structure, { forces: true });
      errors.push(forceError);
      const forces = result.forces.map((row, atom) => row.map((x, c) => x + forceError * Math.sin(3 * atom + c) / 2));
      return forceError ? { ...result, forces, forceError } : result;
    },
  };
  const result = await relax(cluster(0.3), rough, { maxForce: 1e-7 });
  within(result.freeEnergy / EPSILON, -16.505384, 1e-6);
  below(Math.max(...(await exact.compute(result.structure, { forces: true })).forces.map(norm)), 1e-7);
  deepEqual([errors[0], errors[1] > 0, errors.at(-1), result.forceError], [0, true, 0, undefined]);
});

Deno.test("relax: fixed atoms and fixed directions stay, and the rest comes to rest", async () => {
  const start = cluster(0.3), flags = new Uint8Array(21).fill(1, 0, 6).fill(1, 8, 9).fill(1, 9, 11);
  const source = lennardJones();
  const { forces } = await relax({ ...start, fixed: { axes: "cartesian", flags } }, source, { maxForce: 1e-7 });
  for (const { positions } of source.calls) flags.forEach((flag, k) => flag && equal(positions[k], start.positions[k]));
  below(Math.max(...forces.flat().filter((_, k) => !flags[k]).map(Math.abs)), 1e-7);
  below(1e-4, norm(forces[0]), "the force that holds an atom");

  const crystal = strained(), along = Uint8Array.of(1, 1, 1, 1, 0, 1, 0, 0, 0, 0, 0, 0);
  const end = await relax({ ...crystal, fixed: { axes: "cell", flags: along } }, springs(), { maxForce: 1e-8 });
  const move = plus(vectorAt(end.structure.positions, 1), vectorAt(crystal.positions, 1), -1);
  below(0.1, norm(move));
  below(norm(cross(move, crystal.cell[1])), 1e-12);
  within(dot(end.forces[1], crystal.cell[1]), 0, 1e-7);
});

Deno.test("relax: a sheared cell becomes the cube whose springs bear the pressure", async () => {
  for (const pressure of [0, 8]) {
    const options = { cell: true, pressure, maxForce: 1e-8, maxStress: 1e-5 };
    const { structure: { cell }, ionicSteps } = await relax(strained(), springs(), options);
    // For each atom H = 3k (r - r₀)² + P r³/√2.
    const a = 3 * pressure / GPA / Math.SQRT2, b = 6 * STIFFNESS;
    const bond = 2 * b * BOND / (b + Math.sqrt(b * b + 4 * a * b * BOND));
    const metric = cell.flatMap((p) => cell.map((q) => dot(p, q)));
    within(metric, [1, 0, 0, 0, 1, 0, 0, 0, 1].map((entry) => 2 * bond ** 2 * entry), 1e-4);
    below(ionicSteps, 20);
  }
});

Deno.test("relax: the gradient is the slope of the energy, in a cell that is already strained", async () => {
  const coordinates = new Coordinates(strained(), true), source = springs();
  const x = coordinates.start.map((value, k) => value + 0.02 * Math.cos(k * k));
  const at = (point) => source.compute(coordinates.structureAt(point)), { forces, stress } = await at(x);
  const slopes = [];
  for (const k of x.keys()) {
    const [up, down] = [await at(x.with(k, x[k] + 1e-5)), await at(x.with(k, x[k] - 1e-5))];
    slopes.push((up.freeEnergy - down.freeEnergy) / 2e-5);
  }
  within(coordinates.gradient(x, forces, stress), slopes, 1e-8);
});

Deno.test("relax: noise in the energy does not stop it", async () => {
  const exact = lennardJones();
  const compute = async (structure) => {
    const result = await exact.compute(structure);
    return { ...result, freeEnergy: result.freeEnergy + 1e-5 * Math.sin(exact.calls.length ** 2) };
  };
  const { structure } = await relax(cluster(0.3), { compute }, { maxForce: 1e-6, maxSteps: 40 });
  within((await exact.compute(structure)).freeEnergy / EPSILON, -16.505384, 1e-6);
});

Deno.test("relax: a failed step keeps the earlier ones, and the run resumes as if it had not stopped", async () => {
  const options = { cell: true, maxForce: 1e-6 }, whole = await relax(strained(), springs(), options), frames = [];
  let content;
  const error = await failureOf(relax(strained(), failingAt(3, springs()), {
    ...options,
    onFrame: ({ index }) => void frames.push(index),
    onCheckpoint: (bytes) => void (content = bytes),
  }));
  ok(error instanceof ConvergenceError);
  match(error.message, /at step 3, the density did not converge/);
  deepEqual([frames, error.best.converged, error.best.freeEnergy], [[0, 1, 2], false, whole.history[2].freeEnergy]);
  const source = springs(), resumed = await relax(strained(), source, { ...options, resume: { content } });
  deepEqual([resumed.positions, resumed.cell, source.calls.length], [
    whole.positions,
    whole.cell,
    whole.ionicSteps - 2,
  ]);

  const text = new TextDecoder().decode(content), bytes = (changed) => new TextEncoder().encode(changed);
  for (
    const [start, more, saved, message] of [
      [faceCentred(BOND, SHEAR), {}, content, /another geometry/],
      [strained(), { pressure: 1 }, content, /another pressure: 0, not 1/],
      [strained(), { identity: { functional: "pz" } }, content, /another functional/],
      [strained(), {}, content.subarray(0, 500), /cut short/],
      [strained(), {}, bytes(text.replace('"radius":0', '"radius":1')), /damaged/],
      [strained(), {}, bytes(text.replace("checkpoint 1", "checkpoint 2")), /version 2/],
      [strained(), {}, bytes(text.replace("relax", "md")), /of md, not of relax/],
      [strained(), {}, bytes("3\n\n"), /not a checkpoint/],
    ]
  ) await rejects(relax(start, springs(), { ...options, ...more, resume: { content: saved } }), message);
});

Deno.test("relax: too few steps, numbers that are not finite, and bad settings are errors", async () => {
  const error = await failureOf(relax(cluster(0.3), lennardJones(), { maxSteps: 2 }));
  ok(error instanceof ConvergenceError);
  deepEqual([error.best.converged, error.best.ionicSteps], [false, 2]);
  const broken = { compute: () => Promise.resolve({ freeEnergy: NaN, forces: Array(7).fill([0, 0, 0]) }) };
  await rejects(relax(cluster(0), broken), /not finite/);
  await rejects(relax(cluster(0), { compute: () => Promise.resolve({ freeEnergy: 0 }) }), /gives no forces/);
  for (const options of [{ cell: true }, { pressure: 1 }, { maxForce: 0 }, { maxSteps: 1.5 }, { fmax: 1 }]) {
    await rejects(relax(cluster(0), lennardJones(), options), InputError);
  }
});
