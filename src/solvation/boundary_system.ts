// What a discretisation of the boundary integral equations offers to the solver. With ε = ε_out/ε_in, u the potential
// on the surface and v its normal derivative on the inner side,
//
//   ½(1 + ε) u - ∫(K1 v + K2 u) = S1,   ½(1 + 1/ε) v - ∫(K3 v + K4 u) = S2,   reaction potential = ∫(K1 v + K2 u).

import type { Operator } from "../linalg/operator.ts";
import type { PlanSettings } from "../summation/plan.ts";
import type { Charges } from "./charges.ts";

export const QUADRATURES = ["corrected", "plain"] as const;
/**
 * "plain" weighs vertices by flat triangles and drops the self term, as TABI-PB does. "corrected" weighs them by the
 * curved surface and fixes the self term by Gauss's identity: a closed surface has a known solid angle.
 */
export type Quadrature = typeof QUADRATURES[number];

export interface SolverSettings {
  quadrature: Quadrature;
  /** For the matrix. The two sums between atoms and surface are done once, and use a degree more. */
  summation: PlanSettings & { degree: number };
  leafSize: number;
  /** Of GMRES, relative to the right-hand side. */
  residual: number;
  maxIterations: number;
}

/** u and v at each vertex, in e/Å and e/Å². */
export interface SurfaceValues {
  potential: Float64Array;
  normalDerivative: Float64Array;
}

export interface BoundarySystem extends Disposable {
  readonly matrix: Operator;
  readonly preconditioner?: Operator;
  /** In Å². */
  readonly area: number;
  sourceTerms(charges: Charges): Float64Array;
  /** At each charge, in e/Å. */
  reactionPotentials(charges: Charges, unknowns: Float64Array): Float64Array;
  surfaceValues(unknowns: Float64Array): SurfaceValues;
}
