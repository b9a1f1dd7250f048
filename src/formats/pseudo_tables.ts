// What the readers of tabulated pseudopotentials share.

import { valenceShellsOf } from "../atoms/configuration.ts";
import { symbolOf } from "../atoms/periodic_table.ts";
import type { Pseudopotential } from "../atoms/pseudopotential.ts";
import type { LocalPotential } from "../atoms/radial_function.ts";
import { splinePotential, tableOf } from "../atoms/radial_table.ts";
import { averageOrbitals } from "../atoms/spin_orbit.ts";
import { InputError, type InputLocation } from "../core/errors.ts";
import { parseDecimal } from "./text.ts";

export const MAX_PSEUDO_BYTES = 32 * 2 ** 20;
export const MIN_MESH_POINTS = 20;
export const MAX_MESH_POINTS = 100_000;
export const NORM_CONSERVING_REMEDY = "Give a norm-conserving one, such as PseudoDojo's or SG15's";

/** In bohr: no pseudopotential differs from -Z/r this far out, but for the faults of its generator. */
const TAIL_RADIUS = 6;
/** In hartree. Over a few bohr, a departure of this size moves a solid's energy by more than the usual accuracy. */
const MAX_TAIL_DEPARTURE = 1e-4;

/** Fortran leaves out the E before an exponent of three digits. */
export function parseTableEntry(field: string, name: string, location: InputLocation): number {
  return parseDecimal(field.replace(/(?<=\.\d+)(?=[+-]\d{3}$)/, "E"), name, location);
}

export function checkValence(valence: number, atomicNumber: number, location: InputLocation): number {
  // Hydrogen is given up to 1.75 electrons to saturate a surface.
  if (valence > 0 && valence < atomicNumber + 1) return valence;
  const remedy = `Give a charge above 0 and up to ${atomicNumber}, that of ${symbolOf(atomicNumber)}`;
  throw new InputError(`the valence charge is ${valence}`, remedy, location);
}

export function checkRadii(radii: number[], location: InputLocation): number[] {
  const odd = radii.findIndex((r, k) => k === 0 ? r < 0 : !(r > radii[k - 1] && r < 1e4));
  const remedy = "The file is damaged: download it again";
  if (odd >= 0) throw new InputError(`the radial mesh does not rise at its point ${odd + 1}`, remedy, location);
  const inner = radii.filter((r) => r > 0.1 && r < TAIL_RADIUS).length;
  if (inner < MIN_MESH_POINTS || radii.at(-1)! < 1) {
    throw new InputError("the radial mesh is too coarse or too short", remedy, location);
  }
  return radii;
}

/** `values` are in hartree. */
export function localPotentialOf(
  radii: number[],
  values: number[],
  valence: number,
  location: InputLocation,
): LocalPotential {
  const table = tableOf(radii, values, 0, 0), local = splinePotential(table, valence);
  const charge = -local.cutoff * table.values[table.radii.indexOf(local.cutoff)];
  if (Math.abs(charge - valence) < 0.1) return local;
  const cause = `the local potential ends as that of a charge ${
    charge.toFixed(2)
  }, but the valence charge is ${valence}`;
  throw new InputError(cause, "The file is damaged: download it again", location);
}

/** Adds the shells, which are the file's if they make a neutral atom, and the warnings. */
export function completePotential(parts: Omit<Pseudopotential, "shells" | "warnings">): Pseudopotential {
  const { atomicNumber, valence, orbitals } = parts;
  const own = averageOrbitals(orbitals).map(({ l, occupation }) => ({ l, occupation })).filter(({ occupation }) =>
    occupation > 0
  );
  // Of two shells of one l, the lower is the full one, whichever the file lists first.
  own.sort((a, b) => a.l - b.l || b.occupation - a.occupation);
  const isNeutral = Math.abs(own.reduce((sum, { occupation }) => sum + occupation, 0) - valence) < 1e-6;
  return { ...parts, shells: isNeutral ? own : valenceShellsOf(atomicNumber, valence), warnings: tailWarnings(parts) };
}

function tailWarnings({ local, valence, origin, channels }: Omit<Pseudopotential, "shells" | "warnings">): string[] {
  // A local potential that is derived from the bulk reaches far by design, and does come to -Z/r.
  const end = local.cutoff * (1 - 1e-9);
  if (channels.length === 0 && Math.abs(local.value(end) + valence / end) < MAX_TAIL_DEPARTURE / 100) return [];
  let departure = 0;
  for (let r = TAIL_RADIUS; r < local.cutoff; r += 0.01) {
    departure = Math.max(departure, Math.abs(local.value(r) + valence / r));
  }
  if (departure <= MAX_TAIL_DEPARTURE) return [];
  return [
    `${origin.file ?? "the pseudopotential"}: beyond ${TAIL_RADIUS} bohr the local potential departs from -Z/r by ` +
    `${departure.toExponential(1)} Ha. The result stands for this file, but the energy and stress of a solid will ` +
    "differ from those of codes that cut the table sooner.",
  ];
}
