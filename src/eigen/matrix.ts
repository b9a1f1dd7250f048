// The forms in which users give a matrix, and their checks.

import { InputError } from "../core/errors.ts";
import { checkInteger } from "../core/validate.ts";
import { denseOperator } from "../linalg/dense.ts";
import { compress, type CompressedRows, findEntry, sparseOperator } from "../linalg/sparse.ts";
import type { Device } from "../native/device.ts";
import { functionOperator } from "./function_operator.ts";
import type { PencilPart } from "./pencil.ts";

interface Square {
  size: number;
  /** Whether each value is two numbers: its real and imaginary parts. */
  complex?: boolean;
  /** For messages. */
  file?: string;
}

/** Entries in any order, counted from 0, of both triangles. Those at the same place add up. */
export interface SparseMatrix extends Square {
  rows: ArrayLike<number>;
  columns: ArrayLike<number>;
  values: ArrayLike<number>;
}

/** All entries, row by row. */
export interface DenseMatrix extends Square {
  values: ArrayLike<number>;
}

export interface MatrixFunction extends Square {
  /** Sets y = A x, where y starts as zero. */
  apply(x: Float64Array, y: Float64Array): void;
}

export type Matrix = SparseMatrix | DenseMatrix | MatrixFunction;

export const MAX_SIZE = 200_000_000;
/** Mirror entries may differ by this share of their size, and are then averaged. */
const ASYMMETRY = 1e-10;

export function checkSize(matrix: Matrix, name: string): number {
  if (typeof matrix !== "object" || matrix === null || !("apply" in matrix || "values" in matrix)) {
    throw new InputError(`${name} is not a matrix`, "Give its size, and its values or a function apply");
  }
  return checkInteger(`the size of ${name}`, matrix.size, 1, MAX_SIZE);
}

/** `owned` takes the native objects. */
export function pencilPart(matrix: Matrix, name: string, device: Device, owned: DisposableStack): PencilPart {
  const { size, file, complex = false } = matrix, parts = complex ? 2 : 1;
  if ("apply" in matrix) {
    return { operator: functionOperator(matrix, name), cost: 200 * size, alwaysDouble: true, file };
  }
  const values = matrix.values instanceof Float64Array ? matrix.values : Float64Array.from(matrix.values);
  const entries = "rows" in matrix ? matrix.rows.length : size * size;
  if (values.length !== parts * entries || ("rows" in matrix && matrix.columns?.length !== entries)) {
    throw new InputError(
      `the arrays of ${name} do not match`,
      `Give ${entries} entries, in ${parts * entries} numbers`,
      { file },
    );
  }
  for (let at = 0; at < values.length; at++) {
    if (!Number.isFinite(values[at])) {
      throw new InputError(`${name} holds ${values[at]}`, "Give finite numbers", { file });
    }
  }
  if (!("rows" in matrix)) {
    const own = values.slice(), find = (row: number, column: number): number => row * size + column;
    const diagonal = symmetrise(matrix, name, own, find, (row) => [row * size, (row + 1) * size], (at) => at % size);
    return { operator: owned.use(denseOperator(device, size, own)), cost: size * size, diagonal, file };
  }
  const [rows, columns] = [matrix.rows, matrix.columns].map((indices) => checkIndices(indices, matrix, name));
  const sparse: CompressedRows = compress({ rows, columns, values, complex }, size, size), { starts } = sparse;
  const find = (row: number, column: number): number => findEntry(sparse, row, column);
  const diagonal = symmetrise(
    matrix,
    name,
    sparse.values,
    find,
    (row) => [starts[row], starts[row + 1]],
    (at) => sparse.columns[at],
  );
  return {
    operator: owned.use(sparseOperator(device, sparse)),
    cost: 2 * sparse.columns.length + 10 * size,
    diagonal,
    file,
  };
}

function checkIndices(indices: ArrayLike<number>, { size, file }: Square, name: string): Int32Array {
  for (let at = 0; at < indices.length; at++) {
    if (Number.isInteger(indices[at]) && indices[at] >= 0 && indices[at] < size) continue;
    throw new InputError(`${name} has the index ${indices[at]}`, `Count from 0 to ${size - 1}`, { file });
  }
  return indices instanceof Int32Array ? indices : Int32Array.from(indices);
}

/** Refuses a matrix that is not Hermitian but for rounding, averages that away, and returns the diagonal. */
function symmetrise(
  { size, complex, file }: Square,
  name: string,
  values: Float64Array,
  find: (row: number, column: number) => number,
  rangeOf: (row: number) => [number, number],
  columnOf: (at: number) => number,
): Float64Array {
  const real = (at: number): number => at < 0 ? 0 : values[complex ? 2 * at : at];
  const imaginary = (at: number): number => at < 0 || !complex ? 0 : values[2 * at + 1];
  const diagonal = new Float64Array(size).map((_, row) => real(find(row, row)));
  const rounding = 1e-15 * values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  for (let row = 0; row < size; row++) {
    for (let [at, end] = rangeOf(row); at < end; at++) {
      const column = columnOf(at), mirror = find(column, row);
      const x = real(at) - real(mirror), y = imaginary(at) + imaginary(mirror);
      if (x === 0 && y === 0) continue;
      const scale = Math.hypot(real(at), imaginary(at)) +
        Math.sqrt(Math.abs(diagonal[row])) * Math.sqrt(Math.abs(diagonal[column]));
      if (!(Math.hypot(x, y) <= Math.max(rounding, ASYMMETRY * scale))) {
        const [i, j] = file === undefined ? [row, column] : [row + 1, column + 1];
        const text = (k: number): string =>
          `${real(k)}${complex ? `${imaginary(k) < 0 ? "" : "+"}${imaginary(k)}i` : ""}`;
        const evidence = `entry (${i}, ${j}) is ${text(at)}${
          i === j ? "" : `, and entry (${j}, ${i}) is ${text(mirror)}`
        }`;
        const kind = complex ? "Hermitian" : "symmetric (Hermitian)";
        throw new InputError(
          `the matrix ${name} is not ${kind}: ${evidence}`,
          "Give one that equals its conjugate transpose",
          { file },
        );
      }
      const mean = mirror < 0 ? [0, 0] : [real(at) - x / 2, imaginary(at) - y / 2];
      for (const [place, sign] of mirror < 0 ? [[at, 1]] : [[at, 1], [mirror, -1]]) {
        values.set(complex ? [mean[0], sign * mean[1]] : [mean[0]], complex ? 2 * place : place);
      }
    }
  }
  return diagonal;
}
