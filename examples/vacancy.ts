// The energy of an unrelaxed vacancy in aluminium against the cell's size.
// ./dev run examples/vacancy.ts [CUBES ALONG THE LARGEST CELL'S EDGE] > vacancy.svg

import { type DftOptions, goodwinNeedsHeine, groundState, type Structure } from "../mod.ts";
import { plot, plotFile } from "../src/report/plot.ts";

/** The lattice constant with this potential, in bohr. */
const EDGE = 7.621, EV_PER_HARTREE = 27.211386;
const [largest = "3"] = Deno.args;
// A hole in the density needs the kernel's whole series.
const options: DftOptions = {
  method: "orbital-free",
  orbitalFree: { kinetic: "wgc-full" },
  pseudopotentials: [goodwinNeedsHeine()],
  accuracy: 3e-5,
};

function crystal(cubes: number, missing: number): Structure {
  const steps = Array.from({ length: 2 * cubes }, (_, k) => k), length = cubes * EDGE;
  const sites = steps.flatMap((i) => steps.flatMap((j) => steps.map((k) => [i, j, k])))
    .filter(([i, j, k]) => (i + j + k) % 2 === 0).slice(missing);
  return {
    atomicNumbers: Uint8Array.from(sites, () => 13),
    positions: Float64Array.from(sites.flat(), (step) => step * EDGE / 2),
    cell: [[length, 0, 0], [0, length, 0], [0, 0, length]],
    periodic: [true, true, true],
  };
}

const rows: number[][] = [];
for (let cubes = 1; cubes <= Number(largest); cubes++) {
  // The perfect crystal has the same cell, and so the same mesh, whose error then cancels.
  const perfect = await groundState(crystal(cubes, 0), options), holed = await groundState(crystal(cubes, 1), options);
  const sites = 4 * cubes ** 3, energy = EV_PER_HARTREE * (holed.freeEnergy - (1 - 1 / sites) * perfect.freeEnergy);
  rows.push([cubes, energy]);
  console.error(`${String(sites).padStart(5)} sites: ${energy.toFixed(3)} eV`);
}

const energies = rows.map(([, energy]) => energy);
const svg = plot(
  { name: "Sites in the cell", range: [0.7, rows.length + 0.3], wholeLabel: (cubes) => String(4 * cubes ** 3) },
  { name: "Formation energy (eV)", range: [Math.min(...energies) - 0.03, Math.max(...energies) + 0.03] },
  (place) => {
    const points = rows.map(([cubes, energy]) => place(cubes, energy));
    return `<polyline points="${points.join(" ")}"/>` +
      points.map(([x, y]) => `<circle cx="${x}" cy="${y}" r="3"/>`).join("");
  },
);
console.log(plotFile(svg));
