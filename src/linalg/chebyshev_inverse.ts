import type { Block } from "../native/block.ts";
import type { FusedOperator, Operator } from "./operator.ts";
import { Scratch } from "./scratch.ts";

/**
 * Chebyshev's iteration for A y = x from zero, preconditioned by a diagonal: a fixed polynomial in D⁻¹A, times D⁻¹.
 * It is nearest to A⁻¹ for eigenvalues of D⁻¹A in `interval`, and positive definite if none is above it.
 */
export class ChebyshevInverse implements Operator, Disposable {
  readonly #matrix: FusedOperator;
  readonly #inverseDiagonal: Block;
  readonly #interval: [number, number];
  readonly #steps: number;
  readonly #scratch = new Scratch();

  constructor(matrix: FusedOperator, inverseDiagonal: Block, interval: [number, number], steps: number) {
    this.#matrix = matrix;
    this.#inverseDiagonal = inverseDiagonal;
    this.#interval = interval;
    this.#steps = steps;
  }

  /** The steps after which the relative error within the interval is at most `error`. */
  static stepsFor([low, high]: [number, number], error: number): number {
    return Math.max(1, Math.ceil(Math.acosh(1 / error) / Math.acosh((high + low) / (high - low))));
  }

  apply(x: Block, y: Block): void {
    const [low, high] = this.#interval, centre = (high + low) / 2, ratio = (high - low) / (high + low);
    const [spare, residual] = this.#scratch.like(x, this.#steps > 1 ? 2 : 0);
    // The two iterates take turns, and the last must be y.
    let [current, before] = this.#steps % 2 === 1 ? [y, spare] : [spare, y];
    current.scaleRows(this.#inverseDiagonal, x);
    current.mix([current], [1 / centre]);
    for (let step = 1, omega = 2; step < this.#steps; step++, [current, before] = [before, current]) {
      omega = 1 / (1 - omega * ratio * ratio / 4);
      this.#matrix.update(current, residual, { alpha: -1, source: x });
      residual.scaleRows(this.#inverseDiagonal);
      if (step === 1) before.mix([current, residual], [omega, omega / centre]);
      else before.mix([current, residual, before], [omega, omega / centre, 1 - omega]);
    }
  }

  [Symbol.dispose](): void {
    this.#scratch[Symbol.dispose]();
  }
}
