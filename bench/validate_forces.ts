// Forces and stress at the default accuracy against other programs, and the share of a run that they take.

import { groundState } from "../mod.ts";
import { dftCase } from "../tests/support/dft_cases.ts";
import { printHeader, printRow } from "./timing.ts";
import { CASES, distortedCube, ELEMENTS } from "./validate_dft.ts";

function largestDifference(ours: number[][], theirs: number[][]): number {
  return Math.max(...ours.flatMap((row, i) => row.map((entry, j) => Math.abs(entry - theirs[i][j]))));
}

export async function validateForces(): Promise<boolean> {
  let passed = true;
  printHeader("Case", "Forces, Ha/bohr", "Stress, Ha/bohr³", "Steps", "Seconds", "Both add", "");
  for (const name of CASES) {
    const { structure, options, forces, stress } = dftCase(name);
    if (!forces) continue;
    const ours = await groundState(structure, { ...options, forces: true, stress: stress !== undefined });
    const ofForces = largestDifference(ours.forces!, forces),
      ofStress = stress && largestDifference(ours.stress!, stress);
    const holds = ofForces <= 2e-4 && (ofStress ?? 0) <= 5e-6, { total, forces: own } = ours.seconds;
    passed &&= holds;
    printRow(
      name,
      ofForces.toExponential(1),
      ofStress?.toExponential(1) ?? "",
      ours.scfIterations,
      total.toFixed(1),
      `${(100 * own / (total - own)).toFixed(0)}%`,
      holds ? "ok" : "FAILED",
    );
  }
  printHeader("Less a run to 5e-6", "Forces, Ha/bohr", "Stress, Ha/bohr³", "");
  for (const [symbol, side] of Object.entries(ELEMENTS)) {
    const { structure, options } = distortedCube(symbol, side), wanted = { ...options, forces: true, stress: true };
    const ours = await groundState(structure, wanted),
      better = await groundState(structure, { ...wanted, accuracy: 5e-6 });
    const ofForces = largestDifference(ours.forces!, better.forces!),
      ofStress = largestDifference(ours.stress!, better.stress!);
    const holds = ofForces <= 2e-4 && ofStress <= 5e-6;
    passed &&= holds;
    printRow(symbol, ofForces.toExponential(1), ofStress.toExponential(1), holds ? "ok" : "FAILED");
  }
  return passed;
}
