// The convergence of the self-consistent loop and the density of states, as SVG with their keys.

import { EV_PER_HARTREE } from "../atoms/units.ts";
import { type DftResult, electronsInState } from "../dft/result.ts";
import { padded } from "./axes.ts";
import { fixed } from "./html.ts";
import { plot } from "./plot.ts";

/** In eV: the least width of a level, and how far below the Fermi level core states are left out. */
const LEAST_BROADENING = 0.15, DEPTH = 40;
const SAMPLES = 500;

export function scfPlot({ steps }: DftResult): string {
  const errors = steps.map(({ error }, k) => [k + 1, Math.log10(error)]).filter(([, power]) => Number.isFinite(power));
  const powers = errors.length > 0 ? errors.map(([, power]) => power) : [0];
  const range: [number, number] = [Math.floor(Math.min(...powers)) - 0.2, Math.ceil(Math.max(...powers)) + 0.2];
  return plot(
    { name: "Step", range: [0.5, steps.length + 0.5], wholeLabel: String },
    { name: "Estimated error (Ha)", range, wholeLabel: (power) => `1e${fixed(power, 0)}` },
    (place) => {
      const points = errors.map(([step, power]) => place(step, power));
      return `<polyline points="${points.join(" ")}"/>` +
        points.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="3"/>`).join("");
    },
  );
}

/** In states for each eV, of each spin, at energies in eV from the Fermi level. Each level is a Gaussian. */
export function densityOfStates(
  { eigenvalues, kpoints, fermiLevel, spinors }: Pick<DftResult, "eigenvalues" | "kpoints" | "fermiLevel" | "spinors">,
): { energies: number[]; curves: number[][]; broadening: number } {
  const levels = eigenvalues.map((sets) =>
    sets.map((set) => set.map((level) => (level - fermiLevel) * EV_PER_HARTREE))
  );
  const lowest = levels.flat(2).reduce((least, level) => level > -DEPTH ? Math.min(least, level) : least, 0);
  // Above the top of any one set, states are missing.
  const highest = Math.max(0, levels.flat().reduce((least, set) => Math.min(least, set.at(-1)!), DEPTH));
  const broadening = Math.max(LEAST_BROADENING, (highest - lowest) / 150);
  const low = lowest - 5 * broadening, step = (highest + 2 * broadening - low) / SAMPLES;
  const energies = Array.from({ length: SAMPLES + 1 }, (_, k) => low + k * step);
  const height = electronsInState({ eigenvalues, spinors }) / (broadening * Math.sqrt(2 * Math.PI));
  const curves = levels.map((sets) =>
    energies.map((energy) =>
      sets.reduce((sum, set, k) =>
        sum + height * kpoints[k].weight *
          set.reduce((own, level) => own + Math.exp(-(((energy - level) / broadening) ** 2) / 2), 0), 0)
    )
  );
  return { energies, curves, broadening };
}

export function statesPlot(result: DftResult): string {
  const { energies, curves, broadening } = densityOfStates(result);
  const signed = curves.map((curve, spin) => curve.map((value) => spin === 0 ? value : -value));
  const range = padded([0, ...signed.flat()], 1);
  const svg = plot(
    { name: "Energy from the Fermi level (eV)", range: [energies[0], energies.at(-1)!] },
    { name: "States (1/eV)", range },
    (place) => {
      const [[x, y1], [, y2]] = range.map((end) => place(0, end));
      return signed.map((curve, spin) => {
        const points = curve.map((value, k) => place(energies[k], value)), filled = points.filter(([at]) => at <= x);
        return `<polygon class="band" points="${[place(energies[0], 0), ...filled, place(0, 0)].join(" ")}"/>` +
          `<polyline class="${spin === 0 ? "up" : "down"}" points="${points.join(" ")}"/>`;
      }).join("") + `<line class="mark" x1="${x}" x2="${x}" y1="${y1}" y2="${y2}"/>`;
    },
  );
  const spins = curves.length > 1 ? "Spin up is above the axis, and spin down below. " : "";
  return `${svg}
<p class="remark keys"><span class="key band"></span>filled<span class="key mark"></span>Fermi level</p>
<p class="remark keys">${spins}Each level is a Gaussian with σ = ${fixed(broadening, 2)} eV.</p>`;
}
