// The self-consistent loop. Its energy is Harris and Foulkes's, Σ f ε - ∫ ρ V + E[ρ] at the input density, whose error is
// of second order in the residual.

import { addTo, scale } from "../core/arrays.ts";
import type { Job } from "../core/job.ts";
import type { Filling } from "./occupations.ts";
import { type AtomsAndPoints, type DensityTerm, spinsOf, totalOf } from "./system.ts";

/** What the electrons do in a potential. */
export interface Solution extends Filling {
  density: Float64Array;
  /** For each volume and energy, of both spins. */
  statesAtFermiLevel: Float64Array;
  /** Of the band energy, before this solve and after it. */
  errors: { before: number; after: number };
  /** That of the elements, while it is lower than the run's. The loop cannot end there. */
  lowerDegree?: number;
}

/** From a small change of the last potential to that of the density. */
export type Response = (change: Float64Array) => Float64Array;

export interface Solver {
  /** `tolerance` is the error that the band energy may keep. */
  solve(potential: Float64Array, tolerance: number, job: Job): Promise<Solution>;
  readonly response: Response;
}

export interface Model {
  system: AtomsAndPoints;
  /** Solves (-∇² + shift) φ = 4π density. */
  coulomb: { potentialOf(density: Float64Array, shift?: number, tolerance?: number): Promise<Float64Array> };
  /** The first is the electrostatic one. */
  terms: DensityTerm[];
  solver: Solver;
}

export interface ScfState {
  input: Float64Array;
  potential: Float64Array;
  solution: Solution;
  /** The output less the input. */
  residual: Float64Array;
}

/** Gives the next input density. It may add to the record of the step. */
export type Mixer = (state: ScfState, step: ScfStep) => Promise<Float64Array>;

/** One step of the self-consistent loop. */
export interface ScfStep {
  /** In hartree. */
  freeEnergy: number;
  /** What the energy may still change by: the Coulomb and exchange energies of the density's residual, and the orbitals' own error. */
  error: number;
  /** Of an early step of a run on two grids: the degree of its orbitals' elements. */
  lowerDegree?: number;
  /** Of a low-rank mixing: the directions that it probed in this step. */
  rank?: number;
  /** And the largest over the smallest singular value of the loop's Jacobian, on all the directions that it holds. */
  condition?: number;
}

export interface ScfOutcome extends ScfState {
  steps: ScfStep[];
  converged: boolean;
}

export interface ScfOptions {
  tolerance: number;
  maxIterations: number;
  /** The one to expect of the start, if that is better than the free atoms. */
  firstError?: number;
  /** The steps of an earlier run, which this one goes on from. */
  steps: ScfStep[];
  /** It gets the input of the next step, or the last one's if that has converged. */
  onStep?: (steps: ScfStep[], input: Float64Array) => void | Promise<void>;
}

/** The orbitals are solved to this share of the last step's error. */
export const ORBITAL_SHARE = 2e-3;
/** The error that atoms' densities have, for each electron. */
const FIRST_ERROR = 0.05;
/** In 1/bohr³: a density that adds nothing. */
const THIN = 1e-9;

export async function potentialOf(
  { terms }: Pick<Model, "terms">,
  density: Float64Array,
): Promise<{ potential: Float64Array; energy: number }> {
  const potential = new Float64Array(density.length);
  let energy = 0;
  for (const term of terms) energy += await term.add(density, potential);
  return { potential, energy };
}

export async function runScf(
  model: Model,
  start: Float64Array,
  mixer: Mixer,
  options: ScfOptions,
  job: Job,
): Promise<ScfOutcome> {
  const { system, coulomb, solver } = model,
    { grid } = system,
    { tolerance, maxIterations } = options,
    steps = [...options.steps];
  for (let input = start, least = options.firstError ?? FIRST_ERROR * system.electrons, taken = 1;; taken++) {
    if (taken > 1) least = Math.min(least, steps.at(-1)!.error);
    const detail = `step ${steps.length + 1}`,
      { potential, energy } = await job.phase("potential", detail, () => potentialOf(model, input));
    const solution = await job.phase(
      "orbitals",
      detail,
      () => solver.solve(potential, Math.max(ORBITAL_SHARE * least, tolerance / 20), job),
    );
    const residual = addTo(solution.density.slice(), input, -1), state = { input, potential, solution, residual };
    const converged = await job.phase("mixing", detail, async () => {
      const charge = totalOf(system, residual),
        ofCoulomb = grid.integral(charge, await coulomb.potentialOf(charge, 0, 1e-2)) / 2;
      const error = ofCoulomb + exchangeError(system, input, solution.density) + solution.errors.after;
      const counted = spinsOf(system, input).reduce(
        (sum, part, spin) => sum + grid.integral(part, spinsOf(system, potential)[spin]),
        0,
      );
      const { lowerDegree } = solution, freeEnergy = solution.bandEnergy - counted + energy + solution.entropyTerm;
      steps.push({ freeEnergy, error, ...lowerDegree && { lowerDegree } });
      // What the orbitals last gained is measured, where what they have left is only estimated.
      const done = !lowerDegree && error < tolerance && solution.errors.before < 30 * tolerance;
      if (!done && Number.isFinite(error)) input = await mixer(state, steps.at(-1)!);
      return done;
    });
    await options.onStep?.(steps, input);
    if (converged || taken >= maxIterations || !Number.isFinite(steps.at(-1)!.error)) {
      return { ...state, steps, converged };
    }
  }
}

/** The second-order term of Dirac's exchange, (2/9) C δρ²/ρ^(2/3). It sees the spins, and errors in a thin density. */
function exchangeError(
  system: AtomsAndPoints,
  input: Float64Array,
  output: Float64Array,
): number {
  const { grid: { weights, count, ranks }, spins } = system;
  // None of four fields is a density by itself.
  const [before, after] = [input, output].map((all) => spins === 4 ? scale(totalOf(system, all), 1 / 4) : all);
  let sum = 0;
  for (let first = 0; first < input.length; first += count) {
    for (let point = 0, at = first, own = first % before.length; point < count; point++, at++, own++) {
      const density = Math.max(Math.abs(before[own]), after[own]);
      if (density > THIN) sum += weights[point] * (output[at] - input[at]) ** 2 / Math.cbrt(density * density);
    }
  }
  return 2 / 9 * 0.75 * Math.cbrt(3 * spins / Math.PI) * ranks.sum(sum);
}
