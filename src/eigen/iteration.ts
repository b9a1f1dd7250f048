// Filtered subspace iteration: the choice of bounds, degrees, precision and width from one step to the next.

import type { Job } from "../core/job.ts";
import { panelWidth } from "../native/block.ts";
import { planPanels } from "./degrees.ts";
import { Filter, growthRate, type Interval, type Panel } from "./filter.ts";
import { type FilterOperator, MassInverses } from "./mass_inverse.ts";
import type { EigenSettings } from "./options.ts";
import type { UnitPencil } from "./pencil.ts";
import type { Subspace } from "./subspace.ts";

const SINGLE = 1e-6, DOUBLE = 2e-15;
/** The first limit on the degree, and the last. It doubles whenever it binds. */
const DEGREES = [40, 40_000];
/**
 * From the first of these limits on, the subspace grows to take in a cluster at its end. From the second it grows
 * whenever its end is too near, since it may all lie within one cluster.
 */
const WIDENING_DEGREES = [300, 10_000];
/** The cutoff stays far enough above the last wanted value for a filter to gain this logarithm. */
const LEAST_GAIN = 5;
/** The next pair stands clear if its gap from the wanted ones is this many times its residual. */
const CLEARANCE = 20;
/** Iterations in a row that fall short of their filter's promise before something is changed. */
const PATIENCE = 3;

export class FilteredIteration implements Disposable {
  iterations = 0;
  products = 0;
  /** Roughly, the operations so far. */
  work = 0;
  single: boolean;
  /** Whether nothing is left to try. */
  stalled = false;
  readonly #pencil: UnitPencil;
  readonly #settings: EigenSettings;
  readonly #subspace: Subspace;
  readonly #maxWidth: number;
  readonly #job: Job;
  readonly #inverses: MassInverses;
  #operator!: FilterOperator;
  #filter?: Filter;
  #upper = 0;
  #maxDegree = DEGREES[0];
  #maxGain = Infinity;
  #disappointments = 0;

  constructor(pencil: UnitPencil, settings: EigenSettings, subspace: Subspace, maxWidth: number, job: Job) {
    this.#pencil = pencil;
    this.#settings = settings;
    this.#subspace = subspace;
    this.#maxWidth = maxWidth;
    this.#job = job;
    this.#inverses = new MassInverses(pencil);
    this.single = settings.precision === "mixed" && !pencil.a.alwaysDouble && !pencil.b?.alwaysDouble;
  }

  /** The operations of the next degree, for all vectors. */
  get stepCost(): number {
    return this.#operator.cost * this.#subspace.width;
  }

  get converged(): boolean {
    return this.#worst() <= this.#settings.tolerance;
  }

  /** Finds the bounds. It returns false if B is too near singular for a polynomial to invert. */
  async prepare(): Promise<boolean> {
    const operator = await this.#job.phase("bounds", "Lanczos", () => this.#inverses.next(this.#job));
    if (operator === undefined) return false;
    this.#operator = operator;
    const { values: [low], upper } = this.#operator.spectrum;
    // A multiple of the identity has no width of its own.
    this.#upper = upper - low > 1e-13 * Math.abs(upper) ? upper : upper + (Math.abs(upper) || 1);
    this.#maxGain = this.#operator.error > 0 ? -Math.log(this.#operator.error) : Infinity;
    return true;
  }

  /** Filters the vectors from `first` on, which are random, and then makes Ritz vectors of all. */
  async start(first: number, cutoff = this.#estimateCutoff()): Promise<void> {
    const subspace = this.#subspace, { width } = subspace, interval = { cutoff, upper: this.#upper };
    if (width < this.#pencil.size) {
      const lowest = Math.min(this.#operator.spectrum.values[0], subspace.values[0]);
      const degree = Math.max(1, Math.min(this.#maxDegree, Math.floor(Math.log(1e6) / growthRate(interval, lowest))));
      const step = panelWidth(this.#pencil.complex, this.single), panels: Panel[] = [];
      for (let at = first; at < width; at += step) {
        panels.push({ ...interval, first: at, count: Math.min(step, width - at), degree, plain: true });
      }
      await this.#filterAll(panels, "random vectors");
    }
    await this.#project(0);
  }

  async step(): Promise<void> {
    const subspace = this.#subspace, { count, tolerance } = this.#settings, { values, width } = subspace;
    const errors = this.#errors(), worst = this.#worst(), top = values[width - 1];
    const edge = errors[count] > tolerance ? count : count - 1, last = values[edge];
    this.#upper = Math.max(this.#upper, top + 0.01 * (top - last), top + 1e-13 * Math.abs(top));
    const upper = this.#upper, nearest = last + (upper - last) * (LEAST_GAIN / 2 / this.#maxDegree) ** 2;
    const interval = { cutoff: Math.max(top, nearest), upper }, clustered = top < nearest;
    const lowest = values[errors.findIndex((error) => error > tolerance)];
    const widens = this.#maxDegree >= WIDENING_DEGREES[top - last < 0.02 * (top - lowest) ? 0 : 1];
    if (clustered && widens && width < this.#maxWidth) {
      subspace.grow(Math.min(this.#maxWidth, 16 * Math.ceil(1.5 * width / 16)));
      return this.start(width, interval.cutoff);
    }
    // Single precision blurs the spectrum by its rounding error, and cannot resolve a gap of that size.
    if (this.single && interval.cutoff - last < 1e-7 * Math.max(Math.abs(upper), Math.abs(values[0]))) {
      this.#useDouble();
    }

    const panels = this.#plan(interval, errors.subarray(0, edge + 1)), target = errors.indexOf(worst);
    const degreeOf = (j: number): number =>
      panels.find(({ first, count }) => j >= first && j < first + count)?.degree ?? 0;
    const gainOf = (j: number): number => Math.log(Math.cosh(degreeOf(j) * growthRate(interval, values[j])));
    const expected = errors.map((error, j) => Math.max(tolerance, error / Math.exp(gainOf(j))));
    const promised = gainOf(target), detail = `iteration ${this.iterations + 1}, residual ${worst.toExponential(1)}`;
    await this.#filterAll(panels, detail);
    await this.#project(this.single ? expected.reduce((a, b) => Math.min(a, b)) / 10 : 0);

    const resolving = clustered && this.#maxDegree < DEGREES[1];
    if (resolving || panels.at(-1)!.degree >= this.#maxDegree) {
      this.#maxDegree = Math.min(DEGREES[1], 2 * this.#maxDegree);
    }
    const left = this.#worst(), achieved = Math.log(worst / left);
    const moved = last - subspace.values[edge] > 0.1 * (interval.cutoff - last);
    if (this.#operator.error > 0) {
      this.#maxGain = resolving ? Math.max(LEAST_GAIN, this.#maxGain) : Math.max(2.5, 1.5 * achieved);
    }
    const poor = left > tolerance && achieved < Math.min(1, 0.2 * promised) && !moved &&
      !(resolving && achieved > 0);
    this.#disappointments = poor ? this.#disappointments + 1 : 0;
    // A bound that is too low lets the highest vectors in.
    if (
      subspace.values[width - 1] > (interval.cutoff + upper) / 2 && top < (interval.cutoff + upper) / 2 && achieved < 0
    ) {
      this.#upper += 0.2 * (upper - last);
    }
    if (this.#disappointments >= PATIENCE) await this.#escalate();
  }

  [Symbol.dispose](): void {
    this.#filter?.[Symbol.dispose]();
    this.#inverses[Symbol.dispose]();
  }

  #worst(): number {
    return this.#errors().reduce((a, b) => Math.max(a, b));
  }

  /**
   * Those of the wanted pairs, and one more. Small residuals do not show that no lower eigenvector is missing, but one
   * would outgrow the next pair, which began as a random vector. So that pair must converge too, or stand well clear.
   */
  #errors(): Float64Array {
    const { values, residualNorms, norms } = this.#subspace, { count, tolerance } = this.#settings;
    const errors = this.#subspace.backwardErrors().slice(0, count + 1);
    const reach = CLEARANCE * residualNorms[count] * norms[count] / Math.max(0, values[count] - values[count - 1]);
    if (tolerance * reach < errors[count]) errors[count] = tolerance * reach;
    return errors;
  }

  #plan(interval: Interval, errors: Float64Array): Panel[] {
    const { values, residualNorms, norms } = this.#subspace, { tolerance } = this.#settings;
    const noise = Math.max(this.single ? SINGLE : DOUBLE, this.#operator.error);
    const most = Math.min(this.#maxGain, -Math.log(this.single ? 5 * SINGLE : 1e-12));
    const gains = Array.from(
      errors,
      (error) => error <= tolerance ? 0 : Math.min(most, Math.log(2 * error / tolerance)),
    );
    gains[gains.length - 1] = gains.reduce((a, b) => Math.max(a, b));
    const first = gains.findIndex((gain) => gain > 0);
    // A vector's error is its residual over a gap, here that to the cutoff. With B, its length turns that into a value.
    const angles = values.map((value, j) =>
      Math.min(1, 3 * residualNorms[j] * norms[j] / (interval.cutoff - value)) || 0
    );
    const contrast = Math.min(3e6, Math.max(100, 1e14 * Math.max(tolerance, this.#worst() / Math.exp(most))));
    // Lanczos may have seen an eigenvalue far below any that the subspace holds yet.
    const unseen = growthRate(interval, this.#operator.spectrum.values[0]);
    const beyond = first === 0 && unseen > 1.2 * growthRate(interval, values[0]);
    const limits = {
      width: panelWidth(this.#pencil.complex, this.single),
      noise,
      contrast,
      maxDegree: Math.min(this.#maxDegree, beyond ? Math.log(1e8) / unseen : Infinity),
    };
    const plain = this.#settings.method === "chfsi";
    return planPanels(interval, { values, gains, errors: angles, first }, limits).map((panel) => ({ ...panel, plain }));
  }

  /** Where Lanczos's weights put the end of the subspace. */
  #estimateCutoff(): number {
    const { values, weights } = this.#operator.spectrum, share = 1.5 * this.#subspace.width / this.#pencil.size;
    let at = 0;
    for (let below = weights[0] / 2; below < share && at + 1 < values.length; at++) {
      below += (weights[at] + weights[at + 1]) / 2;
    }
    const span = this.#upper - values[0];
    return values[0] + Math.min(0.9 * span, Math.max(values[at] - values[0], 1e-3 * span));
  }

  async #filterAll(panels: Panel[], detail: string): Promise<void> {
    const subspace = this.#subspace, job = this.#job, total = panels.reduce((sum, { degree }) => sum + degree, 0);
    const filter = this.#filter ??= new Filter(subspace.vectors, this.single);
    let steps = 0, reported = performance.now();
    const onStep = async (): Promise<void> => {
      steps++;
      if (performance.now() - reported < 20) return;
      await job.report(steps / total);
      reported = performance.now();
    };
    await job.phase("filter", detail, async () => {
      for (const panel of panels) {
        this.products += panel.degree * panel.count;
        this.work += panel.degree * panel.count * this.#operator.cost;
        if (await filter.run(subspace, this.#operator, panel, onStep)) continue;
        // The degree is too high, or the bound too low, or single precision's range too small.
        this.#maxDegree = Math.max(4, Math.floor(panel.degree / 4));
        this.#upper += 0.2 * (this.#upper - panel.cutoff);
        return this.#useDouble();
      }
    });
  }

  async #project(accuracy: number): Promise<void> {
    await this.#job.phase(
      "projection",
      "Rayleigh-Ritz",
      () => this.#subspace.rayleighRitz(this.#settings.count, accuracy),
    );
    this.work += 2 * this.#pencil.size * this.#subspace.width ** 2;
    this.iterations++;
  }

  #useDouble(): void {
    if (!this.single) return;
    this.single = false;
    this.#filter?.[Symbol.dispose]();
    this.#filter = undefined;
  }

  async #escalate(): Promise<void> {
    this.#disappointments = 0;
    const improves = this.#inverses.canImprove && await this.prepare();
    if (!improves && !this.single) {
      // All that is left to doubt is the bound.
      const { upper } = this.#operator.spectrum,
        span = Math.max(0, upper - this.#subspace.values[this.#settings.count - 1]);
      this.stalled = this.#upper >= upper + span / 2;
      this.#upper += span / 4;
    }
    if (!improves || this.#operator.error <= SINGLE) this.#useDouble();
  }
}
