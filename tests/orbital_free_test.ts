import { Calculator, ConvergenceError, equationOfState, groundState, InputError, relax } from "../mod.ts";
import { ANGSTROM_PER_BOHR, EV_PER_HARTREE } from "../src/atoms/units.ts";
import { combine, determinant, IDENTITY, vectorAt } from "../src/linalg/matrix3.ts";
import { below, close, equal, match, ok, rejects, within } from "./support/assert.ts";
import { dataTest } from "./support/data.ts";
import { dftFolder } from "./support/dft_inputs.ts";
import {
  AL,
  blps,
  cellOf,
  energyOf,
  evPerAtom,
  extrapolated,
  fcc,
  GNH,
  localPath,
  MG,
  molecule,
  PHASES,
  readLocal,
  withoutOrbitals,
} from "./support/metals.ts";
import { pz } from "./support/lda.ts";
import { readGth } from "./support/pseudo.ts";
import { radialEnergy } from "./support/radial_gas.ts";

const PROFESS_EDGE = 3.9691 / ANGSTROM_PER_BOHR, ABACUS_VOLUME = 7.50241114 ** 3 / 4;
const SKEWED = cellOf([[5.4, 0.1, 0], [-2.6, 4.8, 0.2], [0.3, 0, 8.7]], [[0.3, 0.7, 0.25], [0.66, 0.3, 0.71]], AL);
const SLAB = cellOf([[5.3, 0, 0], [-2.65, 4.59, 0], [0, 0, 1]], [[0, 0, 0], [0.3, 0.68, 4.3]], AL, [true, true, false]);

dataTest("aluminium has the energies of PROFESS and ABACUS, each with its own functional", async () => {
  const cubic = fcc(PROFESS_EDGE), primitive = PHASES.fcc(ABACUS_VOLUME, AL), pseudos = blps();
  const cases = [
    [cubic, { kinetic: "wgc-full" }, -231.760726 / 4],
    [fcc(3.9852 / ANGSTROM_PER_BOHR), { kinetic: "wt" }, -231.73741 / 4],
    [primitive, { kinetic: "wt" }, -57.933855],
    [primitive, { kinetic: "tfvw", lambda: 1 / 9 }, -60.45544],
    // The rest are from a Fourier grid, with the same fits.
    [cubic, { kinetic: "tfvw" }, -57.4434],
    [cubic, { kernelTerms: 4 }, -57.9354],
    [cubic, { kernelTerms: 5 }, -57.9343],
    [cubic, {}, -57.9351],
    [cubic, { kinetic: "wgc-full", kernelTerms: 4 }, -57.938],
  ];
  for (const [structure, kinetic, energy] of cases) {
    within(await energyOf(structure, pseudos, kinetic), energy, kinetic.lambda ? 2e-3 : 1e-3, JSON.stringify(kinetic));
  }
  within(await energyOf(cubic, [readLocal("al.lda.recpot")]), -57.9351, 1e-3);
});

dataTest("aluminium and magnesium have the volumes and moduli of Das's thesis", async () => {
  for (
    const [start, energy, volume, modulus] of [[PHASES.fcc(107, AL), -57.935, 15.68, 81.7], [
      PHASES.hcp(145, MG),
      -24.647,
      21.4,
      36.8,
    ]]
  ) {
    using calculator = new Calculator(withoutOrbitals(blps()));
    const result = await equationOfState(start, calculator, { points: 5, range: 0.04 });
    within(evPerAtom(result, start), energy, 2e-3);
    close(result.volume / start.atomicNumbers.length, volume, 3e-3);
    within(result.bulkModulus, modulus, 2);
  }
});

Deno.test("all four solvers reach one energy, and the fixed point takes about ten steps", async () => {
  const results = {};
  for (const solver of ["lbfgs", "staggered", "newton", "fixed-point"]) {
    results[solver] = await groundState(
      SKEWED,
      withoutOrbitals([GNH], { solver }, { accuracy: 1e-5, degree: 6, cellSize: 3 }),
    );
    within(results[solver].freeEnergy, results.lbfgs.freeEnergy, 1e-8, solver);
  }
  below(results["fixed-point"].scfIterations, 12);
  results.lbfgs.steps.reduce((before, { freeEnergy }) => (below(freeEnergy, before + 1e-11), freeEnergy), Infinity);
});

Deno.test("a bad start or a diverging series is reported, and the default solver gets past the start", async () => {
  const run = (own) => groundState(SLAB, withoutOrbitals([GNH], own, { accuracy: 1e-3 }));
  within((await run({ start: "uniform" })).freeEnergy, (await run({})).freeEnergy, 2e-5);
  for (
    const [own, message] of [[{ start: "uniform", solver: "newton" }, /newton|diverges/], [{
      kinetic: "wgc-full",
      referenceDensity: 0.002,
    }, /diverges/]]
  ) {
    await rejects(run(own), (error) => {
      match(error.message, message);
      return error instanceof ConvergenceError && !error.best.converged;
    });
  }
});

Deno.test("atoms of helium and aluminium agree with a radial solver", async () => {
  const kinetic = { kinetic: "tfvw", lambda: 0.2 };
  for (
    const [element, pseudos, ionAt, electrons] of [[2, undefined, (r) => -2 / r, 2], [AL, [GNH], GNH.local.value, 3]]
  ) {
    const { freeEnergy } = await groundState(molecule([[0, 0, 0]], element), withoutOrbitals(pseudos, kinetic));
    within(freeEnergy, radialEnergy(ionAt, electrons, 0.2, pz), 1e-4);
  }
});

Deno.test("the energy converges at twice the degree, and its extrapolation is nearer than the finest mesh", async () => {
  const structure = PHASES.sc(115, AL), edge = structure.cell[0][0];
  const on = (degree, cells) =>
    energyOf(structure, [GNH], { kinetic: "tfvw" }, { degree, cellSize: edge / cells, accuracy: 1e-6 });
  const exact = await on(8, 5);
  for (const degree of [2, 3]) {
    const errors = [await on(degree, 4), await on(degree, 8), await on(degree, 16)].map((energy) => energy - exact);
    within(Math.log2(errors[1] / errors[2]), 2 * degree, 0.2, `the order of degree ${degree}`);
    below(Math.abs(extrapolated(errors).limit), Math.abs(errors[2]));
  }
});

Deno.test("a supercell has the energy of its cell, in as many steps", async () => {
  const options = withoutOrbitals([GNH], {}, { degree: 6, cellSize: 2.54 });
  const [one, eight] = [await groundState(fcc(7.6), options), await groundState(fcc(7.6, 2), options)];
  within(eight.freeEnergy / 8, one.freeEnergy, 1e-7);
  below(eight.scfIterations, one.scfIterations + 1);
});

const DERIVATIVE_CASES = {
  "a skewed crystal with all four kernels": [SKEWED, [GNH], { kinetic: "wgc-full" }],
  "a rectangular charged one in PBE, with a reference density": [
    cellOf([[5.2, 0, 0], [0, 5.5, 0], [0, 0, 7.4]], [[0, 0, 0], [0.46, 0.55, 0.52]], AL),
    [GNH],
    { kinetic: "wt", referenceDensity: 0.025 },
    { xc: "pbe", charge: 0.3 },
  ],
  "a slab": [SLAB, [GNH], {}],
  "a dimer": [molecule([[0, 0, 0], [4.6, 0.9, 0.4]], AL), [GNH], {}, { degree: 6, cellSize: 4, vacuum: 9 }],
  "bare nuclei": [molecule([[0, 0, 0], [0.7, 0.8, 1.1]], 1), undefined, { kinetic: "tfvw" }, {
    degree: 3,
    cellSize: 0.3,
    vacuum: 7,
  }],
};

for (const [name, [structure, ...settings]] of Object.entries(DERIVATIVE_CASES)) {
  Deno.test(`forces and stress are the energy's derivatives: ${name}`, async () => {
    using calculator = new Calculator(withoutOrbitals(...settings));
    const isCrystal = structure.periodic.every(Boolean), { positions, cell } = structure;
    const { forces, stress } = await calculator.compute(structure, { forces: true, stress: isCrystal });
    const slopeOf = async (movedBy, step) => {
      const at = async (x) => (await calculator.compute(movedBy(x), { forces: true })).freeEnergy;
      return (await at(step) - await at(-step)) / (2 * step);
    };
    const along = positions.map((_, k) => Math.sin(3 * k + 1));
    within(
      await slopeOf((x) => ({ ...structure, positions: positions.map((place, k) => place + x * along[k]) }), 2e-3),
      -forces.flat().reduce((sum, force, k) => sum + force * along[k], 0),
      1e-5,
    );
    within(combine([1, 1, 0], [...forces, [0, 0, 0]]), [0, 0, 0], 1e-6);
    for (const [i, j] of isCrystal ? [[0, 0], [1, 1], [2, 2], [0, 1], [0, 2], [1, 2]] : []) {
      const strained = (x) => {
        const map = IDENTITY.map((row, a) =>
          row.map((one, b) => one + x / 2 * ((a === i && b === j) + (a === j && b === i)))
        );
        const places = [0, 1].flatMap((atom) => combine(vectorAt(positions, atom), map));
        return { ...structure, cell: cell.map((vector) => combine(vector, map)), positions: Float64Array.from(places) };
      };
      within(await slopeOf(strained, 5e-4) / determinant(cell), stress[i][j], 5e-8, `stress ${i} ${j}`);
    }
  });
}

dataTest("a displaced atom is pulled back as in PROFESS, and a distorted cell relaxes to fcc", async () => {
  using calculator = new Calculator(withoutOrbitals(blps()));
  const perfect = fcc(Math.cbrt(4 * 15.68) / ANGSTROM_PER_BOHR);
  const { forces } = await calculator.compute({
    ...perfect,
    positions: perfect.positions.map((x, k) => x + 0.1 * (k === 4)),
  }, { forces: true });
  within(-forces[1][1] * EV_PER_HARTREE, 0.1425, 0.0075);
  const start = cellOf([[0.1, 3.9, 3.7], [3.8, -0.1, 3.9], [3.6, 3.8, 0.2]], [[0, 0, 0]], AL);
  const { cell, converged } = await relax(start, calculator, { cell: true });
  ok(converged);
  close(Math.abs(determinant(cell)), 15.68, 3e-3);
  for (const vector of cell) close(Math.hypot(...vector), Math.cbrt(4 * 15.68) / Math.SQRT2, 3e-3);
});

Deno.test("what the method does not have is refused with the reason", async () => {
  const faults = [
    [{ kpoints: [2, 2, 2] }, /no k-points: it has no orbitals/],
    [{ spin: "collinear" }, /no spin: .* unpolarised/],
    [{ temperature: 900 }, /no electronic temperature/],
    [{ pseudopotentials: [readGth(AL, "GTH-PADE")] }, /has projectors, which act on orbitals/],
    [{ orbitalFree: { lambda: 0.2 } }, /lambda only with tfvw/],
    [{ orbitalFree: { kinetic: "tf" } }, /Choose one of: tfvw/],
    [{ pseudopotentials: undefined, allElectron: true }, /diverges at a bare nucleus/],
    [
      { pseudopotentials: undefined, allElectron: true, orbitalFree: { kinetic: "wt" }, degree: 2, cellSize: 1 },
      /skewed crystal/,
    ],
    [{ method: "fe", orbitalFree: { kinetic: "wt" } }, /only orbital-free DFT takes/],
    [{ cellSize: 0.01 }, /needs .* GiB of memory/],
  ];
  for (const [options, message] of faults) {
    await rejects(groundState(SKEWED, withoutOrbitals([GNH], {}, options)), (error) => {
      match(error.message, message);
      return error instanceof InputError;
    });
  }
});

const PAIR = '2\nLattice="2.86 0 0 0 2.86 0 0 0 4.04"\nAl 0 0 0\nAl 1.5 1.43 2.1\n',
  METHOD = ["--method", "orbital-free"];

Deno.test("dft needs no file for aluminium, stops and resumes, and writes its density and report", async () => {
  using folder = dftFolder();
  const flags = [folder.write("al.xyz", PAIR), ...METHOD, "--checkpoint", "saved"];
  const stopped = await folder.pafnuty("dft", ...flags, "--max-iterations", "2");
  equal(stopped.code, 1, stopped.stderr);
  match(stopped.stdout, /^NOT CONVERGED/);
  const result = await folder.json("dft", ...flags, "--density", "a.cube", "--report", "a.html");
  ok(result.converged && result.orbitalFree.kinetic === "wgc" && result.functional.includes("lda_c_pz"));
  match(result.notes.join(), /Goodwin, Needs and Heine.*resumed/);
  match(folder.read("a.html"), /Orbital-free ground state/);
  const values = folder.read("a.cube").split("\n").slice(8).join(" ").trim().split(/\s+/).map(Number);
  close(values.reduce((a, b) => a + b) / values.length, result.orbitalFree.referenceDensity, 1e-3);
  for (
    const [args, message] of [
      [["dft", ...flags, "--kinetic", "wt"], /another kinetic functional: wgc, not wt/],
      [["dft", "si2.xyz", ...METHOD], /needs a local pseudopotential for Si/],
      [["bands", "al.xyz", ...METHOD], /has no bands/],
    ]
  ) {
    const { code, stderr } = await folder.pafnuty(...args);
    equal(code, 2, stderr);
    match(stderr, message);
  }
});

dataTest("md keeps the energy to the square of its step, with a folder of local pseudopotentials", async () => {
  using folder = dftFolder();
  const file = folder.write("alloy.xyz", PAIR.replace("Al", "Mg"));
  const driftOf = async (steps) => {
    const flags = [...METHOD, "--pseudo", localPath(""), "--steps", `${steps}`, "--time-step", `${12 / steps}`];
    return (await folder.json("md", file, ...flags)).energyDrift;
  };
  const [long, short] = [await driftOf(3), await driftOf(6)];
  below(short, 1e-5);
  close(long / short, 4, 0.15);
});
