// The expert flags of `pb`.

import type { SolverOptions } from "../solvation/solver_settings.ts";
import type { Arguments, Flag } from "./command.ts";

export const SOLVER_FLAGS: Record<string, Flag> = {
  quadrature: { value: "corrected|plain", help: "plain is TABI-PB's rule (plain with --mesh, else corrected)" },
  "max-iterations": { value: "N", help: "the most GMRES iterations on one mesh (300)" },
};

export function solverOptionsOf(args: Arguments): SolverOptions {
  return { quadrature: args.text("quadrature"), maxIterations: args.number("max-iterations") };
}
