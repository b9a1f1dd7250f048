// How the commands on molecules print their results.

import { KJ_PER_KCAL } from "../atoms/units.ts";
import type { SolvationResult } from "../solvation/solvation_result.ts";

/** From kcal/mol, with its error if it has one. */
export function energyText(energy: number, error?: number | null): string {
  const inUnit = (factor: number): string =>
    digits(factor * energy) + (typeof error === "number" ? ` ± ${Number((factor * error).toPrecision(2))}` : "");
  return `${inUnit(1)} kcal/mol (${inUnit(KJ_PER_KCAL)} kJ/mol)`;
}

/** Two decimals, or five significant digits if that is more. */
function digits(value: number): string {
  return Math.abs(value) >= 100 || value === 0 ? value.toFixed(2) : value.toPrecision(5);
}

/** A result without its long arrays. */
export function summaryOf({ surface: _surface, atomEnergies: _atoms, ...summary }: SolvationResult): object {
  return summary;
}
