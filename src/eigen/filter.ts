// Chebyshev's filter p, which is at most 1 in size from `cutoff` to `upper`, and grows quickly below.
//
// The residual-based form writes pₖ(H) x = pₖ(θ) x + zₖ. The recurrence for z has the residual as its source, so an
// error in H, or in the precision, is relative to the residual and vanishes with it. The plain form runs on x itself.

import { Scratch } from "../linalg/scratch.ts";
import { Block, panelWidth, scalarOf } from "../native/block.ts";
import type { FilterOperator } from "./mass_inverse.ts";
import type { Subspace } from "./subspace.ts";

/** What a filter needs of a subspace. */
type Filtered = Pick<Subspace, "vectors" | "residuals" | "weighted" | "values" | "norms" | "residualNorms">;

export interface Interval {
  cutoff: number;
  upper: number;
}

/** The filter of some neighbouring vectors. */
export interface Panel extends Interval {
  first: number;
  count: number;
  degree: number;
  /** Whether to run the plain form, for which the values and residuals need not be known. */
  plain?: boolean;
  /** The first `count` vectors of the subspace are projected out every `period` steps. */
  deflation?: { count: number; period: number };
}

/** The logarithm of what each degree multiplies an eigenvector by. */
export function growthRate({ cutoff, upper }: Interval, value: number): number {
  return 2 * Math.asinh(Math.sqrt(Math.max(0, cutoff - value) / (upper - cutoff)));
}

export class Filter implements Disposable {
  readonly #model: Block;
  readonly #scratch = new Scratch();
  /** A panel in the subspace's precision, if that is not the filter's. */
  #wide?: Block;

  constructor({ device, rows, isComplex }: Block, single: boolean) {
    this.#model = new Block(device, rows, panelWidth(isComplex, single), scalarOf(isComplex, single));
  }

  /**
   * Filters a panel. In the residual-based form, no value may be above the cutoff. If the result is not finite, it
   * leaves the vectors as they were and returns false.
   */
  async run(
    subspace: Filtered,
    operator: Pick<FilterOperator, "matrix" | "inverse" | "factor">,
    panel: Panel,
    onStep: () => Promise<void>,
  ): Promise<boolean> {
    const { matrix, inverse, factor } = operator, { first, count, degree, cutoff, upper, deflation } = panel;
    const part = (all: Float64Array): Float64Array => all.slice(first, first + count), source = this.#model;
    const residualBased = !panel.plain, values = part(subspace.values).map((value) => Math.min(value, cutoff));
    const sizes = part(residualBased ? subspace.residualNorms : subspace.norms);
    const blocks = this.#scratch.like(source, inverse ? 4 : 2), [, , product, solved] = blocks;
    let [before, current] = blocks;

    // What is filtered has length 1, and the polynomials are scaled to 1 at the lowest value.
    if (count < source.width) source.randomise(0, count);
    source.copyColumns(
      0,
      residualBased ? subspace.residuals : subspace.vectors,
      first,
      sizes.map((size) => size && 1 / size),
    );
    const centre = (upper + cutoff) / 2, half = (upper - cutoff) / 2, start = half / (Math.min(...values) - centre);
    let sigma = start, older = values.map(() => 1), newer = values.map((value) => start / half * (value - centre));
    const factors = new Float64Array(source.width);
    const advance = (from: Block, to: Block, alpha: number, gamma: number): void => {
      const terms = { source: residualBased ? source : undefined, factors };
      if (residualBased) newer.forEach((value, j) => factors[j] = (inverse ? 1 : factor) * alpha * value);
      if (!inverse) return matrix.update(from, to, { alpha: factor * alpha, beta: -alpha * centre, gamma, ...terms });
      matrix.update(from, product, { alpha, ...terms });
      inverse.apply(product, solved);
      if (gamma === 0) to.mix([solved, from], [factor, -alpha * centre]);
      else to.mix([solved, from, to], [factor, -alpha * centre, gamma]);
    };
    const all = factors.map(() => 1);
    if (residualBased) {
      inverse?.apply(source, solved);
      current.copyColumns(0, inverse ? solved : source, 0, all.map(() => factor * start / half));
    } else {
      before.copyColumns(0, source, 0, all);
      advance(before, current, start / half, 0);
    }
    for (let step = 1; step < degree; step++) {
      const fresh = residualBased && step === 1;
      if (deflation && (step - 1) % deflation.period === 0) {
        for (const block of fresh ? [current] : [current, before]) this.#deflate(block, subspace, deflation.count);
      }
      const next = 1 / (2 / start - sigma), alpha = 2 * next / half, gamma = -sigma * next;
      advance(current, before, alpha, fresh ? 0 : gamma);
      for (let j = 0; j < count; j++) older[j] = alpha * (values[j] - centre) * newer[j] + gamma * older[j];
      [before, current, older, newer, sigma] = [current, before, newer, older, next];
      await onStep();
    }
    if (deflation) this.#deflate(current, subspace, deflation.count);

    const scales = sizes.map((size, j) => size / newer[j]), lengths = current.realDots();
    if (!scales.every((scale, j) => Math.abs(scale) * Math.sqrt(lengths[j]) < 1e30 * subspace.norms[first + j])) {
      return false;
    }
    subspace.vectors.copyColumns(first, current, 0, scales, residualBased);
    return true;
  }

  [Symbol.dispose](): void {
    this.#scratch[Symbol.dispose]();
    this.#model[Symbol.dispose]();
    this.#wide?.[Symbol.dispose]();
  }

  /** z ← z - X (B X)ᴴ z, for the first `count` vectors X. */
  #deflate(z: Block, { vectors, weighted }: Filtered, count: number): void {
    const ones = new Float64Array(z.width).fill(1);
    if (z.scalar !== vectors.scalar) this.#wide ??= new Block(z.device, z.rows, z.width, vectors.scalar);
    this.#wide?.copyColumns(0, z, 0, ones);
    const wide = this.#wide ?? z;
    wide.addProduct(vectors, count, weighted.gram(wide, { count }).map((entry) => -entry));
    if (this.#wide) z.copyColumns(0, wide, 0, ones);
  }
}
