// The Gauss points of the cells of an unrefined box, as one grid whose last axis is the fastest. Each rank has those of
// its brick.

import type { RadialLookup } from "../atoms/radial_lookup.ts";
import { range } from "../core/integers.ts";
import { derivativeMatrix, lagrangeValues } from "../linalg/lagrange.ts";
import type { Vector3 } from "../linalg/matrix3.ts";
import type { Device } from "../native/device.ts";
import type { Box } from "./box.ts";
import { Brick, placeBrick } from "./brick.ts";
import type { Rule } from "./element.ts";
import { gaussRule, type Matrix, matrixOf } from "./line.ts";
import { Points } from "./points.ts";
import { forPointsNear, type PointRun } from "./sphere_points.ts";
import { Spheres, spherical } from "./spheres.ts";

export class PointGrid extends Points {
  readonly box: Box;
  readonly brick: Brick;
  readonly rule: Rule;
  /** Along each axis, in fractions of its edge: all the points, and this rank's. */
  readonly wholeAxes: Rule[];
  readonly axes: Rule[];
  /** Where the bricks begin among all points of each axis, and the numbers of this rank's. */
  readonly cuts: number[][];
  readonly planes: number[][];
  readonly sizes: number[];
  readonly count: number;
  #weights?: Float64Array;

  /** `order` is the number of points along a cell's edge. */
  constructor(box: Box, order: number, brick: Brick = new Brick(box)) {
    super(brick.ranks);
    this.box = box;
    this.brick = brick;
    const rule = this.rule = gaussRule(order);
    this.wholeAxes = box.breaks.map((breaks) => {
      const cells = breaks.slice(1).map((end, cell) => [breaks[cell], end - breaks[cell]]);
      return {
        points: cells.flatMap(([start, width]) => rule.points.map((x) => start + width * x)),
        weights: cells.flatMap(([, width]) => rule.weights.map((weight) => width * weight)),
      };
    });
    this.cuts = brick.cuts.map((cells) => cells.map((cell) => cell * order));
    this.planes = brick.planesOf(this.cuts);
    this.axes = this.wholeAxes.map(({ points, weights }, axis) => ({
      points: this.planes[axis].map((plane) => points[plane]),
      weights: this.planes[axis].map((plane) => weights[plane]),
    }));
    this.sizes = this.axes.map(({ points }) => points.length);
    this.count = this.sizes[0] * this.sizes[1] * this.sizes[2];
  }

  get wholeSizes(): number[] {
    return this.wholeAxes.map(({ points }) => points.length);
  }

  get wholeCount(): number {
    return this.wholeSizes.reduce((a, b) => a * b);
  }

  /** On the same cells. */
  withOrder(order: number): PointGrid {
    return new PointGrid(this.box, order, this.brick);
  }

  /** Some fields in turn, at all ranks' points. Only the first rank gets them, unless it is `everywhere`. */
  gather(fields: Float64Array, everywhere = false): Float64Array | undefined {
    const { ranks, count, wholeSizes: sizes, wholeCount: total } = this;
    if (ranks.count === 1) return fields;
    const parts = ranks.exchange(
      range(0, ranks.count).map((rank) => everywhere || rank === 0 ? fields : new Float64Array()),
    );
    if (!everywhere && ranks.index > 0) return undefined;
    const length = fields.length / count, whole = new Float64Array(length * total);
    parts.forEach((part, rank) => {
      const planes = this.brick.planesOf(this.cuts, rank);
      for (let k = 0; k < length; k++) {
        placeBrick(part.subarray(k * part.length / length), planes, sizes, whole.subarray(k * total));
      }
    });
    return whole;
  }

  /** Σ value(point) over the first plane across an axis, or the last, as far as this rank has it. */
  sumOverEnd(axis: number, side: number, value: (at: number) => number): number {
    const { sizes, count, brick: { place, shape } } = this, stride = sizes.slice(axis + 1).reduce((a, b) => a * b, 1);
    if (place[axis] !== side * (shape[axis] - 1)) return 0;
    let sum = 0;
    for (let first = side * (sizes[axis] - 1) * stride; first < count; first += sizes[axis] * stride) {
      for (let at = first; at < first + stride; at++) sum += value(at);
    }
    return sum;
  }

  /** In units of volume. */
  get weights(): Float64Array {
    return this.#weights ??= overGrid(
      this.axes.map(({ weights }) => weights),
      (x, y, z) => this.box.volume * x * y * z,
    );
  }

  forPointsNear(centre: Vector3, radius: number, visit: (run: PointRun) => void): void {
    forPointsNear(this.box, this.axes.map(({ points }) => points), centre, radius, visit);
  }

  override addAround(
    device: Device,
    radial: RadialLookup,
    positions: Float64Array,
    centres: number[],
    field: Float64Array,
    weights?: ArrayLike<number>,
  ): void {
    using spheres = new Spheres(device, this, spherical(radial), positions, centres);
    spheres.addTo(field, weights);
  }

  /** The derivative by an axis's fraction, on all its points. It counts half of each jump between cells, so that it sums by parts. */
  derivative(axis: number): Matrix {
    const { points } = this.rule,
      q = points.length,
      size = this.wholeSizes[axis],
      cells = size / q,
      { weights } = this.wholeAxes[axis];
    const slopes = derivativeMatrix(points),
      ends = [0, 1].map((x) => lagrangeValues(points, x)),
      result = matrixOf(size, size);
    for (let row = 0; row < size; row++) {
      const cell = Math.floor(row / q), i = row % q, at = row * size;
      for (let j = 0; j < q; j++) result.entries[at + cell * q + j] += slopes[i][j] / this.box.widthOf(axis, 0, cell);
      for (const side of [0, 1]) {
        const neighbour = cell + 2 * side - 1, lift = (side - 0.5) * ends[side][i] / weights[row];
        if (!this.box.isPeriodic(axis) && (neighbour < 0 || neighbour === cells)) continue;
        for (let j = 0; j < q; j++) {
          result.entries[at + (neighbour + cells) % cells * q + j] += lift * ends[1 - side][j];
          result.entries[at + cell * q + j] -= lift * ends[side][j];
        }
      }
    }
    return result;
  }
}

/** value(x, y, z) for each choice of one number along each axis. */
export function overGrid(
  [xs, ys, zs]: ArrayLike<number>[],
  value: (x: number, y: number, z: number) => number,
): Float64Array {
  const result = new Float64Array(xs.length * ys.length * zs.length);
  for (let i = 0, at = 0; i < xs.length; i++) {
    for (let j = 0; j < ys.length; j++) for (let k = 0; k < zs.length; k++) result[at++] = value(xs[i], ys[j], zs[k]);
  }
  return result;
}
