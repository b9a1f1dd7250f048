// PLY: a coloured mesh with values at its vertices. It is binary, in the single precision that viewers expect.

import type { SurfaceMesh } from "../surface/mesh.ts";
import { commentLine } from "./text_output.ts";
import { checkScalars, colourChannel, colourLimit, type VertexScalar } from "./vertex_scalars.ts";

const RECORDS_A_PIECE = 1 << 14;
const MAX_COMMENT = 240;

/** The contents of a `.ply` file, in pieces. The first scalar gives the colours. */
export function* formatPly(mesh: SurfaceMesh, scalars: VertexScalar[]): Iterable<string | Uint8Array> {
  checkScalars(mesh, scalars);
  const { positions, normals, triangles } = mesh, vertices = positions.length / 3, faces = triangles.length / 3;
  const shown = scalars.at(0), limit = shown ? colourLimit(shown.values) : 1;
  const comments = [
    "Pafnuty surface: lengths in angstrom",
    ...scalars.map(({ name, unit }) => `${name} in ${unit}`),
    ...shown ? [`colours show ${shown.name}: red at ${-limit}, white at 0, blue at ${limit} ${shown.unit}`] : [],
  ];
  const floats = ["x", "y", "z", "nx", "ny", "nz", ...scalars.map(({ name }) => name)];
  const channels = shown ? ["red", "green", "blue"] : [];
  yield [
    "ply",
    "format binary_little_endian 1.0",
    ...comments.map((comment) => `comment ${commentLine(comment, MAX_COMMENT)}`),
    `element vertex ${vertices}`,
    ...floats.map((name) => `property float ${name}`),
    ...channels.map((name) => `property uchar ${name}`),
    `element face ${faces}`,
    "property list uchar int vertex_indices",
    "end_header\n",
  ].join("\n");
  yield* records(vertices, 4 * floats.length + channels.length, (view, at, vertex) => {
    for (let axis = 0; axis < 3; axis++) {
      view.setFloat32(at + 4 * axis, positions[3 * vertex + axis], true);
      view.setFloat32(at + 12 + 4 * axis, normals[3 * vertex + axis], true);
    }
    for (let k = 0; k < scalars.length; k++) view.setFloat32(at + 24 + 4 * k, scalars[k].values[vertex], true);
    for (let k = 0; k < channels.length; k++) {
      view.setUint8(at + 4 * floats.length + k, colourChannel(shown!.values[vertex] / limit, k));
    }
  });
  yield* records(faces, 13, (view, at, face) => {
    view.setUint8(at, 3);
    for (let corner = 0; corner < 3; corner++) view.setInt32(at + 1 + 4 * corner, triangles[3 * face + corner], true);
  });
}

function* records(
  count: number,
  size: number,
  write: (view: DataView, at: number, index: number) => void,
): Iterable<Uint8Array> {
  for (let first = 0; first < count; first += RECORDS_A_PIECE) {
    const bytes = new Uint8Array(size * Math.min(RECORDS_A_PIECE, count - first)), view = new DataView(bytes.buffer);
    for (let k = 0; k * size < bytes.length; k++) write(view, k * size, first + k);
    yield bytes;
  }
}
