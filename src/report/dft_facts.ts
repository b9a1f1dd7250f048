// The rows that both the text and the report of a ground state have.

import { symbolOf } from "../atoms/periodic_table.ts";
import type { Structure } from "../atoms/structure.ts";
import type { DftResult } from "../dft/result.ts";

const KINDS = ["molecule", "wire", "slab", "crystal"];

/** In hartree. */
export function energyRows(result: DftResult): [name: string, value: number, decimals: number][] {
  const { freeEnergy, internalEnergy, entropyTerm, fermiLevel, gap } = result;
  const levels: [string, number, number][] = gap
    ? [["Highest filled level", gap.homo, 5], ["Gap", gap.width, 5]]
    : [["Fermi level", fermiLevel, 5]];
  return [
    ["Free energy F", freeEnergy, 7],
    ["Internal energy E", internalEnergy, 7],
    ["Entropy term -TS", entropyTerm, 7],
    ...levels,
  ];
}

export function systemRows(
  result: DftResult,
  { atomicNumbers, periodic }: Structure,
  fixed: (value: number, decimals: number) => string,
): [name: string, value: string][] {
  const { mesh, electrons, momentVector, spinors, orbitalFree } = result, periods = periodic.filter(Boolean).length;
  const formula = inHillOrder([...Map.groupBy(atomicNumbers, symbolOf)])
    .map(([symbol, { length }]) => length > 1 ? `${symbol}${length}` : symbol).join("");
  const kind = periods === 0 && atomicNumbers.length === 1 ? "atom" : KINDS[periods];
  const moments = `${fixed(result.magneticMoment, 3)} μB, absolute ${fixed(result.absoluteMoment, 3)} μB`;
  const vacuum = periods < 3 ? `, ${fixed(mesh.vacuum, 1)} bohr of vacuum` : "";
  const rows: [string, string | false][] = [
    ["Magnetic moment", (result.eigenvalues.length > 1 || momentVector !== undefined) && moments],
    ["Moment's x, y, z", momentVector !== undefined && `${momentVector.map((part) => fixed(part, 3)).join(", ")} μB`],
    ["States", spinors !== undefined && `spinors, ${spinors.soc ? "with" : "without"} spin-orbit coupling`],
    ["System", `${formula} ${kind}, ${counted(Number(electrons.toPrecision(10)), "electron")}`],
    ["Method", result.method === "green" && "Green iteration"],
    ["Kinetic functional", !!orbitalFree && kineticText(orbitalFree)],
    ["Functional", result.functional.join(" + ")],
    ["k-points", periods > 0 && !orbitalFree && `${result.kpoints.length} solved`],
    ["Mesh", `${mesh.cells.join(" × ")} cells of degree ${mesh.degree}${vacuum}`],
    ["Run", `${counted(result.scfIterations, "step")}, ${fixed(result.seconds.total, 1)} s`],
  ];
  return rows.filter((row): row is [string, string] => row[1] !== false);
}

function kineticText({ kinetic, lambda, referenceDensity }: NonNullable<DftResult["orbitalFree"]>): string {
  const setting = referenceDensity
    ? `ρ₀ = ${referenceDensity.toPrecision(4)}/bohr³`
    : `λ = ${Number(lambda.toPrecision(4))}`;
  return `${kinetic}, orbital-free, with ${setting}`;
}

/** By the alphabet, but for carbon and then its hydrogen. */
function inHillOrder(groups: [symbol: string, atoms: number[]][]): [string, number[]][] {
  const first: Record<string, string> = groups.some(([symbol]) => symbol === "C") ? { C: "0", H: "1" } : {};
  return groups.toSorted(([a], [b]) => (first[a] ?? a) < (first[b] ?? b) ? -1 : 1);
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
