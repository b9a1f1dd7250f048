import { below, close, deepEqual, equal, ok, within } from "./support/assert.ts";
import { ROOT } from "./support/data.ts";
import { buildExecutor, onExecutor } from "./support/executor.ts";
import { kirkwoodEnergy, kirkwoodPotential, SPHERES } from "./support/kirkwood.ts";
import { cases, LONG, longTest } from "./support/long.ts";
import { mpirun } from "./support/ranks.ts";

const DENO = [Deno.execPath(), "run", "--quiet", "--no-config", "--no-lock", "-A"];

async function jsonOn(count, command, env = {}) {
  const { code, stdout, stderr } = await mpirun(count, command, { env });
  equal(code, 0, stderr);
  return JSON.parse(stdout);
}

const foundOn = (count, size, env) => jsonOn(count, [...DENO, `${ROOT}tests/support/ranks_sums.ts`, size], env);

/** The trees do not depend on the ranks, so neither do the settings nor the near pairs, and energies differ by rounding. */
function assertLikeOne({ sums, shares, energies }, one, count) {
  for (const [name, { error, settings }] of Object.entries(sums)) {
    below(error, 1, `${name}: the error over the tolerance`);
    deepEqual(settings, one.sums[name].settings, name);
  }
  for (const [name, { energy, potential, iterations }] of Object.entries(energies)) {
    close(energy, one.energies[name].energy, 1e-6, name);
    close(potential, one.energies[name].potential, 1e-5, name);
    equal(iterations, one.energies[name].iterations, name);
  }
  below(shares.own, 1.2 / count, "a rank's share of the points");
  below(shares.imported, 0.2, "its imports, as a share of the others' points");
  ok(count === 1 || shares.imported > 0 && shares.expansions > 0);
}

let alone;

for (const count of cases([1, 2, 3, 4], [5, 7, 12])) {
  Deno.test(`sums and solvation are right on ${count} ranks`, async () => {
    const one = await (alone ??= foundOn(1, "usual")), found = count === 1 ? one : await foundOn(count, "usual");
    assertLikeOne(found, one, count);
    close(found.energies.ladder.energy, kirkwoodEnergy(SPHERES[2]), 0.005);
    [[0, 1, 0], [0, 0, 4]].forEach((point, k) =>
      close(found.potentials[k], kirkwoodPotential(SPHERES[2], point), 0.01)
    );
    close(found.binding, one.binding, 1e-5);
    if (!LONG && (count === 2 || count === 3)) return;
    // The seams leave no trace in the measures of a mesh.
    const { area, volumes, euler, vertices, slivers } = found.mesh;
    equal(euler, 4);
    close(area, one.mesh.area, 1e-6);
    within(volumes, one.mesh.volumes, 0.005);
    close(vertices, one.mesh.vertices, 0.01);
    equal(slivers, 0);
  });
}

for (const count of cases([2], [3, 4])) {
  Deno.test(`the GPU's sums and solvation are right on ${count} ranks`, async () => {
    await buildExecutor();
    assertLikeOne(
      await foundOn(count, "small", onExecutor(LONG ? {} : { CHECKS: 0 })),
      await foundOn(1, "small on the CPU"),
      count,
    );
  });
}

longTest("a protein's energy on several ranks is within the error estimate of that on one", async () => {
  const energyOn = (count) => jsonOn(count, [`${ROOT}pafnuty`, "pb", `${ROOT}examples/1a63.pqr`, "--json"]);
  const one = await energyOn(1);
  for (const count of [2, 3, 4]) {
    within((await energyOn(count)).solvationEnergy, one.solvationEnergy, one.errorEstimate / 5);
  }
});
