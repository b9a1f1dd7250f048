// Whole runs with spinors, on coarse meshes. `./dev validate spinors` compares them with another program.

import { groundState, magneticAnisotropy, parsePseudopotential } from "../mod.ts";
import { below, deepEqual, equal, match, ok, within } from "./support/assert.ts";
import { DATA, dataTest } from "./support/data.ts";
import { structureOf } from "./support/dft_cases.ts";
import { dftFolder, QUICK } from "./support/dft_inputs.ts";

const IODINE = `${DATA}/pseudo/dojo-pbe-fr/I.upf`, HYDROGEN = `${DATA}/pseudo/dojo-pbe-sr/H.upf`;
const read = (...files) => files.map((file) => parsePseudopotential(Deno.readFileSync(file)));
const VECTORS = "Properties=species:S:1:pos:R:3:initial_magmoms:R:3";
const cube = (side) => `Lattice="${side} 0 0 0 ${side} 0 0 0 ${side}"`;
const COARSE = { degree: 4, cellSize: 2.4 };

dataTest(
  "spinors: without spin-orbit coupling, one line of moments has the collinear energy, however it is solved",
  async () => {
    const pair = structureOf(`${cube(3.2)} ${VECTORS}`, "H 0 0 0 0 0 1", "H 1.6 1.5 1.4 0 0 -1");
    const options = { pseudopotentials: read(HYDROGEN), ...COARSE, accuracy: 1e-6, forces: true };
    const { freeEnergy, absoluteMoment, forces } = await groundState(pair, options);
    for (const more of [{}, { grids: 2 }, { eigensolver: "r-chfsi", mixing: "lrdma" }]) {
      const turned = await groundState(pair, { ...options, spinAxis: [2, -3, 6], ...more });
      within(turned.freeEnergy, freeEnergy, 1e-8);
      within(turned.forces, forces, 1e-5);
      within(turned.absoluteMoment, absoluteMoment, 1e-3);
      const size = Math.hypot(...turned.atomicMoments[0]) / 7;
      within(turned.atomicMoments, [[2, -3, 6], [-2, 3, -6]].map((row) => row.map((x) => size * x)), 2e-3);
      equal(turned.steps[0].lowerDegree, more.grids);
    }
  },
);

dataTest("spinors: moments that die away leave the energy without spin", async () => {
  const molecule = structureOf(`${cube(2.6)} ${VECTORS}`, "H 0 0 0 1 0 0", "H 0.4 0.4 0.5 0 0.7 0.7");
  const options = { pseudopotentials: read(HYDROGEN), ...COARSE, accuracy: 1e-6 };
  const { freeEnergy, absoluteMoment } = await groundState(molecule, options);
  within(freeEnergy, (await groundState(molecule, { ...options, spin: "none" })).freeEnergy, 1e-8);
  below(absoluteMoment, 1e-3);
});

dataTest("spinors: an atom of iodine has Kramers pairs, split two and four as its file says", async () => {
  const { eigenvalues: [[levels]], occupations } = await groundState(structureOf(cube(7), "I 0 0 0"), {
    pseudopotentials: read(IODINE),
    soc: true,
    degree: 5,
    cellSize: 2,
    accuracy: 1e-3,
  });
  within([1, 3, 5, 6, 7].map((j) => levels[j]), [0, 2, 4, 4, 4].map((j) => levels[j]), 1e-5);
  within(occupations[0][0].slice(0, 8), [1, 1, 1, 1, 0.75, 0.75, 0.75, 0.75], 0.01);
  // Its levels of j = 3/2 and 1/2, in rydbergs.
  within(levels[4] - levels[2], (-0.4980714514 + 0.5715374687) / 2, 5e-4);
});

dataTest("spinors: symmetry turns the magnetisation, and equal axes have no anisotropy", async () => {
  const crystal = structureOf(cube(4), "I 0 0 0");
  const options = {
    pseudopotentials: read(IODINE),
    ...COARSE,
    kpoints: [2, 2, 2],
    kshift: [0.5, 0.5, 0.5],
    temperature: 300,
  };
  const { anisotropy, directions, kpoints } = await magneticAnisotropy(crystal, { ...options, from: [0, 1, 0] });
  const whole = await groundState(crystal, { ...options, soc: true, spinAxis: [0, 1, 0], symmetry: false });
  deepEqual([kpoints.length, whole.kpoints.length], [2, 8]);
  within(directions[0].freeEnergy, whole.freeEnergy, 2e-6);

  ok(whole.momentVector[1] > 0.1);
  within([directions[0].momentVector[1], directions[1].momentVector[0]], Array(2).fill(whole.momentVector[1]), 5e-3);
  below(Math.max(...directions.map(({ drift }) => drift)), 1);
  within(anisotropy, 0, 1e-6);
});

dataTest("spinors: the commands give moments, cubes, checkpoints, coloured bands and notes", async () => {
  using folder = dftFolder();
  folder.write("hi.xyz", `2\n${cube(3.6)} ${VECTORS}\nI 0 0 0 0 1 0\nH 1.8 1.8 1.5 0 1 0\n`);
  const shared = [
    "hi.xyz",
    "--pseudo",
    IODINE,
    "--pseudo",
    HYDROGEN,
    ...QUICK,
    "--degree",
    "3",
    "--checkpoint",
    "saved",
  ];
  const cubes = ["--magnetisation", "y=y.cube", "--orbital", "1=low.cube"];
  const { stdout, stderr } = await folder.pafnuty("dft", ...shared, "--soc", ...cubes);
  match(stderr, /pseudopotential of H is not fully relativistic/);
  const moments = stdout.match(/^\d [IH] .*/gm).map((row) => row.split(/ +/).slice(-3).map(Number));
  const integralOf = (file, power) =>
    folder.read(file).split("\n").slice(8).join(" ").trim().split(/ +/)
      .reduce((sum, value, _, all) => sum + value ** power * (3.6 / 0.529177) ** 3 / all.length, 0);
  within(integralOf("y.cube", 1), moments[0][1] + moments[1][1], 0.02);
  within(integralOf("low.cube", 2), 1, 0.02);
  const path = ["--path", "GX", "--path-points", "2", "--dos-kpoints", "2,1,1", "--bands", "10"];
  const result = await folder.json("bands", ...shared, "--soc", ...path, "--plot", "a.svg", "--output", "a.csv");
  within(result.atomicMoments, moments, 0.02);
  // The lowest states are iodine's s, which only the exchange field splits.
  const direction = result.momentVector.map((part) => part / result.magneticMoment);
  within(result.bands.spins[0].slice(0, 2), [direction, direction.map((part) => -part)], 0.02);
  const { energies, integrated: [states] } = result.densityOfStates;
  within(states[energies.findIndex((energy) => energy > result.bands.energies[0][0][1] + 0.1)], 2, 1e-6);
  match(folder.read("a.svg"), /stroke:rgb\(21\d,\d\d,\d\d\)[^]*along \+y is red/);
  match(folder.read("a.csv"), /band_10_eV,spin_x_1,spin_y_1/);
  await folder.refuses(["dft", ...shared], /another spin: noncollinear with spin-orbit coupling, not noncollinear/);
});

Deno.test("spinors: what cannot be run is refused, with the remedy", async () => {
  using folder = dftFolder();
  const moments = (name, width, numbers) =>
    folder.write(name, `1\n${VECTORS.slice(0, -1)}${width}\nH 0 0 0 ${numbers}\n`);
  const cases = [
    [["dft", "h2.xyz", "--soc"], /needs a fully relativistic pseudopotential[^]*Give fully relativistic UPF or psp8/],
    [["anisotropy", "h.xyz", "--all-electron"], /an all-electron run has none/],
    [["dft", "h2.xyz", "--soc", "--spin", "collinear"], /Make the spin noncollinear/],
    [["dft", "h2.xyz", "--spin-axis", "0,0,0"], /not a direction/],
    [["dft", moments("x.xyz", 3, "1 0 0"), "--spin", "collinear"], /not all along z[^]*make the spin noncollinear/],
    [["dft", moments("two.xyz", 2, "1 0"), "--spin", "noncollinear"], /two.xyz:2/],
    [["dft", moments("nan.xyz", 3, "1 nan 0")], /nan.xyz:3/],
    [["dft", moments("large.xyz", 3, "1 1 1")], /large.xyz:3[^]*Give at most 1/],
    [["bands", "si2.xyz", "--colour", "z"], /only spinors/],
  ];
  await Promise.all(cases.map(([args, message]) => folder.refuses(args, message)));
});
