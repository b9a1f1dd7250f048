// A surface as the viewer takes it: the very buffers that WebGL draws, gzipped, in base 64.

import type { Job } from "../core/job.ts";
import { gzip } from "../formats/gzip.ts";
import type { SurfaceMesh } from "../surface/mesh.ts";
import { openness } from "./openness.ts";

export interface PackedSurface {
  vertices: number;
  triangles: number;
  /** Of the sketch, which is drawn while the view moves. It is 0 for a mesh that is small enough without one. */
  sketchTriangles: number;
  /** How far the molecule reaches from the origin, in Å: in any direction, and along x and y. */
  radius: number;
  extent: number[];
  /** Positions (3 floats), values (a float), normals with openness (4 signed bytes), triangles, then the sketch's. */
  base64: string;
}

const SKETCH_VERTICES = 25_000;
const SAMPLE = 10_000;
const PIECE_BYTES = 1 << 20;

export async function packSurface(mesh: SurfaceMesh, values: Float64Array, job: Job): Promise<PackedSurface> {
  const { positions, radius, extent } = centred(mesh.positions), edge = meanEdge(mesh), vertices = values.length;
  const open = await openness(positions, mesh, { radius, edge }, job), shading = new Int8Array(4 * vertices);
  for (let vertex = 0; vertex < vertices; vertex++) {
    for (let axis = 0; axis < 3; axis++) shading[4 * vertex + axis] = Math.round(127 * mesh.normals[3 * vertex + axis]);
    shading[4 * vertex + 3] = Math.round(127 * open[vertex]);
  }
  const sketch = vertices > 4 * SKETCH_VERTICES
    ? clustered(positions, mesh.triangles, edge * Math.sqrt(vertices / SKETCH_VERTICES))
    : new Uint32Array();
  const pieces: Uint8Array<ArrayBuffer>[] = [];
  for await (const piece of gzip(bytesOf([positions, new Float32Array(values), shading, mesh.triangles, sketch]))) {
    pieces.push(piece as Uint8Array<ArrayBuffer>);
    await job.report(1);
  }
  const base64 = (await new Blob(pieces).bytes()).toBase64();
  return { vertices, triangles: mesh.triangles.length / 3, sketchTriangles: sketch.length / 3, radius, extent, base64 };
}

/** About the middle of the bulk of the vertices, so that a lone atom far away does not shrink the molecule to a dot. */
function centred(given: Float64Array): { positions: Float32Array; radius: number; extent: number[] } {
  const count = given.length / 3, size = Math.min(count, SAMPLE), trim = Math.floor(0.02 * size);
  const ranges = [0, 1, 2].map((axis) => {
    const sample = new Float64Array(size).map((_, k) => given[3 * Math.floor(k * count / size) + axis]).sort();
    return [sample[trim], sample[size - 1 - trim]];
  });
  const middle = ranges.map(([low, high]) => (low + high) / 2);
  const reach = Math.hypot(...ranges.map(([low, high]) => high - low));
  const positions = new Float32Array(given.length).map((_, at) => given[at] - middle[at % 3]);
  const extent = [0, 0];
  let radius = 0;
  for (let at = 0; at < positions.length; at += 3) {
    const distance = Math.sqrt(positions[at] ** 2 + positions[at + 1] ** 2 + positions[at + 2] ** 2);
    if (distance > reach) continue;
    radius = Math.max(radius, distance);
    for (let axis = 0; axis < 2; axis++) extent[axis] = Math.max(extent[axis], Math.abs(positions[at + axis]));
  }
  return { positions, radius, extent };
}

function meanEdge({ positions: p, triangles }: SurfaceMesh): number {
  let sum = 0;
  for (let at = 0; at < triangles.length; at += 3) {
    const a = 3 * triangles[at], b = 3 * triangles[at + 1];
    sum += Math.sqrt((p[a] - p[b]) ** 2 + (p[a + 1] - p[b + 1]) ** 2 + (p[a + 2] - p[b + 2]) ** 2);
  }
  return 3 * sum / triangles.length;
}

/** The triangles that remain when one vertex stands for all those in its cube of side `cell`. */
function clustered(positions: Float32Array, triangles: Uint32Array, cell: number): Uint32Array {
  const firstInCube = new Map<number, number>(), kept: number[] = [];
  const standIns = new Uint32Array(positions.length / 3).map((_, vertex) => {
    let cube = 0;
    for (let at = 3 * vertex; at < 3 * vertex + 3; at++) cube = 65536 * cube + Math.floor(positions[at] / cell);
    if (!firstInCube.has(cube)) firstInCube.set(cube, vertex);
    return firstInCube.get(cube)!;
  });
  for (let at = 0; at < triangles.length; at += 3) {
    const a = standIns[triangles[at]], b = standIns[triangles[at + 1]], c = standIns[triangles[at + 2]];
    if (a !== b && b !== c && c !== a) kept.push(a, b, c);
  }
  return new Uint32Array(kept);
}

function* bytesOf(arrays: ArrayBufferView[]): Iterable<Uint8Array> {
  for (const { buffer, byteOffset, byteLength } of arrays) {
    for (let at = 0; at < byteLength; at += PIECE_BYTES) {
      yield new Uint8Array(buffer, byteOffset + at, Math.min(PIECE_BYTES, byteLength - at));
    }
  }
}
