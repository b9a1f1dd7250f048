import type { Job } from "../core/job.ts";
import { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import { Handle } from "../native/handle.ts";
import { check, native } from "../native/library.ts";
import { monitored } from "../native/monitor.ts";
import type { Ranks } from "../native/ranks.ts";
import type { GridPoints } from "./grid.ts";

type Doubles = Float64Array<ArrayBuffer>;

export interface TreeOptions {
  /** Kernels that use them take r² to be at least core_i·core_j. */
  cores?: Float64Array;
  /** The centre and half width of a cube to cut into eighths. Without one, tight boxes are halved. */
  cube?: Float64Array;
  /** The ranks get equal work in a sum from these. Default: from the tree's own points. */
  sources?: Tree;
}

/**
 * A tree of boxes over fixed points. Any number of plans can share it. Its leaves are split over the device's ranks,
 * each of which gives all the points and keeps its own.
 */
export class Tree extends Handle {
  readonly ranks: Ranks;
  /** The points of all ranks, and of this one. */
  readonly count: number;
  readonly own: number;
  /** The number of the point of each own row. On one rank the rows are the points. */
  readonly #numbers?: Int32Array<ArrayBuffer>;

  private constructor(ranks: Ranks, count: number, create: (result: BigUint64Array<ArrayBuffer>) => number) {
    super(create);
    this.ranks = ranks;
    this.count = count;
    const own = Int32Array.of(count);
    if (ranks.count > 1) {
      check(native().pf_tree_own(this.pointer, own, null));
      check(native().pf_tree_own(this.pointer, own, this.#numbers = new Int32Array(own[0])));
    }
    this.own = own[0];
  }

  /** `points` holds x, y, z of each. */
  static of(device: Device, points: Float64Array, leafSize: number, { cores, cube, sources }: TreeOptions = {}): Tree {
    const count = points.length / 3;
    if (!Number.isInteger(count) || (cores !== undefined && cores.length !== count)) {
      throw new RangeError(`${points.length} coordinates and ${cores?.length ?? "no"} cores do not make whole points`);
    }
    const rest = [points as Doubles, orNull(cores), count, leafSize, orNull(cube), null] as const;
    return new Tree(
      device.ranks,
      count,
      (result) => native().pf_tree_split(...sharing(device, sources), ...rest, result),
    );
  }

  /** The same on another thread, so that it can be aborted, and for a grid too. */
  static async build(
    device: Device,
    points: Float64Array | GridPoints,
    leafSize: number,
    { cube, sources }: Omit<TreeOptions, "cores">,
    job: Job,
  ): Promise<Tree> {
    const made = new BigUint64Array(1),
      count = points instanceof Float64Array ? Math.floor(points.length / 3) : points.count;
    try {
      await monitored(job, (monitor) => {
        const rest = [leafSize, orNull(cube), monitor, made] as const;
        return points instanceof Float64Array
          ? native().pf_tree_split_async(...sharing(device, sources), points as Doubles, null, count, ...rest)
          : native().pf_tree_split_grid(
            ...sharing(device, sources),
            points.axes,
            points.counts,
            Number(points.facesOnly),
            ...rest,
          );
      });
    } catch (error) {
      native().pf_release(Deno.UnsafePointer.create(made[0]));
      throw error;
    }
    return new Tree(device.ranks, count, (result) => (result.set(made), 0));
  }

  /** This rank's rows, from a row of `width` for every point. */
  pick(whole: Float64Array, width = 1): Float64Array {
    const numbers = this.#numbers;
    if (numbers === undefined) return whole;
    if (whole.length !== this.count * width) throw new RangeError("there must be a row for each point");
    const own = new Float64Array(numbers.length * width);
    for (let row = 0; row < numbers.length; row++) {
      for (let c = 0; c < width; c++) own[row * width + c] = whole[numbers[row] * width + c];
    }
    return own;
  }

  /** The same on a device. */
  blockOf(device: Device, whole: Float64Array, width: number): Block {
    const own = this.pick(whole, width), block = Block.from(device, own, width);
    // This frees it now, and not at the next collection.
    if (own !== whole) (own.buffer as ArrayBuffer).transfer(0);
    return block;
  }

  /** The rows of all points on every rank, from the own rows of each. */
  collect(own: Float64Array, width = 1): Float64Array {
    const numbers = this.#numbers;
    if (numbers === undefined) return own;
    const whole = new Float64Array(this.count * width);
    for (let row = 0; row < numbers.length; row++) {
      for (let c = 0; c < width; c++) whole[numbers[row] * width + c] = own[row * width + c];
    }
    return this.ranks.sum(whole);
  }

  census(): { leaves: number; pairsWithinLeaves: number } {
    const numbers = new Float64Array(2);
    check(native().pf_tree_census(this.pointer, numbers));
    return { leaves: numbers[0], pairsWithinLeaves: numbers[1] };
  }
}

function sharing(device: Device, sources?: Tree): [Deno.PointerValue, Deno.PointerValue, Deno.PointerValue] {
  return [device.pointer, device.ranks.pointer, sources?.pointer ?? null];
}

function orNull(array?: Float64Array): Doubles | null {
  return array as Doubles ?? null;
}
