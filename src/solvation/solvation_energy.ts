import { checkMolecule, type Molecule } from "../atoms/molecule.ts";
import { ConvergenceError, InputError } from "../core/errors.ts";
import { Job, JOB_KEYS, type JobOptions } from "../core/job.ts";
import { checkChoice, checkInteger, checkKeys, checkRange } from "../core/validate.ts";
import { Device, type DeviceOptions } from "../native/device.ts";
import { checkMesh, joinMeshes, orientMesh } from "../surface/given_mesh.ts";
import type { SurfaceMesh } from "../surface/mesh.ts";
import { checkShape, MAX_SCALE, Mesher, MIN_SCALE, type SurfaceShape } from "../surface/mesher.ts";
import { fillCavities } from "../surface/nesting.ts";
import { Charges } from "./charges.ts";
import { checkChargesInside, findStrayCharge } from "./enclosure.ts";
import { checkMedium, MEDIUM_KEYS, type MediumOptions } from "./medium.ts";
import { climbLadder } from "./mesh_ladder.ts";
import { type MeshSolution, type NodePatchSettings, type Quadrature, QUADRATURES, solveOnMesh } from "./node_patch.ts";

/** The settings of {@link solvationEnergy}. Give at most one of `tolerance`, `scale` and `mesh`. */
export interface SolvationOptions extends MediumOptions, SurfaceShape, JobOptions {
  /** The relative error of the energy for which the meshes are chosen. Default 0.005. */
  tolerance?: number;
  /** Solve on one mesh, with edges about 1/scale Å long. */
  scale?: number;
  /** Solve on a closed mesh from elsewhere, or on several: a surface and its cavities. */
  mesh?: SurfaceMesh | SurfaceMesh[];
  /** Default: "plain" on a given mesh, to reproduce other programs, and otherwise "corrected". */
  quadrature?: Quadrature;
  /** The most GMRES iterations on one mesh. Default 300. */
  maxIterations?: number;
  device?: DeviceOptions;
}

/** What one mesh gave. */
export interface MeshEnergy {
  /** Absent for a given mesh. */
  scale?: number;
  vertices: number;
  iterations: number;
  solvationEnergy: number;
}

/** Energies are in kcal/mol. `surfaceArea`, `vertices` and `iterations` are those of the finest mesh. */
export interface SolvationResult {
  /** The work of moving the charges from a uniform dielectric `epsIn` without salt into the solvent. */
  solvationEnergy: number;
  /** Of all pairs of charges, in the solute's dielectric. */
  coulombEnergy: number;
  /** In Å². */
  surfaceArea: number;
  atoms: number;
  /** In e. */
  netCharge: number;
  vertices: number;
  iterations: number;
  /** False only in the `best` of a ConvergenceError. */
  converged: boolean;
  /** From coarse to fine. */
  meshes: MeshEnergy[];
  /** What the user should know about this result. */
  notes: string[];
  /** Wall time by phase, and `total`. */
  seconds: Record<string, number>;
}

const KEYS = [
  ...MEDIUM_KEYS,
  "probe",
  "cavities",
  "tolerance",
  "scale",
  "mesh",
  "quadrature",
  "maxIterations",
  "device",
];
const DEFAULT_TOLERANCE = 0.005;
/** With one mesh, the sums and the solver are set as for this tolerance. */
const ONE_MESH_TOLERANCE = 0.001;

/** The electrostatic solvation energy in the linearised Poisson-Boltzmann model. */
export async function solvationEnergy(molecule: Molecule, options: SolvationOptions = {}): Promise<SolvationResult> {
  checkKeys(options, [...KEYS, ...JOB_KEYS]);
  checkMolecule(molecule);
  const medium = checkMedium(options), { tolerance, settings } = checkDiscretisation(options), job = new Job(options);
  using device = new Device(options.device);
  using charges = new Charges(molecule, device);
  const solve = (mesh: SurfaceMesh): Promise<MeshSolution> => solveOnMesh(mesh, charges, medium, settings, device, job);

  let rungs: (MeshSolution & { scale?: number })[], failure: string | undefined;
  if (options.mesh !== undefined) {
    rungs = [await solve(await job.phase("surface", "checking the mesh", () => adoptMesh(options, charges)))];
  } else if (options.scale !== undefined) {
    rungs = [{ scale: options.scale, ...await solve(await meshAtScale(options.scale, options, charges, job)) }];
  } else {
    ({ rungs, failure } = await climbLadder(await Mesher.of(molecule, options, job), charges, tolerance, solve, job));
  }
  const finest = rungs.at(-1)!;
  if (!finest.converged || !Number.isFinite(finest.energy)) {
    failure = `GMRES did not converge: the residual is ${finest.residual.toExponential(1)} after ` +
      `${finest.iterations} iterations on ${finest.vertices} vertices. Allow more iterations, or use another mesh`;
  }
  const result: SolvationResult = {
    solvationEnergy: finest.energy,
    coulombEnergy: await job.phase("energy", "Coulomb energy", () => charges.coulombEnergy(device, medium.epsIn)),
    surfaceArea: finest.area,
    atoms: molecule.charges.length,
    netCharge: Math.round(1e9 * charges.values.reduce((sum, charge) => sum + charge, 0)) / 1e9 + 0,
    vertices: finest.vertices,
    iterations: finest.iterations,
    converged: failure === undefined,
    meshes: rungs.map(({ scale, vertices, iterations, energy }) => ({
      scale,
      vertices,
      iterations,
      solvationEnergy: energy,
    })),
    notes: notesOn(charges),
    seconds: job.seconds(),
  };
  if (failure !== undefined) throw new ConvergenceError(`${failure}.`, result);
  return result;
}

function checkDiscretisation(options: SolvationOptions): { tolerance: number; settings: NodePatchSettings } {
  const given = (["tolerance", "scale", "mesh"] as const).filter((key) => options[key] !== undefined);
  if (given.length > 1) throw new InputError(`${given.join(" and ")} each choose the mesh`, "Give only one of them");
  const ladder = options.scale === undefined && options.mesh === undefined;
  if (options.mesh !== undefined && options.probe !== undefined) {
    throw new InputError("a probe radius has no effect on a given mesh", "Give either the probe or the mesh");
  }
  checkShape(options);
  if (options.scale !== undefined) checkRange("the scale", options.scale, MIN_SCALE, MAX_SCALE);
  const tolerance = checkRange(
    "the tolerance",
    options.tolerance ?? (ladder ? DEFAULT_TOLERANCE : ONE_MESH_TOLERANCE),
    1e-4,
    0.5,
  );
  const quadrature = checkChoice(
    "the quadrature",
    options.quadrature ?? (options.mesh ? "plain" : "corrected"),
    QUADRATURES,
  );
  if (ladder && quadrature === "plain") {
    throw new InputError("the plain quadrature converges too slowly for a tolerance", "Give it a scale or a mesh");
  }
  const settings: NodePatchSettings = {
    quadrature,
    // Degree 2 moves a protein's energy by up to 2e-4, and each further degree by ten times less.
    summation: {
      method: "dual",
      degree: tolerance >= 0.004 ? 2 : tolerance >= 4e-4 ? 3 : 4,
      theta: 0.8,
      precision: "real32",
    },
    leafSize: 64,
    residual: Math.min(1e-3, tolerance / 10),
    maxIterations: checkInteger("the iteration limit", options.maxIterations ?? 300, 1, 100_000),
  };
  return { tolerance, settings };
}

function adoptMesh({ mesh, cavities }: SolvationOptions, charges: Charges): SurfaceMesh {
  const parts = [mesh!].flat();
  if (parts.length === 0) throw new InputError("the list of meshes is empty", "Give at least one");
  parts.forEach(checkMesh);
  const whole = orientMesh(joinMeshes(parts)), adopted = cavities === "fill" ? fillCavities(whole) : whole;
  const stray = findStrayCharge(adopted, charges);
  if (stray < 0) return adopted;
  throw charges.fault(
    stray,
    "lies outside the surface",
    "Give a mesh of this molecule, in this position, with each part once",
  );
}

async function meshAtScale(scale: number, shape: SurfaceShape, charges: Charges, job: Job): Promise<SurfaceMesh> {
  const mesher = await Mesher.of(charges.molecule, shape, job), mesh = await mesher.mesh(scale, job);
  checkChargesInside(mesher, mesh, charges);
  const stray = findStrayCharge(mesh, charges);
  if (stray >= 0) throw charges.fault(stray, `lies outside the mesh at scale ${scale}`, "Raise the scale");
  return mesh;
}

function notesOn(charges: Charges): string[] {
  const notes: string[] = [], pair = charges.findCoinciding();
  if (charges.values.length === 0) notes.push("No atom has a charge.");
  if (pair) {
    notes.push(
      `Atoms ${pair[0] + 1} and ${pair[1] + 1} are at the same place. The Coulomb energy leaves out all such pairs.`,
    );
  }
  return notes;
}
