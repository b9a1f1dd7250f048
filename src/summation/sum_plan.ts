// Sums to a tolerance. Every result is checked against a direct sum at a sample of its targets, and if it falls short,
// the plan takes finer settings and sums again.

import { ConvergenceError, InputError } from "../core/errors.ts";
import { Job, JOB_KEYS } from "../core/job.ts";
import { checkKeys } from "../core/validate.ts";
import type { Block } from "../native/block.ts";
import { Device } from "../native/device.ts";
import { loadLibrary } from "../native/library.ts";
import { Ranks } from "../native/ranks.ts";
import { nextTurn } from "../native/turns.ts";
import { chooseCube } from "./cube.ts";
import { ErrorSample } from "./error_sample.ts";
import { GridPoints } from "./grid.ts";
import type { Channels, Kernel } from "./kernel.ts";
import { DIRECT, type PairCounts, Plan, type PlanSettings, type SumMethod } from "./plan.ts";
import { type Points, StoredPoints } from "./points.ts";
import { type Fields, type PackedStrengths, packStrengths, type Strengths, unpackFields } from "./strengths.ts";
import { SumKernels } from "./sum_kernels.ts";
import { type ApplyOptions, checkSumOptions, type Request, type SumOptions } from "./sum_options.ts";
import { Tree } from "./tree.ts";
import { finerSettings, leafSizeFor } from "./tuning.ts";

/** How a sum was done. */
export interface SumReport {
  /** The method that was used. */
  method: SumMethod;
  /** Of the pairs' arithmetic. */
  precision: "single" | "double";
  /** Of the expansions; 0 for a direct sum. */
  degree: number;
  /** The relative l2 error, from a direct sum at a sample of the targets. It is the largest of any vector and field. */
  errorEstimate: number;
  /** How much work it was. */
  pairs: PairCounts;
  /** Wall time by phase, and `total`. */
  seconds: Record<string, number>;
}

/** φ(x) = Σ_j G(|x - y_j|) q_j for fixed sources y and targets x, without the pairs at distance zero. */
export interface SumPlan extends Disposable {
  /** The number of sources. */
  readonly sources: number;
  /** The number of targets. */
  readonly targets: number;
  /** The sum for one vector of strengths. */
  apply(strengths: Strengths, options?: ApplyOptions): Promise<Fields & SumReport>;
  /** Several vectors of strengths, which share the evaluations of the kernel. */
  applyMany(vectors: readonly Strengths[], options?: ApplyOptions): Promise<{ fields: Fields[] } & SumReport>;
}

/** A sample can underrate the error, so its estimate must be this far below the tolerance. */
const SAFETY = 2.5;
/** The most pairs of a direct sum that stands in when no approximation keeps the tolerance. */
const LAST_RESORT_PAIRS = 1e11;
/**
 * Two faults of single precision can lie at too few targets for a sample to find: rounding beside a few strengths that
 * are this many times the mean, and underflow of a kernel that is this small.
 */
const SINGLE_PEAK = 100, SINGLE_UNDERFLOW = 1e-20;
const MAX_ROUNDS = 20;
const MAX_VALUES = 2 ** 30;

/**
 * Plans sums over `sources`, which holds x, y, z of each. The caller must not change the points while the plan lives.
 * Under `mpirun` every rank makes the same calls with all the points, does its share, and gets the whole result.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { planSum } from "@pafnuty/pafnuty/summation";
 *
 * using plan = await planSum(Float64Array.of(0, 0, 0, 2, 0, 0));
 * const { potentials } = await plan.apply({ charges: Float64Array.of(1, 3) });
 * assert(Math.abs(potentials[0] - 3 / 2) < 1e-6 && Math.abs(potentials[1] - 1 / 2) < 1e-6);
 * ```
 */
export function planSum(sources: Float64Array, options: SumOptions = {}): Promise<SumPlan> {
  return planSumOver(undefined, sources, options);
}

/** The same on some ranks. Default: all. */
export async function planSumOver(
  group: Ranks | undefined,
  sources: Float64Array,
  options: SumOptions = {},
): Promise<SumPlan> {
  const job = new Job(options), from = new StoredPoints(sources, "source"), given = options.targets ?? sources;
  const to = given === sources
    ? from
    : given instanceof Float64Array
    ? new StoredPoints(given, "target")
    : new GridPoints(given);
  const request = checkSumOptions(options, from.count, to.count), { method } = request.settings;
  using owned = new DisposableStack();
  const kernels = owned.use(new SumKernels(options.kernel ?? { name: "coulomb" }, from, to, request.tolerance));
  kernels.check(method, { dipoles: false, gradient: false });
  using _turn = group?.count === 1 ? undefined : (await nextTurn()).take();
  await loadLibrary(job);
  const ranks = group ?? Ranks.world(), device = owned.use(new Device(options.device, ranks));
  const leafSize = options.leafSize ?? leafSizeFor(request.settings, request.tolerance, kernels.costliness);
  // Leaves of about the same volume, when one side has many more points.
  const balance = method === "multipole" && !options.leafSize
    ? Math.min(8, Math.max(1 / 8, Math.sqrt(from.count / to.count || 1)))
    : 1;
  // A direct sum needs no messages until its end, if only its larger side is split.
  const [ofSources, ofTargets] = [from.count >= to.count, from.count < to.count]
    .map((larger) => method !== "direct" || larger ? device : device.over(Ranks.ALONE));
  const targets = to instanceof GridPoints ? [to.axes, to.counts, to.facesOnly] : [to === from || to.coordinates];
  ranks.agree("points or settings", sources, ...targets, request, kernels.signatureFor(ranks), leafSize);
  const trees = await job.phase("plan", "building the trees", async (): Promise<[Tree, Tree]> => {
    const cube = method === "multipole"
      ? await chooseCube(device.threads, from, to, leafSize * balance, job)
      : undefined;
    const sourceTree = owned.use(await Tree.build(ofSources, sources, Math.ceil(leafSize * balance), { cube }, job));
    if (to === from && ofTargets === ofSources) return [sourceTree, sourceTree];
    const points = to instanceof GridPoints ? to : to.coordinates, sharing = { cube, sources: sourceTree };
    return [owned.use(await Tree.build(ofTargets, points, Math.ceil(leafSize / balance), sharing, job)), sourceTree];
  });
  return new CheckedPlan(owned.move(), device, trees, [to, from], kernels, request);
}

class CheckedPlan implements SumPlan {
  readonly sources: number;
  readonly targets: number;
  readonly #owned: DisposableStack;
  readonly #device: Device;
  readonly #trees: [targets: Tree, sources: Tree];
  readonly #points: [targets: Points, sources: Points];
  readonly #kernels: SumKernels;
  readonly #request: Request;
  #settings: PlanSettings;
  #plan: Plan;
  #disposed = false;
  /** Applications take turns, since they share the native plan. */
  #running = 0;
  #last: Promise<unknown> = Promise.resolve();

  constructor(
    owned: DisposableStack,
    device: Device,
    trees: [Tree, Tree],
    points: [Points, Points],
    kernels: SumKernels,
    request: Request,
  ) {
    [this.targets, this.sources] = points.map(({ count }) => count);
    this.#owned = owned;
    this.#device = device;
    this.#trees = trees;
    this.#points = points;
    this.#kernels = kernels;
    this.#request = request;
    this.#settings = request.settings;
    this.#plan = new Plan(device, ...trees, request.settings);
    owned.defer(() => this.#plan[Symbol.dispose]());
  }

  async apply(strengths: Strengths, options?: ApplyOptions): Promise<Fields & SumReport> {
    const { fields, ...report } = await this.applyMany([strengths], options);
    return { ...fields[0], ...report };
  }

  async applyMany(
    vectors: readonly Strengths[],
    options: ApplyOptions = {},
  ): Promise<{ fields: Fields[] } & SumReport> {
    if (this.#disposed) throw new ReferenceError("this plan has been disposed");
    checkKeys(options, ["gradient", "kernel", ...JOB_KEYS]);
    const values = Math.max(
      this.sources * 4 ** Number(vectors?.some?.((vector) => vector?.dipoles)),
      this.targets * (options.gradient ? 4 : 1),
    ) * vectors?.length;
    if (values > MAX_VALUES) {
      throw new InputError(`the sum has ${values} strengths or fields`, `Apply it to at most ${MAX_VALUES} at once`);
    }
    const job = new Job(options), packed = packStrengths(vectors, this.sources), { rows, dipoles } = packed;
    const channels = { dipoles, gradient: options.gradient === true };
    using other = options.kernel === undefined
      ? undefined
      : new SumKernels(options.kernel, this.#points[1], this.#points[0], this.#request.tolerance);
    const kernels = other ?? this.#kernels;
    kernels.check(this.#request.settings.method, channels);
    const width = vectors.length * (dipoles ? 4 : 1), { ranks } = this.#device;
    using strengths = this.#trees[1].blockOf(this.#device, rows, width);
    this.#running++;
    const turn = this.#last.then(async () => {
      using _turn = ranks.count === 1 ? undefined : (await nextTurn()).take();
      ranks.agree("strengths or settings", packed.rows, channels, kernels.signatureFor(ranks));
      return await this.#sum(strengths, packed, kernels, channels, job);
    });
    this.#last = turn.catch(() => {});
    try {
      return await turn;
    } finally {
      if (--this.#running === 0 && this.#disposed) this.#owned.dispose();
    }
  }

  [Symbol.dispose](): void {
    this.#disposed = true;
    if (this.#running === 0) this.#owned.dispose();
  }

  async #sum(
    strengths: Block,
    { norms, peak }: PackedStrengths,
    kernels: SumKernels,
    channels: Required<Channels>,
    job: Job,
  ): Promise<{ fields: Fields[] } & SumReport> {
    const { tolerance, fixedMethod, fixedDegree } = this.#request, vectors = norms.length;
    const inDouble = (): void => this.#change({ ...this.#settings, precision: "real64" });
    if (peak > SINGLE_PEAK && this.#settings.precision === "real32") inDouble();
    for (let previous = Infinity, rounds = 0;;) {
      const { method, precision } = this.#settings, kernel = kernels.compile(this.#device, channels, this.#settings);
      const rows = await job.phase("sum", `${method} sum`, () => this.#plan.sumVectors(kernel, strengths, job));
      const sample = await job.phase(
        "check",
        "choosing a sample",
        () => new ErrorSample(rows, vectors * kernel.outputs, kernel.outputs),
      );
      // The size of the kernel over the pairs that count.
      const shown = Math.min(...norms.map((norm, v) => norm > 0 ? sample.typicalPotential(v) / norm : Infinity));
      if (precision === "real32" && shown < SINGLE_UNDERFLOW) {
        inDouble();
        continue;
      }
      if (kernels.refit(channels, shown)) continue;
      const errorEstimate = await job.phase(
        "check",
        "comparing with a direct sum",
        () => this.#errorOf(sample, kernels.compile(this.#device, channels), strengths, job),
      );
      const result = (): { fields: Fields[] } & SumReport => ({
        fields: unpackFields(rows, vectors, channels.gradient),
        method,
        precision: precision === "real32" ? "single" : "double",
        errorEstimate,
        ...this.#plan.report(),
        seconds: job.seconds(),
      });
      if (errorEstimate <= (fixedDegree ? Number.MAX_VALUE : tolerance / SAFETY)) return result();
      if (Number.isNaN(errorEstimate) && precision === "real64") throw kernels.overflow(channels);

      // An error that finer settings leave as it was is rounding error.
      const stalled = precision === "real64" && errorEstimate > previous / 1.2 && errorEstimate < 1e-9 ||
        ++rounds === MAX_ROUNDS;
      const lastResort = !fixedMethod && method !== "direct" && this.sources * this.targets <= LAST_RESORT_PAIRS
        ? DIRECT
        : undefined;
      const next =
        (stalled || fixedDegree ? undefined : finerSettings(this.#settings, errorEstimate, tolerance / SAFETY)) ??
          lastResort;
      if (next === undefined) {
        const message =
          `the tolerance ${tolerance} cannot be reached: the error stays near ${errorEstimate.toExponential(0)}. ` +
          'The terms of this sum cancel too nearly. Ask for a looser tolerance, or for the method "direct".';
        throw new ConvergenceError(message, result());
      }
      previous = errorEstimate;
      this.#change(next);
    }
  }

  #change(settings: PlanSettings): void {
    const plan = new Plan(this.#device, ...this.#trees, settings);
    this.#plan[Symbol.dispose]();
    [this.#plan, this.#settings] = [plan, settings];
  }

  /** NaN if a field is not finite. */
  async #errorOf(sample: ErrorSample, kernel: Kernel, strengths: Block, job: Job): Promise<number> {
    if (!sample.finite) return NaN;
    if (this.#settings.method === "direct") return 0;
    using targets = Tree.of(
      this.#device.over(Ranks.ALONE),
      Float64Array.from(sample.indices.flatMap((index) => this.#points[0].at(index))),
      256,
    );
    using direct = new Plan(this.#device, targets, this.#trees[1], DIRECT);
    return sample.estimate(await direct.sumVectors(kernel, strengths, job));
  }
}
