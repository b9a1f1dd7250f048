/** At the peak of a solve: the preconditioner, GMRES's basis, the mesh, and what the mesher has not yet given back. */
const BYTES_PER_VERTEX = 2000;
const BYTES_AT_REST = 60e6;

export function bytesFor(vertices: number): number {
  return BYTES_AT_REST + BYTES_PER_VERTEX * vertices;
}
