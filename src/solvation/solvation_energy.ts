import { checkMolecule, type Molecule } from "../atoms/molecule.ts";
import { ConvergenceError, InputError } from "../core/errors.ts";
import { Job, JOB_KEYS, type JobOptions } from "../core/job.ts";
import { checkKeys, checkRange } from "../core/validate.ts";
import { Device, type DeviceOptions } from "../native/device.ts";
import { loadLibrary } from "../native/library.ts";
import { Ranks } from "../native/ranks.ts";
import { nextTurn } from "../native/turns.ts";
import type { SurfaceMesh } from "../surface/mesh.ts";
import { checkShape, MAX_SCALE, Mesher, MIN_SCALE, type SurfaceShape } from "../surface/mesher.ts";
import type { SolverSettings } from "./boundary_system.ts";
import { checkMedium, type Medium, MEDIUM_KEYS, type MediumOptions } from "./medium.ts";
import { climbLadder } from "./mesh_ladder.ts";
import { adoptMesh, meshAtScale } from "./one_mesh.ts";
import { Solute } from "./solute.ts";
import type { SolvationResult } from "./solvation_result.ts";
import { servesTolerance, SOLVER_KEYS, type SolverOptions, solverSettings } from "./solver_settings.ts";

/** The settings of {@link solvationEnergy}. Give at most one of `tolerance`, `scale` and `mesh`. */
export interface SolvationOptions extends MediumOptions, SurfaceShape, SolverOptions, JobOptions {
  /** The relative error of the energy. Default 0.005. */
  tolerance?: number;
  /** Solve on one mesh, with edges about 1/scale Å long. */
  scale?: number;
  /** Solve on a closed mesh from elsewhere, or on several: a surface and its cavities. */
  mesh?: SurfaceMesh | SurfaceMesh[];
  /** Where to compute. */
  device?: DeviceOptions;
}

const SURFACE_KEYS = ["probe", "cavities", "tolerance", "scale", "mesh"];
/** In kcal/mol. An error below this meets any tolerance, since an energy can be zero. */
const NEGLIGIBLE = 1e-3;
const DEFAULT_TOLERANCE = 0.005;
/** The share of the energy that the sums and GMRES may leave uncertain on one mesh. */
const ONE_MESH_SHARE = 5e-5;

export function checkTolerance(tolerance: number = DEFAULT_TOLERANCE): number {
  return checkRange("the tolerance", tolerance, 1e-4, 0.5);
}

interface Request {
  medium: Medium;
  shape: Required<SurfaceShape>;
  /** Absent if there is to be one mesh. */
  tolerance?: number;
  /** For one mesh. */
  settings: SolverSettings;
}

export function checkSolvationOptions(options: SolvationOptions): Request {
  checkKeys(options, [...MEDIUM_KEYS, ...SURFACE_KEYS, "device", ...SOLVER_KEYS, ...JOB_KEYS]);
  const medium = checkMedium(options), shape = checkShape(options), tolerance = ladderTolerance(options);
  return { medium, shape, tolerance, settings: solverSettings(options, ONE_MESH_SHARE, options.mesh !== undefined) };
}

/**
 * The electrostatic solvation energy in the linearised Poisson-Boltzmann model.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { solvationEnergy } from "@pafnuty/pafnuty/solvation";
 *
 * const ion = { positions: Float64Array.of(0, 0, 0), charges: Float64Array.of(1), radii: Float64Array.of(2) };
 * const result = await solvationEnergy(ion, { epsOut: 80, salt: 0 });
 * const born = 332.0637 / (2 * 2) * (1 / 80 - 1);
 * assert(Math.abs(result.solvationEnergy / born - 1) < 0.005);
 * ```
 */
export async function solvationEnergy(molecule: Molecule, options: SolvationOptions = {}): Promise<SolvationResult> {
  const { medium, shape, tolerance, settings } = checkSolvationOptions(options), job = new Job(options);
  checkMolecule(molecule);
  using _turn = (await nextTurn()).take();
  await loadLibrary(job);
  using device = new Device(options.device, Ranks.world());
  using solute = new Solute(molecule, medium, device, job);

  let result: SolvationResult, failure: string | undefined;
  if (tolerance === undefined) {
    const { mesh, scale } = options.mesh !== undefined
      ? {
        mesh: await job.phase("surface", "checking the mesh", () =>
          adoptMesh(options.mesh!, shape.cavities, solute.charges, device)),
        scale: undefined,
      }
      : await meshAtScale(
        await Mesher.of(molecule, shape, job, device.ranks),
        options.scale,
        solute.charges,
        device,
        job,
      );
    failure = await solute.solve(mesh, settings, scale);
    result = await solute.result(solute.shares[0], null, !failure, options.mesh ? { cavities: shape.cavities } : shape);
  } else {
    const term = { solute, mesher: await Mesher.of(molecule, shape, job, device.ranks), factor: 1 };
    // The promise is about the exact energy, which may be smaller than this one by the error.
    const allowed = (energy: number): number => Math.max(NEGLIGIBLE, tolerance * Math.abs(energy) / (1 + tolerance));
    const outcome = await climbLadder([term], { tolerance, allowed, solver: options }, device, job);
    failure = outcome.failure;
    result = await solute.result(outcome.limits[0].shares, outcome.error, !failure, { ...shape, tolerance });
  }
  if (failure !== undefined) throw new ConvergenceError(`${failure}.`, result);
  return result;
}

/** Nothing if there is to be one mesh. */
function ladderTolerance(options: SolvationOptions): number | undefined {
  const given = (["tolerance", "scale", "mesh"] as const).filter((key) => options[key] !== undefined);
  if (given.length > 1) throw new InputError(`${given.join(" and ")} each choose the mesh`, "Give only one of them");
  if (options.mesh !== undefined && options.probe !== undefined) {
    throw new InputError("a probe radius has no effect on a given mesh", "Give either the probe or the mesh");
  }
  if (options.scale !== undefined) checkRange("the scale", options.scale, MIN_SCALE, MAX_SCALE);
  if (options.scale !== undefined || options.mesh !== undefined) return undefined;
  if (servesTolerance(solverSettings(options, ONE_MESH_SHARE, false))) return checkTolerance(options.tolerance);
  if (options.tolerance === undefined) return undefined;
  throw new InputError(
    "these expert settings leave the error unknown, so they cannot keep a tolerance",
    "Give it a scale or a mesh",
  );
}
