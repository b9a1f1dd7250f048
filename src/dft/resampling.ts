// A field's polynomials in each cell, evaluated on other planes than those of its Gauss points.

import { matrixOf, partOf } from "../fem/line.ts";
import type { PointGrid } from "../fem/point_grid.ts";
import { TensorMap } from "../fem/tensor_map.ts";
import { lagrangeValues } from "../linalg/lagrange.ts";
import type { Device } from "../native/device.ts";

/** `planes` are fractions of each edge. Past an open end a field is zero, and past a periodic one it repeats. A rank's map gives zero outside its brick. */
export function resampling(
  device: Device,
  { box, rule, wholeSizes: sizes, planes: own }: PointGrid,
  planes: number[][],
): TensorMap {
  const matrices = planes.map((fractions, axis) => {
    const matrix = matrixOf(fractions.length, sizes[axis]);
    fractions.forEach((given, row) => {
      const fraction = box.isPeriodic(axis) ? given - Math.floor(given) : given;
      if (fraction < 0 || fraction > 1) return;
      const place = box.coordinateOf(axis, fraction), cell = Math.min(Math.floor(place), box.counts[axis] - 1);
      matrix.entries.set(lagrangeValues(rule.points, place - cell), row * sizes[axis] + cell * rule.points.length);
    });
    return partOf(matrix, [...fractions.keys()], own[axis]);
  });
  return new TensorMap(device, matrices);
}

/** To a uniform grid that covers the box once. Every rank gets the whole of it. */
export function uniformSampler(
  device: Device,
  grid: PointGrid,
  counts: number[],
): Disposable & { of(field: Float64Array): Float64Array } {
  const map = resampling(device, grid, counts.map((count) => Array.from({ length: count }, (_, k) => k / count)));
  return { of: (field) => grid.ranks.sum(map.of(field)), [Symbol.dispose]: (): void => map[Symbol.dispose]() };
}
