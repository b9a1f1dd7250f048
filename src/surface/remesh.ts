// Turns any mesh of the surface into one of nearly equilateral triangles of a wanted size, with its vertices still on
// the surface. A quadrature on such vertices is several times more accurate than on those of marching cubes.

import { withRoom } from "../core/arrays.ts";
import type { Job } from "../core/job.ts";
import { EditableMesh, type Patch } from "./editable_mesh.ts";
import type { ExcludedSurface } from "./excluded_surface.ts";
import type { SurfaceMesh } from "./mesh.ts";

/** The wanted edge length at a point, in Å. */
export interface SizeField {
  at(x: number, y: number, z: number): number;
}

// As multiples of the wanted length.
const SHORTEST_EDGE = 0.7;
const LONGEST_EDGE = 1.6;
/** An edit may leave a triangle whose normal has less than this cosine with the surface's only if it was worse before. */
const MIN_ALIGNMENT = 0.5;
/** A vertex does not slide to where the normal has less than this cosine with its own: that is across a sharp edge. */
const MIN_SLIDE_COSINE = 0.5;
const MAX_SPLIT_ROUNDS = 12;
const RELAX_ROUNDS = 2;
const STEPS_PER_REPORT = 200_000;

export async function remesh(
  mesh: SurfaceMesh,
  surface: ExcludedSurface,
  sizes: SizeField,
  job: Job,
): Promise<Patch> {
  const editable = new EditableMesh(mesh), editor = new Editor(editable, surface, sizes);
  let fraction = 0.6;
  /** Makes an edit at every edge or vertex there is now, and returns how many edits were made. */
  const sweep = async (count: number, edit: (item: number) => boolean): Promise<number> => {
    let edits = 0;
    fraction += (1 - fraction) / 8;
    for (let begin = 0; begin < count; begin += STEPS_PER_REPORT) {
      edits += countEdits(begin, Math.min(count, begin + STEPS_PER_REPORT), edit);
      await job.report(fraction, "improving the triangles");
    }
    return edits;
  };
  const flip = (): Promise<number> => sweep(editable.edgeCount, (edge) => editor.flip(edge));

  await sweep(editable.edgeCount, (edge) => editor.collapse(edge, SHORTEST_EDGE / 2));
  await sweep(editable.edgeCount, (edge) => editor.collapse(edge, SHORTEST_EDGE));
  await flip();
  for (let round = 0; round < MAX_SPLIT_ROUNDS; round++) {
    if (await sweep(editable.edgeCount, (edge) => editor.split(edge)) === 0) break;
    await flip();
  }
  for (let round = 0; round < RELAX_ROUNDS; round++) {
    await sweep(editable.vertexCount, (vertex) => editor.relax(vertex));
    if (round === 0) await sweep(editable.edgeCount, (edge) => editor.collapse(edge, SHORTEST_EDGE));
    await flip();
  }
  return editable.toPatch();
}

function countEdits(begin: number, end: number, edit: (item: number) => boolean): number {
  let edits = 0;
  for (let item = begin; item < end; item++) if (edit(item)) edits++;
  return edits;
}

/** Decides whether an edit improves the mesh. Each method makes its edit if so, and says whether it did. */
class Editor {
  readonly #mesh: EditableMesh;
  readonly #surface: ExcludedSurface;
  readonly #field: SizeField;
  /** The wanted edge length at each vertex. */
  #sizes: Float64Array<ArrayBuffer>;
  readonly #saved = new Float64Array(6);

  constructor(mesh: EditableMesh, surface: ExcludedSurface, field: SizeField) {
    this.#mesh = mesh;
    this.#surface = surface;
    this.#field = field;
    this.#sizes = new Float64Array(mesh.vertexCount);
    for (let vertex = 0; vertex < mesh.vertexCount; vertex++) this.#measureSize(vertex);
  }

  collapse(edge: number, shortest: number): boolean {
    const mesh = this.#mesh, twin = mesh.twins[edge];
    if (twin < edge || !this.#isShorter(mesh.origins[edge], mesh.origins[twin], shortest)) return false;
    if (!mesh.canCollapse(edge)) return false;
    const forward = this.#longestAfterCollapse(edge), backward = this.#longestAfterCollapse(twin);
    const size = Math.min(this.#sizes[mesh.origins[edge]], this.#sizes[mesh.origins[twin]]);
    const tiny = this.#isShorter(mesh.origins[edge], mesh.origins[twin], 0.1);
    if (!tiny && Math.min(forward, backward) > (LONGEST_EDGE * size) ** 2) return false;
    mesh.collapse(forward <= backward ? edge : twin);
    return true;
  }

  /** Flips to the Delaunay diagonal, or to the one that unfolds a triangle. */
  flip(edge: number): boolean {
    const mesh = this.#mesh, twin = mesh.twins[edge];
    if (twin < edge) return false;
    const a = mesh.origins[edge], b = mesh.origins[twin], c = mesh.apex(edge), d = mesh.apex(twin);
    const ab = this.#squaredLength(a, b), ac = this.#squaredLength(a, c), bc = this.#squaredLength(b, c);
    const ad = this.#squaredLength(a, d), bd = this.#squaredLength(b, d);
    // The angles at c and d add up to more than π when their cosines add up to less than 0.
    const atC = ac + bc - ab, atD = ad + bd - ab;
    const delaunay = atC * Math.abs(atC) * ad * bd + atD * Math.abs(atD) * ac * bc >= 0;
    if (delaunay && this.#isSmooth(a, b)) return false;
    const before = Math.min(this.#alignment(a, b, c), this.#alignment(b, a, d));
    if (delaunay && before >= MIN_ALIGNMENT) return false;
    const after = Math.min(this.#alignment(a, d, c), this.#alignment(b, c, d));
    if (after <= Math.min(before, MIN_ALIGNMENT) || !mesh.canFlip(edge)) return false;
    mesh.flip(edge);
    return true;
  }

  split(edge: number): boolean {
    const mesh = this.#mesh, surface = this.#surface, twin = mesh.twins[edge];
    if (twin < edge) return false;
    const a = mesh.origins[edge], b = mesh.origins[twin], p = mesh.positions;
    if (this.#isShorter(a, b, LONGEST_EDGE) || !mesh.isFree(edge)) return false;
    const x = (p[3 * a] + p[3 * b]) / 2, y = (p[3 * a + 1] + p[3 * b + 1]) / 2, z = (p[3 * a + 2] + p[3 * b + 2]) / 2;
    if (!surface.project(x, y, z)) return false;
    // Across a sharp edge the midpoint falls back beside one end, and the split would gain nothing.
    const point = surface.point, limit = 0.65 * this.#squaredLength(a, b);
    if (this.#squaredDistance(a, point) > limit || this.#squaredDistance(b, point) > limit) return false;
    this.#measureSize(mesh.split(edge, point, surface.normal));
    return true;
  }

  /** Slides a vertex towards the centroid of its triangles, weighted by their area over their wanted area. */
  relax(vertex: number): boolean {
    const mesh = this.#mesh, surface = this.#surface, sizes = this.#sizes, first = mesh.leaving[vertex];
    if (first < 0 || mesh.isPinned(vertex)) return false;
    const p = mesh.positions, n = mesh.normals, at = 3 * vertex;
    let sx = 0, sy = 0, sz = 0, total = 0, spoke = first, smooth = true;
    do {
      const b = mesh.tip(spoke), c = mesh.apex(spoke);
      const ux = p[3 * b] - p[at], uy = p[3 * b + 1] - p[at + 1], uz = p[3 * b + 2] - p[at + 2];
      const vx = p[3 * c] - p[at], vy = p[3 * c + 1] - p[at + 1], vz = p[3 * c + 2] - p[at + 2];
      const nx = uy * vz - uz * vy, ny = uz * vx - ux * vz, nz = ux * vy - uy * vx;
      const size = sizes[vertex] + sizes[b] + sizes[c];
      const weight = Math.sqrt(nx * nx + ny * ny + nz * nz) / (size * size);
      sx += weight * (ux + vx);
      sy += weight * (uy + vy);
      sz += weight * (uz + vz);
      total += 2 * weight;
      smooth &&= this.#isSmooth(vertex, b);
      spoke = mesh.around(spoke);
    } while (spoke !== first);
    if (!(total > 0)) return false;
    const off = sx * n[at] + sy * n[at + 1] + sz * n[at + 2];
    const x = p[at] + (sx - off * n[at]) / total, y = p[at + 1] + (sy - off * n[at + 1]) / total;
    if (!surface.project(x, y, p[at + 2] + (sz - off * n[at + 2]) / total)) return false;
    const { point, normal } = surface, saved = this.#saved;
    if (normal[0] * n[at] + normal[1] * n[at + 1] + normal[2] * n[at + 2] < MIN_SLIDE_COSINE) return false;

    const before = smooth ? -1 : this.#worstAlignment(vertex);
    for (let axis = 0; axis < 3; axis++) {
      saved[axis] = p[at + axis];
      saved[3 + axis] = n[at + axis];
      p[at + axis] = point[axis];
      n[at + axis] = normal[axis];
    }
    if (!smooth && this.#worstAlignment(vertex) < Math.min(before, MIN_ALIGNMENT)) {
      for (let axis = 0; axis < 3; axis++) {
        p[at + axis] = saved[axis];
        n[at + axis] = saved[3 + axis];
      }
      return false;
    }
    this.#measureSize(vertex);
    return true;
  }

  #measureSize(vertex: number): void {
    const p = this.#mesh.positions;
    this.#sizes = withRoom(this.#sizes, vertex + 1);
    this.#sizes[vertex] = this.#field.at(p[3 * vertex], p[3 * vertex + 1], p[3 * vertex + 2]);
  }

  /** The square of the longest edge that the collapse would make, or infinity if it would fold a triangle. */
  #longestAfterCollapse(edge: number): number {
    const mesh = this.#mesh, a = mesh.origins[edge], b = mesh.tip(edge);
    let longest = 0, worst = 1;
    for (let spoke = mesh.around(edge); mesh.apex(spoke) !== b; spoke = mesh.around(spoke)) {
      const c = mesh.tip(spoke), d = mesh.apex(spoke);
      worst = Math.min(worst, this.#alignment(b, c, d));
      if (mesh.around(mesh.around(spoke)) !== edge) longest = Math.max(longest, this.#squaredLength(b, d));
    }
    return worst < MIN_ALIGNMENT && worst < this.#worstAlignment(a) ? Infinity : longest;
  }

  #worstAlignment(vertex: number): number {
    const mesh = this.#mesh, first = mesh.leaving[vertex];
    let worst = 1, spoke = first;
    do {
      worst = Math.min(worst, this.#alignment(vertex, mesh.tip(spoke), mesh.apex(spoke)));
      spoke = mesh.around(spoke);
    } while (spoke !== first);
    return worst;
  }

  /** The component of the mean of the three vertex normals along the triangle's own normal. */
  #alignment(a: number, b: number, c: number): number {
    const p = this.#mesh.positions, n = this.#mesh.normals, i = 3 * a, j = 3 * b, k = 3 * c;
    const ux = p[j] - p[i], uy = p[j + 1] - p[i + 1], uz = p[j + 2] - p[i + 2];
    const vx = p[k] - p[i], vy = p[k + 1] - p[i + 1], vz = p[k + 2] - p[i + 2];
    const nx = uy * vz - uz * vy, ny = uz * vx - ux * vz, nz = ux * vy - uy * vx;
    const along = nx * (n[i] + n[j] + n[k]) + ny * (n[i + 1] + n[j + 1] + n[k + 1]) +
      nz * (n[i + 2] + n[j + 2] + n[k + 2]);
    return along / (3 * Math.sqrt(nx * nx + ny * ny + nz * nz) + 1e-300);
  }

  /** Whether the normals at two vertices are within 37° of each other, so that nothing between them can be folded. */
  #isSmooth(a: number, b: number): boolean {
    const n = this.#mesh.normals;
    return n[3 * a] * n[3 * b] + n[3 * a + 1] * n[3 * b + 1] + n[3 * a + 2] * n[3 * b + 2] > 0.8;
  }

  #isShorter(a: number, b: number, multiple: number): boolean {
    const limit = multiple * (this.#sizes[a] + this.#sizes[b]) / 2;
    return this.#squaredLength(a, b) < limit * limit;
  }

  #squaredLength(a: number, b: number): number {
    const p = this.#mesh.positions;
    const dx = p[3 * a] - p[3 * b], dy = p[3 * a + 1] - p[3 * b + 1], dz = p[3 * a + 2] - p[3 * b + 2];
    return dx * dx + dy * dy + dz * dz;
  }

  #squaredDistance(vertex: number, point: Float64Array): number {
    const p = this.#mesh.positions;
    return (p[3 * vertex] - point[0]) ** 2 + (p[3 * vertex + 1] - point[1]) ** 2 + (p[3 * vertex + 2] - point[2]) ** 2;
  }
}
