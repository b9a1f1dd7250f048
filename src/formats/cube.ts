// Gaussian cube: atoms, and values on a regular grid with z fastest, in fixed columns. Lengths are in bohr.

import { guessAtomicNumbers } from "../atoms/elements.ts";
import type { Molecule } from "../atoms/molecule.ts";
import { ANGSTROM_PER_BOHR } from "../atoms/units.ts";
import type { Grid } from "../summation/grid.ts";
import { checkGridValues, commentLine, inPieces, scientific } from "./text_output.ts";

const MAX_COMMENT = 250;

/** The contents of a `.cube` file, in pieces. `description` says what the values are, with their unit. */
export function* formatCube(
  grid: Grid,
  values: Float64Array,
  molecule: Molecule,
  description: string,
): Iterable<string | Uint8Array> {
  checkGridValues(grid, values);
  const elements = guessAtomicNumbers(molecule), depth = grid.counts[2];
  const inBohr = (lengths: Iterable<number>): number[] => Array.from(lengths, (length) => length / ANGSTROM_PER_BOHR);
  yield `${commentLine(description, MAX_COMMENT)}\nFrom Pafnuty. Lengths in bohr, z fastest\n`;
  yield headerRow(elements.length, inBohr(grid.origin));
  yield* grid.counts.map((count, axis) => headerRow(count, inBohr([0, 0, 0].with(axis, grid.spacing[axis]))));
  // The second column is the charge of the nucleus, not the atom's partial charge.
  yield* inPieces(
    elements.length,
    (k) => headerRow(elements[k], [elements[k], ...inBohr(molecule.positions.subarray(3 * k, 3 * k + 3))]),
  );
  // Six values a line, and a new line for each run along z.
  yield* inPieces(values.length, (k) => {
    const along = k % depth;
    return scientific(values[k], 5).toUpperCase().padStart(13) + (along % 6 === 5 || along === depth - 1 ? "\n" : "");
  });
}

function headerRow(integer: number, numbers: number[]): string {
  return `${String(integer).padStart(5)}${numbers.map((number) => ` ${number.toFixed(6).padStart(11)}`).join("")}\n`;
}
