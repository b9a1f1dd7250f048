import { checkStructure } from "../../atoms/structure.ts";
import { GPA_PER_UNIT } from "../../atoms/units.ts";
import { ConvergenceError, InputError } from "../../core/errors.ts";
import { checkInteger, checkKeys, checkRange } from "../../core/validate.ts";
import { determinant, IDENTITY, type Matrix3, plus } from "../../linalg/matrix3.ts";
import { nextTurn } from "../../native/turns.ts";
import type { Structure } from "../inputs.ts";
import { Coordinates } from "./coordinates.ts";
import { advance, nextTrial, type Search, searchFrom } from "./quasi_newton.ts";
import { Run, StepFailure, WORKFLOW_KEYS } from "./run.ts";
import type {
  ForceResult,
  ForceSource,
  Frame,
  Wanted,
  WorkflowOptions,
  WorkflowResult,
  WorkflowStep,
} from "./source.ts";
import type { Vector } from "./vectors.ts";

/** The settings of a relaxation. */
export interface RelaxOptions<Result> extends WorkflowOptions<Result, RelaxStep> {
  /** Whether the cell of a crystal relaxes too. Default false. */
  cell?: boolean;
  /** On a cell that relaxes, in GPa. Default 0. */
  pressure?: number;
  /** The force that may be left on any atom, in Ha/bohr. Default 2e-4. */
  maxForce?: number;
  /** What any entry of the stress may be off by, in GPa. Default 0.05. */
  maxStress?: number;
  /** Moves of this call. Default 200. */
  maxSteps?: number;
}

/** One geometry of a relaxation. */
export interface RelaxStep extends WorkflowStep {
  /** F + PV, in hartree. It is what falls. */
  enthalpy: number;
  /** On any atom, along its free directions, in Ha/bohr. */
  largestForce: number;
  /** Of the stress plus the pressure, in GPa. Present if the cell relaxes. */
  largestStress?: number;
  /** False if the step went uphill, so that the next one started from an earlier geometry. */
  accepted: boolean;
}

/** What a relaxation adds to the source's result at its end. */
export interface RelaxResult extends WorkflowResult {
  /** The moves that were made, with those before a checkpoint. */
  ionicSteps: number;
  /** The start, and the geometry after each move. */
  history: RelaxStep[];
}

interface State<Result> {
  search: Search;
  /** At the search's base. */
  best: Result;
  last: { x: Vector; result: Result };
  history: RelaxStep[];
}

/** If forces fall to this share of the limit but for a net force or torque, those are all that is left. */
const RIGID_SHARE = 0.25;
/** A step's forces may be off by this share of the size that is expected, and by at most this share of their own. */
const OF_EXPECTED = 0.05, OF_OWN = 0.25;
/** The share of the forces that the first step is expected to leave. */
const FIRST_FALL = 0.08;

/**
 * Moves the atoms that are not fixed, and on request the cell, to the nearest minimum of the free energy. If it does
 * not get there it throws a `ConvergenceError`, whose `best` is the result at the lowest geometry so far.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { parseStructure, relax, type Structure } from "@pafnuty/pafnuty";
 *
 * // A spring of 1.4 bohr stands in for `new Calculator(options)`.
 * const spring = {
 *   compute({ positions }: Structure) {
 *     const stretch = positions[5] - positions[2] - 1.4;
 *     return Promise.resolve({ freeEnergy: stretch ** 2 / 2, forces: [[0, 0, stretch], [0, 0, -stretch]] });
 *   },
 * };
 * const { positions } = await relax(parseStructure("2\n\nH 0 0 0\nH 0 0 0.9"), spring);
 * assert(Math.abs(positions[1][2] - positions[0][2] - 0.741) < 1e-3);
 * ```
 */
export async function relax<Result extends ForceResult>(
  structure: Structure,
  source: ForceSource<Result>,
  options: RelaxOptions<Result> = {},
): Promise<Result & RelaxResult> {
  const { cell, pressure, maxForce, maxStress, maxSteps } = checkOptions(checkStructure(structure), options);
  const settings = { "setting of the cell": cell ? "free" : "fixed", "pressure": String(pressure) };
  const run = new Run("relax", structure, source, options, settings), coordinates = new Coordinates(structure, cell);
  const frameOf = ({ last: { x, result }, history }: State<Result>): Frame<Result, RelaxStep> => (
    { index: history.length - 1, structure: coordinates.structureAt(x), result, step: history.at(-1)! }
  );
  const resultOf = (
    { search, best, history }: State<Result>,
    converged: boolean,
    ...notes: string[]
  ): Result & RelaxResult => ({
    ...best,
    ...run.summary(coordinates.structureAt(search.base.x), converged, ...notes),
    ionicSteps: history.length - 1,
    history,
  });

  const excessOf = ({ stress }: Result): Matrix3 | undefined =>
    cell ? stress!.map((row, i) => plus(row, IDENTITY[i], pressure / GPA_PER_UNIT)) : undefined;
  const stressOf = (result: Result): number =>
    GPA_PER_UNIT * Math.max(0, ...excessOf(result)?.flat().map(Math.abs) ?? []);
  const innerForceOf = (x: Vector, { forces }: Result): number =>
    coordinates.largestForce(x, coordinates.withoutRigid(x, forces!.flat()));
  /** A stress counts as the force that is as many times over its limit. */
  const largerOf = (force: number, stress = 0): number => Math.max(force, maxForce * stress / maxStress);
  const sizeOf = (x: Vector, result: Result): number => largerOf(innerForceOf(x, result), stressOf(result));

  /** They go on falling as in the last step. */
  const expectedSize = ({ history, search, best }: State<Result>): number => {
    const [last, before] = history.filter(({ accepted }) => accepted).toReversed()
      .map(({ largestForce, largestStress }) => largerOf(largestForce, largestStress));
    return sizeOf(search.base.x, best) * (before ? Math.min(1, last / before) : FIRST_FALL);
  };

  /** Far from the minimum, rough forces serve. They are computed again if they prove small, so none ends a run. */
  const evaluate = async (x: Vector, state?: State<Result>): Promise<{ result: Result; step: WorkflowStep }> => {
    const compute = (rough: Wanted): ReturnType<typeof evaluate> =>
      run.compute(
        coordinates.structureAt(x),
        { forces: true, stress: cell || undefined, ...rough },
        `step ${state?.history.length ?? 0}`,
      );
    const first = await compute(state ? { forceError: OF_EXPECTED * expectedSize(state) } : {});
    const { forceError } = first.result, size = sizeOf(x, first.result);
    if (forceError === undefined || (forceError <= OF_OWN * size && size > maxForce)) return first;
    const { result, step } = await compute({}), { seconds, scfIterations } = first.step;
    const loops = scfIterations && { scfIterations: scfIterations + step.scfIterations! };
    return { result, step: { ...step, ...loops, seconds: seconds + step.seconds } };
  };

  const step = async (state?: State<Result>): Promise<State<Result>> => {
    const { x, share } = state ? nextTrial(state.search, coordinates) : { x: coordinates.start, share: 1 };
    const here = coordinates.structureAt(x), history = state?.history ?? [];
    const { result, step } = await evaluate(x, state).catch((error) => {
      if (!(error instanceof StepFailure)) throw error;
      const best = state
        ? resultOf(state, false)
        : { ...error.best, ...run.summary(here, false), ionicSteps: 0, history };
      throw new ConvergenceError(error.message, best);
    });
    const value = result.freeEnergy + pressure / GPA_PER_UNIT * Math.abs(determinant(here.cell));
    const point = { x, value, gradient: coordinates.gradient(x, result.forces!, excessOf(result)) };
    const search = state ? advance(state.search, point, share, coordinates) : searchFrom(point);
    const accepted = search.base === point;
    const record = {
      ...step,
      enthalpy: value,
      largestForce: coordinates.largestForce(x, result.forces!.flat()),
      ...cell && { largestStress: stressOf(result) },
      accepted,
    };
    const next = { search, best: accepted ? result : state!.best, last: { x, result }, history: [...history, record] };
    await run.save(frameOf(next), next);
    return next;
  };

  using _turn = (await nextTurn()).take();
  for (let state = await run.restore(frameOf) ?? await step(), moves = 0;; state = await step(state), moves++) {
    const { largestForce, largestStress = 0 } = state.history.findLast(({ accepted }) => accepted)!;
    const { x } = state.search.base;
    if (largestStress <= maxStress) {
      if (largestForce <= maxForce) return resultOf(state, true);
      if (innerForceOf(x, state.best) <= RIGID_SHARE * maxForce) {
        const note = `A force of ${largestForce.toExponential(1)} Ha/bohr is left that would only shift or turn the ` +
          "whole structure. It is an error of the method, and the result stands to forces of that size.";
        return resultOf(state, true, note);
      }
    }
    if (moves >= maxSteps) {
      const stress = cell ? ` and a stress of ${largestStress.toPrecision(2)} GPa are` : " is";
      const left = `a force of ${largestForce.toExponential(1)} Ha/bohr${stress} left`;
      throw new ConvergenceError(`${left} after step ${state.history.length - 1}`, resultOf(state, false));
    }
  }
}

function checkOptions<Result>(
  { periodic }: Structure,
  options: RelaxOptions<Result>,
): Required<Omit<RelaxOptions<Result>, keyof WorkflowOptions<Result, RelaxStep>>> {
  checkKeys(options, ["cell", "pressure", "maxForce", "maxStress", "maxSteps", ...WORKFLOW_KEYS]);
  const cell = Boolean(options.cell);
  if (cell && !periodic.every(Boolean)) {
    throw new InputError("only a crystal's cell can relax", "Leave the cell fixed, or make all three axes periodic");
  }
  if (!cell && (options.pressure ?? options.maxStress) !== undefined) {
    throw new InputError("a fixed cell takes no pressure and no limit of the stress", "Let the cell relax too");
  }
  return {
    cell,
    pressure: checkRange("the pressure in GPa", options.pressure ?? 0, -100, 1e4),
    maxForce: checkRange("the limit of the force in Ha/bohr", options.maxForce ?? 2e-4, 1e-9, 0.1),
    maxStress: checkRange("the limit of the stress in GPa", options.maxStress ?? 0.05, 1e-7, 100),
    maxSteps: checkInteger("the limit of the steps", options.maxSteps ?? 200, 0, 100_000),
  };
}
