// The Gauss points of all cells of an unrefined box, as one grid whose last axis is the fastest.

import type { RadialLookup } from "../atoms/radial_lookup.ts";
import { derivativeMatrix, lagrangeValues } from "../linalg/lagrange.ts";
import type { Vector3 } from "../linalg/matrix3.ts";
import type { Device } from "../native/device.ts";
import type { Box } from "./box.ts";
import type { Rule } from "./element.ts";
import { gaussRule, type Matrix, matrixOf } from "./line.ts";
import { Points } from "./points.ts";
import { forPointsNear, type PointRun } from "./sphere_points.ts";
import { Spheres, spherical } from "./spheres.ts";

export class PointGrid extends Points {
  readonly box: Box;
  readonly rule: Rule;
  /** Along each axis, in fractions of its edge. */
  readonly axes: Rule[];
  readonly sizes: number[];
  readonly count: number;
  #weights?: Float64Array;

  /** `order` is the number of points along a cell's edge. */
  constructor(box: Box, order: number) {
    super();
    this.box = box;
    const rule = this.rule = gaussRule(order);
    this.axes = box.breaks.map((breaks) => {
      const cells = breaks.slice(1).map((end, cell) => [breaks[cell], end - breaks[cell]]);
      return {
        points: cells.flatMap(([start, width]) => rule.points.map((x) => start + width * x)),
        weights: cells.flatMap(([, width]) => rule.weights.map((weight) => width * weight)),
      };
    });
    this.sizes = this.axes.map(({ points }) => points.length);
    this.count = this.sizes[0] * this.sizes[1] * this.sizes[2];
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

  /** The derivative by an axis's fraction. It counts half of each jump between cells, so that it sums by parts. */
  derivative(axis: number): Matrix {
    const { points } = this.rule,
      q = points.length,
      size = this.sizes[axis],
      cells = size / q,
      { weights } = this.axes[axis];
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
