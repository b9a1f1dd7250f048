// A manifold mesh with the three local edits that keep it so: flip, split and collapse. If it has a border, the
// vertices there are pinned: no edit may have one as a or b, and no flip as c or d.
//
//        c          Half-edge `edge` runs from a to b in the triangle (a, b, c).
//      a → b        Its twin runs from b to a in the triangle (b, a, d).
//        d

import { withRoom } from "../core/arrays.ts";
import { nextEdge, pairEdges, previousEdge, selectWithSources, type SurfaceMesh } from "./mesh.ts";

/** A mesh that may have a border. */
export interface Patch {
  mesh: SurfaceMesh;
  /** For each vertex of the border, its number before the edits. */
  border: Map<number, number>;
}

const NO_TWIN = -2;

export class EditableMesh {
  positions: Float64Array<ArrayBuffer>;
  normals: Float64Array<ArrayBuffer>;
  vertexCount: number;
  /** A half-edge that leaves each vertex; -1 for a removed vertex. */
  leaving: Int32Array<ArrayBuffer>;
  /** The vertex that each half-edge leaves. */
  origins: Int32Array<ArrayBuffer>;
  /** -1 for the half-edges of a removed triangle, and `NO_TWIN` along the border. */
  twins: Int32Array<ArrayBuffer>;
  edgeCount: number;
  /** Empty if there is no border. */
  readonly #pinned: Uint8Array;

  constructor(mesh: SurfaceMesh) {
    this.positions = mesh.positions.slice();
    this.normals = mesh.normals.slice();
    this.vertexCount = mesh.positions.length / 3;
    this.origins = new Int32Array(mesh.triangles);
    this.twins = pairEdges(mesh);
    this.edgeCount = mesh.triangles.length;
    this.leaving = new Int32Array(this.vertexCount);
    for (let edge = 0; edge < this.edgeCount; edge++) this.leaving[this.origins[edge]] = edge;
    this.#pinned = new Uint8Array(this.twins.includes(-1) ? this.vertexCount : 0);
    for (let edge = 0; (edge = this.twins.indexOf(-1, edge)) >= 0;) {
      this.twins[edge] = NO_TWIN;
      this.#pinned[this.origins[edge]] = 1;
    }
  }

  toPatch(): Patch {
    const { positions, normals, origins, twins, edgeCount } = this, border = new Map<number, number>();
    const triangles = new Uint32Array(origins.buffer, 0, edgeCount);
    const { mesh, sources } = selectWithSources(
      { positions: positions.subarray(0, 3 * this.vertexCount), normals, triangles },
      (triangle) => twins[3 * triangle] !== -1,
    );
    sources.forEach((source, vertex) => this.isPinned(source) && border.set(vertex, source));
    return { mesh, border };
  }

  isPinned(vertex: number): boolean {
    return vertex < this.#pinned.length && this.#pinned[vertex] === 1;
  }

  /** Whether neither end is pinned. */
  isFree(edge: number): boolean {
    return !this.isPinned(this.origins[edge]) && !this.isPinned(this.tip(edge));
  }

  /** The vertex that the half-edge runs to. */
  tip(edge: number): number {
    return this.origins[nextEdge(edge)];
  }

  /** The third vertex of the half-edge's triangle. */
  apex(edge: number): number {
    return this.origins[previousEdge(edge)];
  }

  /** The next half-edge that leaves the same vertex, anticlockwise. */
  around(edge: number): number {
    return this.twins[previousEdge(edge)];
  }

  canFlip(edge: number): boolean {
    const c = this.apex(edge), d = this.apex(this.twins[edge]);
    return c !== d && this.isFree(edge) && !this.isPinned(c) && !this.isPinned(d) && !this.#areNeighbours(c, d);
  }

  /** Replaces the edge ab with cd. */
  flip(edge: number): void {
    const { origins, twins, leaving } = this, twin = twins[edge];
    const bc = nextEdge(edge), ca = previousEdge(edge), ad = nextEdge(twin), db = previousEdge(twin);
    const a = origins[edge], b = origins[twin];
    // The triangles become (a, d, c) and (b, c, d).
    origins[bc] = origins[db];
    origins[ad] = origins[ca];
    this.#join(edge, twins[ad]);
    this.#join(twin, twins[bc]);
    this.#join(bc, ad);
    leaving[a] = edge;
    leaving[b] = twin;
  }

  /** Puts a new vertex on the edge and returns its number. */
  split(edge: number, position: Float64Array, normal: Float64Array): number {
    const middle = this.vertexCount++, first = this.edgeCount;
    this.edgeCount += 6;
    this.positions = withRoom(this.positions, 3 * this.vertexCount);
    this.normals = withRoom(this.normals, 3 * this.vertexCount);
    this.positions.set(position, 3 * middle);
    this.normals.set(normal, 3 * middle);
    this.leaving = withRoom(this.leaving, this.vertexCount);
    this.origins = withRoom(this.origins, this.edgeCount);
    this.twins = withRoom(this.twins, this.edgeCount);
    const twin = this.twins[edge];
    this.#halve(edge, middle, first);
    this.#halve(twin, middle, first + 3);
    this.#join(edge, first + 3);
    this.#join(twin, first);
    this.leaving[middle] = first;
    return middle;
  }

  /** Whether a and b have no common neighbours but c and d, and the component is more than a tetrahedron. */
  canCollapse(edge: number): boolean {
    const b = this.tip(edge), c = this.apex(edge), d = this.apex(this.twins[edge]);
    if (!this.isFree(edge)) return false;
    let valence = 1;
    for (let spoke = this.around(edge); spoke !== edge; spoke = this.around(spoke), valence++) {
      const neighbour = this.tip(spoke);
      if (neighbour !== c && neighbour !== d && this.#areNeighbours(b, neighbour)) return false;
    }
    const twin = this.twins[edge];
    return valence > 3 || this.around(this.around(this.around(twin))) !== twin;
  }

  /** Removes the vertex a, and gives its edges to b. */
  collapse(edge: number): void {
    const { origins, twins, leaving } = this, twin = twins[edge];
    const a = origins[edge], b = origins[twin];
    for (let spoke = this.around(edge); spoke !== edge; spoke = this.around(spoke)) origins[spoke] = b;
    const cb = twins[nextEdge(edge)], ac = twins[previousEdge(edge)];
    const da = twins[nextEdge(twin)], bd = twins[previousEdge(twin)];
    this.#join(cb, ac);
    this.#join(da, bd);
    leaving[origins[cb]] = cb;
    leaving[origins[da]] = da;
    leaving[b] = bd;
    leaving[a] = -1;
    twins[edge] = twins[nextEdge(edge)] = twins[previousEdge(edge)] = -1;
    twins[twin] = twins[nextEdge(twin)] = twins[previousEdge(twin)] = -1;
  }

  /** Makes (a, b, c) into (a, middle, c), and (middle, b, c) on the three half-edges from `first`. */
  #halve(edge: number, middle: number, first: number): void {
    const origins = this.origins, bc = nextEdge(edge);
    origins[first] = middle;
    origins[first + 1] = origins[bc];
    origins[first + 2] = this.apex(edge);
    this.leaving[origins[bc]] = first + 1;
    origins[bc] = middle;
    this.#join(first + 1, this.twins[bc]);
    this.#join(first + 2, bc);
  }

  #join(edge: number, twin: number): void {
    this.twins[edge] = twin;
    this.twins[twin] = edge;
  }

  #areNeighbours(vertex: number, other: number): boolean {
    const first = this.leaving[vertex];
    let spoke = first;
    do {
      if (this.tip(spoke) === other) return true;
      spoke = this.around(spoke);
    } while (spoke !== first);
    return false;
  }
}
