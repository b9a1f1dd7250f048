// The expert options of the solver on one mesh, and the settings that follow from them and from an accuracy.

import { checkChoice, checkInteger } from "../core/validate.ts";
import { type Quadrature, QUADRATURES, type SolverSettings } from "./boundary_system.ts";

/** How the equations are discretised and solved. None of it is needed for a right answer. */
export interface SolverOptions {
  /** Default: "plain" on a given mesh, to reproduce other programs, and otherwise "corrected". */
  quadrature?: Quadrature;
  /** The most GMRES iterations on one mesh. Default 300. */
  maxIterations?: number;
}

export const SOLVER_KEYS = ["quadrature", "maxIterations"] as const;

/** Settings under which the sums and GMRES move an energy by less than `share` of itself. */
export function solverSettings(options: SolverOptions, share: number, givenMesh: boolean): SolverSettings {
  return {
    quadrature: checkChoice("the quadrature", options.quadrature ?? (givenMesh ? "plain" : "corrected"), QUADRATURES),
    // Degree 2 moves a protein's energy by up to 3e-4, and each further degree by eight times less.
    summation: {
      method: "dual",
      degree: share >= 3e-4 ? 2 : share >= 4e-5 ? 3 : share >= 5e-6 ? 4 : 5,
      theta: 0.8,
      precision: "real32",
    },
    leafSize: 64,
    residual: Math.min(1e-3, Math.max(2e-6, 2 * share)),
    maxIterations: checkInteger("the iteration limit", options.maxIterations ?? 300, 1, 100_000),
  };
}

/** Whether these settings converge fast enough for a tolerance to choose the meshes. */
export function servesTolerance(settings: SolverSettings): boolean {
  return settings.quadrature === "corrected";
}
