import { bindingEnergy, solvationEnergy } from "../mod.ts";
import { below, close, equal, match, rejects } from "./support/assert.ts";
import { readPqr } from "./support/data.ts";
import { COULOMB, kappaOf } from "./support/kirkwood.ts";
import { longTest } from "./support/long.ts";
import { moleculeOf, moved, pqrOf } from "./support/molecules.ts";
import { Workspace } from "./support/run.ts";

const bind = (a, b, options) => bindingEnergy(moleculeOf([...a, ...b]), moleculeOf(a), moleculeOf(b), options);
const slice = ({ positions, charges, radii }, from, to) => ({
  positions: positions.slice(3 * from, 3 * to),
  charges: charges.slice(from, to),
  radii: radii.slice(from, to),
});

Deno.test("binding: two distant spheres attract by the screened Coulomb law", async () => {
  const physics = { epsIn: 2, epsOut: 80, salt: 0.05 }, kappa = kappaOf(physics);
  for (const distance of [20, 30, 60]) {
    const result = await bind([[0, 0, 0, 3, 2]], [[0, distance, 0, -2, 1.5]], { ...physics, absoluteTolerance: 0.01 });
    // Each sphere keeps the salt out of itself. Their polarisation of one another adds less than 1% here.
    const exact = -6 * COULOMB * Math.exp(-kappa * (distance - 3.5)) /
      (80 * distance * (1 + 2 * kappa) * (1 + 1.5 * kappa));
    below(
      Math.abs(result.bindingEnergy - exact),
      result.errorEstimate + 0.01 * Math.abs(exact),
      `the error at ${distance} Å`,
    );
    below(result.errorEstimate, 0.01);
    close(result.coulombEnergy, -6 * COULOMB / (2 * distance), 1e-9);
  }
});

Deno.test("binding: it is the complex less its parts, wherever and in whatever order they are given", async () => {
  const a = [[0, 0, 0, 1, 2], [1.5, 0, 0, -0.3, 1.6]], b = [[0, 3.6, 0, -1, 1.8], [0, 4.2, 1, 0.2, 1.2]];
  const result = await bind(a, b, { absoluteTolerance: 0.05 }), complex = moleculeOf([...a, ...b]);
  let separate = 0, slack = result.errorEstimate;
  for (const [rows, factor] of [[[...a, ...b], 1], [a, -1], [b, -1]]) {
    const term = await solvationEnergy(moleculeOf(rows), { tolerance: 0.001 });
    separate += factor * (term.solvationEnergy + term.coulombEnergy);
    slack += term.errorEstimate;
  }
  below(Math.abs(result.bindingEnergy - separate), slack);
  const once = (first, second) => bindingEnergy(complex, first, second, { scale: 3 });
  const expected = (await once(moleculeOf(a), moleculeOf(b))).bindingEnergy;
  close((await once(moleculeOf(b.toReversed()), moleculeOf(a))).bindingEnergy, expected, 0.01);
  const elsewhere = await once(moleculeOf(a), moved(moleculeOf(b), 1, [9, 9, 9]));
  equal(elsewhere.bindingEnergy, expected);
  match(elsewhere.notes[0], /moved/);
  await rejects(once(moleculeOf(a), moleculeOf(b.slice(1))), /do not add up.*2 and 1 atoms, and it has 4/);
  await rejects(once(moleculeOf(a), moleculeOf(a)), /do not add up/);
  await rejects(once(moleculeOf(a), moleculeOf([b[0], b[1].with(3, 0.3)])), /do not add up.*atom 2/);
  await rejects(once(moleculeOf(a), moleculeOf([b[0], b[1].with(2, 1.2)])), /do not add up/);
});

longTest("binding: a drug in DNA has a far smaller error than its terms, and its estimate covers it", async () => {
  const complex = readPqr("1d30"),
    parts = [slice(complex, 0, 758), slice(complex, 758, 796)],
    physics = { epsIn: 2, salt: 0.1 };
  const result = await bindingEnergy(complex, ...parts, { ...physics, absoluteTolerance: 2 });
  const fine = await bindingEnergy(complex, ...parts, { ...physics, scale: 1.5 * result.complex.meshes.at(-1).scale });
  below(Math.abs(result.bindingEnergy - fine.bindingEnergy), result.errorEstimate);
  below(Math.abs(result.bindingEnergy - fine.bindingEnergy), result.complex.errorEstimate / 10);
  const uncancelled = [result.complex, ...result.parts].reduce((sum, term) => sum + term.errorEstimate, 0);
  below(result.errorEstimate, Math.min(2, uncancelled / 3));
});

Deno.test("bind command: has the promised keys, and refuses parts that do not add up", async () => {
  using folder = new Workspace();
  const [a, b] = [[0, 0, 0, 1, 2], [0, 0, 25, 1, 2]].map((row) => pqrOf([row]));
  const files = [folder.write("c.pqr", a + b), folder.write("a.pqr", a), folder.write("b.pqr", b)];
  const result = await folder.json("bind", ...files, "--salt", "0");
  below(Math.abs(result.bindingEnergy - COULOMB / (80 * 25)), 0.002);
  below(result.errorEstimate, 0.5);
  await folder.refuses(
    ["bind", files[0], files[1], folder.write("anion.pqr", pqrOf([[0, 0, 25, -1, 2]]))],
    /anion.pqr:1: the parts do not add up/,
  );
});
