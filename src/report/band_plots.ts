// Bands and their density of states, as SVG on one scale of energy.

import { EV_PER_HARTREE } from "../atoms/units.ts";
import type { BandResult } from "../dft/workflows/mod.ts";
import { AXES } from "../linalg/matrix3.ts";
import { padded, rounded } from "./axes.ts";
import { escapeHtml } from "./html.ts";
import { type Axis, plot, sideBySide } from "./plot.ts";

const HEIGHT = 400;
/** In eV: bands that stay this far below the zero are left out. */
const DEPTH = 30;
/** Of the spins 1, 0 and -1. */
const RED = [214, 39, 40], GREY = [150, 150, 150], BLUE = [31, 96, 214];

/** In hartree, with its name. */
export function zeroOf({ bandGap, fermiLevel }: BandResult): [level: number, name: string] {
  return bandGap ? [bandGap.homo, "the highest filled level"] : [fermiLevel, "the Fermi level"];
}

export function shownLabel(name: string): string {
  return name === "G" ? "Γ" : name;
}

/** The axis along which the states' spins are largest. */
function mainAxisOf(spins: number[][][]): number {
  const squares = AXES.map((axis) => spins.flat().reduce((sum, spin) => sum + spin[axis] ** 2, 0));
  return squares.lastIndexOf(Math.max(...squares));
}

function colourOf(spin: number): string {
  const end = spin > 0 ? RED : BLUE, share = Math.min(1, Math.abs(spin));
  return `rgb(${GREY.map((value, k) => Math.round(value + share * (end[k] - value)))})`;
}

/** With the density of states at its side, if there is one. Spinors have the colour of their spin along `axis`. */
export function bandPlot(result: BandResult, axis?: number): string {
  const { bands: { energies, distances, labels, spins: vectors }, densityOfStates } = result,
    [zero, zeroName] = zeroOf(result);
  const inEv = (energy: number): number => (energy - zero) * EV_PER_HARTREE;
  const all = energies.flatMap((sets, spin) =>
    sets[0].map((_, band) => ({ spin, band, levels: sets.map((set) => inEv(set[band])) }))
  );
  const curves = all.filter(({ levels }) => Math.max(...levels) > -DEPTH);
  const ends = curves.flatMap(({ levels }) => [Math.min(...levels), Math.max(...levels)]);
  const up: Axis = { name: `Energy from ${zeroName} (eV)`, range: padded([0, ...ends], 1) };
  const line = (spin: number, points: number[][]): string =>
    `<polyline class="${spin ? "down" : "up"}" points="${points.join(" ")}"/>`;
  const zeroLine = (place: (x: number, y: number) => number[], end: number): string => {
    const [[x1, y], [x2]] = [place(0, 0), place(end, 0)];
    return `<line class="mark" x1="${x1}" x2="${x2}" y1="${y}" y2="${y}"/>`;
  };
  // The two ends of a jump are at one distance.
  const ticks = [...Map.groupBy(labels, ({ index }) => distances[index])]
    .map((
      [distance, own],
    ): [number, string] => [distance, escapeHtml(own.map(({ name }) => shownLabel(name)).join("|"))]);
  const starts = [...distances.keys()].filter((k) => k === 0 || distances[k] === distances[k - 1]);
  const along = axis ?? (vectors ? mainAxisOf(vectors) : 2);
  const spins = vectors
    ? ` (spin along +${"xyz"[along]} is red, and against it blue)`
    : energies.length > 1
    ? " (spin down is green)"
    : "";
  // Each k-point colours its band half the way to either neighbour.
  const coloured = (points: number[][], shares: number[]): string =>
    points.map((point, k) => {
      const [before, after] = [k - 1, k + 1].map((next) =>
        point.map((x, c) => rounded((x + (points[next] ?? point)[c]) / 2))
      );
      return `<polyline style="stroke:${colourOf(shares[k])};stroke-width:1.8" points="${before} ${point} ${after}"/>`;
    }).join("");
  const bands = plot(
    { name: `Wave vector${spins}`, range: [0, distances.at(-1)!], ticks },
    up,
    (place) =>
      curves.flatMap(({ spin, band, levels }) =>
        starts.map((start, k) => {
          const points = levels.map((level, at) => place(distances[at], level)).slice(start, starts[k + 1]);
          return vectors ? coloured(points, vectors.slice(start).map((set) => set[band][along])) : line(spin, points);
        })
      ).join("\n") + zeroLine(place, distances.at(-1)!),
    [560, HEIGHT],
  );
  if (!densityOfStates) return bands;
  const densities = densityOfStates.states.map((states) =>
    states.map((value, k) => [value / EV_PER_HARTREE, inEv(densityOfStates.energies[k])])
      .filter(([, energy]) => energy >= up.range[0] && energy <= up.range[1])
  );
  const most = 1.05 * densities.flat().reduce((peak, [value]) => Math.max(peak, value), 1e-3);
  const states = plot(
    { name: "States (1/eV)", range: [0, most] },
    { ...up, name: "Energy (eV)" },
    (place) =>
      densities.map((points, spin) => line(spin, points.map(([x, y]) => place(x, y)))).join("\n") +
      zeroLine(place, most),
    [260, HEIGHT],
  );
  return sideBySide([bands, states]);
}
