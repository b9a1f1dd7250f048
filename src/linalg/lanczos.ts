import { Block, scalarOf } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import { solveHermitian } from "./dense.ts";
import type { Operator } from "./operator.ts";

/** Where an operator's vectors live. */
export interface VectorSpace {
  device: Device;
  size: number;
  complex: boolean;
}

export interface SpectrumEstimate {
  /** The Ritz values, rising. They lie within the spectrum. */
  values: Float64Array;
  /** The share of all eigenvalues that each stands for. */
  weights: Float64Array;
  /** Above every eigenvalue, unless the random start was very unlucky. */
  upper: number;
}

/** Lanczos's recurrence for M⁻¹A from a random vector, where `inverse` is M⁻¹. It keeps three vectors and no basis. */
export class Lanczos implements Disposable {
  /** Whether the steps so far span an invariant subspace, so that the Ritz values are eigenvalues. */
  exhausted = false;
  readonly #matrix: Operator;
  readonly #inverse?: Operator;
  readonly #diagonal: number[] = [];
  readonly #beside: number[] = [];
  #blocks: Block[];

  constructor({ device, size, complex }: VectorSpace, matrix: Operator, inverse?: Operator, seed = 1) {
    this.#matrix = matrix;
    this.#inverse = inverse;
    this.#blocks = Array.from({ length: 4 }, () => new Block(device, size, 1, scalarOf(complex)));
    this.#blocks[1].randomise(seed);
    this.#normalise();
  }

  get steps(): number {
    return this.#diagonal.length;
  }

  step(): void {
    const [before, current, next, preconditioned] = this.#blocks, q = this.#inverse ? preconditioned : current;
    this.#matrix.apply(q, next);
    const [alpha] = next.realDots(q), previous = this.#beside.at(-1) ?? 0;
    next.mix([next, current, before], [1, -alpha, -previous]);
    this.#blocks = [current, next, before, preconditioned];
    const beta = this.#normalise();
    this.#diagonal.push(alpha);
    this.#beside.push(beta);
    this.exhausted = !(beta > 1e-13 * Math.hypot(alpha, previous));
  }

  /** The lowest Ritz value, by bisection on the signs of the pivots, which is quick after any number of steps. */
  lowest(): number {
    const diagonal = this.#diagonal, beside = this.#beside;
    let high = diagonal[0],
      low = diagonal.reduce((least, entry, k) => Math.min(least, entry - beside[k] - (beside[k - 1] ?? 0)), high);
    for (let step = 0; step < 64; step++) {
      const middle = (low + high) / 2;
      let pivot = 1;
      if (diagonal.every((entry, k) => (pivot = entry - middle - (beside[k - 1] ?? 0) ** 2 / pivot) > 0)) low = middle;
      else high = middle;
    }
    return high;
  }

  estimate(): SpectrumEstimate {
    const n = this.steps, matrix = new Float64Array(n * n);
    for (let k = 0; k < n; k++) {
      matrix[k * n + k] = this.#diagonal[k];
      if (k + 1 < n) matrix[k * n + k + 1] = matrix[(k + 1) * n + k] = this.#beside[k];
    }
    const { values, vectors } = solveHermitian(n, matrix)!, top = values[n - 1];
    // The top's error falls as 1/n² of the spectrum's width. The upper half stands for that, to ignore low outliers.
    const margin = this.exhausted ? 0 : Math.abs(this.#beside[n - 1] * vectors[n * n - 1]) +
      Math.min(0.2, 60 / (n * n)) * (top - values[n >> 1]);
    return { values, weights: vectors.slice(0, n).map((entry) => entry * entry), upper: top + margin };
  }

  [Symbol.dispose](): void {
    this.#blocks.forEach((block) => block[Symbol.dispose]());
  }

  /** Returns the length that the current vector had in the norm of M⁻¹. */
  #normalise(): number {
    const [, current, , preconditioned] = this.#blocks;
    this.#inverse?.apply(current, preconditioned);
    const length = Math.sqrt(Math.max(0, current.realDots(this.#inverse ? preconditioned : current)[0]));
    for (const block of length > 0 ? [current, ...this.#inverse ? [preconditioned] : []] : []) {
      block.mix([block], [1 / length]);
    }
    return length;
  }
}

export function estimateSpectrum(
  space: VectorSpace,
  steps: number,
  matrix: Operator,
  inverse?: Operator,
): SpectrumEstimate {
  using lanczos = new Lanczos(space, matrix, inverse);
  while (lanczos.steps < steps && !lanczos.exhausted) lanczos.step();
  return lanczos.estimate();
}
