// What relaxation, dynamics and the other workflows ask of a method: an energy and its derivatives.

import type { JobOptions } from "../../core/job.ts";
import type { Structure } from "../inputs.ts";

/** An energy and its derivatives, in Hartree atomic units. */
export interface ForceResult {
  /** Of one cell. */
  freeEnergy: number;
  /** x, y, z for each atom. */
  forces?: number[][];
  /** +∂F/∂ε for each volume. */
  stress?: number[][];
  /** Present if the forces are rough, as was allowed: about what they may be off by. */
  forceError?: number;
}

/** What is asked of one geometry beside its energy. */
export interface Wanted {
  /** Whether the result has forces. */
  forces?: boolean;
  /** Whether it has the stress. */
  stress?: boolean;
  /** In Ha/bohr: an error that the forces may have in this call, if that saves time. */
  forceError?: number;
}

/** A `Calculator`, or any potential whose energy stays the same when all atoms are shifted or turned together. */
export interface ForceSource<Result extends ForceResult> {
  /** The result has what is `wanted`. */
  compute(structure: Structure, wanted: Wanted): Promise<Result>;
}

/** One geometry of a workflow. */
export interface Frame<Result, Step> {
  /** Counted from 0. */
  index: number;
  /** The geometry. */
  structure: Structure;
  /** What the source gave for it. */
  result: Result;
  /** Its entry in the workflow's `history`. */
  step: Step;
  /** Set for the last frame of a checkpoint, which is given again before the run goes on. */
  resumed?: true;
}

/** What the workflows that go from geometry to geometry all take. */
export interface WorkflowOptions<Result, Step> extends JobOptions {
  /** Called and awaited for each geometry, before its checkpoint. Of several ranks, only the first calls it. */
  onFrame?: (frame: Frame<Result, Step>) => void | Promise<void>;
  /** Called and awaited after each geometry, with bytes from which `resume` goes on. Only the first rank calls it. */
  onCheckpoint?: (content: Uint8Array) => void | Promise<void>;
  /** A checkpoint of a run with the same start. `file` is its name in messages. */
  resume?: { content: Uint8Array; file?: string };
  /** The source's settings, by name. A checkpoint that was saved with others is refused. */
  identity?: Record<string, string | number[]>;
}

/** What they all add to the source's result. */
export interface WorkflowResult {
  /** False only in the `best` of a ConvergenceError. */
  converged: boolean;
  /** The geometry of this result, in atomic units. */
  structure: Structure;
  /** Its x, y, z for each atom, in Å. */
  positions: number[][];
  /** Its cell vectors as rows, in Å. */
  cell: number[][];
  /** The source's, of every step, and the workflow's own. */
  notes: string[];
  /** Wall time of this call by phase, summed over its steps, and `total`. */
  seconds: Record<string, number>;
}

/** What every entry of a `history` has. */
export interface WorkflowStep {
  /** In hartree. */
  freeEnergy: number;
  /** The wall time of this geometry. */
  seconds: number;
  /** Present if the source has a self-consistent loop. */
  scfIterations?: number;
}
