// The processes of an MPI job. MPI is loaded only under a launcher, and a group of one never calls it.

import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import { InputError, NativeError } from "../core/errors.ts";
import type { Job } from "../core/job.ts";
import { Handle } from "./handle.ts";
import { knownLaunch, launch, MPI_SWITCH, quickStart } from "./launch.ts";
import { changeSetting, withDefaults } from "./libc.ts";
import { check, lastError, loadLibrary, native } from "./library.ts";

type Numbers = Float64Array | Float32Array | Int32Array | Uint32Array | Uint8Array;

/** A reduction of fewer numbers is copied, to carry one more. */
const SMALL = 1024;

/** What one rank has sent so far. */
export interface Traffic {
  messages: number;
  messageBytes: number;
  /** Reductions and broadcasts. */
  collectives: number;
  collectiveBytes: number;
  /** In MPI, mostly waiting. */
  seconds: number;
}

/** A group of ranks. Each of its methods is collective: all of them call it, in the same order. */
export class Ranks {
  static readonly ALONE: Ranks = new Ranks(0, 1);
  static #launched?: Ranks;
  static #isLeftAlone = false;
  static #aborted?: AbortSignal;

  readonly index: number;
  readonly count: number;
  readonly #handle?: Handle;
  /** They last as long as the process. */
  readonly #groups = new Map<string, Ranks>();

  private constructor(index: number, count: number, handle?: Handle) {
    this.index = index;
    this.count = count;
    this.#handle = handle;
  }

  /** All that compute together. The library must be loaded. */
  static world(): Ranks {
    return Ranks.#isLeftAlone ? Ranks.ALONE : Ranks.launched();
  }

  /** The same for a computation that may need no library: it is loaded only under a launcher. */
  static async joined(job: Job): Promise<Ranks> {
    if (!knownLaunch()) return Ranks.ALONE;
    await loadLibrary(job);
    return Ranks.world();
  }

  /** All that were launched together. The first call waits for the others'. */
  static launched(): Ranks {
    if (Ranks.#launched) return Ranks.#launched;
    const given = launch(), apart = `For separate runs, set ${MPI_SWITCH}=off`;
    if (given?.foreign) {
      throw new InputError(
        `${given.foreign} has started ${given.count} processes, which Open MPI cannot join`,
        `Use Open MPI's mpirun, or srun --mpi=pmix. ${apart}`,
      );
    }
    check(native().pf_ranks_take_cores());
    if (!given) return Ranks.#launched = Ranks.ALONE;
    const { fault } = mpiVersion();
    if (fault) {
      throw new NativeError(`Open MPI cannot be loaded: ${fault}. Install it (Debian: openmpi-bin). ${apart}.`);
    }
    const place = new Int32Array(2),
      join = (): Handle => new Handle((result) => native().pf_ranks_world(place, result));
    const handle = withDefaults(quickStart(), join);
    // A program that this one starts inherits the launcher's variables, and is no rank.
    changeSetting(MPI_SWITCH, "off");
    if (place[1] !== (given.count ?? place[1])) {
      throw new NativeError(`Open MPI has joined ${place[1]} of ${given.count} processes. Use its own mpirun.`);
    }
    return Ranks.#launched = place[1] === 1 ? Ranks.ALONE : new Ranks(place[0], place[1], handle);
  }

  /** While `work` runs this rank is the world, and the others must only wait. It can take their share of its host for good. */
  static async alone<Result>(work: () => Result | Promise<Result>, takesHost = false): Promise<Result> {
    const before = Ranks.#isLeftAlone;
    if (takesHost && Ranks.world().count > 1) check(native().pf_ranks_take_host());
    Ranks.#isLeftAlone = true;
    try {
      return await work();
    } finally {
      Ranks.#isLeftAlone = before;
    }
  }

  /** Whether the world has several ranks. Then all throw this signal's reason, from their next small reduction. */
  static deferAbort(signal: AbortSignal | undefined): boolean {
    if (Ranks.#isLeftAlone || (Ranks.#launched?.count ?? 1) === 1) return false;
    Ranks.#aborted = signal;
    return true;
  }

  static traffic(): Traffic {
    const counts = new Float64Array(5);
    check(native().pf_ranks_traffic(counts));
    const [messages, messageBytes, collectives, collectiveBytes, seconds] = counts;
    return { messages, messageBytes, collectives, collectiveBytes, seconds };
  }

  get pointer(): Deno.PointerValue {
    return this.#handle?.pointer ?? null;
  }

  /** Those that have this rank's colour, in their order. `colourOf` gives a whole number, alike on all ranks. */
  split(colourOf: (index: number) => number): Ranks {
    const colours = Array.from({ length: this.count }, (_, index) => colourOf(index)), own = colours[this.index];
    const kinds = new Set(colours).size, key = colours.join();
    if (kinds === 1) return this;
    if (kinds === this.count) return Ranks.ALONE;
    if (!this.#groups.has(key)) {
      const members = colours.flatMap((colour, index) => colour === own ? [index] : []);
      const handle = new Handle((result) => native().pf_ranks_split(this.pointer, own, result));
      this.#groups.set(key, new Ranks(members.indexOf(this.index), members.length, handle));
    }
    return this.#groups.get(key)!;
  }

  /** An array is summed in place. Every rank gets the same bits. */
  sum(value: number): number;
  sum(values: Float64Array): Float64Array;
  sum(values: number | Float64Array): number | Float64Array {
    return this.#reduce(values, false);
  }

  max(value: number): number;
  max(values: Float64Array): Float64Array;
  max(values: number | Float64Array): number | Float64Array {
    return this.#reduce(values, true);
  }

  /** Overwrites the array with the root's, which has the same length. */
  broadcast<Array extends Numbers>(values: Array, root = 0): Array {
    if (this.count === 1) return values;
    check(
      native().pf_ranks_broadcast(this.pointer, values as Uint8Array<ArrayBuffer>, BigInt(values.byteLength), root),
    );
    return values;
  }

  /** Sends each rank its part, and returns what each has sent. Give the `lengths` of those if they are known. */
  exchange<Array extends Numbers>(parts: Array[], lengths?: ArrayLike<number>): Array[] {
    if (this.count === 1) return parts;
    const sizes = lengths ??
      this.exchange(parts.map(({ length }) => Float64Array.of(length)), parts.map(() => 1)).map(([length]) => length);
    const Kind = parts[0].constructor as new (length: number) => Array;
    const received = parts.map((part, rank) => rank === this.index ? part : new Kind(sizes[rank]));
    const [sent, sentBytes, into, bytes] = [parts, received].flatMap((arrays) => [
      BigUint64Array.from(
        arrays,
        (array) => Deno.UnsafePointer.value(Deno.UnsafePointer.of(array as Uint8Array<ArrayBuffer>)),
      ),
      BigUint64Array.from(arrays, ({ byteLength }, rank) => BigInt(rank === this.index ? 0 : byteLength)),
    ]);
    check(native().pf_ranks_exchange(this.pointer, sent, sentBytes, into, bytes));
    return received;
  }

  /** The arrays of all ranks, on every rank. */
  gather<Part extends Numbers>(own: Part, lengths?: ArrayLike<number>): Part[] {
    return this.exchange(Array<Part>(this.count).fill(own), lengths);
  }

  /** Refuses unless all ranks have the same data: texts, typed arrays, or whatever JSON can hold. */
  agree(what: string, ...data: unknown[]): void {
    if (this.areAlike(...data)) return;
    throw new InputError(`the ranks were given different ${what}`, "Make the same calls with the same input on each");
  }

  /** Whether they have. In the whole world, this is also where a rank that has left a computation is found out. */
  areAlike(...data: unknown[]): boolean {
    if (this.count === 1) return true;
    const hash = createHash("sha1");
    for (const part of data) {
      // A checksum takes a twentieth of a hash's time.
      const bytes = ArrayBuffer.isView(part) && new Uint8Array(part.buffer, part.byteOffset, part.byteLength);
      hash.update(JSON.stringify(bytes ? [bytes.length, crc32(bytes)] : part ?? null) ?? "");
    }
    const own = hash.digest().readUIntLE(0, 6), odd = new Int32Array(1);
    if (this === Ranks.#launched) return check(native().pf_ranks_meet(BigInt(own), odd)), odd[0] === 0;
    const [most, least] = this.max(Float64Array.of(own, -own));
    return most === -least;
  }

  #reduce(values: number | Float64Array, largest: boolean): number | Float64Array {
    if (this.count === 1) return values;
    const all = (typeof values === "number" ? Float64Array.of(values) : values) as Float64Array<ArrayBuffer>;
    const sent = this === Ranks.#launched && all.length < SMALL ? new Float64Array(all.length + 1) : all;
    if (sent !== all) sent.set(all), sent[all.length] = Number(Ranks.#aborted !== undefined);
    check(native().pf_ranks_reduce(this.pointer, sent, BigInt(sent.length), +largest));
    if (sent[all.length] > 0) throw this.#reasonToAbort();
    if (sent !== all) all.set(sent.subarray(0, -1));
    return typeof values === "number" ? all[0] : all;
  }

  /** This rank's own, or else one with the name and the message of another's. */
  #reasonToAbort(): unknown {
    const signal = Ranks.#aborted,
      { message = "the computation was aborted", name = "AbortError" } = signal?.reason ?? {};
    const all = this.gather(new TextEncoder().encode(signal ? JSON.stringify([message, name]) : ""));
    Ranks.#aborted = undefined;
    return signal
      ? signal.reason
      : new DOMException(...JSON.parse(new TextDecoder().decode(all.find(({ length }) => length))));
  }
}

/** It loads Open MPI, and does not start it. */
export function mpiVersion(): { version?: string; fault?: string } {
  const text = new BigUint64Array(1);
  if (native().pf_ranks_version(text) !== 0) return { fault: lastError().replace(/\.$/, "") };
  return { version: Deno.UnsafePointerView.getCString(Deno.UnsafePointer.create(text[0])!) };
}
