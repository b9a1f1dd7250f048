// Joins the patches that the ranks have meshed. Their borders are still as marching cubes left them, so a narrow band
// along the seams is improved afterwards. The rest of a patch is its core.

import { GridIndex } from "../core/grid_index.ts";
import type { Ranks } from "../native/ranks.ts";
import { EDGE_WIDTH } from "./contour.ts";
import type { Patch } from "./editable_mesh.ts";
import { selectWithSources, type SurfaceMesh } from "./mesh.ts";
import { joinParts, startsOf } from "./shares.ts";

/** The band holds the triangles of all vertices within so many edges of a seam. */
const BAND_RINGS = 3;

/** The whole mesh, on every rank. `gridEdges` are those of the vertices from which `own` was made. */
export async function joinPatches(
  own: Patch,
  gridEdges: Int32Array,
  ranks: Ranks,
  improve: (band: SurfaceMesh) => Promise<Patch>,
): Promise<SurfaceMesh> {
  const inBand = findBand(own);
  const [core, band] = [false, true].map((wanted) => selectWithSources(own.mesh, (at) => inBand(at) === wanted));
  const [coreStarts, bandStarts] = [core, band].map(({ sources }) => startsOf(sources.length, ranks));
  const coreFirst = coreStarts[ranks.index], bandFirst = bandStarts[ranks.index];
  // The vertices that the band shares with a core get the core's numbers.
  const inCore = new Int32Array(own.mesh.positions.length / 3).fill(-1);
  core.sources.forEach((source, vertex) => inCore[source] = coreFirst + vertex);
  const coreNumbers = joinParts(band.sources.map((source) => inCore[source]), ranks);

  const onSeams = [...band.sources].flatMap((source, vertex) => {
    const at = EDGE_WIDTH * (own.border.get(source) ?? -1);
    return at < 0 ? [] : [bandFirst + vertex, ...gridEdges.subarray(at, at + EDGE_WIDTH)];
  });
  const firsts = firstsOnEdges(joinParts(Int32Array.from(onSeams), ranks)),
    apart = joinMesh(band.mesh, bandFirst, ranks);
  const glued = { ...apart, triangles: apart.triangles.map((vertex) => firsts.get(vertex) ?? vertex) };
  const { mesh: rough, sources } = selectWithSources(glued, () => true), { mesh, border } = await improve(rough);

  let next = coreStarts[ranks.count];
  const numbers = new Int32Array(mesh.positions.length / 3)
    .map((_, vertex) => border.has(vertex) ? coreNumbers[sources[border.get(vertex)!]] : next++);
  const isNew = (_: number, at: number): boolean => numbers[Math.floor(at / 3)] >= coreStarts[ranks.count];
  return joinMesh(core.mesh, coreFirst, ranks, {
    positions: mesh.positions.filter(isNew),
    normals: mesh.normals.filter(isNew),
    triangles: mesh.triangles.map((vertex) => numbers[vertex]),
  });
}

/** `first` is the number that this rank's first vertex gets. The triangles of `tail` have their final numbers. */
function joinMesh(own: SurfaceMesh, first: number, ranks: Ranks, tail?: SurfaceMesh): SurfaceMesh {
  return {
    positions: joinParts(own.positions, ranks, tail?.positions),
    normals: joinParts(own.normals, ranks, tail?.normals),
    triangles: joinParts(own.triangles.map((vertex) => first + vertex), ranks, tail?.triangles),
  };
}

/** Whether a triangle is in the band. */
function findBand({ mesh: { positions, triangles }, border }: Patch): (triangle: number) => boolean {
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
  return (triangle) => ringOf(3 * triangle) <= BAND_RINGS;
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
