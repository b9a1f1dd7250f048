// OpenDX: values on a regular grid, z fastest. Molecular viewers parse only the layout that APBS writes, line by line.

import type { Grid } from "../summation/grid.ts";
import { checkGridValues, commentLine, inPieces, scientific } from "./text_output.ts";

const MAX_COMMENT = 1000;

/** The contents of a `.dx` file, in pieces. `description` says what the values are, with their unit. */
export function* formatOpenDx(grid: Grid, values: Float64Array, description: string): Iterable<string | Uint8Array> {
  checkGridValues(grid, values);
  const counts = grid.counts.join(" "), last = values.length - 1;
  const vector = (parts: readonly number[]): string => parts.map((part) => scientific(part, 10)).join(" ");
  yield [
    "# Data from Pafnuty",
    "# Lengths in angstrom",
    `# ${commentLine(description, MAX_COMMENT)}`,
    "#",
    `object 1 class gridpositions counts ${counts}`,
    `origin ${vector(grid.origin)}`,
    ...grid.spacing.map((step, axis) => `delta ${vector([0, 0, 0].with(axis, step))}`),
    `object 2 class gridconnections counts ${counts}`,
    `object 3 class array type double rank 0 items ${values.length} data follows\n`,
  ].join("\n");
  yield* inPieces(values.length, (k) => scientific(values[k], 6) + (k % 3 === 2 || k === last ? "\n" : " "));
  yield [
    'attribute "dep" string "positions"',
    'object "regular positions regular connections" class field',
    'component "positions" value 1',
    'component "connections" value 2',
    'component "data" value 3\n',
  ].join("\n");
}
