// Solves on finer and finer meshes until the estimated error of a sum of energies is below what is allowed.

import { InputError } from "../core/errors.ts";
import type { Job } from "../core/job.ts";
import type { Device } from "../native/device.ts";
import { MAX_VERTICES, type SurfaceMesh } from "../surface/mesh.ts";
import type { Mesher } from "../surface/mesher.ts";
import type { SolverSettings } from "./boundary_system.ts";
import { checkChargesInside, findStrayCharge } from "./enclosure.ts";
import { type Estimate, estimateError } from "./error_estimate.ts";
import { bytesFor, gibibytes } from "./memory.ts";
import type { Solute } from "./solute.ts";

/** `factor` times a solute's energy. `slots` says to which entry of the sum each of its charges belongs. */
export interface LadderTerm {
  solute: Solute;
  mesher: Mesher;
  factor: number;
  slots?: Int32Array;
}

export interface LadderGoal {
  /** The relative error of one energy for which the first mesh is chosen. */
  tolerance: number;
  /** The error that is allowed in this sum of energies. */
  allowed(sum: number): number;
  settings: SolverSettings;
  /** The share of each energy that those settings leave uncertain. */
  solverShare: number;
}

export interface LadderOutcome {
  /** For each term, its charges' shares in the limit, and the error of their total. */
  limits: { shares: Float64Array; error: number }[];
  /** Of the sum. */
  error: number;
  /** Why the goal was not met, if it was not. */
  failure?: string;
}

const MAX_RUNGS = 9;
/** With a probe below this share of the atoms' radius, meshes see the creases of the van der Waals surface. */
const CREASING_PROBE = 0.45;

export async function climbLadder(
  terms: LadderTerm[],
  goal: LadderGoal,
  device: Device,
  job: Job,
): Promise<LadderOutcome> {
  const lead = terms.map(({ mesher }) => mesher).reduce((a, b) =>
    b.estimateVertices(100) > a.estimateVertices(100) ? b : a
  );
  const radius = lead.surface.typicalRadius, memory = device.freeMemory();
  const creased = terms.some(({ mesher }) => mesher.surface.probe < CREASING_PROBE * radius);
  const fits = (scale: number): boolean =>
    lead.estimateVertices(scale) <= MAX_VERTICES && bytesFor(lead.estimateVertices(scale)) <= memory;
  refuseIfTooLarge(lead, goal.tolerance, creased, fits, memory);

  let outcome: LadderOutcome | undefined, reason = `${MAX_RUNGS} meshes were not enough`;
  for (let step = 0, scale = firstScale(lead, goal.tolerance); step < MAX_RUNGS; step++, scale *= Math.SQRT2) {
    if (!fits(scale)) {
      reason = `a finer mesh would pass ${
        lead.estimateVertices(scale) > MAX_VERTICES
          ? `${MAX_VERTICES} vertices`
          : `the ${gibibytes(memory)} of free memory`
      }`;
      break;
    }
    const meshes = await meshAll(terms, scale, radius, job, step === MAX_RUNGS - 1 && outcome === undefined);
    if (meshes === undefined) continue;
    let failure: string | undefined;
    for (const { solute, mesher } of terms) {
      const problem = await solute.solve(meshes.get(mesher)!, goal.settings, scale);
      failure ??= problem;
    }
    outcome = assess(terms, goal, creased);
    if (failure !== undefined) return { ...outcome, failure };
    const sum = terms.reduce(
      (total, { factor }, k) => total + factor * outcome!.limits[k].shares.reduce((a, b) => a + b, 0),
      0,
    );
    if (outcome.error <= goal.allowed(sum)) return outcome;
  }
  if (outcome === undefined) {
    throw new InputError(`no mesh holds all the charges: ${reason}`, "Give the outer atoms larger radii");
  }
  const failure = `the tolerance cannot be met, since ${reason}. The error may be ${
    outcome.error.toPrecision(2)
  } kcal/mol`;
  return { ...outcome, failure };
}

/** A protein at scale 1 is within about 0.3%, and the error falls a little slower than the edge squared. */
function firstScale(mesher: Mesher, tolerance: number): number {
  const refinement = Math.max(0.7, (0.005 / tolerance) ** 0.6);
  return mesher.scaleFor(refinement, 2000 * refinement ** 2);
}

function refuseIfTooLarge(
  lead: Mesher,
  tolerance: number,
  creased: boolean,
  fits: (scale: number) => boolean,
  memory: number,
): void {
  const lastScale = (wanted: number): number => firstScale(lead, wanted) * (creased ? 2 : Math.SQRT2);
  if (fits(lastScale(tolerance))) return;
  const vertices = lead.estimateVertices(lastScale(tolerance));
  const fitting = [0.0002, 0.0005, 0.001, 0.002, 0.003, 0.005, 0.01, 0.02].find((wanted) =>
    wanted > tolerance && fits(lastScale(wanted))
  );
  throw new InputError(
    `the tolerance ${tolerance} needs about ${vertices} vertices and ${gibibytes(bytesFor(vertices))} of memory, but ` +
      (vertices > MAX_VERTICES ? `the limit is ${MAX_VERTICES} vertices` : `${gibibytes(memory)} are free`),
    fitting
      ? `A tolerance of ${fitting} would fit`
      : "No tolerance would fit: use more memory, or one coarse mesh with a scale",
  );
}

/** The mesh of each mesher, or nothing if one misses a charge. On the last try, that is an error. */
async function meshAll(
  terms: LadderTerm[],
  scale: number,
  radius: number,
  job: Job,
  lastTry: boolean,
): Promise<Map<Mesher, SurfaceMesh> | undefined> {
  const meshes = new Map<Mesher, SurfaceMesh>();
  for (const { solute: { charges }, mesher } of terms) {
    if (!meshes.has(mesher)) meshes.set(mesher, await mesher.mesh(scale, job, radius));
    checkChargesInside(mesher, meshes.get(mesher)!, charges);
    const stray = findStrayCharge(meshes.get(mesher)!, charges);
    if (stray >= 0 && lastTry) {
      throw charges.fault(stray, "is too near the surface for any mesh", "Give the atom a larger radius");
    }
    if (stray >= 0) return undefined;
  }
  return meshes;
}

function assess(terms: LadderTerm[], { solverShare }: LadderGoal, creased: boolean): LadderOutcome {
  const slots = terms.reduce(
    (most, term) => term.slots?.reduce((a, b) => Math.max(a, b + 1), most) ?? term.solute.charges.values.length,
    0,
  );
  const history = terms[0].solute.shares.map((_, rung) => {
    const sum = new Float64Array(slots);
    for (const { solute, factor, slots } of terms) {
      solute.shares[rung].forEach((share, k) => sum[slots?.[k] ?? k] += factor * share);
    }
    return sum;
  });
  const whole: Estimate = estimateError(history, creased);
  const solverError = ({ solute }: LadderTerm): number =>
    solverShare * solute.shares.at(-1)!.reduce((sum, share) => sum + Math.abs(share), 0);
  return {
    limits: terms.map((term) => {
      const { shares } = term.solute, last = shares.at(-1)!, before = shares.at(-2) ?? last;
      return {
        shares: last.map((share, k) => share + whole.extrapolation * (share - before[k])),
        error: estimateError(shares, creased).error + solverError(term),
      };
    }),
    error: terms.reduce((sum, term) => sum + Math.abs(term.factor) * solverError(term), whole.error),
  };
}
