// What `dft` prints.

import { symbolOf } from "../atoms/periodic_table.ts";
import type { Structure } from "../atoms/structure.ts";
import { EV_PER_HARTREE, GPA_PER_UNIT } from "../atoms/units.ts";
import type { DftResult } from "../dft/result.ts";
import type { ScfStep } from "../dft/scf.ts";
import { pressureOf } from "../dft/workflows/equation_of_state.ts";
import { energyRows, systemRows } from "../report/dft_facts.ts";
import { type Arguments, table } from "./command.ts";

export function stepLine(steps: readonly ScfStep[], seconds: number): string {
  const { freeEnergy, error, lowerDegree } = steps.at(-1)!, before = steps.at(-2);
  const change = before ? `change ${(freeEnergy - before.freeEnergy).toExponential(1).padStart(8)}` : "";
  return `step ${String(steps.length).padStart(3)}  F ${freeEnergy.toFixed(8)} Ha  ${change.padEnd(15)}  ` +
    `error ${error.toExponential(1).padEnd(7)}  ${seconds.toFixed(1)} s${
      lowerDegree ? `  at degree ${lowerDegree}` : ""
    }`;
}

export function describeGroundState(result: DftResult, structure: Structure): string {
  const energies = energyRows(result).map(([name, value, decimals]): [string, string] => [
    name,
    `${plain(value, decimals)} Ha (${plain(value * EV_PER_HARTREE, decimals - 2)} eV)`,
  ]);
  const warning = result.converged ? "" : "NOT CONVERGED: these are the numbers of the last step.\n";
  return warning + table([...energies, ...systemRows(result, structure, plain)]);
}

/** The atoms' moments, and the rows that --forces and --stress ask for, each after a line break. */
export function describeDerivatives(
  { forces, stress, atomicMoments }: DftResult,
  { atomicNumbers }: Structure,
  args: Arguments,
): string {
  const row = (name: string, values: number[], decimals: number): string =>
    `\n${name.padEnd(10)}${values.map((value) => plain(value, decimals).padStart(14)).join("")}`;
  const byAtom = (vectors: number[][], decimals: number): string[] =>
    vectors.map((vector, atom) => row(`${atom + 1} ${symbolOf(atomicNumbers[atom])}`, vector, decimals));
  const rows = atomicMoments ? ["\n\nMoments, μB", ...byAtom(atomicMoments, 4)] : [];
  if (forces && args.has("forces")) {
    rows.push(
      "\n\nForces, Ha/bohr",
      ...byAtom(forces, 6),
    );
  }
  if (stress && args.has("stress")) {
    const pressure = GPA_PER_UNIT * pressureOf(stress);
    rows.push(
      `\n\nStress, Ha/bohr³: a pressure of ${plain(pressure, 3)} GPa`,
      ...stress.map((values, axis) => row("xyz"[axis], values, 8)),
    );
  }
  return rows.join("");
}

/** A zero has no sign. */
function plain(value: number, decimals: number): string {
  return value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");
}
