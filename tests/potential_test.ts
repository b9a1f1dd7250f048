import { solvationEnergy, solvationPotential } from "../mod.ts";
import { below, close, relativeError } from "./support/assert.ts";
import { dataTest, readPqr } from "./support/data.ts";
import { kirkwoodPotential, kirkwoodShares, sphereRows, SPHERES } from "./support/kirkwood.ts";
import { cases } from "./support/long.ts";
import { moleculeOf } from "./support/molecules.ts";
import { makeCloud } from "./support/clouds.ts";

const rowsOf = (points) => Array.from({ length: points.length / 3 }, (_, k) => [...points.subarray(3 * k, 3 * k + 3)]);

Deno.test("potential: equals Kirkwood's series on both sides of the surface, beside it and on it", async () => {
  for (const sphere of cases([SPHERES[2]], [SPHERES[0]])) {
    const molecule = moleculeOf(sphereRows(sphere)), result = await solvationEnergy(molecule, sphere.physics);
    const exact = (points) => rowsOf(points).map((point) => kirkwoodPotential(sphere, point));
    for (const radius of [0.2, 0.8, 0.95, 0.99, 0.9999, 1, 1.0001, 1.01, 1.05, 1.2, 2, 10]) {
      const points = makeCloud("sphere", 100).points.map((x) => x * radius * sphere.radius);
      const limit = Math.abs(radius - 1) > 0.1 ? 0.001 : 0.01;
      below(
        relativeError(await solvationPotential(molecule, result, points), exact(points)),
        limit,
        `at ${radius} radii`,
      );
    }
    below(relativeError(result.surface.potential, exact(result.surface.mesh.positions)), 0.005);
    below(relativeError(result.atomEnergies.subarray(1), kirkwoodShares(sphere)), 0.001);
  }
});

Deno.test("potential: a grid is its points with z fastest, and the reaction part lacks Coulomb's law", async () => {
  const ion = moleculeOf([[0.1, 0.2, 0.3, 1, 2]]), result = await solvationEnergy(ion, { epsIn: 2, salt: 0 });
  const grid = { origin: [-3, -1, 0], spacing: [1, 0.7, 0.4], counts: [5, 4, 9] };
  const values = await solvationPotential(ion, result, grid, { part: "reaction" });
  values.forEach((value, k) => {
    const r = Math.hypot(Math.floor(k / 36) - 3.1, Math.floor(k / 9) % 4 * 0.7 - 1.2, k % 9 * 0.4 - 0.3);
    close(value, 332.0637 * (1 / 80 - 1 / 2) / Math.max(r, 2), 0.003);
  });
});

dataTest(
  "potential: in a protein it gives back the energy, and agrees with a much finer mesh's everywhere",
  async () => {
    const molecule = readPqr("1aie"),
      result = await solvationEnergy(molecule),
      fine = await solvationEnergy(molecule, { scale: 4 });
    const reaction = await solvationPotential(molecule, result, molecule.positions, { part: "reaction" });
    close(reaction.reduce((sum, phi, k) => sum + phi * molecule.charges[k] / 2, 0), result.solvationEnergy, 0.01);
    const { positions, normals } = fine.surface.mesh;
    for (const height of [-0.3, 0.1, 0.3, 1.4]) {
      const points = positions.slice(0, 3 * 4000).map((_, at) =>
        positions[30 * Math.floor(at / 3) + at % 3] + height * normals[30 * Math.floor(at / 3) + at % 3]
      );
      const [coarse, exact] = [
        await solvationPotential(molecule, result, points),
        await solvationPotential(molecule, fine, points),
      ];
      below(relativeError(coarse, exact), 0.05, `${height} Å from the surface`);
    }
  },
);
