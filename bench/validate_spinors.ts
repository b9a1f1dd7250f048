// Spinors against Quantum ESPRESSO's pw.x, and an ionisation potential against the size of its box.

import { groundState } from "../mod.ts";
import { EV_PER_HARTREE } from "../src/atoms/units.ts";
import { readDftReference } from "../tests/support/data.ts";
import { dftCase, structureOf } from "../tests/support/dft_cases.ts";
import { pseudopotentialsOf, pwEnergy, RELATIVISTIC, runPw } from "./pw.ts";
import { printHeader, printRow } from "./timing.ts";

type Report = (name: string, error: number, limit: number) => void;

const largestDifference = (a: number[][], b: number[][]): number =>
  Math.max(...a.flat().map((value, k) => Math.abs(value - b.flat()[k])));

export async function validateSpinors(): Promise<boolean> {
  let passed = true;
  const report: Report = (name, error, limit) => {
    passed &&= Math.abs(error) <= limit;
    printRow(name, error.toExponential(1), limit, Math.abs(error) <= limit ? "ok" : "FAILED");
  };
  printHeader("Quantity", "Less the reference", "Limit", "");
  for (const check of [checkNitrogen, checkPlatinum, checkIonisation, checkGalliumArsenide]) await check(report);
  return passed;
}

async function checkNitrogen(report: Report): Promise<void> {
  const { structure, options, freeEnergy, stress } = dftCase("n3-noncollinear");
  const ours = await groundState(structure, { ...options, stress: true }), [a, b] = ours.atomicMoments!;
  const cosine = a.reduce((sum, x, k) => sum + x * b[k], 0) / Math.hypot(...a) / Math.hypot(...b);
  report("n3-noncollinear: energy, Ha/atom", (ours.freeEnergy - freeEnergy) / 3, 1e-4);
  report(
    "∫ |m|, μB",
    ours.absoluteMoment - readDftReference().norm_conserving["n3-noncollinear"].absolute_moment,
    0.02,
  );
  report("angle between two moments, degrees", 180 / Math.PI * Math.acos(cosine) - 120, 0.5);
  report("stress, Ha/bohr³", largestDifference(ours.stress!, stress!), 5e-6);
}

async function checkGalliumArsenide(report: Report): Promise<void> {
  const { structure, options, freeEnergy } = dftCase("gaas-soc");
  const { eigenvalues: [[levels]], ...ours } = await groundState(structure, options);
  report("gaas-soc: energy, Ha/atom", (ours.freeEnergy - freeEnergy) / 2, 1e-4);
  report("split-off gap, eV", (levels[27] - levels[23]) * EV_PER_HARTREE - 0.3325, 2e-3);
  report("width of the four states above it, eV", (levels[27] - levels[24]) * EV_PER_HARTREE, 1e-4);
}

async function checkPlatinum(report: Report): Promise<void> {
  const structure = structureOf('Lattice="2.77 0 0 0 2.77 0 0 0 3.92"', "Pt 0 0 0", "Pt 1.385 1.385 2.1");
  const kpoints = [3, 3, 2], folder = Deno.makeTempDirSync();
  const { stdout } = runPw(folder, structure, {
    calculation: "scf",
    cutoff: 140,
    bands: 46,
    kpoints,
    soc: { derived: true },
  });
  Deno.removeSync(folder, { recursive: true });
  const rowsAfter = (text: string, count: number, sign: number): number[][] =>
    stdout.split(text)[1].trim().split("\n").filter((row) => /\d\.\d{8}/.test(row)).slice(0, count)
      .map((row) => row.match(/-?\d+\.\d{8}/g)!.slice(0, 3).map((entry) => sign * Number(entry) / 2));
  const pseudopotentials = pseudopotentialsOf(structure, RELATIVISTIC);
  const ours = await groundState(structure, { pseudopotentials, kpoints, soc: true, forces: true, stress: true });
  report("Platinum, with one of two atoms moved: energy, Ha/atom", (ours.freeEnergy - pwEnergy(stdout)) / 2, 1e-4);
  report("forces, Ha/bohr", largestDifference(ours.forces!, rowsAfter("Forces acting on atoms", 2, 1)), 2e-4);
  report("stress, Ha/bohr³", largestDifference(ours.stress!, rowsAfter("total   stress", 3, -1)), 5e-6);
}

async function checkIonisation(report: Report): Promise<void> {
  const structure = structureOf("", "I 0 0 0", "I 0 0 2.67"),
    pseudopotentials = pseudopotentialsOf(structure, RELATIVISTIC);
  const potentialIn = async (vacuum: number): Promise<number> => {
    const options = { pseudopotentials, soc: true, vacuum, accuracy: 1e-3 };
    const cation = await groundState(structure, { ...options, charge: 1, spin: "noncollinear" });
    return (cation.freeEnergy - (await groundState(structure, options)).freeEnergy) * EV_PER_HARTREE;
  };
  const wide = await potentialIn(16);
  report(`I₂ ionises at ${wide.toFixed(3)} eV in 16 bohr of vacuum: in 9 bohr, eV`, await potentialIn(9) - wide, 0.01);
}
