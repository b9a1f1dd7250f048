// Crystals and clusters of simple metals in bohr, and their local pseudopotentials.

import {
  type DftOptions,
  goodwinNeedsHeine,
  groundState,
  type OrbitalFreeOptions,
  parsePseudopotential,
  type Pseudopotential,
  type Structure,
} from "../../mod.ts";
import { EV_PER_HARTREE } from "../../src/atoms/units.ts";
import { combine } from "../../src/linalg/matrix3.ts";
import { DATA } from "./data.ts";

export const AL = 13, MG = 12, GNH = goodwinNeedsHeine();

export const localPath = (name: string) => `${DATA}/orbital-free/${name}`;
export const readLocal = (name: string) => parsePseudopotential(Deno.readFileSync(localPath(name)), { file: name });
export const blps = () => ["al.lda.lps", "mg.lda.lps"].map(readLocal);

export function cellOf(
  cell: number[][],
  fractions: number[][],
  elements: number | number[],
  periodic = [true, true, true],
): Structure {
  return {
    atomicNumbers: Uint8Array.from(fractions, (_, k) => typeof elements === "number" ? elements : elements[k]),
    positions: Float64Array.from(fractions.flatMap((row) => combine(row, cell))),
    cell,
    periodic,
  };
}

export const cubeOf = (edge: number) => [[edge, 0, 0], [0, edge, 0], [0, 0, edge]];
export const molecule = (positions: number[][], elements: number | number[]) =>
  cellOf(cubeOf(1), positions, elements, [false, false, false]);

/** In half edges of a cube. */
function fccSites(count: number) {
  const steps = Array.from({ length: count }, (_, k) => k);
  return steps.flatMap((i) => steps.flatMap((j) => steps.map((k) => [i, j, k]))).filter(([i, j, k]) =>
    (i + j + k) % 2 === 0
  );
}

/** So many cubes along each edge, without the first `missing` atoms. */
export function fcc(edge: number, cubes = 1, elements: number | number[] = AL, missing = 0) {
  const fractions = fccSites(2 * cubes).slice(missing).map((site) => site.map((step) => step / (2 * cubes)));
  return cellOf(cubeOf(edge * cubes), fractions, elements);
}

/** With the atoms of all its faces: 14 for one cube, and 666 for five. */
export const cluster = (edge: number, cubes: number) =>
  molecule(fccSites(2 * cubes + 1).map((site) => site.map((step) => step * edge / 2)), AL);

const faces = (edge: number) => [[0, edge / 2, edge / 2], [edge / 2, 0, edge / 2], [edge / 2, edge / 2, 0]];

/** Primitive cells, by the volume of an atom. */
export const PHASES: Record<string, (volume: number, element: number) => Structure> = {
  fcc: (volume, element) => cellOf(faces(Math.cbrt(4 * volume)), [[0, 0, 0]], element),
  hcp(volume, element) {
    const a = Math.cbrt(Math.SQRT2 * volume);
    const cell = [[a, 0, 0], [-a / 2, a * Math.sqrt(0.75), 0], [0, 0, a * Math.sqrt(8 / 3)]];
    return cellOf(cell, [[1 / 3, 2 / 3, 0.25], [2 / 3, 1 / 3, 0.75]], element);
  },
  bcc: (volume, element) => cellOf(cubeOf(Math.cbrt(2 * volume)), [[0, 0, 0], [0.5, 0.5, 0.5]], element),
  sc: (volume, element) => cellOf(cubeOf(Math.cbrt(volume)), [[0, 0, 0]], element),
  diamond: (volume, element) => cellOf(faces(Math.cbrt(8 * volume)), [[0, 0, 0], [0.25, 0.25, 0.25]], element),
};

export const withoutOrbitals = (
  pseudopotentials?: Pseudopotential[],
  orbitalFree: OrbitalFreeOptions = {},
  more: DftOptions = {},
): DftOptions => ({
  method: "orbital-free",
  ...pseudopotentials ? { pseudopotentials } : { allElectron: true },
  orbitalFree,
  ...more,
});

export const evPerAtom = ({ freeEnergy }: { freeEnergy: number }, { atomicNumbers }: Structure) =>
  freeEnergy * EV_PER_HARTREE / atomicNumbers.length;

/** In eV for each atom. */
export async function energyOf(structure: Structure, ...settings: Parameters<typeof withoutOrbitals>) {
  return evPerAtom(await groundState(structure, withoutOrbitals(...settings)), structure);
}

/** E₀ and the order q of E = E₀ + C/cells^q, from three meshes that each have twice the cells of the last along an edge. */
export function extrapolated([coarse, middle, fine]: number[]) {
  const ratio = (coarse - middle) / (middle - fine);
  return { limit: fine - (middle - fine) / (ratio - 1), order: Math.log2(ratio) };
}
