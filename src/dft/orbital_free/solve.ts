// Runs a solver, and judges where it ends.

import type { Job } from "../../core/job.ts";
import type { Points } from "../../fem/points.ts";
import type { ScfStep } from "../scf.ts";
import { minimise } from "./minimiser.ts";
import { fixedPoint, simultaneous, staggered } from "./newton.ts";
import type { OrbitalFreeSettings } from "./options.ts";
import type { Search, Solver } from "./search.ts";

const SOLVER_OF: Record<OrbitalFreeSettings["solver"], Solver> = {
  "lbfgs": minimise,
  "staggered": staggered,
  "newton": simultaneous,
  "fixed-point": fixedPoint,
};
/** The share of the electrons that may lie where u is negative, as a polynomial's ripples in a vacuum do. */
const MOST_NEGATIVE = 1e-5;
/** No ground state has a density of so many times the kernel's reference. It is looked for after every so many steps. */
const COLLAPSED = 8, WATCH = 10;

/** From the search's point. Returns nothing if it ends in the ground state, and otherwise what went wrong. */
export async function solve(
  search: Search,
  { solver, tolerance, maxIterations }: Pick<OrbitalFreeSettings, "solver" | "maxIterations"> & { tolerance: number },
  job: Job,
  onStep: (step: ScfStep) => Promise<void>,
): Promise<string | undefined> {
  const { energy } = search, { grid, electrons } = energy.system, { kernel } = energy.settings;
  let steps = 0, run: AsyncGenerator<void> | undefined, stuck = false, reflected = false;
  const advance = async (): Promise<void> => {
    if (run) stuck = (await run.next()).done!;
    else await search.evaluate(), run = SOLVER_OF[solver](search);
  };
  for (;;) {
    await job.phase("minimisation", `step ${steps + 1}`, advance);
    if (!stuck) steps++, await onStep({ freeEnergy: search.value.energy, error: search.error });
    const settled = search.error < tolerance;
    const ended = settled || stuck || steps >= maxIterations || !Number.isFinite(search.error);
    if (!ended && steps % WATCH !== 0) continue;
    const values = energy.valuesOf(search.root), { negative, largest } = surveyOf(values, grid);
    if (kernel && kernel.kinetic !== "wt" && !(largest < COLLAPSED * kernel.density)) {
      return `the series of ${kernel.kinetic} diverges, for the density is far from the kernel's reference`;
    }
    if (!ended) continue;
    if (!settled) {
      const cause = stuck ? `, after which the solver ${solver} found no better one` : "";
      return `the density did not converge in ${steps} steps${cause}`;
    }
    if (Math.min(negative, electrons - negative) < MOST_NEGATIVE * electrons) return undefined;
    if (solver !== "lbfgs" || reflected || steps >= maxIterations) {
      return `the solver ${solver} ended in an excited state, whose density has nodes`;
    }
    // |u| has the same density and no more energy, so a descent can go on from it.
    energy.project(values.map(Math.abs), search.root);
    reflected = true, run = undefined;
  }
}

/** The electrons where u is negative, and the largest density. */
function surveyOf(values: Float64Array, { weights, ranks }: Points): { negative: number; largest: number } {
  let negative = 0, largest = 0;
  for (let at = 0; at < values.length; at++) {
    const density = values[at] * values[at];
    if (values[at] < 0) negative += weights[at] * density;
    if (!(density <= largest)) largest = density;
  }
  return { negative: ranks.sum(negative), largest: ranks.max(Number.isNaN(largest) ? Infinity : largest) };
}
