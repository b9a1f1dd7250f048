// What the solvers share: a point on the sphere ∫ u² = N, its preconditioned gradient, and the steps from it.

import { Block } from "../../native/block.ts";
import type { Energy, Evaluation } from "./energy.ts";
import type { Alteration } from "./kernel.ts";
import { fermiWaveNumber, lindhardRemainder } from "./kernel_fits.ts";

/** Goes from point to point, and yields at each for the caller to judge it. It ends if it can get no further. */
export type Solver = (search: Search) => AsyncGenerator<void>;

/** No step changes u by more than this share. */
const LONGEST_STEP = 0.4;
/** Of the slope's promise, a step must gain this share, but for so much rounding of the energy. */
const LEAST_GAIN = 1e-4, ROUNDING = 1e-13;
const TRIALS = 12;
/** In 1/bohr. With a vacuum, the preconditioner screens the Coulomb force beyond this wave number. */
const SCREENING = 0.5;

export class Search implements Disposable {
  readonly energy: Energy;
  /** u, and the gradient there. */
  readonly root: Block;
  readonly gradient: Block;
  /** The preconditioned gradient. */
  readonly ascent: Block;
  /** Where the last step began, and the gradient there. */
  readonly before: { root: Block; gradient: Block };
  value: Evaluation = { energy: NaN, chemicalPotential: NaN };
  /** What the energy may still gain, if the preconditioner is the inverse Hessian. */
  error = NaN;
  readonly #owned = new DisposableStack();
  readonly #inverse: Block;
  readonly #across: Block;

  /** The preconditioner is the response of a uniform gas of `density`, which may have a vacuum beside it. */
  constructor(energy: Energy, density: number, hasVacuum: boolean) {
    this.energy = energy;
    [this.root, this.gradient, this.ascent, this.#across] = [0, 1, 2, 3].map(() => this.block());
    this.before = { root: this.block(), gradient: this.block() };
    this.#inverse = this.block().write(inverseHessian(energy, density, hasVacuum));
  }

  /** A new sum of modes, or a block like another, that lasts as long as the search. */
  block(like?: Block): Block {
    return this.#owned.use(like?.similar() ?? new Block(this.energy.system.device, this.energy.modes.size));
  }

  /** Sets the gradient, the ascent, the value and the error from `root`. */
  async evaluate(alter?: Alteration): Promise<void> {
    this.value = await this.energy.evaluate(this.root, this.gradient, alter);
    this.#across.scaleRows(this.#inverse, this.root);
    this.precondition(this.gradient, this.ascent);
    this.error = this.ascent.realDots(this.gradient)[0] / 2;
  }

  /** The result lies along the sphere. */
  precondition(x: Block, y: Block): void {
    y.scaleRows(this.#inverse, x);
    const [own, unit] = this.root.dots([y, this.#across]);
    y.mix([y, this.#across], [1, -own / unit]);
  }

  /** Sets `before` to this point, and returns the longest step along a direction, up to 1. */
  leave(direction: Block): number {
    this.before.root.mix([this.root], [1]);
    this.before.gradient.mix([this.gradient], [1]);
    return Math.min(1, LONGEST_STEP * Math.sqrt(this.root.realDots()[0] / direction.realDots()[0]));
  }

  async goTo(direction: Block, length: number, alter?: Alteration): Promise<void> {
    this.root.mix([this.before.root, direction], [1, length]);
    this.energy.normalise(this.root);
    await this.evaluate(alter);
  }

  /**
   * Steps along a direction until the energy has fallen and the slope has no more than the share `flatness` left. If it
   * cannot, it stays where it was and returns false.
   */
  async descend(direction: Block, flatness = Infinity): Promise<boolean> {
    const { energy } = this.value, [slope] = direction.realDots(this.gradient);
    if (!(slope < 0)) return false;
    for (let trial = 0, length = this.leave(direction); trial < TRIALS; trial++) {
      await this.goTo(direction, length);
      const gain = energy - this.value.energy, left = direction.realDots(this.gradient)[0] / slope;
      const fell = gain >= -LEAST_GAIN * length * slope - ROUNDING * Math.abs(energy) && left > -2;
      if (fell && (Math.abs(left) <= flatness || trial > 1)) return true;
      // Where the slope would be zero, if it were linear.
      const secant = left < 1 ? 1 / (1 - left) : Infinity;
      length *= Math.max(0.1, Math.min(fell ? 4 : 0.5, secant));
    }
    await this.goTo(direction, 0);
    return false;
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}

function inverseHessian(
  { modes, settings: { lambda, kernel } }: Energy,
  density: number,
  hasVacuum: boolean,
): Float64Array {
  const levels = modes.levels(), fermi = fermiWaveNumber(density), { volume } = modes.grid.box;
  const screening = hasVacuum ? SCREENING ** 2 : 0, exchange = 4 * fermi / (3 * Math.PI);
  for (let at = 0; at < levels.length; at++) {
    const square = levels[at], remainder = kernel ? lindhardRemainder(Math.sqrt(square) / (2 * fermi)) : 0;
    // The constant has no Coulomb energy.
    const stiff = lambda * square + 4 / 3 * fermi * fermi * (1 + remainder) +
      (square + screening > 0 ? 16 * Math.PI * density / (square + screening) : 0);
    levels[at] = 1 / (volume * Math.max(stiff - exchange, stiff / 2));
  }
  return levels;
}
