import { groupByKey } from "../core/arrays.ts";
import type { Device } from "../native/device.ts";
import { native } from "../native/library.ts";
import { NativeOperator } from "./operator.ts";

/** Entries in any order. Those at the same place add up. A complex value is two numbers. */
export interface Triplets {
  rows: Int32Array;
  columns: Int32Array;
  values: Float64Array;
  complex?: boolean;
}

/** The entries of row i are those from `starts[i]` up to `starts[i + 1]`, with rising and distinct columns. */
export interface CompressedRows {
  width: number;
  starts: Int32Array<ArrayBuffer>;
  columns: Int32Array<ArrayBuffer>;
  values: Float64Array<ArrayBuffer>;
  complex: boolean;
}

export function compress(entries: Triplets, height: number, width: number): CompressedRows {
  const { rows, columns: given, values: numbers, complex = false } = entries, parts = complex ? 2 : 1;
  const { starts: groups, items } = groupByKey(rows, height),
    byColumn = (a: number, b: number): number => given[a] - given[b];
  const starts = new Int32Array(height + 1), columns = new Int32Array(rows.length);
  const values = new Float64Array(parts * rows.length);
  let count = 0;
  for (let row = 0; row < height; starts[++row] = count) {
    const begin = groups[row], end = groups[row + 1];
    // An insertion sort is the quicker for a short row, and costs nothing on a sorted one.
    if (end - begin > 64) items.subarray(begin, end).sort(byColumn);
    for (let at = begin + 1; at < end; at++) {
      const item = items[at];
      let to = at;
      for (; to > begin && given[items[to - 1]] > given[item]; to--) items[to] = items[to - 1];
      items[to] = item;
    }
    for (let at = begin; at < end; at++) {
      const k = items[at];
      if (count === starts[row] || columns[count - 1] !== given[k]) columns[count++] = given[k];
      values[parts * (count - 1)] += numbers[parts * k];
      if (complex) values[2 * count - 1] += numbers[2 * k + 1];
    }
  }
  return { width, starts, columns: columns.subarray(0, count), values: values.subarray(0, parts * count), complex };
}

/** Where an entry is stored, or -1. */
export function findEntry({ starts, columns }: CompressedRows, row: number, column: number): number {
  let low = starts[row], high = starts[row + 1];
  while (low < high) {
    const middle = low + (high - low >> 1);
    if (columns[middle] < column) low = middle + 1;
    else high = middle;
  }
  return low < starts[row + 1] && columns[low] === column ? low : -1;
}

export function sparseOperator(device: Device, matrix: CompressedRows): NativeOperator {
  const { width, starts, columns, values, complex } = matrix;
  return new NativeOperator((result) =>
    native().pf_sparse_create(device.pointer, starts.length - 1, width, starts, columns, values, +complex, result)
  );
}
