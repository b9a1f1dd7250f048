// P diag(strengths) Pᴴ on the device, for projectors that each cover some rows of a block.

import { NativeOperator } from "../linalg/operator.ts";
import type { Device } from "../native/device.ts";
import { Handle } from "../native/handle.ts";
import { check, native } from "../native/library.ts";
import type { Ranks } from "../native/ranks.ts";

/** The rising rows that one periodic image of an atom covers, each with the values of all the atom's projectors. */
export interface Patch {
  periods: number[];
  rows: Int32Array;
  values: Float64Array;
}

/** Of a matrix among an atom's projectors, whose rows and columns are 2 projector + spin. */
export type SpinEntry = [column: number, real: number, imaginary: number];

export interface AtomProjectors {
  strengths: number[];
  /** For all atoms or none: a matrix by rows, in place of the strengths. The blocks are then spinors' components. */
  coupling?: SpinEntry[][];
  patches: Patch[];
}

export class Projectors extends Handle {
  constructor(device: Device, size: number, atoms: AtomProjectors[]) {
    const patches = atoms.flatMap((atom) => atom.patches);
    const counts = Int32Array.from(atoms.flatMap((atom) => [atom.strengths.length, atom.patches.length]));
    const strengths = Float64Array.from(
      atoms.flatMap(({ strengths, coupling }) => coupling ? strengths.map(() => 1) : strengths),
    );
    const heads = Int32Array.from(patches.flatMap(({ rows, periods }) => [rows.length, ...periods]));
    const total = (part: "rows" | "values"): number => patches.reduce((sum, patch) => sum + patch[part].length, 0);
    const rows = new Int32Array(total("rows")), values = new Float64Array(total("values"));
    patches.reduce((at, patch) => (rows.set(patch.rows, at), at + patch.rows.length), 0);
    patches.reduce((at, patch) => (values.set(patch.values, at), at + patch.values.length), 0);
    super((result) =>
      native().pf_projectors_create(device.pointer, size, atoms.length, counts, strengths, heads, rows, values, result)
    );
    const matrix = atoms.flatMap(({ coupling }) => coupling ?? []), starts = new Int32Array(matrix.length + 1);
    if (matrix.length === 0) return;
    matrix.forEach(({ length }, row) => starts[row + 1] = starts[row] + length);
    const columns = Int32Array.from(matrix.flat(), ([column]) => column);
    const entries = Float64Array.from(matrix.flat().flatMap(([, ...value]) => value));
    check(native().pf_projectors_couple_spins(this.pointer, matrix.length, starts, columns, entries));
  }

  /** From now on an atom's products are summed over its ranks. `atoms` are those shared with each, in an order that both have. */
  share(ranks: Ranks, atoms: number[][]): void {
    const starts = new Int32Array(atoms.length + 1);
    atoms.forEach(({ length }, rank) => starts[rank + 1] = starts[rank] + length);
    check(native().pf_projectors_share(this.pointer, ranks.pointer, starts, Int32Array.from(atoms.flat())));
  }

  /** It only sets its product or, with gamma 1, adds it. */
  operator(angles: number[]): NativeOperator {
    return new NativeOperator((result) =>
      native().pf_projectors_operator_create(this.pointer, Float64Array.from(angles), result)
    );
  }
}
