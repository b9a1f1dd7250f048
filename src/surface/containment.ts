// Which points a closed mesh encloses, from the triangles that a ray going up from each point passes through.

import { groupByKey } from "../core/arrays.ts";
import { GridIndex } from "../core/grid_index.ts";
import { Ranks } from "../native/ranks.ts";
import type { SurfaceMesh } from "./mesh.ts";
import { ownTriangles } from "./shares.ts";

/** For each point 1 inside the solute and 0 in the solvent. Other values mean overlapping or misoriented parts. */
export function windingNumbers(mesh: SurfaceMesh, points: Float64Array, ranks: Ranks = Ranks.ALONE): Int32Array {
  const windings = new Float64Array(points.length / 3);
  forEachCrossing(ownTriangles(mesh, ranks), points, (point, _vertex, sign) => windings[point] += sign);
  return new Int32Array(ranks.sum(windings));
}

/** Calls `visit` with one vertex of each triangle above each point, and +1 if the triangle faces up or -1 if down. */
export function forEachCrossing(
  { positions: p, triangles }: SurfaceMesh,
  points: Float64Array,
  visit: (point: number, vertex: number, sign: number) => void,
): void {
  const scale = 1 / columnWidth(p, triangles), columns = new GridIndex(), keys = new Int32Array(points.length / 3);
  for (let point = 0; point < keys.length; point++) {
    keys[point] = columns.insert(
      Math.floor(scale * points[3 * point]) | 0,
      Math.floor(scale * points[3 * point + 1]) | 0,
      0,
    );
  }
  const { starts, items } = groupByKey(keys, columns.count);

  for (let at = 0; at < triangles.length; at += 3) {
    const a = 3 * triangles[at], b = 3 * triangles[at + 1], c = 3 * triangles[at + 2];
    const iEnd = scale * Math.max(p[a], p[b], p[c]), jEnd = scale * Math.max(p[a + 1], p[b + 1], p[c + 1]);
    for (let i = Math.floor(scale * Math.min(p[a], p[b], p[c])); i <= iEnd; i++) {
      for (let j = Math.floor(scale * Math.min(p[a + 1], p[b + 1], p[c + 1])); j <= jEnd; j++) {
        const column = columns.find(i | 0, j | 0, 0);
        if (column < 0) continue;
        for (let item = starts[column]; item < starts[column + 1]; item++) {
          const sign = crossing(p, a, b, c, points, 3 * items[item]);
          if (sign !== 0) visit(items[item], triangles[at], sign);
        }
      }
    }
  }
}

/** About a triangle's width, but never so small that the largest triangle covers very many columns. */
function columnWidth(p: Float64Array, triangles: Uint32Array): number {
  let total = 0, largest = 0;
  for (let at = 0; at < triangles.length; at += 3) {
    const a = 3 * triangles[at], b = 3 * triangles[at + 1], c = 3 * triangles[at + 2];
    const width = Math.max(
      Math.abs(p[a] - p[b]),
      Math.abs(p[a] - p[c]),
      Math.abs(p[a + 1] - p[b + 1]),
      Math.abs(p[a + 1] - p[c + 1]),
    );
    total += width;
    largest = Math.max(largest, width);
  }
  return Math.max(6 * total / triangles.length || 0, largest / 64, 1e-3);
}

function crossing(p: Float64Array, a: number, b: number, c: number, points: Float64Array, at: number): number {
  const x = points[at], y = points[at + 1], z = points[at + 2];
  const ax = p[a] - x, ay = p[a + 1] - y, bx = p[b] - x, by = p[b + 1] - y, cx = p[c] - x, cy = p[c + 1] - y;
  const sign = side(ax, ay, bx, by);
  if (sign === 0 || side(bx, by, cx, cy) !== sign || side(cx, cy, ax, ay) !== sign) return 0;
  const height = (bx * cy - by * cx) * (p[a + 2] - z) + (cx * ay - cy * ax) * (p[b + 2] - z) +
    (ax * by - ay * bx) * (p[c + 2] - z);
  return height * sign > 0 ? sign : 0;
}

/** The side of the line from a to b on which the origin lies. A tie is broken as if the origin were at (δ, δ²). */
function side(ax: number, ay: number, bx: number, by: number): number {
  return Math.sign(ax * by - ay * bx || ay - by || bx - ax);
}
