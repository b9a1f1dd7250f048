// Joins the patches that the ranks have meshed. Their borders are still as marching cubes left them, so a narrow band
// along the seams is improved afterwards.

import { concatenate } from "../core/arrays.ts";
import { GridIndex } from "../core/grid_index.ts";
import type { Ranks } from "../native/ranks.ts";
import { EDGE_WIDTH } from "./contour.ts";
import type { Patch } from "./editable_mesh.ts";
import { selectTriangles, selectWithSources, type SurfaceMesh } from "./mesh.ts";

/** The band holds the triangles of all vertices within so many edges of a seam. */
const BAND_RINGS = 3;

/** The whole mesh, on every rank. `gridEdges` are those of the vertices from which `own` was made. */
export async function joinPatches(
  own: Patch,
  gridEdges: Int32Array,
  ranks: Ranks,
  improve: (band: SurfaceMesh) => Promise<Patch>,
): Promise<SurfaceMesh> {
  const parts = ranks.gather(own.mesh.positions), positions = concatenate(parts);
  const normals = concatenate(ranks.gather(own.mesh.normals));
  const offset = parts.slice(0, ranks.index).reduce((sum, { length }) => sum + length / 3, 0);
  const joined = (triangles: Uint32Array): Uint32Array =>
    concatenate(ranks.gather(triangles.map((vertex) => vertex + offset)));
  const [core, band] = splitAtBand(own).map(joined);
  const rows = [...own.border].flatMap(([vertex, source]) => [
    vertex + offset,
    ...gridEdges.subarray(EDGE_WIDTH * source, EDGE_WIDTH * (source + 1)),
  ]);
  const firsts = firstsOnEdges(concatenate(ranks.gather(Int32Array.from(rows))));

  const glued = { positions, normals, triangles: band.map((vertex) => firsts.get(vertex) ?? vertex) };
  const { mesh: rough, sources } = selectWithSources(glued, () => true), { mesh, border } = await improve(rough);
  const triangles = mesh.triangles.map((vertex) =>
    border.has(vertex) ? sources[border.get(vertex)!] : positions.length / 3 + vertex
  );
  return selectTriangles({
    positions: concatenate([positions, mesh.positions]),
    normals: concatenate([normals, mesh.normals]),
    triangles: concatenate([core, triangles]),
  }, () => true);
}

/** The triangles outside the band, and those in it. */
function splitAtBand({ mesh: { positions, triangles }, border }: Patch): Uint32Array[] {
  const rings = new Uint8Array(positions.length / 3).fill(BAND_RINGS + 1);
  const ringOf = (at: number): number =>
    Math.min(rings[triangles[at]], rings[triangles[at + 1]], rings[triangles[at + 2]]);
  for (const vertex of border.keys()) rings[vertex] = 0;
  for (let ring = 0; ring < BAND_RINGS; ring++) {
    for (let at = 0; at < triangles.length; at += 3) {
      if (ringOf(at) !== ring) continue;
      for (let k = at; k < at + 3; k++) rings[triangles[k]] = Math.min(rings[triangles[k]], ring + 1);
    }
  }
  const core = new Uint32Array(triangles.length), band: number[] = [];
  let length = 0;
  for (let at = 0; at < triangles.length; at += 3) {
    if (ringOf(at) <= BAND_RINGS) band.push(triangles[at], triangles[at + 1], triangles[at + 2]);
    else for (let k = at; k < at + 3; k++) core[length++] = triangles[k];
  }
  return [core.subarray(0, length), Uint32Array.from(band)];
}

/** For each vertex the first on the same edge of the grid, from rows of a vertex and its edge. */
function firstsOnEdges(rows: Int32Array): Map<number, number> {
  const nodes = new GridIndex(), onEdges: number[] = [], firsts = new Map<number, number>();
  for (let at = 0; at < rows.length; at += 1 + EDGE_WIDTH) {
    const [vertex, i, j, k, axis] = rows.subarray(at, at + 1 + EDGE_WIDTH);
    firsts.set(vertex, onEdges[3 * nodes.insert(i, j, k) + axis] ??= vertex);
  }
  return firsts;
}
