import { frameOf } from "../atoms/lattice.ts";
import type { Structure } from "../atoms/structure.ts";
import { findSymmetry, type SymmetryOperation } from "../atoms/symmetry.ts";
import { apply, IDENTITY, norm, plus } from "../linalg/matrix3.ts";
import { type KpointGrid, type KpointSampling, reduceKpoints } from "./kpoints.ts";

const UNMOVED: SymmetryOperation = {
  rotation: IDENTITY,
  cartesianRotation: IDENTITY,
  translation: [0, 0, 0],
  reversesMoments: false,
};

/**
 * The k-points of a run, by time reversal and by the operations that leave open axes alone, if those save any. They
 * must leave collinear spins alone too. Moments that are vectors turn with them. They must hold for the `others` too,
 * which differ only in their moments.
 */
export function samplingOf(
  structure: Structure,
  grid: KpointGrid,
  bySymmetry: boolean,
  others: Structure[] = [],
): KpointSampling {
  const plain = reduceKpoints(structure, grid, [UNMOVED]);
  if (!bySymmetry || plain.points.length === 1) return plain;
  const open = frameOf(structure).filter((_, axis) => !structure.periodic[axis]);
  const usable = findSymmetry(structure).operations.filter(({ cartesianRotation, reversesMoments }) =>
    (!reversesMoments || structure.moments!.length === structure.positions.length) &&
    open.every((normal) => norm(plus(apply(cartesianRotation, normal), normal, -1)) < 1e-3)
  );
  const keyOf = ({ rotation, reversesMoments }: SymmetryOperation): string => `${rotation} ${reversesMoments}`;
  const groups = others.map((other) => new Set(findSymmetry(other).operations.map(keyOf)));
  const reduced = reduceKpoints(
    structure,
    grid,
    usable.filter((one) => groups.every((group) => group.has(keyOf(one)))),
  );
  return reduced.points.length < plain.points.length ? reduced : plain;
}
