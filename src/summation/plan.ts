import type { Job } from "../core/job.ts";
import { Block, SCALARS } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import { Handle } from "../native/handle.ts";
import { check, native } from "../native/library.ts";
import { monitored } from "../native/monitor.ts";
import type { Kernel } from "./kernel.ts";
import type { Tree } from "./tree.ts";

/** In the order of pf_method. */
export const METHODS = [
  "direct",
  "multipole",
  "dual",
  "particle-cluster",
  "cluster-particle",
  "hermite",
  "taylor-particle-cluster",
  "taylor-cluster-particle",
] as const;

/** A way to sum. "multipole" is the fastest for many points; the others after it are the treecodes. */
export type SumMethod =
  | "direct"
  | "multipole"
  | "dual"
  | "particle-cluster"
  | "cluster-particle"
  | "hermite"
  | "taylor-particle-cluster"
  | "taylor-cluster-particle";

/** With the Cartesian multipole methods of variable and fixed order, which serve only the interface kernel. */
const PLAN_METHODS = [...METHODS, "cartesian", "cartesian-fixed"] as const;
export type PlanMethod = typeof PLAN_METHODS[number];

export interface PlanSettings<Method extends PlanMethod = SumMethod> {
  method: Method;
  /** Of the pair interactions. */
  precision: "real32" | "real64";
  /** For a treecode: of the expansions. */
  degree?: number;
  /** For a treecode: clusters with r_t + r_s < θ·distance are expanded. */
  theta?: number;
  /** For the multipole method: the relative error of a far pair. */
  accuracy?: number;
}

export const DIRECT: PlanSettings = { method: "direct", precision: "real64" };

/** The pairs of one application, by what stands for the targets and then for the sources. */
export interface PairCounts {
  /** Targets with sources. */
  particleParticle: number;
  /** Targets with the expansions of sources. */
  particleCluster: number;
  /** The expansions of targets with sources. */
  clusterParticle: number;
  /** Expansions with expansions. */
  clusterCluster: number;
}

/**
 * Sums kernels between two fixed sets of points, with settings that the caller has chosen. If the trees are split over
 * ranks, all of those make each call together.
 */
export class Plan extends Handle {
  readonly #device: Device;
  readonly #targets: Tree;
  readonly #sources: Tree;

  constructor(device: Device, targets: Tree, sources: Tree, settings: PlanSettings<PlanMethod>) {
    const { method, precision, degree = 0, theta = 0, accuracy = 0 } = settings;
    const choices = [PLAN_METHODS.indexOf(method), SCALARS.indexOf(precision), degree, theta, accuracy] as const;
    super((result) => native().pf_plan_create(device.pointer, targets.pointer, sources.pointer, ...choices, result));
    this.#device = device;
    this.#targets = targets;
    this.#sources = sources;
  }

  /** The fields at each target from the strengths of each source, both with one row a point. */
  sum(kernel: Kernel, strengths: Float64Array): Float64Array {
    return this.#collect(this.sumOwn(kernel, this.#sources.pick(strengths, kernel.inputs)), kernel.outputs);
  }

  /** The same between the rows that this rank has of both trees. */
  sumOwn(kernel: Kernel, strengths: Float64Array): Float64Array {
    using input = Block.from(this.#device, strengths, kernel.inputs);
    using output = new Block(this.#device, this.#targets.own, kernel.outputs);
    this.applyOwn(kernel, input, output);
    return output.read();
  }

  /** Between blocks on the device with a row for every point, for any number of vectors side by side in each row. */
  apply(kernel: Kernel, strengths: Block, fields: Block): void {
    if (this.#sources.ranks.count * this.#targets.ranks.count === 1) return this.applyOwn(kernel, strengths, fields);
    using input = this.#sources.blockOf(this.#device, strengths.read(), strengths.width);
    using output = new Block(this.#device, this.#targets.own, fields.width);
    this.applyOwn(kernel, input, output);
    fields.write(this.#collect(output.read(), fields.width));
  }

  /** The same between this rank's rows. Only what its targets need passes between the ranks. */
  applyOwn(kernel: Kernel, strengths: Block, fields: Block): void {
    check(native().pf_plan_apply(this.pointer, kernel.pointer, strengths.pointer, fields.pointer, null));
  }

  /** From this rank's strengths to the fields at all targets, on another thread. */
  async sumVectors(kernel: Kernel, strengths: Block, job: Job): Promise<Float64Array> {
    using output = new Block(this.#device, this.#targets.own, strengths.width / kernel.inputs * kernel.outputs);
    await monitored(
      job,
      (monitor) =>
        native().pf_plan_apply_async(this.pointer, kernel.pointer, strengths.pointer, output.pointer, monitor),
    );
    return this.#collect(output.read(), output.width);
  }

  /** What this rank got from the others in the last application. */
  imports(): { sources: number; expansions: number } {
    const counts = new Float64Array(2);
    check(native().pf_plan_imports(this.pointer, counts));
    return { sources: counts[0], expansions: counts[1] };
  }

  /** Of the last application. */
  report(): { pairs: PairCounts; degree: number } {
    const numbers = new Float64Array(5);
    check(native().pf_plan_report(this.pointer, numbers));
    const [particleParticle, particleCluster, clusterParticle, clusterCluster, degree] = numbers;
    return { pairs: { particleParticle, particleCluster, clusterParticle, clusterCluster }, degree };
  }

  /** Targets that are whole on every rank have the fields of that rank's sources. */
  #collect(fields: Float64Array, width: number): Float64Array {
    return this.#targets.ranks.count > 1 ? this.#targets.collect(fields, width) : this.#sources.ranks.sum(fields);
  }
}
