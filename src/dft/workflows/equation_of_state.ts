import { checkStructure } from "../../atoms/structure.ts";
import { ANGSTROM_PER_BOHR, GPA_PER_UNIT } from "../../atoms/units.ts";
import { ConvergenceError, InputError } from "../../core/errors.ts";
import { checkInteger, checkKeys, checkRange } from "../../core/validate.ts";
import { determinant, IDENTITY, type Matrix3, plus, scaled } from "../../linalg/matrix3.ts";
import type { Structure } from "../inputs.ts";
import { type BirchMurnaghan, birchMurnaghanEnergy, fitBirchMurnaghan } from "./birch_murnaghan.ts";
import { alongFree, freeDirections, longestOf } from "./freedom.ts";
import { relax } from "./relax.ts";
import { moved, Run, StepFailure, WORKFLOW_KEYS } from "./run.ts";
import type { ForceResult, ForceSource, Frame, WorkflowOptions, WorkflowResult, WorkflowStep } from "./source.ts";
import { times, type Vector } from "./vectors.ts";

/** The settings of an equation of state. */
export interface EosOptions<Result> extends WorkflowOptions<Result, EosStep> {
  /** The volumes of the fit. Default 7. */
  points?: number;
  /** They run from V/(1 + range) to V (1 + range), by equal factors. Default 0.06. */
  range?: number;
  /** Whether the atoms relax at each volume. Default false. */
  relax?: boolean;
}

/** One volume of the scan. */
export interface EosStep extends WorkflowStep {
  /** Of the cell, in Å³. */
  volume: number;
  /** From the stress, in GPa. */
  pressure: number;
}

/** What an equation of state adds to the source's result at the fitted volume. The fit's numbers are NaN if there is none. */
export interface EosResult extends WorkflowResult {
  /** Of the cell at the minimum, in Å³. */
  volume: number;
  /** In GPa. */
  bulkModulus: number;
  /** dB/dP. */
  bulkModulusDerivative: number;
  /** The fit's free energy at the minimum, in hartree. */
  minimumEnergy: number;
  /** The root mean square of the fit's misses, in hartree. */
  fitResidual: number;
  /** The least and the greatest volume of the fit, in Å³. */
  fitRange: number[];
  /** Every volume in the order of its computation. That of the minimum is the last. */
  history: EosStep[];
}

interface State<Result> {
  /** For each entry of the history: its volume, in steps of the scan from the given one. */
  places: number[];
  history: EosStep[];
  /** Of the last entry. */
  positions: Vector;
  result: Result;
}

const CUBIC_ANGSTROMS = ANGSTROM_PER_BOHR ** 3;
/** The scan's middle goes no further from the given volume than this factor. */
const FURTHEST = 2;
/** Remarks are made above these: a force in Ha/bohr, a shear stress in GPa, and a relative doubt of the modulus. */
const LARGE_FORCE = 1e-3, LARGE_SHEAR = 0.5, LARGE_DOUBT = 0.02;

/**
 * Scales a crystal's cell, and fits Birch and Murnaghan's third-order equation to the free energies. The scan moves
 * until the minimum is in its middle half. If a volume fails or no minimum is found, it throws a `ConvergenceError`.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { equationOfState, parseStructure, type Structure } from "@pafnuty/pafnuty";
 *
 * // Springs of 6 bohr along the cell's edges stand in for `new Calculator(options)`.
 * const springs = {
 *   compute({ cell: [[a]] }: Structure) {
 *     const stress = [0, 1, 2].map((axis) => [0, 0, 0].with(axis, 0.01 * (a - 6) / a ** 2));
 *     return Promise.resolve({ freeEnergy: 0.015 * (a - 6) ** 2, forces: [[0, 0, 0]], stress });
 *   },
 * };
 * const { volume } = await equationOfState(parseStructure('1\nLattice="3 0 0 0 3 0 0 0 3"\nPo 0 0 0'), springs);
 * assert(Math.abs(Math.cbrt(volume) - 3.175) < 1e-3);
 * ```
 */
export async function equationOfState<Result extends ForceResult>(
  structure: Structure,
  source: ForceSource<Result>,
  options: EosOptions<Result> = {},
): Promise<Result & EosResult> {
  const { points, range, relaxes } = checkOptions(checkStructure(structure), options), half = (points - 1) / 2;
  const settings = {
    "number of volumes": String(points),
    "range": String(range),
    "setting of the atoms": relaxes ? "free" : "fixed",
  };
  const run = new Run("eos", structure, relaxes ? relaxing(source, options.signal) : source, options, settings);
  const logStep = Math.log1p(range) / half, given = Math.abs(determinant(structure.cell));
  const volumeAt = (place: number): number => given * Math.exp(place * logStep);
  const structureAt = (place: number, { positions, places }: Pick<State<Result>, "positions" | "places">): Structure =>
    moved(
      structure,
      times(Math.exp((place - (places.at(-1) ?? 0)) * logStep / 3), positions),
      structure.cell.map((vector) => scaled(vector, Math.exp(place * logStep / 3))),
    );
  const frameOf = (state: State<Result>): Frame<Result, EosStep> => {
    const { places, history, result } = state;
    return { index: places.length - 1, structure: structureAt(places.at(-1)!, state), result, step: history.at(-1)! };
  };
  let state = await run.restore(frameOf) ??
    { places: [], history: [], positions: [...structure.positions], result: {} as Result };

  const resultOf = (fit?: BirchMurnaghan, fitted: EosStep[] = [], ...notes: string[]): Result & EosResult => {
    const misses = fitted.map(({ volume, freeEnergy }) =>
      freeEnergy - birchMurnaghanEnergy(fit!, volume / CUBIC_ANGSTROMS)
    );
    return {
      ...state.result,
      ...run.summary(structureAt(state.places.at(-1) ?? 0, state), fit !== undefined, ...notes),
      volume: (fit?.volume ?? NaN) * CUBIC_ANGSTROMS,
      bulkModulus: (fit?.bulkModulus ?? NaN) * GPA_PER_UNIT,
      bulkModulusDerivative: fit?.derivative ?? NaN,
      minimumEnergy: fit?.energy ?? NaN,
      fitResidual: Math.hypot(...misses) / Math.sqrt(misses.length),
      fitRange: fit ? [fitted[0].volume, fitted.at(-1)!.volume] : [],
      history: state.history,
    };
  };
  const visit = async (place: number): Promise<void> => {
    const here = structureAt(place, state), volume = volumeAt(place) * CUBIC_ANGSTROMS;
    const { result, step } = await run.compute(here, { forces: true, stress: true }, `${volume.toFixed(3)} Å³`)
      .catch((error) => {
        throw error instanceof StepFailure ? new ConvergenceError(error.message, resultOf()) : error;
      });
    const { relaxed = [...here.positions], ...own } = result as Result & { relaxed?: Vector };
    state = {
      places: [...state.places, place],
      history: [...state.history, { ...step, volume, pressure: GPA_PER_UNIT * pressureOf(result.stress!) }],
      positions: relaxed,
      result: own as unknown as Result,
    };
    await run.save(frameOf(state), state);
  };

  for (let middle = 0, tried = new Set<number>();;) {
    tried.add(middle);
    const places = Array.from({ length: points }, (_, k) => middle + k - half);
    // A mesh that serves a large cell serves the smaller ones, so the first scan goes down.
    for (const place of middle > 0 ? places : places.toReversed()) {
      if (!state.places.includes(place)) await visit(place);
    }
    const fitted = places.map((place) => state.history[state.places.indexOf(place)]);
    const fit = fitBirchMurnaghan(places.map(volumeAt), fitted.map(({ freeEnergy }) => freeEnergy));
    const downhill = fitted[0].freeEnergy < fitted.at(-1)!.freeEnergy ? -1 : 1;
    const offset = fit ? Math.log(fit.volume / given) / logStep - middle : NaN;
    if (Math.abs(offset) <= half / 2) {
      if (state.places.at(-1) !== middle + offset) await visit(middle + offset);
      const shifted = `The minimum is not in the middle of the first scan, which was moved to ${
        fitted[0].volume.toFixed(2)
      } to ${fitted.at(-1)!.volume.toFixed(2)} Å³. The result stands.`;
      return resultOf(
        fit,
        fitted,
        ...middle === 0 ? [] : [shifted],
        ...notesOnFit(fit!, fitted),
        ...notesOnShape(frameOf(state).structure, state.result),
      );
    }
    middle += downhill * (offset * downhill > 0 ? Math.min(points, Math.round(Math.abs(offset))) : points - 1);
    if (tried.has(middle) || Math.abs(middle * logStep) > Math.log(FURTHEST)) {
      const volumes = state.history.map(({ volume }) => volume), ends = [Math.min(...volumes), Math.max(...volumes)];
      const message = `the energy has no clear minimum from ${ends.map((end) => end.toFixed(2)).join(" to ")} Å³`;
      throw new ConvergenceError(message, resultOf());
    }
  }
}

function checkOptions<Result>(
  { periodic }: Structure,
  options: EosOptions<Result>,
): { points: number; range: number; relaxes: boolean } {
  checkKeys(options, ["points", "range", "relax", ...WORKFLOW_KEYS]);
  if (!periodic.every(Boolean)) {
    throw new InputError(
      "only a crystal has an equation of state",
      "Give a cell that is periodic along all three axes",
    );
  }
  return {
    points: checkInteger("the number of volumes", options.points ?? 7, 5, 101),
    range: checkRange("the range of the volumes", options.range ?? 0.06, 0.005, 0.5),
    relaxes: Boolean(options.relax),
  };
}

/** Its results are those of the relaxed atoms, with their positions as `relaxed`. */
function relaxing<Result extends ForceResult>(source: ForceSource<Result>, signal?: AbortSignal): ForceSource<Result> {
  return {
    async compute(start, wanted): Promise<Result> {
      let last: Result | undefined;
      const compute = async (at: Structure): Promise<Result> => last = await source.compute(at, wanted);
      const { structure, notes, seconds } = await relax(start, { compute }, { signal });
      return { ...last!, notes, seconds, relaxed: [...structure.positions] };
    },
  };
}

export function pressureOf(stress: Matrix3): number {
  return -(stress[0][0] + stress[1][1] + stress[2][2]) / 3;
}

/** The pressures do not enter the fit, so they check it: their fall over the scan has to be the fit's. */
function notesOnFit(fit: BirchMurnaghan, fitted: EosStep[]): string[] {
  const pressureAt = ({ volume }: EosStep): number => {
    const at = volume / CUBIC_ANGSTROMS, curve = { ...fit, energy: 0 }, step = 1e-5 * at;
    return GPA_PER_UNIT * (birchMurnaghanEnergy(curve, at - step) - birchMurnaghanEnergy(curve, at + step)) /
      (2 * step);
  };
  const first = fitted[0], last = fitted.at(-1)!;
  const doubt = Math.abs((first.pressure - last.pressure) / (pressureAt(first) - pressureAt(last)) - 1);
  return doubt <= LARGE_DOUBT ? [] : [
    `The stresses give a bulk modulus that is ${(100 * doubt).toFixed(0)}% from the fit's. The result stands only to ` +
    "that; a tighter accuracy or another range helps.",
  ];
}

function notesOnShape(structure: Structure, { forces, stress }: ForceResult): string[] {
  const force = longestOf(alongFree(freeDirections(structure), forces!.flat()), forces!.length);
  const shear = GPA_PER_UNIT *
    Math.max(...stress!.flatMap((row, i) => plus(row, IDENTITY[i], pressureOf(stress!)).map(Math.abs)));
  return [
    force > LARGE_FORCE &&
    `At the minimum a force of ${
      force.toExponential(1)
    } Ha/bohr is left. The result stands for atoms that do not relax.`,
    shear > LARGE_SHEAR &&
    `At the minimum a shear stress of ${shear.toFixed(1)} GPa is left. The result stands for a cell of this shape.`,
  ].filter((note) => note !== false);
}
