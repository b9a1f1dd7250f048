// Areas and volumes of a mesh, on flat triangles or on the curved surface that its normals describe.

import { Ranks } from "../native/ranks.ts";
import type { Components, SurfaceMesh } from "./mesh.ts";
import { shareOf } from "./shares.ts";

export type TriangleShape = "flat" | "curved";

export interface Measures {
  /** In Å². */
  area: number;
  /** A third of the area of the triangles at each vertex: the weights of the node-patch rule. */
  vertexAreas: Float64Array;
  /** The volume inside each component, in Å³. That of a cavity is negative. */
  volumes: Float64Array;
}

/** The corners 0, 1, 2 and the midpoints 3, 4, 5 of their edges make these four triangles. */
const QUARTERS = Uint8Array.of(0, 3, 5, 1, 4, 3, 2, 5, 4, 3, 4, 5);

/**
 * A curved triangle is measured whole and in quarters, with the edges' midpoints lifted onto the surface. The flat
 * measure errs as h², so (4·quarters - whole)/3 leaves an error of order h⁴ where the surface is smooth.
 */
export function measure(
  mesh: SurfaceMesh,
  components: Components,
  shape: TriangleShape,
  ranks: Ranks = Ranks.ALONE,
): Measures {
  const { positions, triangles } = mesh;
  const vertexAreas = new Float64Array(positions.length / 3), volumes = new Float64Array(components.count);
  // Volumes are cones from a vertex of the same component, which keeps their digits far from the origin.
  const apexes = new Int32Array(components.count);
  const points = new Float64Array(18), sums = new Float64Array(2);
  for (let at = triangles.length - 3; at >= 0; at -= 3) apexes[components.ofVertex[triangles[at]]] = 3 * triangles[at];
  const [first, end] = shareOf(triangles.length / 3, ranks);
  let area = 0;
  for (let at = 3 * first; at < 3 * end; at += 3) {
    const component = components.ofVertex[triangles[at]];
    for (let corner = 0; corner < 3; corner++) {
      for (let axis = 0; axis < 3; axis++) {
        points[3 * corner + axis] = positions[3 * triangles[at + corner] + axis] - positions[apexes[component] + axis];
      }
    }
    sums[0] = sums[1] = 0;
    addTriangle(points, 0, 1, 2, shape === "flat" ? 1 : -1 / 3, sums);
    if (shape === "curved") {
      for (let edge = 0; edge < 3; edge++) liftMidpoint(mesh, at, edge, points);
      for (let q = 0; q < 12; q += 3) addTriangle(points, QUARTERS[q], QUARTERS[q + 1], QUARTERS[q + 2], 4 / 3, sums);
    }
    area += sums[0];
    volumes[component] += sums[1];
    for (let corner = at; corner < at + 3; corner++) vertexAreas[triangles[corner]] += sums[0] / 3;
  }
  return { area: ranks.sum(area), vertexAreas: ranks.sum(vertexAreas), volumes: ranks.sum(volumes) };
}

/** Adds `weight` times the triangle's area and its cone's volume to `sums`. */
function addTriangle(p: Float64Array, a: number, b: number, c: number, weight: number, sums: Float64Array): void {
  const x = p[3 * a], y = p[3 * a + 1], z = p[3 * a + 2];
  const ux = p[3 * b] - x, uy = p[3 * b + 1] - y, uz = p[3 * b + 2] - z;
  const vx = p[3 * c] - x, vy = p[3 * c + 1] - y, vz = p[3 * c + 2] - z;
  const nx = uy * vz - uz * vy, ny = uz * vx - ux * vz, nz = ux * vy - uy * vx;
  sums[0] += weight * Math.sqrt(nx * nx + ny * ny + nz * nz) / 2;
  sums[1] += weight * (x * nx + y * ny + z * nz) / 6;
}

/** The middle of the curve that meets the normals at both ends of an edge; exact on a circle of up to 90°. */
function liftMidpoint({ normals, triangles }: SurfaceMesh, first: number, edge: number, p: Float64Array): void {
  const from = 3 * edge, to = 3 * ((edge + 1) % 3);
  const a = 3 * triangles[first + edge], b = 3 * triangles[first + (edge + 1) % 3];
  let riseA = 0, riseB = 0, cosine = 0;
  for (let axis = 0; axis < 3; axis++) {
    riseA += normals[a + axis] * (p[from + axis] - p[to + axis]);
    riseB += normals[b + axis] * (p[to + axis] - p[from + axis]);
    cosine += normals[a + axis] * normals[b + axis];
  }
  const halfCosine = Math.sqrt((1 + Math.max(0, cosine)) / 2), factor = 1 / (4 * halfCosine * (1 + halfCosine));
  for (let axis = 0; axis < 3; axis++) {
    const lift = factor * (riseA * normals[a + axis] + riseB * normals[b + axis]);
    p[9 + from + axis] = (p[from + axis] + p[to + axis]) / 2 + lift;
  }
}
