// Solves on finer and finer meshes until the estimated error of a sum of energies is below what is allowed.

import type { Job } from "../core/job.ts";
import type { Device } from "../native/device.ts";
import type { SurfaceMesh } from "../surface/mesh.ts";
import type { Mesher } from "../surface/mesher.ts";
import { checkChargesInside, findStrayCharge, shallowness } from "./enclosure.ts";
import { type Contribution, estimateError, extrapolate } from "./error_estimate.ts";
import { MeshBudget } from "./mesh_budget.ts";
import type { Solute } from "./solute.ts";
import { type SolverOptions, solverSettings } from "./solver_settings.ts";

/** `factor` times a solute's energy. */
export interface LadderTerm {
  solute: Solute;
  mesher: Mesher;
  factor: number;
}

export interface LadderGoal {
  /** The relative error of one energy for which the first mesh is chosen. */
  tolerance: number;
  /** The error that is allowed in this sum of energies. */
  allowed(sum: number): number;
  solver: SolverOptions;
}

export interface LadderOutcome {
  /** For each term, its charges' shares in the limit, and the error of their total. */
  limits: { shares: Float64Array; error: number }[];
  /** Of the sum. */
  error: number;
  /** Why the goal was not met, if it was not. */
  failure?: string;
}

const MAX_RUNGS = 12;
/** The part of the allowed error that is left to the sums and GMRES. */
const SOLVER_PART = 0.12;
/** The least and the most of an energy that they may leave uncertain. */
const SOLVER_SHARES = [1e-6, 1.2e-3];

export async function climbLadder(
  terms: LadderTerm[],
  goal: LadderGoal,
  device: Device,
  job: Job,
): Promise<LadderOutcome> {
  const budget = new MeshBudget(terms.map(({ mesher }) => mesher), device), { creased } = budget;
  const clamp = (share: number): number => Math.min(Math.max(share || 0, SOLVER_SHARES[0]), SOLVER_SHARES[1]);
  let scale = budget.firstScale(goal.tolerance), share = clamp(SOLVER_PART * goal.tolerance / terms.length ** 2);
  // A solute that screens better than its solvent magnifies the sums' errors, as shallow charges do.
  const margins = terms.map(({ solute: { medium, charges }, mesher }) =>
    Math.max(1, 2 * medium.epsIn / medium.epsOut, shallowness(mesher, charges))
  );
  let outcome: LadderOutcome | undefined, obstacle: string | undefined;
  for (let step = 1; obstacle === undefined; step++, scale *= Math.SQRT2) {
    const lastTry = step === MAX_RUNGS || budget.obstacleTo(scale * Math.SQRT2) !== undefined;
    const meshes = await meshAll(terms, scale, budget.lead, job, lastTry);
    if (meshes === undefined) continue;
    let failure: string | undefined;
    for (const [k, { solute, mesher }] of terms.entries()) {
      const problem = await solute.solve(
        meshes.get(mesher)!,
        solverSettings(goal.solver, share / margins[k], false),
        scale,
      );
      failure ??= problem;
    }
    const { limits, error } = outcome = assess(terms, share, creased);
    const allowed = goal.allowed(
      terms.reduce((sum, { factor }, k) => sum + factor * limits[k].shares.reduce((a, b) => a + b, 0), 0),
    );
    if (failure !== undefined || error <= allowed) return { ...outcome, failure };

    share = clamp(SOLVER_PART * allowed / terms.reduce((sum, term) => sum + Math.abs(term.factor) * sizeOf(term), 0));
    // At best the estimate falls as h⁴, or as h² with creases. If even that is too slow, there is no use in going on.
    const finer = Number.isFinite(error)
      ? Math.max(Math.SQRT2, (error / allowed) ** (creased ? 1 / 2 : 1 / 4))
      : Math.SQRT2;
    obstacle = step === MAX_RUNGS ? `${MAX_RUNGS} meshes were not enough` : budget.obstacleTo(scale * finer);
  }
  const reached = Number.isFinite(outcome!.error)
    ? `. The error may be ${Number(outcome!.error.toPrecision(2))} kcal/mol`
    : "";
  return { ...outcome!, failure: `the tolerance cannot be met: ${obstacle}${reached}. Ask for a looser one` };
}

/** The mesh of each mesher, or nothing if one misses a charge. On the last try, that is an error. */
async function meshAll(
  terms: LadderTerm[],
  scale: number,
  lead: Mesher,
  job: Job,
  lastTry: boolean,
): Promise<Map<Mesher, SurfaceMesh> | undefined> {
  const meshes = new Map<Mesher, SurfaceMesh>();
  for (const { solute: { charges }, mesher } of terms) {
    if (!meshes.has(mesher)) meshes.set(mesher, await mesher.mesh(scale, job, lead));
    checkChargesInside(mesher, meshes.get(mesher)!, charges);
    const stray = findStrayCharge(meshes.get(mesher)!, charges);
    if (stray < 0) continue;
    if (lastTry) throw charges.fault(stray, "is too near the surface for any mesh", "Give the atom a larger radius");
    // The estimate counts on equal steps between its meshes.
    terms.forEach(({ solute }) => solute.shares.length = 0);
    return undefined;
  }
  return meshes;
}

/** What the solver's error is relative to: the energy, unless its shares nearly cancel. A uniform potential's always do. */
function sizeOf({ solute }: LadderTerm): number {
  const shares = solute.shares.at(-1)!, charges = solute.charges.values;
  const over = (term: (share: number, charge: number) => number): number =>
    shares.reduce((sum, share, k) => sum + term(share, charges[k]), 0);
  const uniform = over((share, q) => share * q) / over((_, q) => q * q) || 0;
  return Math.max(Math.abs(over((share) => share)), 0.15 * over((share, q) => Math.abs(share - uniform * q)));
}

function assess(terms: LadderTerm[], solverShare: number, creased: boolean): LadderOutcome {
  const contributionOf = ({ solute, factor }: LadderTerm): Contribution => ({
    factor,
    positions: solute.charges.positions,
    charges: solute.charges.values,
    history: solute.shares,
  });
  // One extrapolation serves all terms, so that they still add up to the sum.
  const whole = estimateError(terms.map(contributionOf), creased);
  return {
    limits: terms.map((term) => ({
      shares: extrapolate(term.solute.shares, whole),
      error:
        (terms.length > 1 ? estimateError([contributionOf(term)], creased) : whole).error / Math.abs(term.factor || 1) +
        solverShare * sizeOf(term),
    })),
    error: terms.reduce((sum, term) => sum + Math.abs(term.factor) * solverShare * sizeOf(term), whole.error),
  };
}
