// What the commands that build on `dft` share: its flags, their inputs and outputs, and the form of their outcome.

import { basename } from "node:path";
import type { Pseudopotential } from "../atoms/pseudopotential.ts";
import type { Structure } from "../atoms/structure.ts";
import { ConvergenceError, InputError } from "../core/errors.ts";
import type { JobOptions } from "../core/job.ts";
import { checkChoice } from "../core/validate.ts";
import { identityOf } from "../dft/checkpoint.ts";
import { partsOf } from "../dft/functional.ts";
import { checkDftOptions, type DftOptions } from "../dft/options.ts";
import type { DftResult } from "../dft/result.ts";
import type { WorkflowOptions } from "../dft/workflows/mod.ts";

import { workflowReport, type WorkflowView } from "../report/workflow_report.ts";
import { type Arguments, type Flag, type Outcome, table } from "./command.ts";
import { checkOutputs, dft, ofFailedRun, savingOf, settingsOf } from "./dft.ts";
import { CUBE_FLAGS } from "./dft_cubes.ts";
import { GREEN_FLAGS } from "./dft_green.ts";
import { type ChosenIons, readIons } from "./dft_ions.ts";
import { orbitalFreeAdvice } from "./dft_orbital_free.ts";
import { describeDerivatives, describeGroundState } from "./dft_text.ts";
import { type Content, writeOutputs } from "./files.ts";

/** A command's own flags, and then those of `dft` that say how a ground state is found. */
export function withDftFlags(own: Record<string, Flag>): Record<string, Flag> {
  const flags = {
    ...dft.flags,
    xc: { value: "NAME", help: "pbe, pz, pw92, vwn, or names of libxc (the pseudopotentials' own, else pbe)" },
    method: { value: "fe|orbital-free", help: "spectral finite elements, with orbitals or without (fe)" },
  };
  const apart = new Set(["checkpoint", "report", ...Object.keys({ ...CUBE_FLAGS, ...GREEN_FLAGS, ...own })]);
  return { ...own, ...Object.fromEntries(Object.entries(flags).filter(([name]) => !apart.has(name))) };
}

/** The file of an output flag, if it is given. It must have one of the endings. */
export function outputOf(args: Arguments, flag: string, ...endings: string[]): string[] {
  const file = args.text(flag);
  if (file === undefined || endings.some((ending) => file.toLowerCase().endsWith(ending))) return args.all(flag);
  throw new InputError(`--${flag} does not write this format`, `End the name in ${endings.join(" or ")}`, { file });
}

/** The content is made only if a file is wanted. */
export function filled(files: string[], content: () => Content): [file: string, content: Content][] {
  return files.map((file) => [file, content()]);
}

export class WorkflowCall {
  readonly options: DftOptions;
  readonly ions: ChosenIons;
  /** They come before the result's. */
  readonly notes: string[];
  readonly #args: Arguments;
  readonly #structure: Structure;
  readonly #start = performance.now();
  #failure?: string;

  /** It checks the settings and `outputs`, with the checkpoint and the report. */
  constructor(args: Arguments, structure: Structure, { signal, onProgress }: JobOptions, outputs: string[]) {
    if (args.text("method") === "green") {
      throw new InputError("Green iteration has no forces and no cells", "Leave --method out, for finite elements");
    }
    checkChoice("the method", args.text("method") ?? "fe", ["fe", "orbital-free"]);
    this.#args = args;
    this.#structure = structure;
    this.ions = readIons(args, structure);
    this.notes = [...this.ions.notes];
    checkOutputs(
      [...outputs, ...args.all("checkpoint"), ...outputOf(args, "report", ".html", ".htm")],
      [args.operands[0], ...this.ions.files],
    );
    this.options = {
      ...settingsOf(args),
      ...this.ions.options,
      signal,
      // The phases of a ground state take turns, and a log would get a line for each.
      onProgress: (progress) =>
        onProgress?.(["bands", "dos"].includes(progress.phase) ? progress : { ...progress, phase: "scf" }),
    };
    checkDftOptions(structure, this.options);
  }

  get elapsed(): number {
    return (performance.now() - this.#start) / 1000;
  }

  /** For a run that goes from geometry to geometry. */
  get workflow(): WorkflowOptions<unknown, unknown> {
    const settings = checkDftOptions(this.#structure, this.options), { xc, signal } = settings;
    const pseudos = settings.pseudopotentials as Pseudopotential[] | undefined;
    const functional = xc === undefined ? ["the default"] : partsOf(xc);
    const identity = identityOf(this.#structure, { species: new Map(), pseudos, functional, notes: [] }, settings);
    return { ...savingOf(this.#args), identity, signal };
  }

  /** The result, or the best of a failure, whose message then gets the advice. */
  async attempt<Result>(run: Promise<Result>, advice: (message: string, best: Result) => string): Promise<Result> {
    try {
      return await run;
    } catch (error) {
      if (!(error instanceof ConvergenceError)) throw error;
      this.#failure = `${error.message}. ${advice(error.message, error.best)}.`;
      return error.best;
    }
  }

  /** Writes the files and the report. A run that failed at once can lack the ground state's part, and has no `view`. */
  async finish(
    { structure = this.#structure, fields: _fields, ...found }:
      & Pick<DftResult, "notes" | "seconds">
      & Partial<DftResult>
      & { structure?: Structure },
    view: WorkflowView | undefined,
    files: [file: string, content: Content][],
    ...more: string[]
  ): Promise<Outcome> {
    const failure = this.#failure, { sources } = this.ions, title = basename(this.#args.operands[0]);
    const notes = [...this.notes, ...found.notes].map((note) => failure ? ofFailedRun(note) : note);
    const result = { ...found, notes } as DftResult, computed = this.elapsed;
    const reports = (view ? this.#args.all("report") : [])
      .map((file): [string, Content] => [file, [workflowReport(result, structure, sources, title, view!)]]);
    await writeOutputs([...files, ...reports]);
    result.seconds = { ...result.seconds, write: this.elapsed - computed, total: this.elapsed };
    // Without a view, the numbers are those of a loop that failed.
    const numbers = found.mesh &&
      describeGroundState({ ...result, converged: view !== undefined }, structure).replace(/\nRun .*/, "") +
        describeDerivatives(result, structure, this.#args);
    const ground = numbers && view ? `${view.groundHeading}\n${numbers}` : numbers;
    const facts = view ? table([...view.facts, ["Time", `${this.elapsed.toFixed(1)} s`]]) : "";
    return {
      json: { atoms: structure.atomicNumbers.length, pseudopotentials: sources, ...result },
      text: [
        failure && (view || !ground) ? "NOT CONVERGED: the run stopped before its end." : "",
        facts,
        ground,
        ...more,
      ].filter(Boolean)
        .join("\n\n"),
      notes,
      failure,
    };
  }
}

/** For a geometry whose ground state failed. */
export function adviceOnStep(args: Arguments, message: string): string {
  const files = [...args.all("trajectory"), ...args.all("checkpoint")];
  const kept = files.length > 0
    ? `Any earlier steps are in ${files.join(" and ")}`
    : "Only --trajectory and --checkpoint keep every step";
  if (args.text("method") === "orbital-free" && /converge|diverges|excited/.test(message)) {
    return `${kept}. ${orbitalFreeAdvice(message, args)}`;
  }
  return message.includes("did not converge")
    ? `${kept}. Raise --max-iterations, or try another --mixing or --temperature`
    : kept;
}
