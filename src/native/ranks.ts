// The processes of an MPI job. MPI is loaded only under a launcher, and a group of one never calls it.

import { createHash } from "node:crypto";
import { InputError } from "../core/errors.ts";
import { Handle } from "./handle.ts";
import { setting } from "./libc.ts";
import { check, native } from "./library.ts";

type Numbers = Float64Array | Float32Array | Int32Array | Uint32Array | Uint8Array;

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
  static #world?: Ranks;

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

  /** All that were launched together. The library must be loaded. */
  static world(): Ranks {
    if (Ranks.#world) return Ranks.#world;
    if (setting("OMPI_COMM_WORLD_SIZE") === undefined && setting("PMIX_RANK") === undefined) {
      return Ranks.#world = Ranks.ALONE;
    }
    const place = new Int32Array(2), handle = new Handle((result) => native().pf_ranks_world(place, result));
    return Ranks.#world = place[1] === 1 ? Ranks.ALONE : new Ranks(place[0], place[1], handle);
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
    if (this.count === 1) return;
    const hash = createHash("sha1");
    for (const part of data) {
      hash.update(
        ArrayBuffer.isView(part)
          ? new Uint8Array(part.buffer, part.byteOffset, part.byteLength)
          : JSON.stringify(part ?? null) ?? "",
      );
    }
    const own = hash.digest().readUIntLE(0, 6), [most, least] = this.max(Float64Array.of(own, -own));
    if (most === -least) return;
    throw new InputError(`the ranks were given different ${what}`, "Make the same calls with the same input on each");
  }

  #reduce(values: number | Float64Array, largest: boolean): number | Float64Array {
    if (this.count === 1) return values;
    const all = (typeof values === "number" ? Float64Array.of(values) : values) as Float64Array<ArrayBuffer>;
    check(native().pf_ranks_reduce(this.pointer, all, BigInt(all.length), +largest));
    return typeof values === "number" ? all[0] : all;
  }
}
