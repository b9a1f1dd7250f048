import { checkStructure, elementsOf } from "../atoms/structure.ts";
import { addTo } from "../core/arrays.ts";
import { ConvergenceError, InputError } from "../core/errors.ts";
import { Job } from "../core/job.ts";
import { checkKeys, checkRange } from "../core/validate.ts";
import { checkSameRounding } from "../linalg/dense.ts";
import type { Vector3 } from "../linalg/matrix3.ts";
import { Device } from "../native/device.ts";
import { firstResume } from "../native/first_rank.ts";
import { loadLibrary } from "../native/library.ts";
import { Ranks } from "../native/ranks.ts";
import { nextTurn } from "../native/turns.ts";
import { atomicDensity } from "./atomic_density.ts";
import { identityOf, openCheckpoint, resumedDensity, saveStep } from "./checkpoint.ts";
import { type Discretisation, discretise, follow, OF_SCF, OF_VACUUM } from "./discretisation.ts";
import { fieldCounts, sampleFields } from "./fields.ts";
import { gapOf } from "./gap.ts";
import { greenGroundState } from "./green/ground_state.ts";
import { checkGreenOptions } from "./green/options.ts";
import type { Structure } from "./inputs.ts";
import { chooseIons, type Ions } from "./ions.ts";
import { type Derivatives, derivativesOf } from "./kohn_sham/derivatives.ts";
import { type KohnShamModel, kohnShamModel, type Problem } from "./kohn_sham/model.ts";
import { resultOf } from "./kohn_sham/summary.ts";
import { Trail } from "./kohn_sham/trail.ts";
import { twoGridFor } from "./kohn_sham/two_grid.ts";
import { mixerOf } from "./mixing.ts";
import { checkDftOptions, type DftOptions, type DftSettings } from "./options.ts";
import { orbitalFreeGroundState, type OrbitalFreeTrail } from "./orbital_free/ground_state.ts";
import { checkOrbitalFreeOptions } from "./orbital_free/options.ts";
import { problemOf } from "./problem.ts";
import type { DftResult } from "./result.ts";
import { runScf, type ScfOutcome, type ScfStep } from "./scf.ts";
import { averaged, withFullSymmetry } from "./symmetric_derivatives.ts";
import { judgeWalls } from "./walls.ts";
import type { Wanted } from "./workflows/source.ts";

/** A converged geometry. The orbitals are those of `outcome.potential`. */
export interface Converged {
  problem: Problem;
  mesh: Discretisation;
  model: KohnShamModel;
  outcome: ScfOutcome;
}

/** What lasts from one geometry of the same atoms to the next. */
interface Path {
  atoms: string;
  trail: Trail;
  orbitalFree?: OrbitalFreeTrail;
  /** Of the last geometry that converged. */
  last?: { mesh: Discretisation; deformation: Float64Array };
}

/** In multiples of the accuracy: the errors of a force in hartree/bohr, and of a stress in hartree/bohr³. */
const FORCE_ERROR = 2, STRESS_ERROR = 0.05;
/** The loop leaves about this multiple in a force. Its tolerance goes as the square, and is raised so many times at most. */
const OF_LOOP = 0.5, LOOSEST = 300;
/** How often the vacuum is widened. */
const WIDENINGS = 2;

const converged = new WeakMap<Calculator, Converged>();

const sharedAxes = new WeakMap<Calculator, Vector3[]>();

/** From now on it uses only the symmetry that the moments have along each of these spin axes. */
export function shareSymmetry(calculator: Calculator, axes: Vector3[]): void {
  sharedAxes.set(calculator, axes);
}

/** That of the last `compute`, if it succeeded. It is the calculator's own, and lasts until the next or the disposal. */
export function lastConverged(calculator: Calculator): Converged | undefined {
  return converged.get(calculator);
}

/**
 * Ground states, forces and stress of one geometry after another. Each starts from the density and the orbitals of those
 * before it, on a mesh that follows the atoms smoothly. A structure of other atoms starts afresh.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { Calculator, parseStructure } from "@pafnuty/pafnuty";
 *
 * using calculator = new Calculator({ allElectron: true, xc: "vwn", accuracy: 1e-2, degree: 3 });
 * const short = await calculator.compute(parseStructure("2\n\nH 0 0 0\nH 0 0 0.60"));
 * const longer = await calculator.compute(parseStructure("2\n\nH 0 0 0\nH 0 0 0.62"));
 * assert(longer.freeEnergy < short.freeEnergy);
 * ```
 */
export class Calculator implements Disposable {
  readonly #options: DftOptions;
  #device?: Device;
  #ions?: { elements: string; ions: Ions };
  #path?: Path;
  #state: "idle" | "busy" | "disposed" = "idle";

  /** The options are those of `groundState`. `resume` is for the first geometry. */
  constructor(options: DftOptions) {
    this.#options = { ...options };
  }

  /** `wanted` overrides the options of the same names. Without self-consistency it throws a `ConvergenceError`. */
  async compute(structure: Structure, wanted: Wanted = {}): Promise<DftResult> {
    if (this.#state === "disposed") throw new ReferenceError("the calculator has been disposed of");
    if (this.#state === "busy") throw new InputError("the calculator is busy", "Await one geometry before the next");
    checkKeys(wanted, ["forces", "stress", "forceError"]);
    const { forces = this.#options.forces, stress = this.#options.stress } = wanted;
    const settings = checkDftOptions(checkStructure(structure), { ...this.#options, forces, stress });
    const forceError = checkRange("the error of a force", wanted.forceError ?? 0, 0, Infinity);
    const looseness = Math.min(LOOSEST, Math.max(1, forceError / (OF_LOOP * settings.accuracy)) ** 2);
    this.#state = "busy";
    try {
      // The caller may move its atoms in place.
      const own = structuredClone(structure), job = new Job(settings);
      using _turn = (await nextTurn()).take();
      const world = await Ranks.joined(job);
      checkSameRounding(world);
      const unshared = { device: undefined, signal: undefined, pseudopotentials: undefined, resume: undefined };
      world.agree("structures or settings", { ...own, origin: undefined }, { ...settings, ...unshared }, looseness);
      return await this.#run(own, { ...settings, resume: firstResume(world, settings.resume) }, looseness, job);
    } finally {
      if (this.#state === "busy") this.#state = "idle";
      else this.#release();
    }
  }

  /** Frees the orbitals and the device. A `compute` that is under way ends first. */
  [Symbol.dispose](): void {
    if (this.#state === "idle") this.#release();
    this.#state = "disposed";
  }

  #release(): void {
    this.#forget();
    this.#path?.trail[Symbol.dispose]();
    this.#device?.[Symbol.dispose]();
  }

  #forget(): void {
    converged.get(this)?.model[Symbol.dispose]();
    converged.delete(this);
  }

  /** Moves the last geometry to the trail. Other atoms, periods or starting moments begin a new path. */
  #pathTo({ atomicNumbers, periodic, moments }: Structure): Path {
    const atoms = `${atomicNumbers} ${periodic} ${moments}`, model = converged.get(this)?.model;
    if (this.#path?.atoms !== atoms) {
      this.#path?.trail[Symbol.dispose]();
      this.#path = { atoms, trail: new Trail() };
    }
    const { trail, last } = this.#path;
    if (model && last) trail.add(last.mesh, model, last.deformation);
    this.#forget();
    return this.#path;
  }

  #ionsOf(device: Device, structure: Structure, settings: DftSettings): Ions {
    const elements = elementsOf(structure).join();
    if (this.#ions?.elements !== elements) this.#ions = { elements, ions: chooseIons(device, structure, settings) };
    Ranks.world().agree("pseudopotentials", identityOf(structure, this.#ions.ions, settings));
    return this.#ions.ions;
  }

  async #run(structure: Structure, settings: DftSettings, looseness: number, job: Job): Promise<DftResult> {
    const { accuracy, maxIterations, resume, fields: wanted } = settings;
    const green = settings.method === "green" && checkGreenOptions(structure, settings, this.#options);
    const orbitalFree = settings.method === "orbital-free" &&
      checkOrbitalFreeOptions(structure, settings, this.#options);
    await loadLibrary(job);
    const device = this.#device ??= new Device(settings.device);
    const path = this.#pathTo(structure);
    if (orbitalFree) {
      const ions = await job.phase("setup", "atoms", () => this.#ionsOf(device, structure, settings));
      this.#options.resume = undefined;
      return await orbitalFreeGroundState(device, structure, ions, orbitalFree, path.orbitalFree ??= {}, job);
    }
    const { problem, notes, identity } = await job.phase(
      "setup",
      "atoms",
      () => problemOf(device, structure, settings, this.#ionsOf(device, structure, settings), sharedAxes.get(this)),
    );
    this.#options.resume = undefined;
    if (green) return await greenGroundState({ problem, notes, identity }, green, job);
    const allowed = accuracy * structure.atomicNumbers.length;
    let saved = resume && await job.phase("checkpoint", "reading", () => openCheckpoint(resume, identity));
    const derived = Boolean(settings.forces || settings.stress),
      followed = path.last && follow(path.last.mesh, structure);
    let vacuum = saved?.vacuum ?? path.last?.mesh.vacuum ?? settings.vacuum, steps = saved?.steps ?? [];
    for (let widenings = saved?.widenings ?? 0;; widenings++) {
      const mesh = await job.phase(
        "setup",
        "mesh",
        () =>
          followed && followed.vacuum === vacuum ? followed : discretise(
            structure,
            problem.species,
            accuracy,
            { ...settings, vacuum },
          ),
      );
      const counts = wanted && fieldCounts(problem, mesh.box, wanted);
      using owned = new DisposableStack();
      const model = owned.use(await kohnShamModel(problem, mesh, job));
      const free = await job.phase("setup", "density", () => atomicDensity(model.system));
      const start = await job.phase(
        "setup",
        "start",
        () =>
          saved ? { density: resumedDensity(model.system, saved, resume!.file) } : path.trail.start(mesh, model, free),
      );
      saved = undefined;
      const onStep = async (all: ScfStep[], density: Float64Array): Promise<void> => {
        await saveStep(
          model.system,
          { identity, vacuum: mesh.vacuum, widenings, steps: all },
          () => density,
          settings,
          job,
        );
        settings.onStep?.(all);
      };
      const tolerance = OF_SCF * allowed * looseness;
      const twoGrid = owned.use(
        start ? undefined : await twoGridFor(problem, mesh, model, settings.grids, tolerance, job),
      );
      const looped = { ...model, solver: twoGrid ?? model.solver };
      const outcome = await runScf(looped, start?.density ?? free, mixerOf(looped, settings.mixing), {
        tolerance,
        firstError: start?.error,
        maxIterations,
        steps,
        onStep,
      }, job);
      twoGrid?.finish();
      model.solver.solveAll();
      const found = resultOf(problem, mesh, model, outcome), gap = gapOf(found), { density } = outcome.solution;
      const result = { ...found, ...gap && { gap }, accuracy, notes };
      if (!outcome.converged) {
        const best = { ...result, seconds: job.seconds() };
        throw new ConvergenceError(`the density did not converge in ${outcome.steps.length} steps`, best);
      }
      const walls = judgeWalls(model.system, model.solver.levels, density, settings.temperature, OF_VACUUM * allowed);
      if (walls?.more && settings.vacuum === undefined && widenings < WIDENINGS) {
        vacuum = mesh.vacuum + walls.more, steps = outcome.steps;
        continue;
      }
      if (walls) notes.push(walls.note);
      const fields = counts &&
        await job.phase("fields", counts.join(" × "), () => sampleFields(model, density, counts, wanted));
      const state = { problem, mesh, model, outcome };
      const derivatives = derived && await job.phase("forces", "", () => derive(state, free, settings, job));
      converged.set(this, state);
      path.last = { mesh, deformation: addTo(outcome.input.slice(), free, -1) };
      owned.move();
      const rough = looseness > 1 && { forceError: OF_LOOP * accuracy * Math.sqrt(looseness) };
      return { ...result, ...derivatives, ...rough, ...fields && { fields }, seconds: job.seconds() };
    }
  }
}

async function derive(
  { problem: { structure, sampling: { operations } }, mesh, model, outcome }: Converged,
  free: Float64Array,
  { forces, stress, symmetry, kpoints, kshift, accuracy }: DftSettings,
  job: Job,
): Promise<Derivatives> {
  const own = await derivativesOf(
    model,
    mesh,
    outcome,
    free,
    { forces, stress, symmetrised: operations.length > 1 },
    job,
  );
  const whole = averaged(own, structure, operations),
    noise = { forces: FORCE_ERROR * accuracy, stress: STRESS_ERROR * accuracy };
  return symmetry ? withFullSymmetry(whole, structure, { counts: kpoints, shift: kshift }, noise) : whole;
}
