// Faults that leave each line of a PQR file readable, and show only between lines.

import { locateAtom, type Molecule } from "../atoms/molecule.ts";
import { InputError, type InputLocation } from "../core/errors.ts";

export const LAYOUT =
  "Write ATOM, serial, atom name, residue name, chain (optional), residue number, x, y, z, charge, radius";

/** A PDB line ends in an occupancy from 0 to 1 and a B-factor, with two decimals in six columns, and an element. */
export const PdbLikeness = { none: 0, columnsOnly: 1, values: 2, valuesInColumns: 3, whole: 4 } as const;

// In Å: no atom is this large, bonded atoms are closer than this, and no two molecules' atoms are this close.
const LARGE_RADIUS = 4, BOND = 2, CLASH = 1.2;

interface Row {
  location: InputLocation;
  names: string[];
  numbers: string[];
}

export function notPqr(location: InputLocation, kind = "a PDB file"): InputError {
  const remedy = "Give it charges and radii first: pdb2pqr --ff=AMBER in.pdb out.pqr";
  return new InputError(`this is ${kind}: it has no charges and radii`, remedy, location);
}

/**
 * A residue name or a chain can hold a digit. A line that lacks a number then passes for a whole one, with the residue
 * number as x, and so does one with a whole number too many. Their neighbours give them away.
 */
export function checkNeighbours(a: Row, b: Row): void {
  const isWhole = (field?: string): boolean => /^-?\d+$/.test(field ?? "");
  const [shorter, longer] = a.names.length <= b.names.length ? [a, b] : [b, a];
  const [x, y, z] = shorter.numbers,
    couldShift = /\d/.test(longer.names.at(-2)!) || (y.includes(".") && z.includes("."));
  if (shorter.names.length + 1 === longer.names.length && isWhole(x) && couldShift) {
    const cause = `lines ${a.location.line} and ${b.location.line} differ by a field, so one is missing or too many`;
    throw new InputError(cause, LAYOUT, (isWhole(longer.numbers[0]) ? b : shorter).location);
  }
  const shifted = ({ numbers: [x, y, z], names }: Row): boolean =>
    /^-?[1-9]\d*$/.test(x) && /\.\d\d/.test(y) && /\.\d\d/.test(z) && names.length < 5 && /\d/.test(names.at(-1)!);
  if (shifted(a) && shifted(b) && a.names.at(-1) === b.names.at(-1)) {
    throw new InputError("a field seems to be missing", `${LAYOUT}, and give x a decimal point`, a.location);
  }
}

/** PQR files may use the columns of PDB, so the values decide: real radii are small, and bonded charges are not all 1. */
export function checkNotPdb(molecule: Molecule, likeness: number[]): void {
  const { charges, radii, positions } = molecule,
    plausible = (atom: number): boolean => likeness[atom] >= PdbLikeness.values;
  const inColumns = likeness.filter((kind) => kind !== PdbLikeness.none && kind !== PdbLikeness.values).length;
  const allPlausible = likeness.every((_, atom) => plausible(atom)), noRadii = radii.every((radius) => radius === 0);
  const first = likeness.findIndex((kind, atom) => {
    if (!plausible(atom)) return false;
    const large = radii[atom] > LARGE_RADIUS, next = atom + 1;
    if ((kind === PdbLikeness.whole && large) || (allPlausible && noRadii && kind > PdbLikeness.values)) return true;
    if (
      kind > PdbLikeness.values && inColumns < likeness.length && (large || charges[atom] === 1) && radii.length > 2
    ) return true;
    return plausible(next) && distance(positions, atom, next) < BOND &&
      ((large && radii[next] > LARGE_RADIUS) ||
        (allPlausible && charges[atom] === 1 && charges[next] === 1 && radii.length > 2));
  });
  if (first >= 0) throw notPqr(locateAtom(molecule, first), first > 0 ? "a line of a PDB file" : undefined);
}

/** Atoms after an END may be another molecule, but not another frame of the same one. */
export function checkOneFrame(molecule: Molecule, restarts: number[]): void {
  const { positions, radii } = molecule;
  restarts.slice(0, 8).forEach((start, k) => {
    const count = (restarts[k + 1] ?? radii.length) - start, samples = Math.min(count, 20);
    let clashes = 0;
    for (let sample = 0; sample < samples; sample++) {
      const atom = start + Math.floor(sample * count / samples);
      let other = 0;
      while (other < start && distance(positions, atom, other) > CLASH) other++;
      if (other < start && radii[atom] > 0) clashes++;
    }
    if (4 * clashes <= samples) return;
    const cause = "the atoms after END overlap those before it, like a second model";
    throw new InputError(cause, "Save each model in a file of its own", locateAtom(molecule, start));
  });
}

function distance(p: Float64Array, a: number, b: number): number {
  return Math.sqrt(
    (p[3 * a] - p[3 * b]) ** 2 + (p[3 * a + 1] - p[3 * b + 1]) ** 2 + (p[3 * a + 2] - p[3 * b + 2]) ** 2,
  );
}
