// Matrices whose spectra are known without our eigensolver.

import { below, equal } from "./assert.ts";

export function sparseOf(size, entries, complex = false) {
  return {
    size,
    complex,
    rows: Int32Array.from(entries, ([row]) => row),
    columns: Int32Array.from(entries, ([, column]) => column),
    values: Float64Array.from(entries.flatMap(([, , real, imaginary = 0]) => complex ? [real, imaginary] : [real])),
  };
}

/** Plane rotations, in layers, of a diagonal matrix: sparse, and with exactly these eigenvalues. */
export function withSpectrum(values, complex = false) {
  const size = values.length;
  let rows = values.map((value, i) => new Map([[i, [value, 0]]]));
  for (const offset of [1, 7, 61].filter((offset) => offset < size)) {
    // (Q A)ᴴ, twice, is Q A Qᴴ.
    for (let pass = 0; pass < 2; pass++) {
      const next = rows.map(() => new Map());
      const add = (to, from, [a, b]) =>
        rows[from].forEach(([re, im], column) => {
          const [x, y] = next[column].get(to) ?? [0, 0];
          next[column].set(to, [x + a * re - b * im, y - a * im - b * re]);
        });
      for (let i = 0; i < size; i++) {
        const side = Math.floor(i / offset) % 2 ? -1 : 1, partner = i + side * offset, low = Math.min(i, partner);
        const angle = partner < size ? 0.3 + low % 11 / 10 : 0, phase = complex ? low : 0;
        add(i, i, [Math.cos(angle), 0]);
        if (partner < size) {
          add(i, partner, [side * Math.sin(angle) * Math.cos(phase), Math.sin(angle) * Math.sin(phase)]);
        }
      }
      rows = next;
    }
  }
  return sparseOf(size, rows.flatMap((row, i) => [...row].map(([j, value]) => [i, j, ...value])), complex);
}

export function tridiagonal(size, diagonal, beside) {
  const entries = [];
  for (let i = 0; i < size; i++) {
    entries.push([i, i, diagonal], ...i > 0 ? [[i, i - 1, beside], [i - 1, i, beside]] : []);
  }
  return sparseOf(size, entries);
}

/** A x for a complex x. */
function times({ rows, columns, values, complex }, x) {
  const y = new Float64Array(x.length);
  for (let k = 0; k < rows.length; k++) {
    const i = 2 * rows[k],
      j = 2 * columns[k],
      a = complex ? values[2 * k] : values[k],
      b = complex ? values[2 * k + 1] : 0;
    y[i] += a * x[j] - b * x[j + 1];
    y[i + 1] += a * x[j + 1] + b * x[j];
  }
  return y;
}

/** Checks the residuals, given both norms, and that the vectors are orthonormal in B. */
export function checkPairs(result, a, normA, tolerance, b, normB = 1) {
  const vectors = result.vectors.map((x) =>
    result.complex ? x : new Float64Array(2 * x.length).map((_, at) => at % 2 ? 0 : x[at / 2])
  );
  equal(vectors.length, result.eigenvalues.length);
  const length = (x) => Math.sqrt(x.reduce((sum, entry) => sum + entry * entry, 0));
  vectors.forEach((x, j) => {
    const bx = b ? times(b, x) : x,
      value = result.eigenvalues[j],
      scale = (normA + Math.abs(value) * normB) * length(x);
    below(length(times(a, x).map((entry, at) => (entry - value * bx[at]) / scale)), tolerance, `residual ${j}`);
    for (let i = Math.max(0, j - 20); i <= j; i++) {
      let re = -Number(i === j), im = 0;
      for (let at = 0, u = vectors[i]; at < x.length; at += 2) {
        re += u[at] * bx[at] + u[at + 1] * bx[at + 1];
        im += u[at] * bx[at + 1] - u[at + 1] * bx[at];
      }
      below(Math.hypot(re, im), Math.max(tolerance, 1e-9), `overlap ${i}, ${j}`);
    }
  });
}

/** -½∇² + ½(x² + 1.21y² + 1.69z²) by seven-point differences on the n³ inner points of [-6, 6]³. */
export function oscillator(n) {
  const h = 12 / (n + 1), size = n ** 3, room = 7 * size, beside = -0.5 / h ** 2;
  const rows = new Int32Array(room), columns = new Int32Array(room), values = new Float64Array(room);
  const lines = [1, 1.21, 1.69].map((k) =>
    Array.from({ length: n }, (_, i) => 1 / h ** 2 + k / 2 * (-6 + (i + 1) * h) ** 2)
  );
  let count = 0;
  const add = (row, column, value) => ([rows[count], columns[count], values[count++]] = [row, column, value]);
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
function bisect(diagonal, beside, k) {
  let low = 0, high = 2 * Math.max(...diagonal);
  for (let step = 0; step < 70; step++) {
    const middle = (low + high) / 2;
    let pivot = Infinity;
    if (diagonal.filter((entry) => (pivot = entry - middle - beside ** 2 / pivot) < 0).length > k) high = middle;
    else low = middle;
  }
  return low;
}
