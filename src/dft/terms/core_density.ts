// The frozen cores' density, which exchange and correlation feel beside the valence's.

import { reachOf } from "../../atoms/radial_function.ts";
import { RadialLookup } from "../../atoms/radial_lookup.ts";
import { addTo } from "../../core/arrays.ts";
import type { SphereFunctions } from "../../fem/spheres.ts";
import type { AtomMotion } from "../atom_motion.ts";
import { remembered, type Species } from "../species.ts";
import { spheresOf, superposition, type System } from "../system.ts";

export const [coreValues, coreSlopes] = (["value", "slope"] as const).map((part) =>
  remembered(({ coreDensity: core }) => core && new RadialLookup((r) => core[part](r), reachOf(core, 1e-8)))
);

/** The Cartesian component of each function of l = 1. */
const COMPONENTS = [1, 2, 0];

function gradientOf(one: Species): SphereFunctions | undefined {
  const lookup = coreSlopes(one);
  return lookup && { radials: [{ l: 1, lookup }] };
}

/** It is often sharper than the valence density, so its slopes by the box's fractions are not taken from the grid. */
export function coreOf(system: System, axes: number): { density: Float64Array; slopes: Float64Array[] } {
  const { count, box: { edges } } = system.grid, gradient = new Float64Array(axes && 3 * count);
  if (axes > 0) { for (const spheres of spheresOf(system, gradientOf)) spheres.addTo(gradient); }
  const slopes = edges.slice(0, axes).map((edge) => {
    const slope = new Float64Array(count);
    COMPONENTS.forEach((c, k) => edge[c] && addTo(slope, gradient.subarray(k * count, (k + 1) * count), edge[c]));
    return slope;
  });
  return { density: superposition(system, coreValues), slopes };
}

/** The motion of ∫ h·∇ρ_core, with the Cartesian fluxes h held. */
export function addCoreCurvature({ grid: { count } }: System, fluxes: Float64Array[], atoms: AtomMotion): void {
  const fields = new Float64Array(3 * count);
  COMPONENTS.forEach((c, k) => fields.set(fluxes[c], k * count));
  atoms.add(gradientOf, fields);
}
