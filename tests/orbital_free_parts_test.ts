import { parsePseudopotential } from "../mod.ts";
import { ANGSTROM_PER_BOHR, EV_PER_HARTREE } from "../src/atoms/units.ts";
import { Job } from "../src/core/job.ts";
import { Energy } from "../src/dft/orbital_free/energy.ts";
import { KernelEnergy, THOMAS_FERMI } from "../src/dft/orbital_free/kernel.ts";
import { lindhardRemainder, polesOf, symbolOf, WGC_FITS, WT_FIT } from "../src/dft/orbital_free/kernel_fits.ts";
import { Search } from "../src/dft/orbital_free/search.ts";
import { solve } from "../src/dft/orbital_free/solve.ts";
import { Electrostatics } from "../src/dft/terms/electrostatics.ts";
import { blochFactors } from "../src/fem/bloch_factors.ts";
import { Box } from "../src/fem/box.ts";
import { BoxModes } from "../src/fem/box_modes.ts";
import { CoulombSolver } from "../src/fem/coulomb_solver.ts";
import { gaussRule, Line, multiply } from "../src/fem/line.ts";
import { overGrid, PointGrid } from "../src/fem/point_grid.ts";
import { TensorMap } from "../src/fem/tensor_map.ts";
import { findPseudopotentials } from "../src/formats/pseudo_search.ts";
import { EvenTable, KNOTS } from "../src/linalg/even_table.ts";
import { combine, dot } from "../src/linalg/matrix3.ts";
import { Block } from "../src/native/block.ts";
import { Device, instructionSets } from "../src/native/device.ts";
import { below, close, equal, ok, within } from "./support/assert.ts";
import { dataTest } from "./support/data.ts";
import { cubeOf, GNH, localPath, molecule, readLocal } from "./support/metals.ts";
import { refuses, savedForms, survivesEdits } from "./support/text_files.ts";

const evenly = (cells) => Array.from({ length: cells + 1 }, (_, k) => k / cells);
const boxOf = (edges, breaks, boundary) =>
  new Box(combine([-0.5, -0.5, -0.5], edges), edges, Array(3).fill(breaks), Array(3).fill(boundary));
/** The density for which q = η. */
const UNIT = 1 / (24 * Math.PI ** 2);
const fitAt = (fit, q, density = UNIT) => symbolOf(polesOf(fit, density), Float64Array.of(q * q))[0];
const radiiOf = ({ axes, box }) =>
  overGrid(axes.map(({ points }) => points), (...x) => Math.hypot(...x.map((t) => t - 0.5)) * box.edges[0][0]);

Deno.test("a tabulated function and its slope are those of the function, for either sign", () => {
  using device = new Device();
  using table = new EvenTable(device, KNOTS.map((x) => x ** 0.9), KNOTS.map((x) => 0.9 * x ** -0.1));
  const numbers = Float64Array.of(3e-9, -1.7e-4, 0.3, -1, 777.7);
  using x = Block.from(device, numbers);
  using y = x.similar();
  table.values(x, y);
  y.read().forEach((value, k) => close(value, Math.abs(numbers[k]) ** 0.9, 1e-9));
  table.slopes(x, y, x, true);
  y.read().forEach((value, k) => close(value, 1.9 * Math.abs(numbers[k]) ** 0.9, 1e-7));
  table.values(x.write(Float64Array.of(0, -1e-300, 1e6, -Infinity, NaN)), y);
  equal(y.read().join(), "0,0,NaN,NaN,NaN");
});

Deno.test("the modes of a uniform axis factor into sparse matrices, which give the same map", () => {
  const line = new Line(evenly(7), 5, "periodic"), { size } = line;
  const matrix = multiply(line.valuesAt(gaussRule(6).points), {
    rows: size,
    columns: size,
    entries: line.modes().vectors,
  });
  const [first, second] = blochFactors(matrix, 7);
  within(multiply(second, first).entries, matrix.entries, 1e-10);
  below(first.entries.filter(Boolean).length, 2 / 7 * matrix.entries.length);
  equal(blochFactors({ ...matrix, entries: matrix.entries.map((_, at) => Math.sin(at * at)) }, 7), undefined);
  const factors = [1, 2, 3].map((seed) => ({
    rows: size,
    columns: 1,
    entries: new Float64Array(size).map((_, k) => Math.sin(seed + k * k)),
  }));
  const product = (vectors) => overGrid(vectors.map(({ entries }) => entries), (x, y, z) => x * y * z);
  for (const instructionSet of instructionSets()) {
    using device = new Device({ instructionSet });
    using map = new TensorMap(device, [matrix, matrix, matrix]);
    for (const axis of [0, 2]) map.factor(axis, first, second);
    const x = product(factors), y = map.of(x), sum = (a, b) => a.reduce((all, value, at) => all + value * b[at], 0);
    within(y, product(factors.map((vector) => multiply(matrix, vector))), 1e-7);
    close(sum(map.of(y, true), x), sum(y, y), 1e-12);
  }
});

Deno.test("the fits are as near to the exact kernels as their tables promise", () => {
  // η² w″ + (γ - 9) η w′ + 20 w = 20 G, inwards by Runge and Kutta in t = ln η.
  const gamma = 2.7, step = -1e-3, errors = { 4: [0, 0, 0, 0], 5: [0, 0, 0, 0], 6: [0, 0, 0, 0] };
  const rate = (t, [w, slope]) => [slope, (10 - gamma) * slope + 20 * (lindhardRemainder(Math.exp(t)) - w)];
  for (let t = Math.log(25), y = [-1.6, 0]; t > -4; t += step) {
    const eta = Math.exp(t), on = (k, share) => y.map((value, i) => value + share * step * k[i]), k1 = rate(t, y);
    const second = k1[1] - y[1];
    const exact = [y[0], -y[1] / 6, (second + (7 - gamma) * y[1]) / 36, (second + (1 + gamma) * y[1]) / 36];
    for (const terms of eta < 4 ? [4, 5, 6] : []) {
      Object.values(WGC_FITS[terms]).forEach((fit, k) =>
        errors[terms][k] = Math.max(errors[terms][k], Math.abs(fitAt(fit, eta) - exact[k]))
      );
    }
    within(fitAt(WT_FIT, eta), 0.8 * lindhardRemainder(eta), Math.abs(eta - 1) < 0.1 ? 0.007 : 0.002);
    const k2 = rate(t + step / 2, on(k1, 0.5)), k3 = rate(t + step / 2, on(k2, 0.5)), k4 = rate(t + step, on(k3, 1));
    y = on(k1.map((_, i) => k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]), 1 / 6);
  }
  const promised = {
    4: [0.011, 0.016, 0.08, 0.104],
    5: [0.006, 0.006, 0.035, 0.035],
    6: [0.0008, 0.002, 0.017, 0.017],
  };
  // Those figures are rounded, and from a coarser search for the peak at η = 1.
  for (const terms of [4, 5, 6]) errors[terms].forEach((error, k) => below(error, 1.25 * promised[terms][k]));
});

const RHO0 = 0.027, [ALPHA, BETA] = [1, -1].map((sign) => (5 + sign * Math.sqrt(5)) / 6);

function kernelEnergyOf(grid, degree, densities) {
  using device = new Device();
  using owned = new DisposableStack();
  const { box } = grid,
    elements = box.breaks.map((breaks) => ({ line: new Line(breaks, degree, box.boundaries[0]), first: 0 }));
  const [root, weights, work, slopes] = [densities.map(Math.sqrt), grid.weights, densities, densities]
    .map((values) => owned.use(Block.from(device, values)));
  const modes = owned.use(new BoxModes(device, grid, elements, true));
  const settings = { kinetic: "wgc-full", kernelTerms: 6, density: RHO0 };
  return owned.use(new KernelEnergy(device, modes, { root, weights, work }, settings)).add(slopes);
}

/** At one wave number. `transform` takes a function of the density to its real amplitude there. */
function fourierTerm(q, transform) {
  const [a, b] = [ALPHA, BETA].map((power) =>
    [0, 1, 2].map((order) => transform((n) => n ** power * (n / RHO0 - 1) ** order * -Math.expm1(-100 * n / RHO0)))
  );
  const [k0, k1, k11, k12] = Object.values(WGC_FITS[6]).map((fit) => fitAt(fit, q, RHO0));
  return THOMAS_FERMI *
    (k0 * a[0] * b[0] + k1 * (a[1] * b[0] + a[0] * b[1]) + k11 * (a[2] * b[0] + a[0] * b[2]) / 2 + k12 * a[1] * b[1]);
}

Deno.test("the Helmholtz problems give a Fourier sum's kernel energy, in a skewed cell and in an open box", () => {
  const box = boxOf([[8, 0, 0], [3, 7, 0], [-2, 3, 7]], evenly(5), "periodic"), grid = new PointGrid(box, 8);
  const wave = combine([1, -1, 1], box.duals), ofPhase = (t) => RHO0 * (1 + 0.5 * Math.cos(2 * Math.PI * t));
  let sum = 0;
  for (let n = -12; n <= 12; n++) {
    const amplitude = (f) =>
      evenly(64).slice(1).reduce((all, t) => all + f(ofPhase(t)) * Math.cos(2 * Math.PI * n * t) / 64, 0);
    sum += box.volume * fourierTerm(2 * Math.PI * n * Math.sqrt(dot(wave, wave)), amplitude);
  }
  const densities = overGrid(grid.axes.map(({ points }) => points), (x, y, z) => ofPhase(x - y + z + 0.1));
  close(kernelEnergyOf(grid, 7, densities), sum, 1e-6);

  const open = new PointGrid(boxOf(cubeOf(40), evenly(12), "dirichlet"), 9),
    ofRadius = (r) => RHO0 * Math.exp(-r * r / 8);
  const radii = evenly(300).map((t) => 15 * t);
  let integral = 0;
  for (let q = 0.01; q < 8; q += 0.02) {
    const amplitude = (f) =>
      radii.reduce((all, r) => all + 4 * Math.PI * 0.05 * r * f(ofRadius(r)) * Math.sin(q * r) / q, 0);
    integral += 0.02 * q * q / (2 * Math.PI ** 2) * fourierTerm(q, amplitude);
  }
  close(kernelEnergyOf(open, 8, radiiOf(open).map(ofRadius)), integral, 1e-4);
});

/** A bare nucleus in a cube of 24 bohr, whose cells grow by `growth` from the centre. */
function nucleusOn(device, charge, electrons, growth, order) {
  const widths = [0, 1, 2, 3, 4, 5].map((k) => growth ** k), half = widths.reduce((a, b) => a + b);
  const ends = widths.map((_, k) => widths.slice(0, k + 1).reduce((a, b) => a + b) / half / 2);
  const breaks = [...ends.toReversed().map((x) => 0.5 - x), 0.5, ...ends.map((x) => 0.5 + x)];
  return {
    device,
    structure: molecule([[0, 0, 0]], charge),
    species: new Map([[charge, { atomicNumber: charge, charge, localReach: 0 }]]),
    grid: new PointGrid(boxOf(cubeOf(24), breaks, "dirichlet"), order),
    cellSizes: new Map([[charge, 24 * ends[0]]]),
    electrons,
    spins: 1,
  };
}

Deno.test("a fixed density around helium's nucleus has the electrostatic energy -2.75", async () => {
  using device = new Device();
  const system = nucleusOn(device, 2, 2, 2.2, 7),
    density = radiiOf(system.grid).map((r) => 2 / Math.PI * Math.exp(-2 * r));
  using coulomb = new CoulombSolver(device, system.grid, 6);
  within(await new Electrostatics(system, coulomb).add(density, new Float64Array(density.length)), -2.75, 1e-4);
});

/** So thin a gas has no energy but von Weizsäcker's and that in the nucleus's field. */
async function hydrogenLevel(growth, solver = "lbfgs", start = (r) => Math.exp(-r * r / 8)) {
  using device = new Device();
  const electrons = 1e-8, system = nucleusOn(device, 1, electrons, growth, 6), radii = radiiOf(system.grid);
  const density = radii.map((r) => electrons / Math.PI * Math.exp(-2 * r));
  using energy = await Energy.of(system, { degree: 4, lambda: 1, functional: [] }, density);
  using search = new Search(energy, 1e-3, true);
  energy.project(radii.map(start), search.root);
  const fault = await solve(
    search,
    { solver, tolerance: 1e-7 * electrons, maxIterations: 50 },
    new Job(),
    async () => {},
  );
  return fault ?? search.value.chemicalPotential;
}

Deno.test("hydrogen has the level -1/2, and a graded mesh beats a uniform one of as many cells", async () => {
  const [graded, uniform] = [await hydrogenLevel(2.2), await hydrogenLevel(1)];
  within(graded, -0.5, 1e-4);
  below(30 * Math.abs(graded + 0.5), Math.abs(uniform + 0.5));
});

Deno.test("from hydrogen's 2s state Newton's method is reported, and the default solver finds the 1s", async () => {
  const excited = (r) => (1 - r / 2) * Math.exp(-r / 2);
  equal(
    await hydrogenLevel(2.2, "newton", excited),
    "the solver newton ended in an excited state, whose density has nodes",
  );
  within(await hydrogenLevel(2.2, "lbfgs", excited), -0.5, 1e-4);
});

/** Of a Gaussian charge 3 with the width 0.8 bohr, whose potential is -3 erf(r/0.8)/r. */
const RECPOT = (() => {
  const values = Array.from({ length: 151 }, (_, k) => {
    const q = k * 0.1, value = k === 0 ? 3 * Math.PI * 0.64 : -12 * Math.PI / (q * q) * Math.exp(-0.16 * q * q);
    return (value * EV_PER_HARTREE * ANGSTROM_PER_BOHR ** 3).toExponential(12) + (k % 3 === 2 ? "\n" : "  ");
  });
  return `START COMMENT\nA model\nEND COMMENT\n3 5\n${15 / ANGSTROM_PER_BOHR}\n${values.join("")}\n1000\n`;
})();

Deno.test("a .recpot file gives its potential in real space, however it is saved", () => {
  const read = (text, file = "pp/Al_model.recpot") => parsePseudopotential(text, { file });
  for (const [name, content] of [["plain", RECPOT], ...savedForms(RECPOT)]) {
    const { atomicNumber, valence, local } = read(content);
    within([atomicNumber, valence], [13, 3], 0, name);
    within([0, 0.8, 7].map(local.value), [-7.5 / Math.sqrt(Math.PI), -3.75 * 0.8427007929, -3 / 7], 1e-6, name);
  }
  equal(read(RECPOT.replace("A model", "Gallium"), "a.recpot").atomicNumber, 31);
  equal(parsePseudopotential(RECPOT, { element: "In" }).atomicNumber, 49);
  const faults = [
    [RECPOT.replace("\n1000", ""), 56, /ends before the end mark/],
    [RECPOT.replace("\n1000", "\n0\n1.5\n1000"), 57, /has projectors/],
    [`${RECPOT}0.1 0.2\n`, 58, /more tables/],
    [RECPOT.replace("END COMMENT", ""), undefined, /END COMMENT is missing/],
    [RECPOT.replace("3 5\n", "3 5\n1"), 5, /too coarse/],
    [RECPOT.replace(/\n[^\n]*(\n[^\n]*\n1000)/, "$1"), 5, /charge/],
  ];
  for (const [text, line, message] of faults) refuses(() => read(text), "pp/Al_model.recpot", line, message);
  refuses(() => read(RECPOT, "my.recpot"), "my.recpot", undefined, /does not tell its element/);
  survivesEdits(RECPOT, "al.recpot", read, 60);
});

Deno.test("the potential of Goodwin, Needs and Heine has its own transform", () => {
  for (const q of [0.3, 1.4, 2.8, 4]) {
    const form = (3 - 0.1107 * 1.15) * Math.cos(1.15 * q) + 0.1107 / q * Math.sin(1.15 * q);
    within(GNH.local.transform(q), -4 * Math.PI / q ** 2 * form * Math.exp(-((q / 3.5) ** 6)), 1e-3);
  }
});

dataTest("the .lps and .recpot files of an element agree, and a folder with both gives the first", () => {
  for (const symbol of ["al", "mg"]) {
    const [real, reciprocal] = ["lps", "recpot"].map((ending) => readLocal(`${symbol}.lda.${ending}`));
    within([reciprocal.atomicNumber, reciprocal.valence], [real.atomicNumber, real.valence], 0);
    within([0.5, 1, 2, 4, 7].map(reciprocal.local.value), [0.5, 1, 2, 4, 7].map(real.local.value), 2e-5);
    close(reciprocal.local.shortRangeTransform(0), real.local.shortRangeTransform(0), 1e-5);
    ok(real.warnings.length + reciprocal.warnings.length === 0);
  }
  const access = { list: (path) => [...Deno.readDirSync(path)].map(({ name }) => name), read: Deno.readFileSync };
  ok(findPseudopotentials([12], [localPath("")], access, undefined, true).get(12).origin.file.endsWith(".lps"));
});
