// The matrix D + D' L·σ among the projectors of an atom, with the rows and columns 2 projector + spin.

import { angularMomentum } from "../../linalg/harmonics.ts";
import type { SpinEntry } from "../projectors.ts";
import type { Projector } from "../species.ts";

export function spinCouplingOf(projectors: Projector[]): SpinEntry[][] {
  let next = 0;
  return projectors.flatMap(({ l, strength, spinOrbit = 0 }) => {
    const first = next, size = 2 * l + 1, [x, y, z] = angularMomentum(l);
    next += 2 * size;
    return Array.from({ length: 2 * size }, (_, row) =>
      Array.from({ length: 2 * size }, (_, column): SpinEntry => {
        // L is i times a real matrix, and L·σ has the rows (Lz, Lx - i Ly) and (Lx + i Ly, -Lz).
        const at = (row >> 1) * size + (column >> 1), sign = row % 2 ? -1 : 1;
        const [real, imaginary] = row % 2 === column % 2 ? [0, sign * z[at]] : [sign * y[at], x[at]];
        return [first + column, spinOrbit * real + (row === column ? strength : 0), spinOrbit * imaginary];
      }).filter(([, real, imaginary]) => real !== 0 || imaginary !== 0));
  });
}

/** The matrix times the projectors' products with spinors. Those are by spin, state, real or imaginary part, and projector. */
export function timesCoupling(coupling: SpinEntry[][], products: Float64Array): Float64Array {
  const result = new Float64Array(products.length), count = coupling.length / 2, half = products.length / 2;
  for (let first = 0; first < half; first += 2 * count) {
    const placeOf = (index: number): number => index % 2 * half + first + (index >> 1);
    coupling.forEach((entries, row) => {
      for (const [column, real, imaginary] of entries) {
        const a = products[placeOf(column)], b = products[placeOf(column) + count];
        result[placeOf(row)] += real * a - imaginary * b;
        result[placeOf(row) + count] += real * b + imaginary * a;
      }
    });
  }
  return result;
}
