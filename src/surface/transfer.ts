import { groupByKey } from "../core/arrays.ts";
import { GridIndex } from "../core/grid_index.ts";
import type { SurfaceMesh } from "./mesh.ts";

/**
 * Carries `width` values a vertex to another mesh of the same surface, roughly: as a mean over the vertices nearby,
 * weighted by 1/d⁴. `spacing` is a typical edge of `from`. A vertex with none nearby gets zeros.
 */
export function transfer(
  values: Float64Array,
  width: number,
  from: SurfaceMesh,
  spacing: number,
  to: Pick<SurfaceMesh, "positions" | "normals">,
): Float64Array {
  const grid = new GridIndex(), side = 2 * spacing, { positions: p, normals: n } = from;
  const cells = new Int32Array(p.length / 3).map((_, k) =>
    grid.insert(
      Math.floor(p[3 * k] / side) | 0,
      Math.floor(p[3 * k + 1] / side) | 0,
      Math.floor(p[3 * k + 2] / side) | 0,
    )
  );
  const { starts, items } = groupByKey(cells, grid.count), carried = new Float64Array(to.positions.length / 3 * width);
  for (let vertex = 0; 3 * vertex < to.positions.length; vertex++) {
    const x = to.positions[3 * vertex], y = to.positions[3 * vertex + 1], z = to.positions[3 * vertex + 2];
    const nx = to.normals[3 * vertex], ny = to.normals[3 * vertex + 1], nz = to.normals[3 * vertex + 2];
    const i = Math.floor(x / side - 0.5), j = Math.floor(y / side - 0.5), k = Math.floor(z / side - 0.5);
    let total = 0;
    for (let corner = 0; corner < 8; corner++) {
      const cell = grid.find(i + (corner & 1) | 0, j + (corner >> 1 & 1) | 0, k + (corner >> 2) | 0);
      for (let item = starts[cell]; cell >= 0 && item < starts[cell + 1]; item++) {
        const other = items[item], at = 3 * other;
        // The turn of the normal counts as distance, which keeps the two sides of a thin gap apart.
        const turn = 1.001 - nx * n[at] - ny * n[at + 1] - nz * n[at + 2];
        const squared = ((x - p[at]) ** 2 + (y - p[at + 1]) ** 2 + (z - p[at + 2]) ** 2) / (spacing * spacing) + turn;
        const weight = 1 / (squared * squared);
        for (let c = 0; c < width; c++) carried[width * vertex + c] += weight * values[width * other + c];
        total += weight;
      }
    }
    for (let c = 0; c < width && total > 0; c++) carried[width * vertex + c] /= total;
  }
  return carried;
}
