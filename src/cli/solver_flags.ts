// The expert flags of `pb`.

import type { SolverOptions } from "../solvation/solver_settings.ts";
import type { Arguments, Flag } from "./command.ts";

export const SOLVER_FLAGS: Record<string, Flag> = {
  scheme: { value: "NAME", help: "node-patch, direct, taylor, centroid or galerkin (node-patch)" },
  preconditioner: { value: "block|jacobi", help: "the inverse of each leaf's block, or of the diagonal (block)" },
  quadrature: { value: "corrected|plain", help: "plain is TABI-PB's rule (plain with --mesh, else corrected)" },
  "gauss-order": { value: "N", help: "galerkin: Gauss points along each axis of a rule (4)" },
  "expansion-order": { value: "P", help: "taylor: order of the series (by accuracy); galerkin: at the leaves (2)" },
  "fixed-order": { help: "galerkin: do not raise the order towards the root" },
  "max-iterations": { value: "N", help: "the most GMRES iterations on one mesh (300)" },
};

export function solverOptionsOf(args: Arguments): SolverOptions {
  return {
    scheme: args.text("scheme"),
    preconditioner: args.text("preconditioner"),
    quadrature: args.text("quadrature"),
    gaussOrder: args.number("gauss-order"),
    expansionOrder: args.number("expansion-order"),
    fixedOrder: args.has("fixed-order") || undefined,
    maxIterations: args.number("max-iterations"),
  };
}
