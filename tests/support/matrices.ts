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
