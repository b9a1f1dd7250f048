// Forces and stress against differences of the free energy. The meshes are coarse, where a missing term shows most.

import { Calculator, groundState, parsePseudopotential } from "../mod.ts";
import { below, deepEqual, equal, rejects, within } from "./support/assert.ts";
import { DATA, dataTest } from "./support/data.ts";
import { dftCase, structureOf } from "./support/dft_cases.ts";
import { dftFolder, QUICK } from "./support/dft_inputs.ts";
import { randomValues } from "./support/random.ts";

const dojo = (...symbols) =>
  symbols.map((symbol) => parsePseudopotential(Deno.readFileSync(`${DATA}/pseudo/dojo-pbe-sr/${symbol}.upf`)));
const sumOfProducts = (a, b) => a.reduce((sum, entry, k) => sum + entry * b[k], 0);
const unit = (count, seed) =>
  ((values) => values.map((value) => value / Math.hypot(...values)))(randomValues(count, seed));

/** By the central difference of fourth order. */
async function slopeOf(calculator, at, step) {
  let slope = 0;
  for (const [steps, weight] of [[-1, -8], [-2, 1], [1, 8], [2, -1]]) {
    slope += weight * (await calculator.compute(at(steps * step))).freeEnergy / (12 * step);
  }
  return slope;
}

/** Along one random move of all atoms, and in a crystal one random strain. */
async function checkSlopes(structure, options) {
  const { positions, cell } = structure, isCrystal = !structure.periodic.includes(false);
  using calculator = new Calculator({ accuracy: 1e-5, ...options, forces: true });
  const { forces, stress } = await calculator.compute(structure, { stress: isCrystal }),
    move = unit(positions.length, 1);
  const moved = (t) => ({ ...structure, positions: positions.map((x, k) => x + t * move[k]) });
  within(-sumOfProducts(forces.flat(), move), await slopeOf(calculator, moved, 0.004), 1e-5);
  if (!isCrystal) return;
  const strain = unit(9, 2).map((entry, k, all) => (entry + all[k % 3 * 3 + Math.floor(k / 3)]) / 2);
  const stretch = (values, t) =>
    values.map((x, k) => x + t * sumOfProducts(strain.slice(k % 3 * 3, k % 3 * 3 + 3), values.slice(k - k % 3)));
  const strained = (t) => ({
    ...structure,
    positions: stretch(positions, t),
    cell: cell.map((row) => stretch(row, t)),
  });
  const [a, b, c] = cell,
    volume = Math.abs(
      a.reduce((sum, x, k) => sum + x * (b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3]), 0),
    );
  within(sumOfProducts(stress.flat(), strain), await slopeOf(calculator, strained, 0.001) / volume, 1e-6);
}

const SKEWED = 'Lattice="2.6 0.1 0 0.4 2.8 0 0.2 -0.3 2.9" pbc="T T T"';

dataTest(
  "forces: a skewed metal, with GGA, core correction, smearing and complex k-points",
  () =>
    checkSlopes(structureOf(SKEWED, "Al 0.1 0 0", "Si 1.5 1.2 1.6"), {
      pseudopotentials: dojo("Al", "Si"),
      kpoints: [1, 1, 3],
      temperature: 3000,
      degree: 4,
      cellSize: 1.8,
    }),
);

dataTest(
  "forces: a charged molecule with spin",
  () =>
    checkSlopes(structureOf("", "Si 0 0 0", "H 0.9 0.7 1.1", "H -1.2 0.5 0.6"), {
      pseudopotentials: dojo("Si", "H"),
      spin: "collinear",
      charge: 1,
      degree: 4,
      cellSize: 1.8,
      vacuum: 10,
    }),
);

dataTest(
  "forces: a slab with a dipole",
  () =>
    checkSlopes(structureOf('Lattice="2.6 0.1 0 0.4 2.8 0 0 0 0" pbc="T T F"', "Al 0.1 0 0", "H 1.1 0.9 1"), {
      pseudopotentials: dojo("Al", "H"),
      temperature: 3000,
      degree: 4,
      cellSize: 1.8,
      vacuum: 6,
    }),
);

Deno.test("forces: all electrons, in a molecule and in a crystal", async () => {
  const options = { allElectron: true, degree: 3, cellSize: 0.4 };
  await checkSlopes(structureOf("", "H 0 0 0", "H 0.3 0.45 0.6"), { ...options, vacuum: 6 });
  await checkSlopes(structureOf(SKEWED, "H 0 0 0", "H 0.4 0.45 0.6"), { ...options, xc: "vwn", kpoints: [2, 1, 1] });
});

dataTest("forces: in a perfect crystal they vanish with symmetry, and are small without it", async () => {
  const silicon = structureOf(
    'Lattice="0 2.715 2.715 2.715 0 2.715 2.715 2.715 0" pbc="T T T"',
    "Si 0.1 0.2 0.3",
    "Si 1.4575 1.5575 1.6575",
  );
  for (const [symmetry, limit] of [[true, 1e-12], [false, 1e-4]]) {
    const { forces } = await groundState(silicon, { pseudopotentials: dojo("Si"), forces: true, symmetry });
    below(Math.max(...forces.flat().map(Math.abs)), limit);
  }
});

Deno.test("forces: a calculator takes other atoms afresh, and a molecule has no stress", async () => {
  const options = { allElectron: true, xc: "vwn", accuracy: 1e-2, degree: 3 }, helium = structureOf("", "He 0 0 0");
  using calculator = new Calculator(options);
  await calculator.compute(structureOf("", "H 0 0 0", "H 0 0 0.7"), { forces: true });
  deepEqual((await calculator.compute(helium)).freeEnergy, (await groundState(helium, options)).freeEnergy);
  await rejects(calculator.compute(helium, { stress: true }), { name: "InputError", message: /stress/ });
});

Deno.test("forces: the command prints and reports those of its JSON, with the energy of a run without them", async () => {
  using folder = dftFolder();
  const args = ["dft", "si2.xyz", ...QUICK, "--forces", "--stress"];
  const [{ forces, stress, freeEnergy }, { stdout }, plain] = await Promise.all([
    folder.json(...args),
    folder.pafnuty(...args, "--report", "a.html"),
    folder.json(...args.slice(0, -2)),
  ]);
  equal(freeEnergy, plain.freeEnergy);
  const page = Deno.readTextFileSync(`${folder.path}/a.html`), cells = page.slice(page.indexOf("Forces, Ha/bohr"));
  within(
    cells.match(/[-−]?\d\.\d{6,}/g).slice(0, 15).map((text) => Number(text.replace("−", "-"))),
    [...forces, ...stress].flat(),
    1e-6,
  );
  const rows = stdout.match(/^(\d Si|[xyz]) .*/gm).map((row) => row.split(/ +/).slice(-3).map(Number));
  within(rows, [...forces, ...stress], 1e-6);
  await folder.refuses(["dft", "h2.xyz", "--forces", "--method", "green"], /Green iteration has no forces/);
});

dataTest("forces: displaced aluminium has those of another program", async () => {
  const { structure, options, forces, stress } = dftCase("al4-displaced");
  const ours = await groundState(structure, { ...options, forces: true, stress: true });
  within(ours.forces, forces, 2e-4);
  within(ours.stress, stress, 5e-6);
});

dataTest("forces: spinors, with spin-orbit coupling, GGA, k-points and canted moments", () => {
  const header = 'Lattice="4.2 0.1 0 -2.1 3.7 0 0.1 0.2 5.5" Properties=species:S:1:pos:R:3:initial_magmoms:R:3';
  const iodine = parsePseudopotential(Deno.readFileSync(`${DATA}/pseudo/dojo-pbe-fr/I.upf`));
  // The triangle's moments are frustrated, and start far from the directions that the iodide gives them.
  const atoms = ["H 0 0 0 0.9 0 0", "H 2.1 1.25 0.1 -0.45 0.8 0", "H 0.1 2.4 0 -0.45 -0.8 0", "I 0.7 1.2 2.7 0 0 1"];
  return checkSlopes(structureOf(header, ...atoms), {
    pseudopotentials: [iodine, ...dojo("H")],
    soc: true,
    // Their common direction is so soft that only a tight loop settles it.
    accuracy: 1e-6,
    charge: -1,
    kpoints: [1, 1, 2],
    kshift: [0, 0, 0.5],
    temperature: 1000,
    degree: 4,
    cellSize: 2.2,
  });
});
