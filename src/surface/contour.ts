// Marching cubes that follows the surface from cube to cube, so that work and memory grow with its area alone.

import { withRoom } from "../core/arrays.ts";
import type { Job } from "../core/job.ts";
import type { Ranks } from "../native/ranks.ts";
import { ARC } from "./accessible_surface.ts";
import { cubeTriangles, FACE_CORNERS } from "./cube_cases.ts";
import { type ExcludedSurface, ON_SURFACE } from "./excluded_surface.ts";
import { GridIndex } from "../core/grid_index.ts";
import { selectWithSources, type SurfaceMesh } from "./mesh.ts";
import type { Regions } from "./regions.ts";

/** In cells. Grid planes then avoid the round coordinates and the symmetry planes of hand-made input. */
const GRID_OFFSET = [0.2071, 0.3660, 0.1180];
const FACE_MASKS = Uint8Array.from(FACE_CORNERS, (corners) => corners.reduce((mask, c) => mask | 1 << c, 0));
const CUBES_PER_REPORT = 20_000;

/** The numbers that name an edge of the grid: i, j, k of the node that it leaves, and its axis. */
export const EDGE_WIDTH = 4;

export interface Contour {
  mesh: SurfaceMesh;
  /** Of each vertex, if there are several regions. */
  gridEdges: Int32Array;
}

/**
 * An oriented manifold mesh with its vertices on the surface. Its triangles have any shape. Each rank gets those in the
 * cubes of its region, and together they are closed.
 */
export async function contour(
  surface: ExcludedSurface,
  spacing: number,
  atomPositions: Float64Array,
  expectedVertices: number,
  regions: Regions,
  ranks: Ranks,
  job: Job,
): Promise<Contour> {
  const tracer = new Tracer(surface, spacing, regions, ranks);
  for (let at = 0; at < atomPositions.length; at += 3) {
    tracer.anchor(atomPositions[at], atomPositions[at + 1], atomPositions[at + 2]);
  }
  const { balls, accessible: { arcs, arcBalls, arcCount, capStarts, exposed } } = surface;
  const follow = async (): Promise<void> => {
    while (!tracer.follow(CUBES_PER_REPORT)) {
      await job.report(0.6 * regions.count * tracer.vertexCount / expectedVertices, "tracing");
    }
  };
  const seed = async (ball: number, x: number, y: number, z: number): Promise<void> => {
    tracer.seed(ball, x, y, z);
    await follow();
  };
  // Every part of the surface that touches an atom has an arc, or is a whole sphere.
  for (let arc = 0, at = 0; arc < arcCount; arc++, at += ARC) {
    const radius = arcs[at + 9];
    const x = arcs[at] + radius * arcs[at + 3], y = arcs[at + 1] + radius * arcs[at + 4];
    const z = arcs[at + 2] + radius * arcs[at + 5];
    if (regions.at(x, y, z) !== ranks.index) continue;
    await seed(arcBalls[2 * arc], x, y, z);
    await seed(arcBalls[2 * arc + 1], x, y, z);
  }
  for (let ball = 0, at = 0; ball < exposed.length; ball++, at += 4) {
    if (regions.at(balls[at], balls[at + 1], balls[at + 2]) !== ranks.index) continue;
    if (exposed[ball] === 1 && capStarts[ball] === capStarts[ball + 1]) {
      await seed(ball, balls[at] + balls[at + 3], balls[at + 1], balls[at + 2]);
    }
  }
  while (tracer.handOver()) await follow();
  return tracer.contour();
}

class Tracer {
  vertexCount = 0;
  #positions = new Float64Array(3072);
  #normals = new Float64Array(3072);
  #triangles = new Int32Array(3072);
  #cornerCount = 0;
  /** For each meshed cube, where its triangles start and its corner 0. */
  #cubes = new Int32Array(1024);
  #cubeCount = 0;

  readonly #surface: ExcludedSurface;
  readonly #spacing: number;
  readonly #grid = new GridIndex();
  /** x, y, z and depth of each grid node. */
  #samples = new Float64Array(4096);
  /** For each node and axis, one more than the number of the vertex on the edge that leaves it; or 0. */
  #edgeVertices = new Int32Array(3072);
  /** For each node, 1 if the cube of which it is corner 0 has been queued. */
  #queued = new Uint8Array(1024);
  #queue = new Int32Array(1024);
  #queueLength = 0;
  readonly #corners = new Int32Array(8);
  readonly #regions: Regions;
  readonly #ranks: Ranks;
  /** For each other rank, i, j, k of the cubes at which the surface has entered its region. */
  readonly #leads: number[][];

  constructor(surface: ExcludedSurface, spacing: number, regions: Regions, ranks: Ranks) {
    this.#surface = surface;
    this.#spacing = spacing;
    this.#regions = regions;
    this.#ranks = ranks;
    this.#leads = Array.from({ length: ranks.count }, () => []);
  }

  /** Queues the cubes that other ranks have come to. Returns whether there were any, on any rank. */
  handOver(): boolean {
    if (this.#ranks.max(Number(this.#leads.some(({ length }) => length > 0))) === 0) return false;
    for (const cubes of this.#ranks.exchange(this.#leads.map((leads) => Int32Array.from(leads.splice(0))))) {
      for (let at = 0; at < cubes.length; at += 3) this.#enqueue(cubes[at], cubes[at + 1], cubes[at + 2]);
    }
    return true;
  }

  /** In the order of the grid, not of the tracing, so that remeshing treats like parts of two molecules alike. */
  contour(): Contour {
    const nodes = this.#grid.nodes, cubes = this.#cubes, triangles = new Uint32Array(this.#cornerCount);
    const order = new Uint32Array(this.#cubeCount).map((_, cube) => cube).sort((first, second) => {
      const a = 3 * cubes[2 * first + 1], b = 3 * cubes[2 * second + 1];
      return nodes[a] - nodes[b] || nodes[a + 1] - nodes[b + 1] || nodes[a + 2] - nodes[b + 2];
    });
    let length = 0;
    for (const cube of order) {
      for (let at = cubes[2 * cube]; at < cubes[2 * cube + 2]; at++) triangles[length++] = this.#triangles[at];
    }
    const positions = this.#positions.subarray(0, 3 * this.vertexCount);
    const { mesh, sources } = selectWithSources({ positions, normals: this.#normals, triangles }, () => true);
    return { mesh, gridEdges: this.#regions.count > 1 ? this.#gridEdgesOf(sources) : new Int32Array() };
  }

  #gridEdgesOf(vertices: Int32Array): Int32Array {
    const slots = new Int32Array(this.vertexCount + 1), edges = new Int32Array(EDGE_WIDTH * vertices.length);
    for (let slot = 0; slot < 3 * this.#grid.count; slot++) slots[this.#edgeVertices[slot]] = slot;
    for (let k = 0; k < vertices.length; k++) {
      const slot = slots[vertices[k] + 1], axis = edges[EDGE_WIDTH * k + 3] = slot % 3;
      for (let c = 0; c < 3; c++) edges[EDGE_WIDTH * k + c] = this.#grid.nodes[slot - axis + c];
    }
    return edges;
  }

  /** If the node nearest to an atom is outside it or barely inside, moves it there: no atom slips through the grid. */
  anchor(x: number, y: number, z: number): void {
    const node = this.#nearestNode(x, y, z), samples = this.#samples;
    if (samples[4 * node + 3] > this.#spacing / 2) return;
    const depth = this.#surface.depth(x, y, z);
    if (depth > 0 && depth > 2 * samples[4 * node + 3]) samples.set([x, y, z, depth], 4 * node);
  }

  /** Queues a cube that the surface cuts between a ball and the probe that touches it from (x, y, z). */
  seed(ball: number, x: number, y: number, z: number): void {
    const { balls, probe } = this.#surface, radius = balls[4 * ball + 3];
    const cx = balls[4 * ball], cy = balls[4 * ball + 1], cz = balls[4 * ball + 2];
    const ux = (x - cx) / radius, uy = (y - cy) / radius, uz = (z - cz) / radius;
    const step = this.#spacing / 2;
    let distance = Math.max(0, radius - probe - 2 * step), previous = -1;
    // A small probe can sit in a crease that the grid does not see, so the walk goes on for as long as it is inside.
    for (; distance < radius || this.#isInside(previous); distance += step) {
      const node = this.#nearestNode(cx + distance * ux, cy + distance * uy, cz + distance * uz);
      if (previous >= 0 && this.#isInside(node) !== this.#isInside(previous)) {
        // The two nodes are corners of one cube.
        const nodes = this.#grid.nodes, a = 3 * node, b = 3 * previous;
        const i = Math.min(nodes[a], nodes[b]), j = Math.min(nodes[a + 1], nodes[b + 1]);
        return this.#enqueue(i, j, Math.min(nodes[a + 2], nodes[b + 2]));
      }
      previous = node;
    }
  }

  /** Meshes up to `limit` queued cubes, queueing their cut neighbours. Returns whether the queue is empty. */
  follow(limit: number): boolean {
    for (; limit > 0 && this.#queueLength > 0; limit--) this.#meshCube(this.#queue[--this.#queueLength]);
    return this.#queueLength === 0;
  }

  #meshCube(origin: number): void {
    const nodes = this.#grid.nodes, corners = this.#corners;
    const i = nodes[3 * origin], j = nodes[3 * origin + 1], k = nodes[3 * origin + 2];
    let inside = 0;
    for (let corner = 0; corner < 8; corner++) {
      corners[corner] = this.#node(i + (corner & 1), j + (corner >> 1 & 1), k + (corner >> 2));
      if (this.#isInside(corners[corner])) inside |= 1 << corner;
    }
    const edges = cubeTriangles(inside);
    this.#triangles = withRoom(this.#triangles, this.#cornerCount + edges.length);
    for (let at = 0; at < edges.length; at++) {
      const corner = edges[at] / 3 | 0, axis = edges[at] % 3, slot = 3 * corners[corner] + axis;
      if (this.#edgeVertices[slot] === 0) {
        this.#addVertex(corners[corner], corners[corner | 1 << axis], axis);
        this.#edgeVertices[slot] = this.vertexCount;
      }
      this.#triangles[this.#cornerCount++] = this.#edgeVertices[slot] - 1;
    }
    this.#cubes = withRoom(this.#cubes, 2 * this.#cubeCount + 3);
    this.#cubes[2 * this.#cubeCount + 1] = origin;
    this.#cubes[2 * ++this.#cubeCount] = this.#cornerCount;
    for (let face = 0; face < 6; face++) {
      const onFace = inside & FACE_MASKS[face];
      if (onFace === 0 || onFace === FACE_MASKS[face]) continue;
      const step = 2 * (face & 1) - 1, axis = face >> 1;
      this.#enqueue(axis === 0 ? i + step : i, axis === 1 ? j + step : j, axis === 2 ? k + step : k);
    }
  }

  #enqueue(i: number, j: number, k: number): void {
    const spacing = this.#spacing,
      region = this.#regions.at((i + 0.5) * spacing, (j + 0.5) * spacing, (k + 0.5) * spacing);
    if (region !== this.#ranks.index) return void this.#leads[region].push(i, j, k);
    const node = this.#node(i, j, k);
    if (this.#queued[node] === 1) return;
    this.#queued[node] = 1;
    this.#queue = withRoom(this.#queue, this.#queueLength + 1);
    this.#queue[this.#queueLength++] = node;
  }

  #isInside(node: number): boolean {
    return this.#samples[4 * node + 3] > 0;
  }

  #nearestNode(x: number, y: number, z: number): number {
    const spacing = this.#spacing;
    return this.#node(
      Math.round(x / spacing - GRID_OFFSET[0]) | 0,
      Math.round(y / spacing - GRID_OFFSET[1]) | 0,
      Math.round(z / spacing - GRID_OFFSET[2]) | 0,
    );
  }

  /** The node's number. Its depth is sampled on first use. */
  #node(i: number, j: number, k: number): number {
    const known = this.#grid.count, node = this.#grid.insert(i, j, k);
    if (node < known) return node;
    const samples = this.#samples = withRoom(this.#samples, 4 * node + 4);
    this.#edgeVertices = withRoom(this.#edgeVertices, 3 * node + 3);
    this.#queued = withRoom(this.#queued, node + 1);
    const x = samples[4 * node] = (i + GRID_OFFSET[0]) * this.#spacing;
    const y = samples[4 * node + 1] = (j + GRID_OFFSET[1]) * this.#spacing;
    const z = samples[4 * node + 2] = (k + GRID_OFFSET[2]) * this.#spacing;
    samples[4 * node + 3] = this.#surface.depth(x, y, z);
    return node;
  }

  /** Adds the vertex where the surface crosses the edge between two nodes, by Newton steps kept inside a bracket. */
  #addVertex(a: number, b: number, axis: number): void {
    const surface = this.#surface, normal = surface.normal, samples = this.#samples;
    const from = 4 * (this.#isInside(a) ? a : b), to = 4 * (this.#isInside(a) ? b : a);
    let dx = samples[to] - samples[from], dy = samples[to + 1] - samples[from + 1];
    let dz = samples[to + 2] - samples[from + 2];
    // From a node that was moved to an atom, the six edges would all lean one way and miss the atom's far side.
    if ((axis !== 0 && dx !== 0) || (axis !== 1 && dy !== 0) || (axis !== 2 && dz !== 0)) {
      const step = from === 4 * a ? this.#spacing : -this.#spacing;
      const sx = axis === 0 ? step : 0, sy = axis === 1 ? step : 0, sz = axis === 2 ? step : 0;
      if (surface.depth(samples[from] + sx, samples[from + 1] + sy, samples[from + 2] + sz) < 0) {
        [dx, dy, dz] = [sx, sy, sz];
      }
    }
    let inner = 0, outer = 1, t = samples[from + 3] / (samples[from + 3] - samples[to + 3]);
    let x = 0, y = 0, z = 0;
    for (let step = 0; step < 64; step++) {
      x = samples[from] + t * dx;
      y = samples[from + 1] + t * dy;
      z = samples[from + 2] + t * dz;
      const depth = surface.depth(x, y, z);
      // From just inside, the nearest surface point is exact and as good as the crossing itself.
      if (depth > -ON_SURFACE && depth < 0.02 * Math.min(this.#spacing, surface.exactDepth)) {
        x += depth * normal[0];
        y += depth * normal[1];
        z += depth * normal[2];
        break;
      }
      if (depth > 0) inner = t;
      else outer = t;
      const aim = step < 4 ? 0.01 * Math.min(this.#spacing, surface.exactDepth) : 0;
      t += (depth - aim) / (dx * normal[0] + dy * normal[1] + dz * normal[2]);
      if (!(t > inner && t < outer) || step > 8) t = (inner + outer) / 2;
    }
    const at = 3 * this.vertexCount++;
    const positions = this.#positions = withRoom(this.#positions, at + 3);
    const normals = this.#normals = withRoom(this.#normals, at + 3);
    positions[at] = x;
    positions[at + 1] = y;
    positions[at + 2] = z;
    for (let axis = 0; axis < 3; axis++) normals[at + axis] = normal[axis];
  }
}
