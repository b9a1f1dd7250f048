// Meshes from other programs: checked, and brought to the conventions of SurfaceMesh.

import { MAX_COORDINATE } from "../atoms/molecule.ts";
import { InputError } from "../core/errors.ts";
import { measure } from "./measure.ts";
import { findComponents, MAX_VERTICES, nextEdge, pairEdges, selectTriangles, type SurfaceMesh } from "./mesh.ts";
import { nestingDepths } from "./nesting.ts";

const MAX_OPPOSED_SHARE = 0.01;

/** Throws an InputError unless the mesh is closed and its triangles agree in orientation. */
export function checkMesh(mesh: SurfaceMesh): void {
  const { positions, normals, triangles, origin } = mesh ?? {}, file = origin?.file;
  if (
    !(positions instanceof Float64Array && normals instanceof Float64Array && triangles instanceof Uint32Array) ||
    positions.length !== normals.length || positions.length % 3 !== 0 || triangles.length % 3 !== 0
  ) {
    const remedy = "Give positions and normals as Float64Arrays and triangles as a Uint32Array, three numbers each";
    throw new InputError("the mesh is malformed", remedy);
  }
  const count = positions.length / 3;
  if (count > MAX_VERTICES) throw new InputError(`the mesh has ${count} vertices`, `Give at most ${MAX_VERTICES}`);
  if (triangles.length === 0) throw new InputError("the mesh has no triangles", "Mesh the surface again", { file });
  if (!positions.every((x) => Math.abs(x) <= 2 * MAX_COORDINATE) || !normals.every(Number.isFinite)) {
    throw new InputError("a vertex or a normal of the mesh is out of range", "Mesh the surface again");
  }
  const fault = (edge: number, cause: string, remedy: string): InputError =>
    new InputError(cause, remedy, { file, line: origin?.lines[Math.floor(edge / 3)] });
  const stray = triangles.findIndex((vertex) => vertex >= count);
  if (stray >= 0) {
    throw fault(stray, `there is no vertex ${triangles[stray] + 1}, only ${count}`, "Use files of the same mesh");
  }
  const open = pairEdges(mesh).findIndex((twin) => twin < 0);
  if (open >= 0) {
    const edge = `from vertex ${triangles[open] + 1} to ${triangles[nextEdge(open)] + 1}`;
    const cause = `the mesh is open or has a reversed triangle: no neighbour runs back along the edge ${edge}`;
    throw fault(open, cause, "Give a closed surface, or leave out the mesh and let Pafnuty make one");
  }
}

/** Several meshes as one. */
export function joinMeshes(meshes: readonly SurfaceMesh[]): SurfaceMesh {
  const starts = meshes.map(({ positions }) => `${positions.length} ${positions.subarray(0, 9)}`);
  const repeated = starts.findIndex((start, k) => starts.indexOf(start) < k);
  if (repeated >= 0) {
    throw new InputError("this mesh is given twice", "Give it once", { file: meshes[repeated].origin?.file });
  }
  const total = (key: "positions" | "triangles"): number => meshes.reduce((sum, mesh) => sum + mesh[key].length, 0);
  const positions = new Float64Array(total("positions")), normals = new Float64Array(positions.length);
  const triangles = new Uint32Array(total("triangles"));
  let coordinates = 0, corners = 0;
  for (const mesh of meshes) {
    positions.set(mesh.positions, coordinates);
    normals.set(mesh.normals, coordinates);
    triangles.set(mesh.triangles.map((vertex) => vertex + coordinates / 3), corners);
    coordinates += mesh.positions.length;
    corners += mesh.triangles.length;
  }
  return { positions, normals, triangles };
}

/** A copy without unused vertices, in which every part faces the solvent and every normal has length one. */
export function orientMesh(given: SurfaceMesh): SurfaceMesh {
  const mesh = selectTriangles(given, () => true), { normals, triangles } = mesh;
  const parts = findComponents(mesh), depths = nestingDepths(mesh, parts), { volumes } = measure(mesh, parts, "flat");
  for (let at = 0; at < triangles.length; at += 3) {
    const part = parts.ofVertex[triangles[at]];
    if (volumes[part] < 0 !== (depths[part] % 2 === 1)) triangles.subarray(at, at + 3).reverse();
  }
  const facing = facingNormals(mesh), agreement = new Float64Array(parts.count);
  for (let at = 0; at < normals.length; at++) agreement[parts.ofVertex[Math.floor(at / 3)]] += normals[at] * facing[at];
  let opposed = 0;
  for (let at = 0; at < normals.length; at += 3) {
    // A mesher that was not asked for normals writes zeros.
    const source = normals[at] === 0 && normals[at + 1] === 0 && normals[at + 2] === 0 ? facing : normals;
    const sign = source === normals && agreement[parts.ofVertex[at / 3]] < 0 ? -1 : 1;
    const factor = sign / (Math.hypot(source[at], source[at + 1], source[at + 2]) || 1);
    for (let axis = 0; axis < 3; axis++) normals[at + axis] = factor * source[at + axis];
    if (normals[at] * facing[at] + normals[at + 1] * facing[at + 1] + normals[at + 2] * facing[at + 2] < 0) opposed++;
  }
  // A few slivers can face the wrong way.
  if (opposed > MAX_OPPOSED_SHARE * normals.length / 3) {
    const cause = `${opposed} normals of the mesh point against their triangles`;
    throw new InputError(cause, "Give each vertex as x y z nx ny nz, or its normal as 0 0 0");
  }
  return mesh;
}

/** At each vertex, the sum of its triangles' normals times twice their areas. */
function facingNormals({ positions: p, triangles }: SurfaceMesh): Float64Array {
  const sums = new Float64Array(p.length);
  for (let at = 0; at < triangles.length; at += 3) {
    const a = 3 * triangles[at], b = 3 * triangles[at + 1], c = 3 * triangles[at + 2];
    for (let axis = 0; axis < 3; axis++) {
      const j = (axis + 1) % 3, k = (axis + 2) % 3;
      const cross = (p[b + j] - p[a + j]) * (p[c + k] - p[a + k]) - (p[b + k] - p[a + k]) * (p[c + j] - p[a + j]);
      sums[a + axis] += cross;
      sums[b + axis] += cross;
      sums[c + axis] += cross;
    }
  }
  return sums;
}
