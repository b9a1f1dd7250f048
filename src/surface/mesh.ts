import { groupByKey } from "../core/arrays.ts";

/** A triangle mesh of a closed surface. */
export interface SurfaceMesh {
  /** x, y, z of each vertex, in Å. */
  positions: Float64Array;
  /** The unit normal at each vertex. It points into the solvent. */
  normals: Float64Array;
  /** Three vertex numbers for each triangle, counted from 0, anticlockwise as seen from the solvent. */
  triangles: Uint32Array;
  /** Where the triangles were read, so that a message can point to one. */
  origin?: { file?: string; lines: Uint32Array };
}

/** The most vertices of a mesh. */
export const MAX_VERTICES = 10_000_000;

/** Half-edge h runs from vertex `triangles[h]` to vertex `triangles[nextEdge(h)]`. */
export function nextEdge(edge: number): number {
  return edge % 3 === 2 ? edge - 2 : edge + 1;
}

export function previousEdge(edge: number): number {
  return edge % 3 === 0 ? edge + 2 : edge - 1;
}

/** For each half-edge one that runs the other way, or -1 if none is left. No half-edge is used twice. */
export function pairEdges({ positions, triangles }: SurfaceMesh): Int32Array<ArrayBuffer> {
  const { starts, items } = groupByKey(triangles, positions.length / 3);
  const twins = new Int32Array(triangles.length).fill(-1);
  for (let edge = 0; edge < triangles.length; edge++) {
    const from = triangles[edge], to = triangles[nextEdge(edge)];
    for (let item = starts[to]; twins[edge] < 0 && item < starts[to + 1]; item++) {
      const other = items[item];
      if (twins[other] < 0 && triangles[nextEdge(other)] === from) {
        twins[edge] = other;
        twins[other] = edge;
      }
    }
  }
  return twins;
}

/** The connected parts of a mesh. */
export interface Components {
  count: number;
  /** The part of each vertex; -1 for a vertex in no triangle. */
  ofVertex: Int32Array;
}

export function findComponents({ positions, triangles }: SurfaceMesh): Components {
  const parents = new Int32Array(positions.length / 3);
  for (let vertex = 0; vertex < parents.length; vertex++) parents[vertex] = vertex;
  const rootOf = (vertex: number): number => {
    while (parents[vertex] !== vertex) vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
  };
  for (let at = 0; at < triangles.length; at += 3) {
    const root = rootOf(triangles[at]);
    parents[rootOf(triangles[at + 1])] = root;
    parents[rootOf(triangles[at + 2])] = root;
  }
  const ofVertex = new Int32Array(parents.length).fill(-1);
  let count = 0;
  for (let at = 0; at < triangles.length; at++) {
    const root = rootOf(triangles[at]);
    if (ofVertex[root] < 0) ofVertex[root] = count++;
    ofVertex[triangles[at]] = ofVertex[root];
  }
  return { count, ofVertex };
}

/** The mesh of the triangles that `keep` accepts, with only the vertices that they use, numbered in order of use. */
export function selectTriangles(mesh: SurfaceMesh, keep: (triangle: number) => boolean): SurfaceMesh {
  return selectWithSources(mesh, keep).mesh;
}

/** The same, with the number that each vertex had. */
export function selectWithSources(
  mesh: SurfaceMesh,
  keep: (triangle: number) => boolean,
): { mesh: SurfaceMesh; sources: Int32Array } {
  const numbers = new Int32Array(mesh.positions.length / 3).fill(-1);
  const triangles = new Uint32Array(mesh.triangles.length);
  let vertexCount = 0, length = 0;
  for (let triangle = 0; 3 * triangle < triangles.length; triangle++) {
    if (!keep(triangle)) continue;
    for (let at = 3 * triangle; at < 3 * triangle + 3; at++) {
      if (numbers[mesh.triangles[at]] < 0) numbers[mesh.triangles[at]] = vertexCount++;
      triangles[length++] = numbers[mesh.triangles[at]];
    }
  }
  const positions = new Float64Array(3 * vertexCount), normals = new Float64Array(3 * vertexCount);
  const sources = new Int32Array(vertexCount);
  for (let vertex = 0; vertex < numbers.length; vertex++) {
    if (numbers[vertex] < 0) continue;
    sources[numbers[vertex]] = vertex;
    for (let axis = 0; axis < 3; axis++) {
      positions[3 * numbers[vertex] + axis] = mesh.positions[3 * vertex + axis];
      normals[3 * numbers[vertex] + axis] = mesh.normals[3 * vertex + axis];
    }
  }
  return { mesh: { positions, normals, triangles: triangles.slice(0, length) }, sources };
}
