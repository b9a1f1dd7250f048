// Orbital-free DFT against Das's thesis, a radial solver, and its own finer meshes.

import { Calculator, groundState, relax } from "../mod.ts";
import { ANGSTROM_PER_BOHR, EV_PER_HARTREE } from "../src/atoms/units.ts";
import { Functional, SHORT_NAMES } from "../src/dft/functional.ts";
import { determinant, vectorAt } from "../src/linalg/matrix3.ts";
import { Device } from "../src/native/device.ts";
import {
  AL,
  blps,
  cluster,
  energyOf,
  extrapolated,
  fcc,
  GNH,
  MG,
  molecule,
  PHASES,
  withoutOrbitals,
} from "../tests/support/metals.ts";
import { radialEnergy } from "../tests/support/radial_gas.ts";
import { printHeader, printRow } from "./timing.ts";

/**
 * By rising energy: the phase, its volume in bohr³ for each atom, its eV for each atom there by plane waves with the same
 * fit of the kernels, and what the thesis has above the first phase. The open phases move by 0.02 eV with the fit.
 */
const ORDERS: [element: number, lowest: number, phases: [string, number, number, number][]][] = [
  [AL, -57.935, [["fcc", 106, -57.9351, 0], ["hcp", 106, -57.9192, 0.016], ["bcc", 108, -57.8587, 0.075], [
    "sc",
    131,
    -57.5895,
    0.339,
  ], ["diamond", 177, -57.0898, 0.843]]],
  [MG, -24.647, [["hcp", 145, -24.6468, 0], ["fcc", 145, -24.6409, 0.003], ["bcc", 146, -24.621, 0.019], [
    "sc",
    169,
    -24.2967,
    0.343,
  ], ["diamond", 240, -23.8135, 0.847]]],
];

class Table {
  passed = true;

  constructor(title: string, reference: string) {
    printHeader(title, "Here", reference, "");
  }

  row(name: string, value: number, expected: number, limit: number, decimals = 4): void {
    const holds = Math.abs(value - expected) <= limit;
    this.passed &&= holds;
    printRow(name, value.toFixed(decimals), expected.toFixed(decimals), holds ? "ok" : "FAILED");
  }
}

export async function validateOrbitalFree(): Promise<boolean> {
  return [await validateBulk(), await validateMeshes()].every(Boolean);
}

async function validateBulk(): Promise<boolean> {
  const table = new Table("Relaxed crystals, eV/atom", "Reference"), lowest: number[] = [];
  const relaxed = async (start: ReturnType<typeof fcc>): Promise<[energy: number, volume: number]> => {
    using calculator = new Calculator(withoutOrbitals(blps()));
    const { freeEnergy, cell } = await relax(start, calculator, { cell: true });
    return [freeEnergy * EV_PER_HARTREE / start.atomicNumbers.length, Math.abs(determinant(cell))];
  };
  for (const [element, expected, phases] of ORDERS) {
    const energies: number[] = [], symbol = element === AL ? "Al" : "Mg";
    for (const [phase, volume, ofWaves, above] of phases) {
      const [energy] = await relaxed(PHASES[phase](volume, element));
      table.passed &&= energies.every((before) => before < energy);
      if (energies.push(energy) === 1) table.row(`${symbol}, ${phase}`, energy, expected, 2e-3);
      else {table.row(
          `${symbol}, ${phase} above that (the thesis: ${above})`,
          energy - energies[0],
          ofWaves - phases[0][2],
          1e-3,
        );}
    }
    lowest.push(energies[0]);
  }
  const [alloy, volume] = await relaxed(fcc(7.7, 1, [MG, AL, AL, AL]));
  table.row("Al₃Mg", alloy, -198.492 / 4, 2e-3);
  table.row("Its cell, Å³", volume, 67.23, 0.2, 2);
  table.row("Its formation", alloy - (3 * lowest[0] + lowest[1]) / 4, -0.01, 3e-3);

  const edge = Math.cbrt(4 * 15.68) / ANGSTROM_PER_BOHR,
    full = withoutOrbitals(blps(), { kinetic: "wgc-full", kernelTerms: 4 }, { forces: true });
  const perfect = await groundState(fcc(edge, 3), full),
    structure = fcc(edge, 3, AL, 1),
    holed = await groundState(structure, full);
  const formation = EV_PER_HARTREE * (holed.freeEnergy - 107 / 108 * perfect.freeEnergy);
  const neighbour = holed.forces!.find((_, atom) => Math.hypot(...vectorAt(structure.positions, atom)) < 0.8 * edge)!;
  table.row("A vacancy among 108 sites, wgc-full with the thesis's 4 terms, eV", formation, 0.915, 0.02, 3);
  table.row("The force on its neighbour, eV/bohr", EV_PER_HARTREE * Math.hypot(...neighbour), 0.141, 0.01, 3);
  return table.passed;
}

async function validateMeshes(): Promise<boolean> {
  const table = new Table("Meshes", "Expected"), edge = 7.2;
  const on = (degree: number, cells: number): Promise<number> =>
    energyOf(fcc(edge), [GNH], {}, { degree, cellSize: edge / cells, accuracy: 1e-6 });
  const exact = await on(8, 7);
  for (const degree of [2, 3, 4]) {
    const energies = [await on(degree, 4), await on(degree, 8), await on(degree, 16)];
    const order = Math.log2(Math.abs((energies[0] - exact) / (energies[2] - exact))) / 2;
    table.row(`The order of degree ${degree}, from 4 to 16 cells`, order, 2 * degree, 0.7, 1);
    if (degree === 2) table.row("Extrapolated, eV/atom", extrapolated(energies).limit, exact, 1e-3);
  }
  using device = new Device();
  using lda = new Functional(device, SHORT_NAMES.pz, 1);
  for (const [name, element] of [["He", 2], ["Al", AL]] as const) {
    const options = withoutOrbitals(undefined, { kinetic: "tfvw", lambda: 0.2 }, { accuracy: 1e-3 });
    const { freeEnergy } = await groundState(molecule([[0, 0, 0]], element), options);
    table.row(
      `${name} with all electrons, Ha`,
      freeEnergy,
      radialEnergy((r: number) => -element / r, element, 0.2, lda.ofRadialAtom),
      1e-3,
      5,
    );
  }
  return table.passed;
}

/** The cluster of Motamarri et al., with their functional and with the default one. */
export async function validateCluster(): Promise<boolean> {
  const table = new Table("666 atoms, eV/atom", "At an accuracy of 5e-6");
  for (const kinetic of [{ kinetic: "tfvw", lambda: 0.2 }, { kinetic: "wgc" }] as const) {
    const at = (accuracy: number): Promise<number> => energyOf(cluster(7.6, 5), [GNH], kinetic, { accuracy });
    table.row(kinetic.kinetic, await at(3e-5), await at(5e-6), 1e-3, 5);
  }
  return table.passed;
}
