import type { Job } from "../core/job.ts";
import type { Device } from "../native/device.ts";
import { Handle } from "../native/handle.ts";
import { check, native } from "../native/library.ts";
import { monitored } from "../native/monitor.ts";
import type { GridPoints } from "./grid.ts";

type Doubles = Float64Array<ArrayBuffer>;

export interface TreeOptions {
  /** Kernels that use them take r² to be at least core_i·core_j. */
  cores?: Float64Array;
  /** The centre and half width of a cube to cut into eighths. Without one, tight boxes are halved. */
  cube?: Float64Array;
}

/** A tree of boxes over fixed points. Any number of plans can share it. */
export class Tree extends Handle {
  readonly count: number;

  private constructor(count: number, create: (result: BigUint64Array<ArrayBuffer>) => number) {
    super(create);
    this.count = count;
  }

  /** `points` holds x, y, z of each. */
  static of(device: Device, points: Float64Array, leafSize: number, { cores, cube }: TreeOptions = {}): Tree {
    const count = points.length / 3;
    if (!Number.isInteger(count) || (cores !== undefined && cores.length !== count)) {
      throw new RangeError(`${points.length} coordinates and ${cores?.length ?? "no"} cores do not make whole points`);
    }
    return new Tree(
      count,
      (result) =>
        native().pf_tree_create(
          device.pointer,
          points as Doubles,
          orNull(cores),
          count,
          leafSize,
          orNull(cube),
          null,
          result,
        ),
    );
  }

  /** The same on another thread, so that it can be aborted, and for a grid too. */
  static async build(
    device: Device,
    points: Float64Array | GridPoints,
    leafSize: number,
    cube: Float64Array | undefined,
    job: Job,
  ): Promise<Tree> {
    const made = new BigUint64Array(1),
      count = points instanceof Float64Array ? Math.floor(points.length / 3) : points.count;
    try {
      await monitored(job, (monitor) => {
        const rest = [leafSize, orNull(cube), monitor, made] as const;
        return points instanceof Float64Array
          ? native().pf_tree_create_async(device.pointer, points as Doubles, null, count, ...rest)
          : native().pf_tree_create_grid(device.pointer, points.axes, points.counts, Number(points.facesOnly), ...rest);
      });
    } catch (error) {
      native().pf_release(Deno.UnsafePointer.create(made[0]));
      throw error;
    }
    return new Tree(count, (result) => (result.set(made), 0));
  }

  census(): { leaves: number; pairsWithinLeaves: number } {
    const numbers = new Float64Array(2);
    check(native().pf_tree_census(this.pointer, numbers));
    return { leaves: numbers[0], pairsWithinLeaves: numbers[1] };
  }
}

function orNull(array?: Float64Array): Doubles | null {
  return array as Doubles ?? null;
}
