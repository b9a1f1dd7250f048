// The points of a grid, and their periodic images, that lie within a sphere.

import { dot, norm, type Vector3 } from "../linalg/matrix3.ts";
import type { Box } from "./box.ts";

/** A grid's planes across an axis that come within reach: their numbers and periods, and fractions from the centre. */
interface Planes {
  numbers: Int32Array;
  periods: Int32Array;
  offsets: Float64Array;
}

/** The points within the sphere on one line along the last axis. Its arrays are used again for the next. */
class Chord {
  /** Its first point's place among the last axis's planes. */
  first = 0;
  count = 0;
  /** From the centre. */
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly z: Float64Array;
  readonly r: Float64Array;
  readonly planes: Planes[];
  readonly #edges: Float64Array;
  readonly #radius: number;

  constructor(box: Box, fractions: ArrayLike<number>[], centre: Vector3, radius: number) {
    this.planes = box.fractionsOf(centre[0], centre[1], centre[2]).map((at, axis) =>
      planesNear(box, axis, fractions[axis], at, radius)
    );
    [this.x, this.y, this.z, this.r] = [0, 1, 2, 3].map(() => new Float64Array(this.planes[2].offsets.length));
    this.#edges = Float64Array.of(...box.edges.flat(), dot(box.edges[2], box.edges[2]));
    this.#radius = radius;
  }

  /** Goes to the line in these planes of the first two axes, and tells whether it has a point. */
  moveTo(i: number, j: number): boolean {
    const { x, y, z, r, planes } = this, e = this.#edges, u = planes[0].offsets[i], v = planes[1].offsets[j];
    const x0 = u * e[0] + v * e[3], y0 = u * e[1] + v * e[4], z0 = u * e[2] + v * e[5], cx = e[6], cy = e[7], cz = e[8];
    const middle = -(x0 * cx + y0 * cy + z0 * cz) / e[9],
      square = middle * middle + (this.#radius * this.#radius - x0 * x0 - y0 * y0 - z0 * z0) / e[9];
    if (square <= 0) return false;
    const { offsets } = planes[2], half = Math.sqrt(square);
    let k = Math.min(this.first, offsets.length), count = 0;
    while (k > 0 && offsets[k - 1] > middle - half) k--;
    while (k < offsets.length && offsets[k] <= middle - half) k++;
    for (this.first = k; k < offsets.length && offsets[k] < middle + half; k++, count++) {
      const dx = x0 + offsets[k] * cx, dy = y0 + offsets[k] * cy, dz = z0 + offsets[k] * cz;
      x[count] = dx, y[count] = dy, z[count] = dz;
      // Directions need a length.
      r[count] = Math.sqrt(dx * dx + dy * dy + dz * dz + 1e-24);
    }
    return (this.count = count) > 0;
  }
}

export interface PointRun extends Pick<Chord, "count" | "x" | "y" | "z" | "r"> {
  /** In the grid, and along each axis the periods by which the image lies beyond the box. */
  indices: Int32Array;
  periods: [number, number, Int32Array];
}

export function forPointsNear(
  box: Box,
  fractions: ArrayLike<number>[],
  centre: Vector3,
  radius: number,
  visit: (run: PointRun) => void,
): void {
  const chord = new Chord(box, fractions, centre, radius), { x, y, z, r, planes: [as, bs, cs] } = chord;
  const indices = new Int32Array(r.length),
    periods = new Int32Array(r.length),
    run: PointRun = { count: 0, indices, periods: [0, 0, periods], x, y, z, r };
  const { numbers, periods: allPeriods } = cs;
  for (let i = 0; i < as.numbers.length; i++) {
    for (let j = 0; j < bs.numbers.length; j++) {
      if (!chord.moveTo(i, j)) continue;
      const { first, count } = chord, row = (as.numbers[i] * fractions[1].length + bs.numbers[j]) * fractions[2].length;
      for (let k = 0; k < count; k++) indices[k] = row + numbers[first + k], periods[k] = allPeriods[first + k];
      run.count = count, run.periods[0] = as.periods[i], run.periods[1] = bs.periods[j];
      visit(run);
    }
  }
}

function planesNear(box: Box, axis: number, fractions: ArrayLike<number>, centre: number, radius: number): Planes {
  const reach = radius * norm(box.duals[axis]), numbers: number[] = [], periods: number[] = [], offsets: number[] = [];
  const [first, last] = box.isPeriodic(axis) ? [centre - reach, centre + reach].map(Math.floor) : [0, 0];
  for (let period = first; period <= last; period++) {
    for (let k = 0; k < fractions.length; k++) {
      const offset = fractions[k] + period - centre;
      if (Math.abs(offset) < reach) numbers.push(k), periods.push(period), offsets.push(offset);
    }
  }
  return { numbers: Int32Array.from(numbers), periods: Int32Array.from(periods), offsets: Float64Array.from(offsets) };
}
