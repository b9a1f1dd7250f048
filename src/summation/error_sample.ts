// Estimates the relative l2 error of a sum from the exact fields at a few of its targets.

import { jitter } from "./points.ts";

const SAMPLE_SIZE = 160;

/** Columns of the fields whose error is judged together: a vector's potential, or its gradient. */
interface Quantity {
  first: number;
  width: number;
  /** Of the largest entry, by which all are divided so that no square overflows. */
  inverseSize: number;
  squaredNorm: number;
}

/**
 * Half of the sample is spread evenly. The other half goes by the square of the fields, since a few close pairs or a
 * small dense clump can hold most of the norm and of the error.
 */
export class ErrorSample {
  readonly indices: number[] = [];
  /** False if a field is infinite or NaN. There is then no sample. */
  readonly finite: boolean;
  /** The number of targets that each of `indices` stands for. */
  readonly #weights: number[] = [];
  readonly #quantities: Quantity[] = [];
  readonly #fields: Float64Array;
  readonly #width: number;

  /** `fields` has a row of `width` for each target, and `outputs` of those for each vector. */
  constructor(fields: Float64Array, width: number, outputs: number) {
    this.#fields = fields;
    this.#width = width;
    for (let first = 0; first < width; first += outputs) {
      this.#quantities.push(measure(fields, width, first, 1));
      if (outputs > 1) this.#quantities.push(measure(fields, width, first + 1, 3));
    }
    this.finite = this.#quantities.every(({ squaredNorm }) => Number.isFinite(squaredNorm));
    if (this.finite) this.#choose();
  }

  /** The largest of the quantities' errors, given the exact rows of `indices`. */
  estimate(exact: Float64Array): number {
    return Math.max(
      0,
      ...this.#quantities.map(({ first, width, inverseSize, squaredNorm }) => {
        let squared = 0;
        this.indices.forEach((index, k) => {
          for (let c = first; c < first + width; c++) {
            squared += this.#weights[k] *
              ((this.#fields[index * this.#width + c] - exact[k * this.#width + c]) * inverseSize) ** 2;
          }
        });
        return squared === 0 ? 0 : Math.sqrt(squared / squaredNorm);
      }),
    );
  }

  /** Each target has a stretch of a line, as long as its chance, and one point is drawn in each unit of that line. */
  #choose(): void {
    const fields = this.#fields, count = fields.length / this.#width, even = SAMPLE_SIZE / 2 / count;
    const columns = new Float64Array(this.#width), sizes = new Float64Array(this.#width);
    for (const { first, width, inverseSize, squaredNorm } of this.#quantities) {
      columns.fill(squaredNorm > 0 ? SAMPLE_SIZE / 2 / this.#quantities.length / squaredNorm : 0, first, first + width);
      sizes.fill(inverseSize, first, first + width);
    }
    for (let index = 0, at = 0, drawn = 0, next = jitter(0), covered = 0; index < count; index++) {
      let chance = even;
      for (let c = 0; c < columns.length; c++, at++) chance += columns[c] * (fields[at] * sizes[c]) ** 2;
      if (chance < 1 && (covered += chance) <= next) continue;
      if (chance < 1) next = ++drawn + jitter(drawn);
      this.indices.push(index);
      this.#weights.push(1 / Math.min(1, chance));
    }
  }
}

function measure(fields: Float64Array, rowWidth: number, first: number, width: number): Quantity {
  let size = 1e-300, squaredNorm = 0;
  for (let c = first; c < first + width; c++) {
    for (let at = c; at < fields.length; at += rowWidth) if (Math.abs(fields[at]) > size) size = Math.abs(fields[at]);
  }
  const inverseSize = 1 / size;
  for (let c = first; c < first + width; c++) {
    for (let at = c; at < fields.length; at += rowWidth) squaredNorm += (fields[at] * inverseSize) ** 2;
  }
  return { first, width, inverseSize, squaredNorm };
}
