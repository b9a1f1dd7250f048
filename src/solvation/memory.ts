import type { Ranks } from "../native/ranks.ts";

/** At the peak of a solve: the preconditioner, GMRES's basis, the mesh, and what the mesher has not yet given back. */
const BYTES_PER_VERTEX = 2000;
/** Of those, what every rank holds: the whole mesh and solution, and their copies on the way. */
const WHOLE_BYTES_PER_VERTEX = 500;
const BYTES_AT_REST = 60e6;

/** On each rank. */
export function bytesFor(vertices: number, { count }: Ranks): number {
  return BYTES_AT_REST + (WHOLE_BYTES_PER_VERTEX + (BYTES_PER_VERTEX - WHOLE_BYTES_PER_VERTEX) / count) * vertices;
}
