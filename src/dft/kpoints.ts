// Regular grids in the Brillouin zone, k = Σᵢ (nᵢ + shiftᵢ)/countᵢ bᵢ, and their reduction by symmetry.

import { frameOf } from "../atoms/lattice.ts";
import type { Structure } from "../atoms/structure.ts";
import type { SymmetryOperation } from "../atoms/symmetry.ts";
import { InputError } from "../core/errors.ts";
import { checkInteger, checkRange } from "../core/validate.ts";
import { AXES, combine, dualOf, IDENTITY, type Matrix3, plus, scaled, type Vector3 } from "../linalg/matrix3.ts";

export interface KpointGrid {
  /** Along each reciprocal vector; 1 along an open axis. */
  counts: Vector3;
  /** In steps of the grid. Without it the grid holds Γ. It has no effect along an open axis. */
  shift?: Vector3;
}

export interface Kpoint {
  /** Of the reciprocal vectors, in (-½, ½]. */
  fractions: Vector3;
  /** In 1/bohr. */
  cartesian: Vector3;
  /** The weights sum to 1. */
  weight: number;
  /** Whether every Bloch phase is ±1, so that orbitals without spinors can be real. */
  isReal: boolean;
}

export interface KpointSampling {
  points: Kpoint[];
  /** Those that keep the grid. A density or force summed over the points must be averaged over exactly these. */
  operations: SymmetryOperation[];
}

/** A signed rotation of k, which takes the point n of the grid to `offset` + Σ nᵢ `steps`[i]. */
interface GridMap {
  offset: Vector3;
  steps: Matrix3;
}

const MAX_KPOINTS = 1_000_000;

/** Every point of the grid, with equal weights. */
export function fullKpoints(structure: Structure, grid: KpointGrid): Kpoint[] {
  return pointsOf(structure, checkGrid(structure, grid), [{ offset: [0, 0, 0], steps: IDENTITY }]);
}

/**
 * One point for each set that `operations`, which must be a group, and time reversal make alike. With moments as
 * vectors, time reversal counts only as a part of the operations that reverse them.
 */
export function reduceKpoints(structure: Structure, grid: KpointGrid, operations: SymmetryOperation[]): KpointSampling {
  const checked = checkGrid(structure, grid);
  const maps = operations.map((operation) =>
    signsOf(structure, operation).flatMap((sign) => gridMapOf(checked, operation.rotation, sign) ?? [])
  );
  return {
    points: pointsOf(structure, checked, maps.flat()),
    operations: operations.filter((_, k) => maps[k].length > 0),
  };
}

/** An operation makes k alike to these times its rotation. */
export function signsOf({ moments, positions }: Structure, { reversesMoments }: SymmetryOperation): number[] {
  const isNoncollinear = moments?.length === positions.length && moments.some((moment) => moment !== 0);
  return isNoncollinear ? [reversesMoments ? -1 : 1] : [1, -1];
}

function checkGrid({ periodic, origin }: Structure, { counts, shift = [0, 0, 0] }: KpointGrid): Required<KpointGrid> {
  if (counts.length !== 3 || shift.length !== 3) {
    throw new InputError("the grid of k-points does not have three axes", "Give three counts, such as 4,4,4");
  }
  for (const axis of AXES) {
    checkInteger(`the number of k-points along axis ${axis + 1}`, counts[axis], 1, MAX_KPOINTS);
    checkRange(`the shift of the k-points along axis ${axis + 1}`, shift[axis], -1, 1);
    if (periodic[axis] || counts[axis] === 1) continue;
    const cause = `there are ${counts[axis]} k-points along axis ${axis + 1}, which is not periodic`;
    throw new InputError(cause, "Give 1 there, or make the axis periodic", { file: origin?.file });
  }
  const total = counts[0] * counts[1] * counts[2];
  if (total > MAX_KPOINTS) throw new InputError(`the grid has ${total} k-points`, `Give at most ${MAX_KPOINTS}`);
  return { counts, shift: shift.map((value, axis) => periodic[axis] ? value : 0) };
}

/** The inverse of the operation takes the row k to k W. Nothing is returned if that leads off the grid. */
function gridMapOf({ counts, shift }: Required<KpointGrid>, rotation: Matrix3, sign: number): GridMap | undefined {
  const steps = rotation.map((row, i) => row.map((entry, j) => sign * entry * counts[j] / counts[i]));
  const offset = plus(combine(shift, steps), shift, -1);
  if (![offset, ...steps].flat().every((value) => Math.abs(value - Math.round(value)) < 1e-9)) return undefined;
  return { offset: offset.map(Math.round), steps };
}

function pointsOf(structure: Structure, { counts, shift }: Required<KpointGrid>, maps: GridMap[]): Kpoint[] {
  const taken = new Uint8Array(counts[0] * counts[1] * counts[2]),
    dual = dualOf(frameOf(structure)),
    points: Kpoint[] = [];
  for (let index = 0; index < taken.length; index++) {
    if (taken[index]) continue;
    const node = [
      Math.floor(index / (counts[1] * counts[2])),
      Math.floor(index / counts[2]) % counts[1],
      index % counts[2],
    ];
    let members = taken[index] = 1;
    for (const { offset, steps } of maps) {
      const image = plus(offset, combine(node, steps)).reduce(
        (at, n, axis) => at * counts[axis] + modulo(n, counts[axis]),
        0,
      );
      members += 1 - taken[image];
      taken[image] = 1;
    }
    const fractions = node.map((n, axis) => (n + shift[axis]) / counts[axis]).map((k) => k - Math.ceil(k - 0.5));
    points.push({
      fractions,
      cartesian: scaled(combine(fractions, dual), 2 * Math.PI),
      weight: members / taken.length,
      isReal: fractions.every((k) => Number.isInteger(2 * k)),
    });
  }
  return points;
}

function modulo(n: number, count: number): number {
  return (n % count + count) % count;
}
