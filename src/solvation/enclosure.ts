// The model holds only for charges inside the solute.

import { windingNumbers } from "../surface/containment.ts";
import type { SurfaceMesh } from "../surface/mesh.ts";
import { MIN_RADIUS } from "../surface/excluded_surface.ts";
import type { Mesher } from "../surface/mesher.ts";
import type { Charges } from "./charges.ts";

/** The first charge that the mesh does not enclose exactly once, or -1. */
export function findStrayCharge(mesh: SurfaceMesh, charges: Charges): number {
  return windingNumbers(mesh, charges.positions, charges.tree.ranks).findIndex((winding) => winding !== 1);
}

/** Throws if a charge of no radius lies in the solvent. `mesh` shows which of those lie in a filled cavity instead. */
export function checkChargesInside(mesher: Mesher, mesh: SurfaceMesh, charges: Charges): void {
  const { positions: p, atoms, molecule } = charges;
  const windings = mesher.cavities === "fill" ? windingNumbers(mesh, p, charges.tree.ranks) : undefined;
  atoms.forEach((atom, k) => {
    if (molecule.radii[atom] >= MIN_RADIUS || windings?.[k] === 1) return;
    if (mesher.surface.depth(p[3 * k], p[3 * k + 1], p[3 * k + 2]) >= MIN_RADIUS) return;
    throw charges.fault(
      k,
      "lies outside the surface, or on it",
      "Give the atom a radius, or move it into the molecule",
    );
  });
}

/**
 * How much charges close under the surface magnify the sums' errors. Each has an energy of about q²/depth, spread over
 * the many scales from its depth up, whose errors add. Those of different charges average out.
 */
export function shallowness({ surface }: Mesher, { positions: p, values, atoms, molecule }: Charges): number {
  let energy = 0, squares = 0;
  atoms.forEach((atom, k) => {
    const radius = molecule.radii[atom], typical = surface.typicalRadius;
    const below = radius > typical / 2 ? radius : Math.abs(surface.depth(p[3 * k], p[3 * k + 1], p[3 * k + 2]));
    const depth = Math.min(typical, Math.max(below, radius, MIN_RADIUS)), own = values[k] ** 2 / depth;
    energy += own;
    squares += own * own * (typical / depth) ** 1.5;
  });
  return Math.sqrt(squares) / energy || 0;
}
