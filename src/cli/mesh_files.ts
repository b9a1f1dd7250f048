import { parseMsms } from "../formats/msms.ts";
import type { SurfaceMesh } from "../surface/mesh.ts";
import { exists, readInput } from "./files.ts";

/** The two files of a mesh, from the name of either or from their stem. */
export function meshFiles(name: string): { vert: string; face: string } {
  const stem = stemOf(name), capitals = /\.(VERT|FACE)$/.test(name);
  return { vert: stem + (capitals ? ".VERT" : ".vert"), face: stem + (capitals ? ".FACE" : ".face") };
}

export function readMesh(name: string): SurfaceMesh {
  const files = meshFiles(name);
  return parseMsms(readInput(files.vert), readInput(files.face), files);
}

/** MSMS writes each cavity to files of its own, which are easily forgotten. */
export function notesOnCavityFiles(names: string[]): string[] {
  if (names.length !== 1) return [];
  const cavity = ["_1", "_cavity1"].map((suffix) => `${stemOf(names[0])}${suffix}.vert`).find(exists);
  return cavity
    ? [`${cavity} may be a cavity of this mesh. It is left out unless it is given with a further --mesh.`]
    : [];
}

function stemOf(name: string): string {
  return name.replace(/\.(vert|face)$/i, "");
}
