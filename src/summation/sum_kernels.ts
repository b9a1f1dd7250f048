import { InputError } from "../core/errors.ts";
import type { Device } from "../native/device.ts";
import type { Ranks } from "../native/ranks.ts";
import { type Channels, type RadialFormula, RadialKernel } from "./kernel.ts";
import { formulaOf, type SumKernel } from "./kernel_choice.ts";
import type { PlanSettings, SumMethod } from "./plan.ts";
import { jointBounds, type Points } from "./points.ts";
import { RadialFit } from "./radial_fit.ts";

/** A fitted function loses about this factor with each derivative. */
const LOSS_PER_DERIVATIVE = 100;
const BEST_FIT = 1e-13;

/** The native kernels for one of the user's. A function is fitted once, and cut to the degree that each sum needs. */
export class SumKernels implements Disposable {
  readonly choice: SumKernel;
  readonly #formula?: RadialFormula;
  readonly #points: [sources: Points, targets: Points];
  readonly #tolerance: number;
  readonly #fits: RadialFit[] = [];
  /** A plan keeps its set-up for as long as it is given the same table. */
  readonly #compiled = new Map<string, RadialKernel>();

  constructor(choice: SumKernel, sources: Points, targets: Points, tolerance: number) {
    this.choice = typeof choice === "function" ? choice : Object.freeze({ ...choice });
    this.#formula = typeof choice === "function" ? undefined : formulaOf(choice);
    this.#points = [sources, targets];
    this.#tolerance = tolerance;
  }

  /** The time of a pair over that of a Coulomb pair. */
  get costliness(): number {
    return this.#formula?.formula === "coulomb" ? 1 : 2.5;
  }

  /** What several ranks compare. A function stands for itself by its values at a few distances. */
  signatureFor({ count }: Ranks): unknown {
    const { choice } = this;
    if (count === 1 || typeof choice !== "function") return choice;
    const { low, high } = jointBounds(...this.#points),
      diameter = Math.hypot(...high.map((end, axis) => end - low[axis]));
    return diameter > 0 && [0.001, 0.01, 0.1, 0.3, 0.9].map((share) => choice(share * diameter));
  }

  /** Throws unless the method can sum this kernel for these channels, to the tolerance. */
  check(method: SumMethod, { dipoles, gradient }: Channels): void {
    const taylor = method.startsWith("taylor"), formula = this.#formula;
    if ((taylor || method === "hermite") && (dipoles || gradient)) {
      throw new InputError(`the method ${method} gives only the potential of charges`, "Choose another method");
    }
    if (taylor && formula?.formula !== "yukawa" && (formula?.formula !== "coulomb" || formula.p > 0)) {
      throw new InputError(
        `the method ${method} has series only for the coulomb and yukawa kernels`,
        "Choose another method",
      );
    }
    const tightest = BEST_FIT * LOSS_PER_DERIVATIVE ** (Number(dipoles) + Number(gradient));
    if (formula === undefined && this.#tolerance < 0.99 * tightest) {
      const cause =
        `the tolerance ${this.#tolerance} cannot be reached with a fitted kernel and these sources and fields`;
      throw new InputError(cause, `Ask for ${tightest.toExponential(0)} or more`);
    }
  }

  /** The kernel for a plan with these settings. Without settings, the most exact one. */
  compile(device: Device, channels: Channels, settings?: PlanSettings): RadialKernel {
    const derivatives = Number(channels.dipoles) + Number(channels.gradient);
    // The treecodes' fits have no accuracy to follow, and Hermite's takes three derivatives.
    const accuracy = this.#formula ? 0 : (settings?.accuracy ?? 0) / 4 / LOSS_PER_DERIVATIVE ** derivatives;
    const key = `${channels.dipoles} ${channels.gradient} ${accuracy}`;
    if (!this.#compiled.has(key)) {
      this.#compiled.set(
        key,
        new RadialKernel(device, this.#formula ?? this.#fit(derivatives).table(accuracy), channels),
      );
    }
    return this.#compiled.get(key)!;
  }

  /**
   * A fit neglects values far below a typical one, but the strengths can leave only such values to be summed. Given the
   * size of the kernel that a result shows, this fits again if that was so, and says whether it did.
   */
  refit({ dipoles, gradient }: Channels, shown: number): boolean {
    const derivatives = Number(dipoles) + Number(gradient), floor = this.#fits[derivatives]?.floor ?? 0;
    if (!(floor > Math.max(10 * shown, 1e-290))) return false;
    delete this.#fits[derivatives];
    this.#fit(derivatives, Math.max(shown / 100, 1e-300));
    this[Symbol.dispose]();
    this.#compiled.clear();
    return true;
  }

  /** Why a sum in double precision is not finite. */
  overflow({ dipoles, gradient }: Channels): InputError {
    return this.#fits[Number(dipoles) + Number(gradient)]?.failure() ??
      new InputError("the sum overflows", "Choose units in which distances and strengths are nearer to 1");
  }

  [Symbol.dispose](): void {
    this.#compiled.forEach((kernel) => kernel[Symbol.dispose]());
  }

  #fit(derivatives: number, floor?: number): RadialFit {
    // The check of the result cannot see the fit's own error, so the fit leaves room for sums that cancel.
    const accuracy = 1e-3 * this.#tolerance / LOSS_PER_DERIVATIVE ** derivatives;
    return this.#fits[derivatives] ??= new RadialFit(
      this.choice as (distance: number) => number,
      ...this.#points,
      accuracy,
      floor,
    );
  }
}
