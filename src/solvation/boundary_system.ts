// What a discretisation of the boundary integral equations offers to the solver. With ε = ε_out/ε_in, u the potential
// on the surface and v its normal derivative on the inner side,
//
//   ½(1 + ε) u - ∫(K1 v + K2 u) = S1,   ½(1 + 1/ε) v - ∫(K3 v + K4 u) = S2,   reaction potential = ∫(K1 v + K2 u).

import type { Operator } from "../linalg/operator.ts";
import type { PlanMethod, PlanSettings } from "../summation/plan.ts";
import type { Tree } from "../summation/tree.ts";
import type { Charges } from "./charges.ts";

export const SCHEMES = ["node-patch", "direct", "taylor", "centroid", "galerkin"] as const;
/**
 * The first three collocate at the vertices, with products by the dual tree traversal, the direct sum or the Taylor
 * treecode. The others have unknowns that are constant on each flat triangle.
 */
export type Scheme = "node-patch" | "direct" | "taylor" | "centroid" | "galerkin";

export const PRECONDITIONERS = ["block", "jacobi"] as const;
/** The inverse of the matrix's entries within each leaf of the tree, or of its diagonal. */
export type Preconditioner = typeof PRECONDITIONERS[number];

export const QUADRATURES = ["corrected", "plain"] as const;
/**
 * "plain" weighs vertices by flat triangles and drops the self term, as TABI-PB does. "corrected" weighs them by the
 * curved surface and fixes the self term by Gauss's identity: a closed surface has a known solid angle.
 */
export type Quadrature = typeof QUADRATURES[number];

export interface SolverSettings {
  scheme: Scheme;
  preconditioner: Preconditioner;
  quadrature: Quadrature;
  /** For "galerkin", and only for it: the Gauss points along each axis of a rule. */
  gaussOrder?: number;
  /** For the matrix. */
  summation: PlanSettings<PlanMethod> & { degree: number };
  /** Whether the user has chosen the degree, so that nothing bounds the error of the sums. */
  degreeIsGiven?: boolean;
  leafSize: number;
  /** Of GMRES, relative to the right-hand side. */
  residual: number;
  maxIterations: number;
}

/**
 * For the two sums between atoms and surface. They are done once, and must be more accurate than the matrix: a deep
 * charge sees only far clusters, whose errors do not average out.
 */
export function atomSummation({ summation }: SolverSettings): PlanSettings {
  const { method, degree } = summation;
  if (method === "direct") return { ...summation, method };
  if (method === "dual") return { ...summation, method, degree: degree + 3, theta: 0.65 };
  return { method: "dual", degree: 6, theta: 0.7, precision: "real32" };
}

/** u and v at each vertex, in e/Å and e/Å². */
export interface SurfaceValues {
  potential: Float64Array;
  normalDerivative: Float64Array;
}

/** Its vectors and arrays have the nodes of this rank, unless they say otherwise. */
export interface BoundarySystem extends Disposable {
  /** It splits the nodes over the ranks. */
  readonly nodes: Tree;
  /** Disposing of it frees the preconditioner too. */
  readonly matrix: Operator & Disposable;
  readonly preconditioner: Operator;
  /** In Å². */
  readonly area: number;
  /** Each node's share of the area, up to a factor, if the residual is to be an integral and not a sum over nodes. */
  readonly residualShares?: Float64Array;
  sourceTerms(charges: Charges): Float64Array;
  /** At every charge, in e/Å. */
  reactionPotentials(charges: Charges, unknowns: Float64Array): Float64Array;
  /** From the unknowns of all ranks. */
  surfaceValues(unknowns: Float64Array): SurfaceValues;
}
