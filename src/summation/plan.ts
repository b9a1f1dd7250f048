import { Block, SCALARS } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import { Handle } from "../native/handle.ts";
import { check, native } from "../native/library.ts";
import type { Kernel } from "./kernel.ts";
import type { Tree } from "./tree.ts";

export interface PlanSettings {
  /** Of the interpolation along each axis. */
  degree: number;
  /** Clusters with (r_t + r_s) < θ·distance are interpolated. 0 sums every pair directly. */
  theta: number;
  precision: "real32" | "real64";
}

/** Kernel evaluations in one application, by what stands for the targets and then the sources. */
export interface Evaluations {
  particleParticle: number;
  particleCluster: number;
  clusterParticle: number;
  clusterCluster: number;
}

/** Sums any kernel between two fixed sets of points, by barycentric Lagrange dual tree traversal. */
export class Plan extends Handle {
  readonly #device: Device;
  readonly #targetCount: number;

  constructor(device: Device, targets: Tree, sources: Tree, { degree, theta, precision }: PlanSettings) {
    const scalar = SCALARS.indexOf(precision);
    super((result) =>
      native().pf_plan_create(device.pointer, targets.pointer, sources.pointer, degree, theta, scalar, result)
    );
    this.#device = device;
    this.#targetCount = targets.count;
  }

  /** The fields at each target from the strengths of each source, both with one row a point. */
  sum(kernel: Kernel, strengths: Float64Array): Float64Array {
    using input = Block.from(this.#device, strengths, kernel.inputs);
    using output = new Block(this.#device, this.#targetCount, kernel.outputs);
    check(native().pf_plan_apply(this.pointer, kernel.pointer, input.pointer, output.pointer));
    return output.read();
  }

  evaluations(): Evaluations {
    const counts = new Float64Array(4);
    check(native().pf_plan_counts(this.pointer, counts));
    const [particleParticle, particleCluster, clusterParticle, clusterCluster] = counts;
    return { particleParticle, particleCluster, clusterParticle, clusterCluster };
  }
}
