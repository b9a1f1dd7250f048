import type { RadialLookup } from "../atoms/radial_lookup.ts";
import { type Vector3, vectorAt } from "../linalg/matrix3.ts";
import type { Device } from "../native/device.ts";
import { Ranks } from "../native/ranks.ts";
import type { PointRun } from "./sphere_points.ts";

/** The points of a quadrature, at which fields live. */
export abstract class Points {
  /** Each of these has points of its own. */
  readonly ranks: Ranks;
  abstract readonly count: number;
  /** In units of volume. */
  abstract readonly weights: Float64Array;

  constructor(ranks: Ranks = Ranks.ALONE) {
    this.ranks = ranks;
  }

  /** Visits the points, and their periodic images, within a sphere. */
  abstract forPointsNear(centre: Vector3, radius: number, visit: (run: PointRun) => void): void;

  /** Adds a radial function around each of the `centres` among `positions`, times that one's weight, to a field. */
  addAround(
    _device: Device,
    radial: RadialLookup,
    positions: Float64Array,
    centres: number[],
    field: Float64Array,
    weights?: ArrayLike<number>,
  ): void {
    for (const centre of centres) {
      const weight = weights?.[centre] ?? 1;
      this.forPointsNear(vectorAt(positions, centre), radial.reach, ({ count, indices, r }) => {
        for (let k = 0; k < count; k++) field[indices[k]] += weight * radial.value(r[k]);
      });
    }
  }

  /** ∫ a b, or ∫ a. */
  integral(a: Float64Array, b?: Float64Array): number {
    const { weights, count } = this;
    let sum = 0;
    if (b) { for (let at = 0; at < count; at++) sum += weights[at] * a[at] * b[at]; }
    else for (let at = 0; at < count; at++) sum += weights[at] * a[at];
    return this.ranks.sum(sum);
  }

  /** A field times the weights. */
  weighted(field: Float64Array, result: Float64Array = new Float64Array(this.count)): Float64Array {
    const { weights } = this;
    for (let at = 0; at < weights.length; at++) result[at] = weights[at] * field[at];
    return result;
  }
}
