// Velocity Verlet, in the velocities √m v. A thermostat acts for half a step before it and half a step after.

import { massesOf } from "../../atoms/masses.ts";
import { checkStructure } from "../../atoms/structure.ts";
import { ELECTRON_MASSES_PER_DALTON, FEMTOSECONDS_PER_UNIT, HARTREE_PER_KELVIN } from "../../atoms/units.ts";
import { ConvergenceError, InputError } from "../../core/errors.ts";
import { checkChoice, checkInteger, checkKeys, checkRange } from "../../core/validate.ts";
import { nextTurn } from "../../native/turns.ts";
import type { Structure } from "../inputs.ts";
import { Inertia } from "./inertia.ts";
import { moved, Run, StepFailure, WORKFLOW_KEYS } from "./run.ts";
import type { ForceResult, ForceSource, Frame, WorkflowOptions, WorkflowResult, WorkflowStep } from "./source.ts";
import { langevin, normalsOf, rescaled, THERMOSTATS } from "./thermostat.ts";
import { innerProduct, sumOf, times, type Vector } from "./vectors.ts";

/** The settings of molecular dynamics. */
export interface DynamicsOptions<Result> extends WorkflowOptions<Result, DynamicsStep> {
  /** Of the whole trajectory, with those before a checkpoint. Default 100. */
  steps?: number;
  /** In fs. Default 1, or 0.5 if an atom is lighter than helium. */
  timeStep?: number;
  /**
   * In K: that of the thermostat, and of the first velocities. The structure's own velocities are kept, unless this is
   * given without a thermostat. Default 300.
   */
  ionTemperature?: number;
  /** "csvr" is stochastic velocity rescaling. Default "none". */
  thermostat?: "none" | "csvr" | "langevin";
  /** In fs: how fast the thermostat pulls the kinetic energy to its mean. Default 100. */
  couplingTime?: number;
  /** Of the first velocities and the thermostat. Default 1. */
  seed?: number;
}

/** One geometry of a trajectory. Energies are in hartree. */
export interface DynamicsStep extends WorkflowStep {
  /** In fs. */
  time: number;
  /** Of the ions. */
  kineticEnergy: number;
  /** In K. */
  ionTemperature: number;
  /** The free and kinetic energies, less the heat that the thermostat has given. */
  conservedEnergy: number;
}

/** What molecular dynamics adds to the source's result at its end. The `structure` has the last velocities. */
export interface DynamicsResult extends WorkflowResult {
  /** The steps that were made, with those before a checkpoint. */
  ionicSteps: number;
  /** In fs. */
  timeStep: number;
  /** Those among which the temperature shares the kinetic energy. */
  degreesOfFreedom: number;
  /** The furthest that the conserved energy has been from its start, in hartree for each atom. */
  energyDrift: number;
  /** The start, and the geometry after each step. */
  history: DynamicsStep[];
}

interface State<Result> {
  positions: Vector;
  /** √m v. */
  velocities: Vector;
  heat: number;
  result: Result;
  history: DynamicsStep[];
}

type Settings = Required<Omit<DynamicsOptions<unknown>, keyof WorkflowOptions<unknown, unknown>>>;

/** In hartree for each atom: a drift above this is remarked on. It is kT at about 160 K. */
const LARGE_DRIFT = 5e-4;

/**
 * Born-Oppenheimer dynamics of the atoms that are not fixed, in a fixed cell. If a step fails it throws a
 * `ConvergenceError`, whose `best` is the result of the step before.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { molecularDynamics, parseStructure, type Structure } from "@pafnuty/pafnuty";
 *
 * // A spring of 1.4 bohr stands in for `new Calculator(options)`.
 * const spring = {
 *   compute({ positions }: Structure) {
 *     const stretch = positions[5] - positions[2] - 1.4;
 *     return Promise.resolve({ freeEnergy: stretch ** 2 / 2, forces: [[0, 0, stretch], [0, 0, -stretch]] });
 *   },
 * };
 * const hydrogen = parseStructure("2\n\nH 0 0 0\nH 0 0 0.741");
 * const { history, energyDrift } = await molecularDynamics(hydrogen, spring, { steps: 50, timeStep: 0.1 });
 * assert(history.length === 51 && energyDrift < 1e-5);
 * ```
 */
export async function molecularDynamics<Result extends ForceResult>(
  structure: Structure,
  source: ForceSource<Result>,
  options: DynamicsOptions<Result> = {},
): Promise<Result & DynamicsResult> {
  const { steps, timeStep, ionTemperature, thermostat, couplingTime, seed } = checkOptions(
    checkStructure(structure),
    options,
  );
  const hasOwn = structure.velocities?.some((value) => value !== 0) ?? false;
  const keepsOwn = hasOwn && (options.ionTemperature === undefined || thermostat !== "none");
  const run = new Run("md", structure, source, options, {
    "time step": String(timeStep),
    "thermostat": thermostat,
    "temperature of the ions": keepsOwn && thermostat === "none" ? "their own" : String(ionTemperature),
    "coupling time": String(couplingTime),
    "seed": String(seed),
  });
  const masses = Array.from(massesOf(structure), (mass) => mass * ELECTRON_MASSES_PER_DALTON);
  const inertia = new Inertia(structure, masses, keepsOwn, thermostat === "langevin"), { degreesOfFreedom } = inertia;
  if (degreesOfFreedom === 0) throw new InputError("no atom can move against another", "Free some, or give more atoms");
  const dt = timeStep / FEMTOSECONDS_PER_UNIT, kT = HARTREE_PER_KELVIN * ionTemperature;
  const kinetic = (velocities: Vector): number => innerProduct(velocities, velocities) / 2;
  const noiseAt = (positions: Vector, stream: number): number[] =>
    times(Math.sqrt(kT), inertia.allowed(positions, positions.map(normalsOf(seed, stream))));
  const heated = (positions: Vector, velocities: Vector, stream: number): Vector =>
    thermostat === "none" ? velocities : (thermostat === "csvr" ? rescaled : langevin)(
      velocities,
      noiseAt(positions, stream),
      Math.exp(-timeStep / 2 / couplingTime),
    );

  const frameOf = ({ positions, velocities, result, history }: State<Result>): Frame<Result, DynamicsStep> => ({
    index: history.length - 1,
    structure: { ...moved(structure, positions), velocities: Float64Array.from(inertia.unweighted(velocities)) },
    result,
    step: history.at(-1)!,
  });
  const resultOf = (state: State<Result>, converged: boolean): Result & DynamicsResult => {
    const { history } = state,
      energyDrift = history.reduce(
        (most, { conservedEnergy }) => Math.max(most, Math.abs(conservedEnergy - history[0].conservedEnergy)),
        0,
      ) / masses.length;
    if (energyDrift > LARGE_DRIFT) {
      run.note(
        `The conserved energy strays by ${energyDrift.toExponential(1)} Ha/atom. The trajectory stands only to that; ` +
          "a shorter time step or a tighter accuracy helps.",
      );
    }
    const summary = run.summary(frameOf(state).structure, converged), ionicSteps = Math.max(0, history.length - 1);
    return { ...state.result, ...summary, ionicSteps, timeStep, degreesOfFreedom, energyDrift, history };
  };

  const step = async (state?: State<Result>): Promise<State<Result>> => {
    const history = state?.history ?? [], index = history.length;
    let positions = state?.positions ?? [...structure.positions], heat = state?.heat ?? 0, velocities: Vector;
    if (state) {
      velocities = heated(positions, state.velocities, 2 * index - 1);
      heat += kinetic(velocities) - kinetic(state.velocities);
      velocities = sumOf(velocities, inertia.accelerations(state.result.forces!), dt / 2);
      positions = sumOf(positions, inertia.unweighted(velocities), dt);
    } else if (keepsOwn) velocities = inertia.given;
    else {
      const drawn = noiseAt(positions, 0);
      velocities = times(Math.sqrt(degreesOfFreedom * kT / 2 / kinetic(drawn)) || 0, drawn);
    }
    const { result, step } = await run.compute(moved(structure, positions), { forces: true }, `step ${index}`)
      .catch((error) => {
        if (!(error instanceof StepFailure)) throw error;
        const best = resultOf(state ?? { positions, velocities, heat, result: error.best, history }, false);
        throw new ConvergenceError(error.message, best);
      });
    if (state) {
      const kicked = sumOf(velocities, inertia.accelerations(result.forces!), dt / 2);
      velocities = heated(positions, kicked, 2 * index);
      heat += kinetic(velocities) - kinetic(kicked);
    }
    const kineticEnergy = kinetic(velocities);
    history.push({
      ...step,
      time: index * timeStep,
      kineticEnergy,
      ionTemperature: 2 * kineticEnergy / degreesOfFreedom / HARTREE_PER_KELVIN,
      conservedEnergy: result.freeEnergy + kineticEnergy - heat,
    });
    const next = { positions, velocities, heat, result, history };
    await run.save(frameOf(next), next);
    return next;
  };

  if (hasOwn) {
    run.note(
      keepsOwn
        ? "The first velocities are the structure's own. The result stands for them."
        : `The structure's velocities were replaced by new ones at ${ionTemperature} K. The result stands for those.`,
    );
  }
  using _turn = (await nextTurn()).take();
  let state = await run.restore(frameOf) ?? await step();
  if (state.history.length > steps + 1) {
    throw new InputError(
      `the checkpoint has ${state.history.length - 1} steps already, which are more than ${steps}`,
      "Give the number of steps of the whole trajectory",
      { file: options.resume?.file },
    );
  }
  while (state.history.length <= steps) state = await step(state);
  return resultOf(state, true);
}

function checkOptions<Result>(structure: Structure, options: DynamicsOptions<Result>): Settings {
  checkKeys(options, ["steps", "timeStep", "ionTemperature", "thermostat", "couplingTime", "seed", ...WORKFLOW_KEYS]);
  const thermostat = checkChoice("the thermostat", options.thermostat ?? "none", THERMOSTATS);
  if (thermostat === "none" && options.couplingTime !== undefined) {
    throw new InputError("there is a coupling time but no thermostat", "Choose one: csvr or langevin");
  }
  const usualStep = massesOf(structure).some((mass) => mass < 4) ? 0.5 : 1;
  return {
    steps: checkInteger("the number of steps", options.steps ?? 100, 0, 10_000_000),
    timeStep: checkRange("the time step in fs", options.timeStep ?? usualStep, 1e-3, 50),
    ionTemperature: checkRange("the temperature of the ions in K", options.ionTemperature ?? 300, 0, 1e6),
    thermostat,
    couplingTime: checkRange("the coupling time in fs", options.couplingTime ?? 100, 0.1, 1e9),
    seed: checkInteger("the seed", options.seed ?? 1, 0, 2 ** 32 - 1),
  };
}
