import type { Job } from "../core/job.ts";
import { ChebyshevInverse } from "../linalg/chebyshev_inverse.ts";
import { estimateSpectrum, Lanczos, type SpectrumEstimate } from "../linalg/lanczos.ts";
import { diagonalOperator, type FusedOperator, type Operator } from "../linalg/operator.ts";
import { Block } from "../native/block.ts";
import { LANCZOS_STEPS, notDefinite, type UnitPart, type UnitPencil } from "./pencil.ts";

/** What the filter is a polynomial in: D⁻¹A, where D⁻¹ is near B⁻¹. */
export interface FilterOperator {
  matrix: FusedOperator;
  /** D⁻¹ is `factor` times this, or times the identity. */
  inverse?: Operator;
  factor: number;
  /** |1 - D⁻¹B| on the wanted vectors. */
  error: number;
  spectrum: SpectrumEstimate;
  /** Roughly, the operations of a step for one vector. */
  cost: number;
}

interface Jacobi {
  inverseDiagonal: Block;
  interval: [number, number];
}

const ERRORS = [1e-3, 1e-6, 1e-11];
/** Of B over its diagonal. The polynomials would have tens of thousands of terms. */
export const MAX_CONDITION = 1e7;

/** Ever better inverses of B: the identity if B is near that, and then polynomials in B over its diagonal. */
export class MassInverses implements Disposable {
  readonly #pencil: UnitPencil;
  readonly #owned = new DisposableStack();
  #stage: number;
  #exact = false;
  #jacobi?: Jacobi;
  #polynomial?: ChebyshevInverse;

  constructor(pencil: UnitPencil) {
    this.#pencil = pencil;
    this.#stage = pencil.b?.nearIdentity ? -1 : 0;
  }

  get canImprove(): boolean {
    return !this.#exact && this.#stage < ERRORS.length;
  }

  /** Nothing if B is too near singular. */
  async next(job: Job): Promise<FilterOperator | undefined> {
    const pencil = this.#pencil, { a, b } = pencil, stage = this.#stage++;
    if (b === undefined || stage < 0) {
      const factor = b?.unit ?? 1, { values, weights, upper } = a.spectrum;
      const spectrum = { values: values.map((value) => factor * value), weights, upper: factor * upper };
      this.#exact = b === undefined;
      return { matrix: a.operator, factor, error: b ? ERRORS[0] : 0, spectrum, cost: a.cost };
    }
    if (!(this.#jacobi ??= await this.#bound(b, job))) return undefined;
    const { inverseDiagonal, interval } = this.#jacobi, steps = ChebyshevInverse.stepsFor(interval, ERRORS[stage]);
    this.#exact = interval[1] - interval[0] < 1e-11 * interval[1];
    this.#polynomial?.[Symbol.dispose]();
    const inverse = this.#polynomial = new ChebyshevInverse(b.operator, inverseDiagonal, interval, steps);
    const spectrum = estimateSpectrum(pencil, LANCZOS_STEPS, a.operator, inverse);
    const error = this.#exact ? 0 : ERRORS[stage];
    return { matrix: a.operator, inverse, factor: 1, error, spectrum, cost: a.cost + steps * b.cost };
  }

  [Symbol.dispose](): void {
    this.#polynomial?.[Symbol.dispose]();
    this.#owned.dispose();
  }

  /** The spectrum of B over its diagonal. It also shows that B is positive definite. */
  async #bound(b: UnitPart, job: Job): Promise<Jacobi | undefined> {
    const { device, size } = this.#pencil, diagonal = b.diagonal ?? new Float64Array(size).fill(1);
    const inverseDiagonal = this.#owned.use(Block.from(device, diagonal.map((entry) => 1 / entry)));
    using lanczos = new Lanczos(this.#pencil, b.operator, diagonalOperator(inverseDiagonal));
    for (let steps = LANCZOS_STEPS, upper: number | undefined;;) {
      while (lanczos.steps < steps && !lanczos.exhausted) {
        lanczos.step();
        await job.report(lanczos.steps / steps, "the spectrum of B");
      }
      const low = lanczos.lowest();
      upper ??= lanczos.estimate().upper;
      if (!(low > 1e-14 * upper)) {
        throw notDefinite(b, `it has an eigenvalue that is ${low < -1e-14 * upper ? "negative" : "zero"}`);
      }
      if (upper > MAX_CONDITION * low) return undefined;
      if (lanczos.exhausted) return { inverseDiagonal, interval: [low * (1 - 1e-12), upper * (1 + 1e-12)] };
      // By Kuczyński and Woźniakowski's bound, the odds of an eigenvalue below half of `low` are then under 1e-6.
      const enough = Math.sqrt(2 * upper / low) * Math.log(2e6 * Math.sqrt(size)) / 2;
      if (steps >= enough) return { inverseDiagonal, interval: [0.9 * low, upper] };
      steps = Math.min(2 * steps, Math.ceil(1.1 * enough));
    }
  }
}
