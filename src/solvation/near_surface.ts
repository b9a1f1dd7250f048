// Where a point lies relative to the surface beside it, and the surface's values there.

import { groupByKey, type Groups } from "../core/arrays.ts";
import { BallCells } from "../surface/ball_cells.ts";
import type { SurfaceMesh } from "../surface/mesh.ts";

/** The place on the curved surface that is nearest to a point. */
export interface Foot {
  /** Three vertices and their weights. */
  vertices: number[];
  weights: number[];
  /** From the surface to the point, along `normal`: positive in the solvent. */
  height: number;
  normal: number[];
  /** The quadrature is accurate this far from the surface. */
  clearance: number;
}

/** In mean edge lengths. */
const CLEARANCE = 1.1;

export class NearSurface {
  readonly #mesh: SurfaceMesh;
  /** x, y, z and the reach of each vertex. */
  readonly #balls: Float64Array;
  readonly #cells: BallCells;
  readonly #corners: Groups;

  constructor(mesh: SurfaceMesh, vertexAreas: Float64Array) {
    this.#mesh = mesh;
    this.#balls = new Float64Array(4 * vertexAreas.length)
      .map((_, at) => at % 4 < 3 ? mesh.positions[at - (at >> 2)] : 1.2 * CLEARANCE * Math.sqrt(vertexAreas[at >> 2]));
    this.#cells = new BallCells(
      this.#balls,
      0,
      2 * Math.sqrt(vertexAreas.reduce((a, b) => a + b, 0) / vertexAreas.length),
    );
    this.#corners = groupByKey(mesh.triangles, vertexAreas.length);
  }

  /** Nothing if the point is clear of the surface. */
  footOf(x: number, y: number, z: number): Foot | undefined {
    const balls = this.#balls, cells = this.#cells, { starts, items } = this.#corners;
    cells.select(x, y, z);
    let nearest = -1, least = Infinity;
    for (let item = cells.begin; item < cells.end; item++) {
      const at = 4 * cells.items[item],
        squared = (x - balls[at]) ** 2 + (y - balls[at + 1]) ** 2 + (z - balls[at + 2]) ** 2;
      if (squared < least && squared < balls[at + 3] ** 2) nearest = at >> 2, least = squared;
    }
    if (nearest < 0) return undefined;
    // Of the triangles at the nearest vertex, the one that the point is most nearly over.
    const { positions: p, normals: n, triangles } = this.#mesh, a = 3 * nearest;
    const dx = x - p[a], dy = y - p[a + 1], dz = z - p[a + 2];
    let best = -Infinity, vertices = [nearest, nearest, nearest], weights = [1, 0, 0];
    for (let item = starts[nearest]; item < starts[nearest + 1]; item++) {
      const first = items[item] - items[item] % 3;
      const b = 3 * triangles[first + (items[item] + 1) % 3], c = 3 * triangles[first + (items[item] + 2) % 3];
      const ux = p[b] - p[a], uy = p[b + 1] - p[a + 1], uz = p[b + 2] - p[a + 2];
      const vx = p[c] - p[a], vy = p[c + 1] - p[a + 1], vz = p[c + 2] - p[a + 2];
      const uu = ux * ux + uy * uy + uz * uz, uv = ux * vx + uy * vy + uz * vz, vv = vx * vx + vy * vy + vz * vz;
      const du = dx * ux + dy * uy + dz * uz, dv = dx * vx + dy * vy + dz * vz, inverse = 1 / (uu * vv - uv * uv);
      const s = (du * vv - dv * uv) * inverse, t = (dv * uu - du * uv) * inverse, margin = Math.min(s, t, 1 - s - t);
      if (margin > best && margin > -1) best = margin, vertices = [nearest, b / 3, c / 3], weights = [1 - s - t, s, t];
    }
    const offset = [x, y, z], normal = [0, 0, 0];
    let overPlanes = 0;
    vertices.forEach((vertex, k) => {
      for (let axis = 0; axis < 3; axis++) {
        normal[axis] += weights[k] * n[3 * vertex + axis];
        offset[axis] -= weights[k] * p[3 * vertex + axis];
      }
    });
    const length = Math.hypot(normal[0], normal[1], normal[2]) || 1;
    // The triangle lies as far below a curved surface as its corners' tangent planes lie above it.
    vertices.forEach((vertex, k) => {
      for (let axis = 0; axis < 3; axis++) {
        overPlanes += weights[k] * n[3 * vertex + axis] *
          ((axis === 0 ? x : axis === 1 ? y : z) - offset[axis] - p[3 * vertex + axis]);
      }
    });
    for (let axis = 0; axis < 3; axis++) normal[axis] /= length;
    const height = offset[0] * normal[0] + offset[1] * normal[1] + offset[2] * normal[2] + overPlanes / 2;
    const clearance = balls[4 * nearest + 3] / 1.2;
    return Math.abs(height) < clearance ? { vertices, weights, height, normal, clearance } : undefined;
  }
}
