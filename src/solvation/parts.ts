// Checks that two molecules add up to a complex. Otherwise the difference of their energies would hold changes of
// bonded Coulomb terms, far larger than any binding energy.

import { locateAtom, type Molecule } from "../atoms/molecule.ts";
import { InputError } from "../core/errors.ts";
import { BallCells } from "../surface/ball_cells.ts";

// What rounding in a file can explain: in Å, and in e.
const SAME_PLACE = 0.005, SAME_CHARGE = 1e-4;
const REMEDY = "Split the complex's own PQR file into the two parts";

/** The parts with the complex's own numbers. Each may be listed in any order, or else moved rigidly. */
export function placeParts(complex: Molecule, a: Molecule, b: Molecule): { parts: Molecule[]; moved: boolean } {
  const [count, inA, inB] = [complex, a, b].map(({ radii }) => radii.length);
  if (inA + inB !== count) {
    const cause = `the parts do not add up to the complex: they have ${inA} and ${inB} atoms, and it has ${count}`;
    throw new InputError(cause, REMEDY, { file: complex.origin?.file });
  }
  const inPlace = matchByPlace(complex, [a, b]), stray = inPlace.findIndex((atoms) => atoms.includes(-1));
  const run = (first: number, length: number): Int32Array => new Int32Array(length).map((_, k) => first + k);
  const matches = stray < 0 ? inPlace : [[run(0, inA), run(inA, inB)], [run(inB, inA), run(0, inB)]]
    .find(([ofA, ofB]) => isRigidCopy(complex, a, ofA) && isRigidCopy(complex, b, ofB));
  if (matches === undefined) {
    const atom = inPlace[stray].indexOf(-1);
    const cause = `the parts do not add up to the complex: it has no atom with the place, charge and radius of atom ${
      atom + 1
    }`;
    throw new InputError(cause, REMEDY, locateAtom([a, b][stray], atom));
  }
  const parts = matches.map((atoms, k): Molecule => ({
    ...[a, b][k],
    positions: new Float64Array(3 * atoms.length).map((_, at) =>
      complex.positions[3 * atoms[Math.floor(at / 3)] + at % 3]
    ),
    charges: Float64Array.from(atoms, (atom) => complex.charges[atom]),
    radii: Float64Array.from(atoms, (atom) => complex.radii[atom]),
  }));
  return { parts, moved: stray >= 0 };
}

/** For each atom of each part, its own atom of the complex, or -1. */
function matchByPlace(complex: Molecule, parts: Molecule[]): Int32Array[] {
  const balls = new Float64Array(4 * complex.radii.length).map((_, at) =>
    at % 4 < 3 ? complex.positions[at - (at >> 2)] : SAME_PLACE
  );
  const cells = new BallCells(balls, 0, 1), taken = new Uint8Array(complex.radii.length);
  return parts.map((part) =>
    new Int32Array(part.radii.length).map((_, atom) => {
      cells.select(part.positions[3 * atom], part.positions[3 * atom + 1], part.positions[3 * atom + 2]);
      const match = cells.items.subarray(cells.begin, cells.end).find((other) =>
        !taken[other] && isAlike(part, atom, complex, other) && distance(part, atom, complex, other) <= SAME_PLACE
      );
      if (match !== undefined) taken[match] = 1;
      return match ?? -1;
    })
  );
}

/** The distances to four atoms fix a point. */
function isRigidCopy(complex: Molecule, part: Molecule, atoms: Int32Array): boolean {
  const anchors = [0, 1, 2, 3].map((k) => Math.floor(k * (atoms.length - 1) / 3));
  return atoms.every((other, atom) =>
    isAlike(part, atom, complex, other) &&
    anchors.every((anchor) =>
      Math.abs(distance(part, atom, part, anchor) - distance(complex, other, complex, atoms[anchor])) <= SAME_PLACE
    )
  );
}

function isAlike(a: Molecule, i: number, b: Molecule, j: number): boolean {
  return Math.abs(a.charges[i] - b.charges[j]) <= SAME_CHARGE && Math.abs(a.radii[i] - b.radii[j]) <= SAME_PLACE;
}

function distance({ positions: p }: Molecule, i: number, { positions: q }: Molecule, j: number): number {
  return Math.hypot(p[3 * i] - q[3 * j], p[3 * i + 1] - q[3 * j + 1], p[3 * i + 2] - q[3 * j + 2]);
}
