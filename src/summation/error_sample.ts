// Estimates the relative l2 error of a sum from the exact fields at a few of its targets.

import { jitter } from "./points.ts";

const SAMPLE_SIZE = 160;
const BLOCK_ROWS = 256;

/** Columns of the fields whose error is judged together: a vector's potential, or its gradient. */
interface Quantity {
  first: number;
  width: number;
  /** All entries are multiplied by this, so that no square overflows or underflows. */
  inverseSize: number;
  squaredNorm: number;
  /** The same for each block of rows. */
  blocks: Float64Array;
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

  /** The root mean square of one vector's potentials. */
  typicalPotential(vector: number): number {
    const { squaredNorm, inverseSize } = this.#quantities.filter(({ width }) => width === 1)[vector];
    return Math.sqrt(squaredNorm * this.#width / this.#fields.length) / inverseSize;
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
    const fields = this.#fields,
      rowWidth = this.#width,
      count = fields.length / rowWidth,
      even = SAMPLE_SIZE / 2 / count;
    const quantities = this.#quantities.filter(({ squaredNorm }) => squaredNorm > 0),
      part = SAMPLE_SIZE / 2 / quantities.length;
    let drawn = 0, next = jitter(0), covered = 0;
    for (let start = 0; start < count; start += BLOCK_ROWS) {
      const end = Math.min(count, start + BLOCK_ROWS);
      let stretch = even * (end - start);
      for (const { blocks, squaredNorm } of quantities) stretch += part * blocks[start / BLOCK_ROWS] / squaredNorm;
      if (stretch < 1 && covered + stretch <= next) {
        covered += stretch;
        continue;
      }
      for (let index = start; index < end; index++) {
        let chance = even;
        for (const quantity of quantities) {
          chance += part * sumOfSquares(fields, rowWidth, quantity, index, index + 1) / quantity.squaredNorm;
        }
        if (chance < 1 && (covered += chance) <= next) continue;
        if (chance < 1) next = ++drawn + jitter(drawn);
        this.indices.push(index);
        this.#weights.push(1 / Math.min(1, chance));
      }
    }
  }
}

function measure(fields: Float64Array, rowWidth: number, first: number, width: number, inverseSize = 1): Quantity {
  const count = fields.length / rowWidth, columns = { first, width, inverseSize };
  const blocks = new Float64Array(Math.ceil(count / BLOCK_ROWS))
    .map((_, k) => sumOfSquares(fields, rowWidth, columns, k * BLOCK_ROWS, Math.min(count, (k + 1) * BLOCK_ROWS)));
  const squaredNorm = blocks.reduce((a, b) => a + b, 0);
  if (inverseSize === 1 && (squaredNorm < 1e-200 || squaredNorm > 1e200)) {
    return measure(fields, rowWidth, first, width, squaredNorm < 1 ? 1e200 : 1e-200);
  }
  return { ...columns, squaredNorm, blocks };
}

function sumOfSquares(
  fields: Float64Array,
  rowWidth: number,
  { first, width, inverseSize }: Pick<Quantity, "first" | "width" | "inverseSize">,
  start: number,
  end: number,
): number {
  let sum = 0;
  for (let c = first; c < first + width; c++) {
    for (let at = start * rowWidth + c; at < end * rowWidth; at += rowWidth) sum += (fields[at] * inverseSize) ** 2;
  }
  return sum;
}
