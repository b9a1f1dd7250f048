// Ambient occlusion: how much of the sky each vertex sees. It makes clefts and pockets look deep.

import type { Job } from "../core/job.ts";
import type { SurfaceMesh } from "../surface/mesh.ts";

const DIRECTIONS = 24;
const MAX_CELLS_ACROSS = 512;

/**
 * From 0 to 1 at each vertex, for `positions` about the origin. Along each direction a map holds the highest and lowest
 * vertex over each cell, and a vertex is lit as far as nothing stands above it. Beyond `radius` all is open.
 */
export async function openness(
  positions: Float32Array,
  { normals, triangles }: SurfaceMesh,
  { radius, edge }: { radius: number; edge: number },
  job: Job,
): Promise<Float32Array> {
  // A cell of under two edges could fall between the vertices.
  const cell = Math.max(2 * edge, 2 * radius / MAX_CELLS_ACROSS), half = Math.ceil(radius / cell) + 2, side = 2 * half;
  const count = positions.length / 3, lit = new Float32Array(count), facing = new Float32Array(count);
  const tops = new Float32Array(side * side), bottoms = new Float32Array(side * side);
  for (let k = 0; k < DIRECTIONS; k++) {
    // A golden spiral over half of the sphere, and two directions across each.
    const dz = (k + 0.5) / DIRECTIONS, ring = Math.sqrt(1 - dz * dz), turn = Math.PI * (3 - Math.sqrt(5)) * k;
    const ux = -Math.sin(turn), uy = Math.cos(turn), dx = ring * uy, dy = -ring * ux, vx = dz * uy, vy = -dz * ux;
    const cellOf = (x: number, y: number, z: number): number => {
      const i = Math.floor((ux * x + uy * y) / cell) + half, j = Math.floor((vx * x + vy * y - ring * z) / cell) + half;
      return i >= 0 && i < side && j >= 0 && j < side ? i * side + j : -1;
    };
    tops.fill(-Infinity);
    bottoms.fill(Infinity);
    for (let at = 0; at < positions.length; at += 3) {
      const x = positions[at], y = positions[at + 1], z = positions[at + 2];
      const index = cellOf(x, y, z), height = dx * x + dy * y + dz * z;
      if (index < 0) continue;
      if (height > tops[index]) tops[index] = height;
      if (height < bottoms[index]) bottoms[index] = height;
    }
    for (let vertex = 0, at = 0; vertex < count; vertex++, at += 3) {
      // A step off the surface keeps a vertex out of the shadow of its own cell.
      const nx = normals[at], ny = normals[at + 1], nz = normals[at + 2], cosine = dx * nx + dy * ny + dz * nz;
      const x = positions[at] + cell * nx, y = positions[at + 1] + cell * ny, z = positions[at + 2] + cell * nz;
      const index = cellOf(x, y, z), height = dx * x + dy * y + dz * z;
      const depth = index < 0 ? 0 : cosine > 0 ? tops[index] - height : height - bottoms[index];
      facing[vertex] += Math.abs(cosine);
      lit[vertex] += Math.abs(cosine) * Math.max(0, Math.min(1, 1 - depth / cell));
    }
    await job.report((k + 1) / DIRECTIONS);
  }
  return smoothed(smoothed(lit.map((sum, vertex) => sum / facing[vertex]), triangles), triangles);
}

/** The mean over the triangles around each vertex. */
function smoothed(values: Float32Array, triangles: Uint32Array): Float32Array {
  const sums = new Float32Array(values.length), counts = new Uint32Array(values.length);
  for (let at = 0; at < triangles.length; at += 3) {
    const sum = values[triangles[at]] + values[triangles[at + 1]] + values[triangles[at + 2]];
    for (let corner = at; corner < at + 3; corner++) {
      sums[triangles[corner]] += sum;
      counts[triangles[corner]] += 3;
    }
  }
  return sums.map((sum, vertex) => sum / (counts[vertex] || 1));
}
