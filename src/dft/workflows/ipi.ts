// The client's side of i-PI's protocol. A message is a word of 12 bytes and then little-endian numbers, in atomic units.
// A matrix goes by rows, and has the cell vectors as its columns.

import { checkStructure } from "../../atoms/structure.ts";
import { ConvergenceError, InputError } from "../../core/errors.ts";
import { JOB_KEYS } from "../../core/job.ts";
import { checkKeys } from "../../core/validate.ts";
import { AXES, determinant, transpose, vectorAt } from "../../linalg/matrix3.ts";
import { onFirst } from "../../native/first_rank.ts";
import type { Ranks } from "../../native/ranks.ts";
import type { Structure } from "../inputs.ts";
import { moved, Run, StepFailure } from "./run.ts";
import type { ForceResult, ForceSource, Frame, WorkflowOptions, WorkflowResult, WorkflowStep } from "./source.ts";

/** A socket, such as `Deno.connect` gives. */
export interface IpiConnection {
  /** Gives the number of bytes, or null at the end. */
  read(bytes: Uint8Array): Promise<number | null>;
  /** Gives the number of bytes. */
  write(bytes: Uint8Array): Promise<number>;
}

/** What a client adds to the source's result for the last geometry. */
export interface IpiResult extends WorkflowResult {
  /** Every geometry that was served. */
  history: WorkflowStep[];
}

const WORD_BYTES = 12, MOST_INIT_BYTES = 1 << 24;

/**
 * Serves energies, forces and a crystal's virial to an i-PI server, such as ASE's `SocketIOCalculator`, until that ends.
 * `structure` gives the elements, in the server's order, and the periodicity. A geometry that fails is not answered:
 * it throws a `ConvergenceError`. The result has the source's part only if there was a geometry. Of several ranks, only the first
 * needs a connection, and it passes on what it reads.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { Calculator, ipiClient, parseStructure } from "@pafnuty/pafnuty";
 *
 * // A server that has hung up stands in for `await Deno.connect({ port: 31415 })`.
 * const connection = { read: () => Promise.resolve(null), write: () => Promise.resolve(0) };
 * using calculator = new Calculator({ allElectron: true });
 * const { history } = await ipiClient(parseStructure("2\n\nH 0 0 0\nH 0 0 0.74"), calculator, connection);
 * assert(history.length === 0);
 * ```
 */
export async function ipiClient<Result extends ForceResult>(
  structure: Structure,
  source: ForceSource<Result>,
  connection: IpiConnection | undefined,
  options: Pick<WorkflowOptions<Result, WorkflowStep>, "onFrame" | "signal" | "onProgress"> = {},
): Promise<Partial<Result> & IpiResult> {
  checkKeys(options, ["onFrame", ...JOB_KEYS]);
  const run = new Run("ipi", checkStructure(structure), source, options),
    wire = new Wire(connection, await run.ranks(), options.signal);
  const history: WorkflowStep[] = [], isCrystal = structure.periodic.every(Boolean);
  let last: Frame<Result, WorkflowStep> | undefined, hasData = false;
  const resultOf = (converged: boolean): Partial<Result> & IpiResult => (
    { ...last?.result as Partial<Result>, ...run.summary(last?.structure ?? structure, converged), history }
  );
  if (!isCrystal && structure.periodic.includes(true)) {
    run.note(
      "A slab or a wire has no stress, so the server gets a virial of zero. The result stands for a fixed cell.",
    );
  }
  for (let word; (word = await wire.word()) !== undefined && word !== "EXIT";) {
    if (word === "STATUS") await wire.send(hasData ? "HAVEDATA" : "READY");
    else if (word === "INIT") {
      const [, length] = await wire.integers(2);
      if (length < 0 || length > MOST_INIT_BYTES) throw strange(`an INIT of ${length} bytes`);
      await wire.bytes(length);
    } else if (word === "POSDATA") {
      const here = await receiveGeometry(wire, structure), index = history.length;
      const { result, step } = await run.compute(here, { forces: true, stress: isCrystal }, `geometry ${index}`)
        .catch((error) => {
          throw error instanceof StepFailure ? new ConvergenceError(error.message, resultOf(false)) : error;
        });
      history.push(step), hasData = true;
      await run.save(last = { index, structure: here, result, step }, {});
    } else if (word === "GETFORCE" && hasData) {
      const { freeEnergy, forces, stress } = last!.result, volume = Math.abs(determinant(last!.structure.cell));
      const virial = isCrystal ? transpose(stress!).flat().map((entry) => -volume * entry) : Array(9).fill(0);
      const numbers = Float64Array.from([...forces!.flat(), ...virial]);
      await wire.send(
        "FORCEREADY",
        Float64Array.of(freeEnergy),
        Int32Array.of(forces!.length),
        numbers,
        Int32Array.of(0),
      );
      hasData = false;
    } else throw strange(`${JSON.stringify(word)}${word === "GETFORCE" ? " before any geometry" : ""}`);
  }
  return resultOf(true);
}

async function receiveGeometry(wire: Wire, structure: Structure): Promise<Structure> {
  // The inverse of the cell follows it.
  const matrices = await wire.doubles(18), [count] = await wire.integers(1), { length } = structure.atomicNumbers;
  if (count !== length) {
    throw new InputError(`the server has ${count} atoms, and the structure ${length}`, "Give both the same structure");
  }
  return moved(structure, await wire.doubles(3 * count), transpose(AXES.map((row) => vectorAt(matrices, row))));
}

function strange(what: string): InputError {
  return new InputError(`the server sent ${what}`, "Connect to one that speaks the protocol of i-PI");
}

class Wire {
  readonly #connection: IpiConnection;
  readonly #ranks: Ranks;
  readonly #signal?: AbortSignal;

  constructor(connection: IpiConnection | undefined, ranks: Ranks, signal?: AbortSignal) {
    if (!connection && ranks.index === 0) throw new InputError("there is no connection", "Give the first rank one");
    this.#connection = connection!;
    this.#ranks = ranks;
    this.#signal = signal;
  }

  /** Nothing if the server has hung up, which is how ASE ends. */
  async word(): Promise<string | undefined> {
    const first = new Uint8Array(1);
    if (await onFirst(this.#ranks, () => this.#read(first), this.#signal) === null) return undefined;
    this.#ranks.broadcast(first);
    return String.fromCharCode(...first, ...await this.bytes(WORD_BYTES - 1)).trim();
  }

  bytes(length: number): Promise<Uint8Array> {
    return onFirst(this.#ranks, async () => {
      const bytes = new Uint8Array(length);
      for (let done = 0; done < length;) {
        const count = await this.#read(bytes.subarray(done));
        if (count === null) throw new InputError("the server hung up within a message", "See its own messages");
        done += count;
      }
      return bytes;
    }, this.#signal);
  }

  async integers(count: number): Promise<Int32Array> {
    return new Int32Array((await this.bytes(4 * count)).buffer);
  }

  async doubles(count: number): Promise<Float64Array> {
    return new Float64Array((await this.bytes(8 * count)).buffer);
  }

  /** In one piece, since TCP would hold back a second. */
  async send(word: string, ...numbers: (Float64Array<ArrayBuffer> | Int32Array<ArrayBuffer>)[]): Promise<void> {
    const bytes = await new Blob([word.padEnd(WORD_BYTES), ...numbers]).bytes();
    await onFirst(this.#ranks, async () => {
      for (let done = 0; done < bytes.length;) done += await this.#connection.write(bytes.subarray(done));
    }, this.#signal);
  }

  /** A server can stay silent for ever, so the wait ends with the signal. */
  #read(bytes: Uint8Array): Promise<number | null> {
    const signal = this.#signal;
    return new Promise((resolve, reject) => {
      const abort = (): void => reject(signal!.reason);
      signal?.throwIfAborted();
      signal?.addEventListener("abort", abort);
      this.#connection.read(bytes).then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
    });
  }
}
