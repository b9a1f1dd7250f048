import type { SparseMatrix } from "../../mod.ts";

/** -½∇² + ½(x² + 1.21y² + 1.69z²) by seven-point differences on the n³ inner points of [-6, 6]³. */
export function oscillator(n: number): { matrix: SparseMatrix; spectrum: Float64Array } {
  const h = 12 / (n + 1), size = n ** 3, room = 7 * size, beside = -0.5 / h ** 2;
  const rows = new Int32Array(room), columns = new Int32Array(room), values = new Float64Array(room);
  const lines = [1, 1.21, 1.69].map((k) =>
    Array.from({ length: n }, (_, i) => 1 / h ** 2 + k / 2 * (-6 + (i + 1) * h) ** 2)
  );
  let count = 0;
  const add = (
    row: number,
    column: number,
    value: number,
  ): unknown => ([rows[count], columns[count], values[count++]] = [row, column, value]);
  for (let row = 0; row < size; row++) {
    const strides = [n * n, n, 1], at = strides.map((stride) => Math.floor(row / stride) % n);
    add(row, row, lines[0][at[0]] + lines[1][at[1]] + lines[2][at[2]]);
    strides.forEach((stride, axis) => {
      if (at[axis] > 0) add(row, row - stride, beside);
      if (at[axis] < n - 1) add(row, row + stride, beside);
    });
  }
  const [xs, ys, zs] = lines.map((line) => line.map((_, k) => bisect(line, beside, k)));
  const spectrum = Float64Array.from(xs.flatMap((x) => ys.flatMap((y) => zs.map((z) => x + y + z)))).sort();
  return {
    matrix: {
      size,
      rows: rows.subarray(0, count),
      columns: columns.subarray(0, count),
      values: values.subarray(0, count),
    },
    spectrum,
  };
}

/** Eigenvalue k of a positive tridiagonal matrix, by Sturm's count of negative pivots. */
function bisect(diagonal: number[], beside: number, k: number): number {
  let low = 0, high = 2 * Math.max(...diagonal);
  for (let step = 0; step < 70; step++) {
    const middle = (low + high) / 2;
    let pivot = Infinity;
    if (diagonal.filter((entry) => (pivot = entry - middle - beside ** 2 / pivot) < 0).length > k) high = middle;
    else low = middle;
  }
  return low;
}
