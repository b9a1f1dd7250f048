// What the writers of meshes and grids share: numbers and comments that programs in C and Fortran can read.

import type { Grid } from "../summation/grid.ts";

const ROWS_A_PIECE = 4096;
/** Viewers read single precision, and some fail on a number that underflows it. */
const SMALLEST = 1e-37;

/** The text of `count` rows, in pieces of some hundred kilobytes. */
export function* inPieces(count: number, row: (index: number) => string): Iterable<string> {
  for (let first = 0; first < count; first += ROWS_A_PIECE) {
    const end = Math.min(count, first + ROWS_A_PIECE);
    let piece = "";
    for (let index = first; index < end; index++) piece += row(index);
    yield piece;
  }
}

/** As C's %e, whose exponent has at least two digits. */
export function scientific(value: number, decimals: number): string {
  const text = (Math.abs(value) < SMALLEST ? 0 : value).toExponential(decimals);
  return text[text.length - 3] === "e" ? `${text.slice(0, -1)}0${text[text.length - 1]}` : text;
}

/** One line of ASCII, of at most `limit` characters. */
export function commentLine(text: string, limit: number): string {
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").replace(/[\s\p{Cc}]+/gu, " ").trim();
  return plain.replace(/[^ -~]/gu, "?").slice(0, limit);
}

export function checkValues(values: Float64Array, count: number, what: string): void {
  if (values.length !== count) throw new RangeError(`${what} has ${values.length} values for ${count} points`);
  for (let k = 0; k < count; k++) {
    if (!Number.isFinite(values[k])) throw new RangeError(`${what} is ${values[k]} at point ${k + 1}`);
  }
}

export function checkGridValues({ counts, facesOnly }: Grid, values: Float64Array): void {
  if (facesOnly) throw new RangeError("the faces of a grid cannot be written as a volume");
  checkValues(values, counts[0] * counts[1] * counts[2], "the grid");
}
