// Sums and differences of energies. All terms are meshed at the same scales on one grid, so where two molecules are
// alike their meshes are too, and most of the error cancels.

import { checkMolecule, type Molecule } from "../atoms/molecule.ts";
import { ConvergenceError } from "../core/errors.ts";
import { Job, type JobOptions } from "../core/job.ts";
import { checkRange } from "../core/validate.ts";
import { Device, type DeviceOptions } from "../native/device.ts";
import { loadLibrary } from "../native/library.ts";
import { Ranks } from "../native/ranks.ts";
import { nextTurn } from "../native/turns.ts";
import { checkShape, MAX_SCALE, Mesher, MIN_SCALE, type SurfaceShape } from "../surface/mesher.ts";
import { checkMedium, type MediumOptions } from "./medium.ts";
import { climbLadder, type LadderOutcome, type LadderTerm } from "./mesh_ladder.ts";
import { meshAtScale } from "./one_mesh.ts";
import { Solute } from "./solute.ts";
import { checkTolerance } from "./solvation_energy.ts";
import type { SolvationResult } from "./solvation_result.ts";
import { type SolverOptions, solverSettings } from "./solver_settings.ts";

/** `factor` times the solvation and Coulomb energies of a molecule. */
export interface EnergyTerm extends MediumOptions, SurfaceShape {
  molecule: Molecule;
  factor: number;
}

export interface CombinedOptions extends Pick<SolverOptions, "maxIterations">, JobOptions {
  /** The error is at most this share of the result, or `absoluteTolerance` if that is more. Default 0.005. */
  tolerance?: number;
  /** In kcal/mol. Default 0. */
  absoluteTolerance?: number;
  /** Solve on one mesh of each molecule instead. */
  scale?: number;
  device?: DeviceOptions;
}

/** In kcal/mol. */
export interface CombinedResult {
  /** The sum of the next two. */
  energy: number;
  solvationEnergy: number;
  coulombEnergy: number;
  /** Null with one mesh. */
  errorEstimate: number | null;
  converged: boolean;
  /** Of each term, without its factor. */
  terms: SolvationResult[];
  seconds: Record<string, number>;
}

/** The share of each term that the sums and GMRES may leave uncertain on one mesh. */
const ONE_MESH_SHARE = 5e-6;

/** `offset` is a known energy that is added to the result before the tolerance is applied. */
export async function combinedEnergy(
  given: EnergyTerm[],
  options: CombinedOptions = {},
  offset = 0,
): Promise<CombinedResult> {
  const tolerance = checkTolerance(options.tolerance), { scale } = options, job = new Job(options);
  const floor = checkRange("the absolute tolerance", options.absoluteTolerance ?? 0, 0, 1e6);
  if (scale !== undefined) checkRange("the scale", scale, MIN_SCALE, MAX_SCALE);
  const checked = given.map((
    term,
  ) => (checkMolecule(term.molecule), { ...term, medium: checkMedium(term), shape: checkShape(term) }));
  using _turn = (await nextTurn()).take();
  using owned = new DisposableStack();
  await loadLibrary(job);
  const device = owned.use(new Device(options.device, Ranks.world())), terms: LadderTerm[] = [];
  let coulombEnergy = 0;
  for (const { molecule, factor, medium, shape } of checked) {
    const twin = checked.findIndex((other) =>
      other.molecule === molecule && other.shape.probe === shape.probe && other.shape.cavities === shape.cavities
    );
    const solute = owned.use(new Solute(molecule, medium, device, job));
    terms.push({ solute, factor, mesher: terms[twin]?.mesher ?? await Mesher.of(molecule, shape, job, device.ranks) });
    coulombEnergy += factor * await solute.coulombEnergy();
  }

  const settings = solverSettings(options, ONE_MESH_SHARE, false);
  let outcome: LadderOutcome | undefined, failure: string | undefined;
  if (scale === undefined) {
    const allowed = (sum: number): number => Math.max(floor, tolerance * Math.abs(sum + coulombEnergy + offset));
    ({ failure } = outcome = await climbLadder(terms, { tolerance, allowed, solver: options }, device, job));
  }
  for (const { solute, mesher } of scale === undefined ? [] : terms) {
    const { mesh } = await meshAtScale(
      mesher,
      scale,
      solute.charges,
      device,
      job,
      terms[0].mesher,
    );
    const problem = await solute.solve(mesh, settings, scale);
    failure ??= problem;
  }
  const results: SolvationResult[] = [];
  for (const [k, { solute }] of terms.entries()) {
    const limit = outcome?.limits[k];
    results.push(
      await solute.result(limit?.shares ?? solute.shares[0], limit?.error ?? null, !failure, checked[k].shape),
    );
  }
  const solvationEnergy = results.reduce((sum, result, k) => sum + terms[k].factor * result.solvationEnergy, 0);
  const result: CombinedResult = {
    energy: solvationEnergy + coulombEnergy,
    solvationEnergy,
    coulombEnergy,
    errorEstimate: outcome?.error ?? null,
    converged: !failure,
    terms: results,
    seconds: job.seconds(),
  };
  if (failure !== undefined) throw new ConvergenceError(`${failure}.`, result);
  return result;
}
