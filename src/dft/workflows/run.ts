// What the workflows share: calls of the source, their notes and times, frames and checkpoints.

import { checkStructure, type Structure } from "../../atoms/structure.ts";
import { ANGSTROM_PER_BOHR } from "../../atoms/units.ts";
import { ConvergenceError, InputError } from "../../core/errors.ts";
import { Job, JOB_KEYS } from "../../core/job.ts";
import { scaled, vectorAt } from "../../linalg/matrix3.ts";
import { firstResume, onFirst } from "../../native/first_rank.ts";
import { Ranks } from "../../native/ranks.ts";
import type { Identity } from "../checkpoint_bytes.ts";
import { decodeState, encodeState, startOf } from "./checkpoint.ts";
import type {
  ForceResult,
  ForceSource,
  Frame,
  Wanted,
  WorkflowOptions,
  WorkflowResult,
  WorkflowStep,
} from "./source.ts";

export const WORKFLOW_KEYS: readonly string[] = ["onFrame", "onCheckpoint", "resume", "identity", ...JOB_KEYS];

/** What a source may give beside the energy and its derivatives. */
interface Extras {
  notes?: string[];
  seconds?: Record<string, number>;
  scfIterations?: number;
}

/** A geometry for which the source has no sound result. `best` is what it reached, if anything. */
export class StepFailure<Result> extends ConvergenceError<Result | undefined> {}

export class Run<Result extends ForceResult, Step> {
  readonly job: Job;
  readonly #kind: string;
  readonly #source: ForceSource<Result>;
  readonly #options: WorkflowOptions<Result, Step>;
  readonly #identity: Identity;
  readonly #seconds: Record<string, number> = {};
  /** By their words, since a figure in them can change from step to step. */
  readonly #notes = new Map<string, string>();
  #started = false;
  #ranks?: Ranks;

  /** `settings` are those of the workflow that decide its course. */
  constructor(
    kind: string,
    start: Structure,
    source: ForceSource<Result>,
    options: WorkflowOptions<Result, Step>,
    settings: Identity = {},
  ) {
    if (typeof source?.compute !== "function") {
      throw new InputError("the second argument cannot compute a geometry", "Give a Calculator there");
    }
    this.job = new Job(options);
    this.#kind = kind;
    this.#source = source;
    this.#options = options;
    this.#identity = { ...startOf(start), ...options.identity, ...settings };
  }

  /** Each of them takes every step, and the first makes the calls that store them. */
  async ranks(): Promise<Ranks> {
    if (this.#ranks) return this.#ranks;
    this.#ranks = await Ranks.joined(this.job);
    this.#ranks.agree("structures or settings", this.#kind, this.#identity);
    return this.#ranks;
  }

  /** `name` is that of the geometry in messages. Only at the first one is a refusal the fault of the input. */
  async compute(
    structure: Structure,
    wanted: Wanted,
    name: string,
  ): Promise<{ result: Result; step: WorkflowStep }> {
    const start = performance.now();
    let result: Result & Extras;
    try {
      result = await this.job.phase(this.#kind, name, () => this.#source.compute(checkStructure(structure), wanted));
    } catch (error) {
      if (error instanceof ConvergenceError) throw new StepFailure(`at ${name}, ${error.message}`, error.best);
      if (!(error instanceof InputError && this.#started)) throw error;
      throw new StepFailure(`at ${name}, ${error.message.slice(0, -error.remedy.length - 3)}`, undefined);
    }
    const { freeEnergy, forces, stress, notes = [], seconds = {}, scfIterations } = result;
    for (const [part, rows] of [["forces", structure.atomicNumbers.length], ["stress", 3]] as const) {
      if (wanted[part] && !(result[part]?.length === rows && result[part].every((row) => row.length === 3))) {
        throw new InputError(`the method gives no ${part} as ${rows} rows of three numbers`, "Choose one that does");
      }
    }
    if (![freeEnergy, forces ?? [], stress ?? []].flat(2).every(Number.isFinite)) {
      throw new StepFailure(`at ${name}, the energy or its derivatives are not finite`, result);
    }
    this.#started = true;
    notes.forEach((note) => this.note(note));
    for (const [phase, time] of Object.entries(seconds)) this.#seconds[phase] = (this.#seconds[phase] ?? 0) + time;
    const step = { freeEnergy, seconds: (performance.now() - start) / 1000 };
    return { result, step: scfIterations === undefined ? step : { ...step, scfIterations } };
  }

  note(text: string): void {
    this.#notes.set(text.replace(/\d/g, ""), text);
  }

  /** The state that was saved, if the run resumes. `frameOf` gives its last frame. */
  async restore<State>(frameOf: (state: State) => Frame<Result, Step>): Promise<State | undefined> {
    const ranks = await this.ranks(),
      { onFrame, signal } = this.#options,
      resume = firstResume(ranks, this.#options.resume);
    if (!resume) return undefined;
    const { notes, own } = await decodeState<{ notes: string[]; own: State }>(this.#kind, this.#identity, resume);
    notes.forEach((note) => this.note(note));
    this.#started = true;
    await onFirst(ranks, async () => void await onFrame?.({ ...frameOf(own), resumed: true }), signal);
    return own;
  }

  /** The frame goes first, so that no checkpoint is ahead of the trajectory. */
  async save(frame: Frame<Result, Step>, own: object): Promise<void> {
    const { onFrame, onCheckpoint, signal } = this.#options;
    await onFirst(await this.ranks(), async () => {
      await onFrame?.(frame);
      await onCheckpoint?.(await encodeState(this.#kind, this.#identity, { notes: [...this.#notes.values()], own }));
    }, signal);
  }

  summary(structure: Structure, converged: boolean, ...notes: string[]): WorkflowResult {
    const inAngstroms = (vector: readonly number[]): number[] => [...scaled(vector, ANGSTROM_PER_BOHR)];
    return {
      converged,
      structure,
      positions: Array.from(structure.atomicNumbers, (_, atom) => inAngstroms(vectorAt(structure.positions, atom))),
      cell: structure.cell.map(inAngstroms),
      notes: [...this.#notes.values(), ...notes],
      seconds: { ...this.#seconds, total: this.job.seconds().total },
    };
  }
}

/** The same atoms elsewhere. Their velocities, and the lines of the file, no longer apply. */
export function moved(
  { velocities: _velocities, origin: _origin, ...start }: Structure,
  positions: ArrayLike<number>,
  cell: Structure["cell"] = start.cell,
): Structure {
  return { ...start, positions: Float64Array.from(positions), cell };
}
