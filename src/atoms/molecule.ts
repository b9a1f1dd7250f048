import { InputError, type InputLocation } from "../core/errors.ts";

/** Atoms as charged balls. An atom of radius 0 carries its charge and makes no surface. */
export interface Molecule {
  /** x, y, z of each atom, in Å. */
  positions: Float64Array;
  /** In e. */
  charges: Float64Array;
  /** In Å. */
  radii: Float64Array;
  /** The name of each atom, and its residue's name, chain and number, such as "LYS A 13". */
  labels?: { atoms: string[]; residues: string[] };
  /** Where the atoms were read, so that a message can point to one. */
  origin?: { file?: string; lines: Uint32Array };
}

export const MAX_ATOMS = 2_000_000;
/** In Å. It keeps grid indices within 32 bits at the finest scale. */
export const MAX_COORDINATE = 1e6;
const MAX_RADIUS = 1e3;
const MAX_CHARGE = 1e6;

export function locateAtom(molecule: Molecule, atom: number): InputLocation {
  return { file: molecule.origin?.file, line: molecule.origin?.lines[atom] };
}

/** Throws an InputError unless there are atoms and all their numbers are usable. */
export function checkMolecule(molecule: Molecule): void {
  const { positions, charges, radii } = molecule ?? {};
  if (![positions, charges, radii].every((array) => array instanceof Float64Array)) {
    throw new InputError("the molecule is malformed", "Give positions, charges and radii as Float64Arrays");
  }
  const count = radii.length;
  if (positions.length !== 3 * count || charges.length !== count) {
    throw new InputError(
      `the molecule has ${positions.length} coordinates, ${charges.length} charges and ${count} radii`,
      "Give three coordinates, one charge and one radius for each atom",
    );
  }
  if (count === 0 || count > MAX_ATOMS) {
    throw new InputError(`the molecule has ${count} atoms`, `Give 1 to ${MAX_ATOMS}`, { file: molecule.origin?.file });
  }
  const check = (atom: number, what: string, value: number, min: number, max: number): void => {
    if (value >= min && value <= max) return;
    const cause = `atom ${atom + 1} has ${min === 0 && value < 0 ? "a negative" : "the"} ${what} ${value}`;
    throw new InputError(cause, `Give a finite value from ${min} to ${max}`, locateAtom(molecule, atom));
  };
  for (let atom = 0; atom < count; atom++) {
    for (let i = 3 * atom; i < 3 * atom + 3; i++) {
      check(atom, "coordinate", positions[i], -MAX_COORDINATE, MAX_COORDINATE);
    }
    check(atom, "charge", charges[atom], -MAX_CHARGE, MAX_CHARGE);
    check(atom, "radius", radii[atom], 0, MAX_RADIUS);
  }
}
