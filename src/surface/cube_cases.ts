// The triangles of marching cubes for each pattern of inside corners, derived and not tabulated.
// Corner c is at (c & 1, c >> 1 & 1, c >> 2). The edge that leaves corner c along an axis has the number 3c + axis.

/** The corners of each face, anticlockwise from outside the cube. Face 2·axis + side is at coordinate `side`. */
export const FACE_CORNERS: readonly (readonly number[])[] = [0, 1, 2].flatMap((axis) => {
  const u = 1 << (axis + 1) % 3, v = 1 << (axis + 2) % 3;
  return [[0, v, u | v, u], [0, u, u | v, v].map((corner) => corner | 1 << axis)];
});

function edgeBetween(a: number, b: number): number {
  return 3 * (a & b) + ((a ^ b) >> 1);
}

/** One bit for each of the two faces that hold the edge. */
function facesOf(edge: number): number {
  const corner = edge / 3 | 0, u = (edge + 1) % 3, v = (edge + 2) % 3;
  return 1 << 2 * u + (corner >> u & 1) | 1 << 2 * v + (corner >> v & 1);
}

/**
 * The closed loops of cut edges. On each face every run of outside corners is cut off by itself. Both cubes at a face
 * follow that rule, so their triangles meet; and it suits a solvent that is thick everywhere, while the solute is not.
 */
function loopsOf(inside: number): number[][] {
  const next = new Map<number, number>();
  for (const corners of FACE_CORNERS) {
    const isInside = (at: number): boolean => (inside >> corners[at & 3] & 1) === 1;
    const edgeAfter = (at: number): number => edgeBetween(corners[at & 3], corners[at + 1 & 3]);
    for (let first = 0; first < 4; first++) {
      if (!isInside(first) || isInside(first + 1)) continue;
      let last = first + 1;
      while (!isInside(last + 1)) last++;
      next.set(edgeAfter(last), edgeAfter(first));
    }
  }
  const loops: number[][] = [];
  for (const start of next.keys()) {
    const loop: number[] = [];
    for (let edge = start; next.has(edge);) {
      loop.push(edge);
      edge = next.get(edge)!;
      next.delete(loop.at(-1)!);
    }
    loops.push(loop);
  }
  return loops;
}

/** Triangles that fill a loop with no diagonal in a face of the cube, where the next cube might draw it too. */
function triangulate(loop: number[]): number[] | undefined {
  const last = loop.length - 1;
  if (last < 2) return [];
  const mayJoin = (a: number, b: number): boolean => b === a + 1 || (facesOf(loop[a]) & facesOf(loop[b])) === 0;
  for (let apex = 1; apex < last; apex++) {
    if (!mayJoin(0, apex) || !mayJoin(apex, last)) continue;
    const before = triangulate(loop.slice(0, apex + 1)), after = triangulate(loop.slice(apex));
    if (before && after) return [...before, loop[0], loop[apex], loop[last], ...after];
  }
}

const cases: (Uint8Array | undefined)[] = new Array(256);

/** Three cube edges for each triangle, anticlockwise from outside the solid. Bit c of `inside` is corner c. */
export function cubeTriangles(inside: number): Uint8Array {
  return cases[inside] ??= Uint8Array.from(loopsOf(inside).flatMap((loop) => triangulate(loop)!));
}
