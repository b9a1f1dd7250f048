// A ground state as one HTML file that needs nothing else.

import { symbolOf } from "../atoms/periodic_table.ts";
import type { Structure } from "../atoms/structure.ts";
import { EV_PER_HARTREE } from "../atoms/units.ts";
import type { DftResult } from "../dft/result.ts";
import { energyRows, systemRows } from "./dft_facts.ts";
import { scfPlot, statesPlot } from "./dft_plots.ts";
import { columnTable, factTable, fixed } from "./html.ts";
import { card, notesCard, page } from "./page.ts";
import { structureView } from "./structure_view.ts";

/** Where each element's pseudopotential came from, by its symbol. An all-electron run has none. */
export type IonSources = Record<string, { file?: string; entry?: string; valence: number }>;

const AXIS_NAMES = ["x", "y", "z"];

export function dftReport(result: DftResult, structure: Structure, sources: IonSources, title: string): string {
  const energies = energyRows(result).map((
    [name, value, decimals],
  ) => [name, fixed(value, decimals), fixed(value * EV_PER_HARTREE, decimals - 2)]);
  const headline = `<p class="headline">${fixed(result.freeEnergy, 7)} <span>Ha</span></p>
<p class="remark">F = E − TS, for one cell or molecule.</p>
${columnTable(["", "Ha", "eV"], energies)}`;
  const main = `${card("Structure", structureView(structure))}
<div class="side">
${card("Free energy", headline)}
${card("Convergence", scfPlot(result))}
</div>
<div class="below">
${result.orbitalFree ? "" : card("Density of states", statesPlot(result))}
${card("System and settings", factTable([...systemRows(result, structure, fixed), ...settingRows(result, sources)]))}
${derivativeCards(result, structure)}
${notesCard(result.notes)}
</div>`;
  const subtitle = `${result.orbitalFree ? "Orbital-free" : "Kohn-Sham"} ground state`;
  return page({ title, subtitle, converged: result.converged }, main);
}

function derivativeCards({ forces, stress }: DftResult, { atomicNumbers }: Structure): string {
  const table = (names: string[], rows: number[][], decimals: number): string =>
    columnTable(["", ...AXIS_NAMES], rows.map((row, k) => [names[k], ...row.map((entry) => fixed(entry, decimals))]));
  const atoms = Array.from(atomicNumbers, (element, atom) => `${atom + 1} ${symbolOf(element)}`);
  return (forces ? card("Forces, Ha/bohr", table(atoms, forces, 6)) : "") +
    (stress ? card("Stress, Ha/bohr³", table(AXIS_NAMES, stress, 8)) : "");
}

export function settingRows({ accuracy, temperature }: DftResult, sources: IonSources): [string, string][] {
  const ions = Object.entries(sources).map(([symbol, { file, entry, valence }]): [string, string] => [
    `Ion of ${symbol}`,
    `${entry ?? file?.replace(/.*\//, "")}, charge ${valence}`,
  ]);
  if (ions.length === 0) ions.push(["Ions", "bare nuclei"]);
  return [["Accuracy", `${accuracy.toExponential()} Ha/atom`], ["Temperature", `${temperature} K`], ...ions];
}
