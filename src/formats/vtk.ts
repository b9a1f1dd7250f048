// Legacy VTK: a mesh with values at its vertices, as ASCII POLYDATA.

import type { SurfaceMesh } from "../surface/mesh.ts";
import { commentLine, inPieces, scientific } from "./text_output.ts";
import { checkScalars, type VertexScalar } from "./vertex_scalars.ts";

const MAX_TITLE = 255;

/** The contents of a `.vtk` file, in pieces. Its title line states the units. */
export function* formatVtk(mesh: SurfaceMesh, scalars: VertexScalar[]): Iterable<string | Uint8Array> {
  checkScalars(mesh, scalars);
  const { positions, normals, triangles } = mesh, vertices = positions.length / 3, faces = triangles.length / 3;
  const vectors = (array: Float64Array): Iterable<string> =>
    inPieces(
      vertices,
      (k) => `${array[3 * k].toFixed(6)} ${array[3 * k + 1].toFixed(6)} ${array[3 * k + 2].toFixed(6)}\n`,
    );
  const units = ["lengths in angstrom", ...scalars.map(({ name, unit }) => `${name} in ${unit}`)];
  yield `# vtk DataFile Version 3.0\n${commentLine(`Pafnuty surface: ${units.join(", ")}`, MAX_TITLE)}\n`;
  yield `ASCII\nDATASET POLYDATA\nPOINTS ${vertices} double\n`;
  yield* vectors(positions);
  yield `POLYGONS ${faces} ${4 * faces}\n`;
  yield* inPieces(faces, (k) => `3 ${triangles[3 * k]} ${triangles[3 * k + 1]} ${triangles[3 * k + 2]}\n`);
  yield `POINT_DATA ${vertices}\n`;
  for (const { name, values } of scalars) {
    yield `SCALARS ${name} double 1\nLOOKUP_TABLE default\n`;
    yield* inPieces(vertices, (k) => `${scientific(values[k], 7)}\n`);
  }
  yield "NORMALS Normals double\n";
  yield* vectors(normals);
}
