// The density of states of bands that are linear within tetrahedra of a k-point grid. Along an open axis the grid has
// one point, and the tetrahedra then act as triangles or segments.

import { frameOf } from "../../atoms/lattice.ts";
import type { Structure } from "../../atoms/structure.ts";
import { combine, dualOf, norm, plus, type Vector3 } from "../../linalg/matrix3.ts";
import { type KpointSampling, signsOf } from "../kpoints.ts";

const ORDERS = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
const DIAGONALS = [[1, 1, 1], [-1, 1, 1], [1, -1, 1], [1, 1, -1]];

/** Of a grid that holds Γ. Each has its corners as places among the sampling's points. */
export function tetrahedraOf(
  structure: Structure,
  counts: Vector3,
  { points, operations }: KpointSampling,
): number[][] {
  const indexOf = (node: Vector3): number =>
    node.reduce((at, n, axis) => at * counts[axis] + (Math.round(n) % counts[axis] + counts[axis]) % counts[axis], 0);
  const owners = new Int32Array(counts[0] * counts[1] * counts[2]);
  points.forEach(({ fractions }, k) => {
    for (const operation of operations) {
      for (const sign of signsOf(structure, operation)) {
        owners[indexOf(combine(fractions, operation.rotation).map((x, axis) => sign * x * counts[axis]))] = k;
      }
    }
  });
  // Six share the shortest diagonal of each of the grid's cells.
  const dual = dualOf(frameOf(structure));
  const lengthOf = (signs: Vector3): number => norm(combine(signs.map((sign, axis) => sign / counts[axis]), dual));
  const signs = DIAGONALS.reduce((best, next) => lengthOf(next) < lengthOf(best) ? next : best);
  return Array.from(owners).flatMap((_, index) => {
    const node: Vector3 = [
      Math.floor(index / counts[1] / counts[2]),
      Math.floor(index / counts[2]) % counts[1],
      index % counts[2],
    ];
    return ORDERS.map((order) =>
      order.reduce((corners, axis) => [...corners, plus(corners.at(-1)!, [0, 0, 0].with(axis, signs[axis]))], [node])
        .map((corner) => owners[indexOf(corner)])
    );
  });
}

/** The bands below each of the energies `low` + k `step`. `levels` are by k-point and band. */
export function countStates(
  tetrahedra: number[][],
  levels: number[][],
  low: number,
  step: number,
  count: number,
): number[] {
  const partial = new Float64Array(count), whole = new Float64Array(count + 1);
  const placeAbove = (energy: number): number => Math.max(0, Math.min(count, Math.ceil((energy - low) / step)));
  for (const corners of tetrahedra) {
    levels[0].forEach((_, band) => {
      const sorted = corners.map((k) => levels[k][band]).sort((a, b) => a - b), end = placeAbove(sorted[3]);
      for (let k = placeAbove(sorted[0]); k < end; k++) partial[k] += shareBelow(sorted, low + k * step);
      whole[end]++;
    });
  }
  let full = 0;
  return Array.from(partial, (part, k) => (part + (full += whole[k])) / tetrahedra.length);
}

/** The share of a tetrahedron's volume in which a linear function with these rising corner values is below `e`. */
function shareBelow([a, b, c, d]: number[], e: number): number {
  if (e <= a || e >= d) return Number(e >= d);
  if (e <= b) return (e - a) ** 3 / ((b - a) * (c - a) * (d - a));
  if (e >= c) return 1 - (d - e) ** 3 / ((d - a) * (d - b) * (d - c));
  const x = e - b, cubic = (c - a + d - b) / ((c - b) * (d - b));
  return ((b - a) ** 2 + 3 * (b - a) * x + 3 * x * x - cubic * x ** 3) / ((c - a) * (d - a));
}
