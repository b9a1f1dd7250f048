// A mesh's flat triangles, as the carriers of constant values.

import type { SurfaceMesh } from "../surface/mesh.ts";
import { CENTROID_RULE, type Rule } from "./triangle_rules.ts";

/** A triangle with less than this share of the mean area has no reliable normal. */
const MIN_AREA_SHARE = 1e-5;
/** Triangles whose centroids are closer than this share of the mean size lie on each other. */
const MIN_DISTANCE_SHARE = 1e-5;

/** A triangle's own normal, or the mean of those at its corners. */
export type PanelNormals = "flat" | "interpolated";

/** The triangles of a mesh, but for those without area and those that make a fold without thickness. */
export class Panels {
  /** x, y, z of each corner of each. */
  readonly corners: Float64Array;
  readonly normals: Float64Array;
  /** In Å². */
  readonly areas: Float64Array;
  readonly #mesh: SurfaceMesh;
  /** The number of each panel's triangle. */
  readonly #triangles: Uint32Array;

  constructor(mesh: SurfaceMesh, normals: PanelNormals) {
    const { positions, triangles } = mesh;
    const corners = new Float64Array(3 * triangles.length)
      .map((_, at) => positions[3 * triangles[Math.floor(at / 3)] + at % 3]);
    const crosses = crossProducts(corners);
    const areas = new Float64Array(triangles.length / 3)
      .map((_, t) => Math.hypot(crosses[3 * t], crosses[3 * t + 1], crosses[3 * t + 2]) / 2);
    const meanArea = areas.reduce((sum, area) => sum + area, 0) / areas.length;
    const sized = new Uint32Array(areas.length).map((_, t) => t).filter((t) => areas[t] > MIN_AREA_SHARE * meanArea);
    const folded = findCoinciding(pointsOf(corners, CENTROID_RULE), sized, MIN_DISTANCE_SHARE * Math.sqrt(meanArea));
    const kept = sized.filter((t) => !folded.has(t));
    const select = (rows: Float64Array, width: number): Float64Array =>
      new Float64Array(width * kept.length).map((_, at) => rows[width * kept[Math.floor(at / width)] + at % width]);
    this.#mesh = mesh;
    this.#triangles = kept;
    this.corners = select(corners, 9);
    this.areas = select(areas, 1);
    this.normals = select(crosses, 3).map((cross, at) => cross / (2 * this.areas[Math.floor(at / 3)]));
    if (normals === "interpolated") this.#interpolateNormals();
  }

  /** x, y, z of a rule's points on each panel in turn. */
  points(rule: Rule): Float64Array {
    return pointsOf(this.corners, rule);
  }

  /** At each vertex, the mean of its panels' values by area. A vertex without a panel takes a neighbour's. */
  atVertices(values: Float64Array): Float64Array {
    const { positions, triangles } = this.#mesh;
    const sums = new Float64Array(positions.length / 3), weights = new Float64Array(sums.length);
    this.#triangles.forEach((triangle, panel) => {
      for (let at = 3 * triangle; at < 3 * triangle + 3; at++) {
        sums[triangles[at]] += this.areas[panel] * values[panel];
        weights[triangles[at]] += this.areas[panel];
      }
    });
    for (let spreading = weights.includes(0); spreading;) {
      spreading = false;
      triangles.forEach((vertex, at) => {
        const next = triangles[at - at % 3 + (at + 1) % 3];
        if (weights[vertex] > 0 || weights[next] === 0) return;
        sums[vertex] = sums[next];
        weights[vertex] = weights[next];
        spreading = true;
      });
    }
    return sums.map((sum, vertex) => sum / (weights[vertex] || 1));
  }

  /** Where the corners' normals cancel, the flat one stays. */
  #interpolateNormals(): void {
    const { normals: n, triangles } = this.#mesh;
    this.#triangles.forEach((triangle, panel) => {
      const [a, b, c] = triangles.subarray(3 * triangle, 3 * triangle + 3);
      const sum = [0, 1, 2].map((axis) => n[3 * a + axis] + n[3 * b + axis] + n[3 * c + axis]);
      const length = Math.hypot(...sum);
      if (length > 1e-6) this.normals.set(sum.map((x) => x / length), 3 * panel);
    });
  }
}

/** (B - A) × (C - A) of each triangle. */
function crossProducts(p: Float64Array): Float64Array {
  return new Float64Array(p.length / 3).map((_, at) => {
    const first = 9 * Math.floor(at / 3), j = first + (at + 1) % 3, k = first + (at + 2) % 3;
    return (p[j + 3] - p[j]) * (p[k + 6] - p[k]) - (p[k + 3] - p[k]) * (p[j + 6] - p[j]);
  });
}

function pointsOf(p: Float64Array, rule: Rule): Float64Array {
  const points = new Float64Array(p.length / 3 * rule.length);
  for (let first = 0, at = 0; first < p.length; first += 9) {
    for (const row of rule) {
      for (let a = first; a < first + 3; a++) {
        points[at++] = p[a] + row[0] * (p[a + 3] - p[a]) + row[1] * (p[a + 6] - p[a + 3]);
      }
    }
  }
  return points;
}

/** Those of the points `among` that have another within `distance`. */
function findCoinciding(p: Float64Array, among: Uint32Array, distance: number): Set<number> {
  // Sorted along a unit vector that is normal to no likely plane of points.
  const heights = new Float64Array(p.length / 3)
    .map((_, k) => (p[3 * k] + Math.SQRT2 * p[3 * k + 1] + Math.sqrt(3) * p[3 * k + 2]) / Math.sqrt(6));
  const order = among.toSorted((a, b) => heights[a] - heights[b]), found = new Set<number>();
  order.forEach((a, place) => {
    for (let next = place + 1; next < order.length && heights[order[next]] - heights[a] <= distance; next++) {
      const b = order[next];
      const apart = Math.hypot(p[3 * a] - p[3 * b], p[3 * a + 1] - p[3 * b + 1], p[3 * a + 2] - p[3 * b + 2]);
      if (apart <= distance) found.add(a).add(b);
    }
  });
  return found;
}
