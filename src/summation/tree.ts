import { Handle } from "../native/handle.ts";
import { native } from "../native/library.ts";

/** A tree of tight boxes over fixed points. Any number of plans can share it. */
export class Tree extends Handle {
  readonly count: number;

  /** `points` holds x, y, z of each. Kernels that use `cores` take r² to be at least core_i·core_j. */
  constructor(points: Float64Array, leafSize: number, cores?: Float64Array) {
    const count = points.length / 3;
    if (!Number.isInteger(count) || (cores !== undefined && cores.length !== count)) {
      throw new RangeError(`${points.length} coordinates and ${cores?.length ?? "no"} cores do not make whole points`);
    }
    const coordinates = points as Float64Array<ArrayBuffer>, lengths = (cores ?? null) as Float64Array<ArrayBuffer>;
    super((result) => native().pf_tree_create(coordinates, lengths, count, leafSize, result));
    this.count = count;
  }
}
