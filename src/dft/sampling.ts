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
 * must leave collinear spins alone too. Moments that are vectors turn with them.
 */
export function samplingOf(structure: Structure, grid: KpointGrid, bySymmetry: boolean): KpointSampling {
  const plain = reduceKpoints(structure, grid, [UNMOVED]);
  if (!bySymmetry || plain.points.length === 1) return plain;
  const open = frameOf(structure).filter((_, axis) => !structure.periodic[axis]);
  const usable = findSymmetry(structure).operations.filter(({ cartesianRotation, reversesMoments }) =>
    (!reversesMoments || structure.moments!.length === structure.positions.length) &&
    open.every((normal) => norm(plus(apply(cartesianRotation, normal), normal, -1)) < 1e-3)
  );
  const reduced = reduceKpoints(structure, grid, usable);
  return reduced.points.length < plain.points.length ? reduced : plain;
}
