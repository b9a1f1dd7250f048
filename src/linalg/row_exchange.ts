import type { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import { Handle } from "../native/handle.ts";
import { check, native } from "../native/library.ts";
import type { Ranks } from "../native/ranks.ts";

/** Rows in some order, as the first and the length of each run. */
export class Runs {
  readonly numbers: number[];

  constructor(numbers: number[] = []) {
    this.numbers = numbers;
  }

  static of(rows: Iterable<number>): Runs {
    const runs = new Runs();
    for (const row of rows) runs.add(row);
    return runs;
  }

  add(first: number, length = 1): this {
    const { numbers } = this, last = numbers.length - 1;
    if (length <= 0) return this;
    if (last > 0 && numbers[last - 1] + numbers[last] === first) numbers[last] += length;
    else numbers.push(first, length);
    return this;
  }

  /** The same with so many rows in the place of each. */
  times(factor: number): Runs {
    return new Runs(this.numbers.map((number) => factor * number));
  }
}

/** The runs that bring this rank some rising `rows` of a block whose ranks have the rows from their `starts` on. */
export function runsFor(ranks: Ranks, starts: number[], rows: Int32Array): [sent: Runs[], received: Runs[]] {
  const wanted = starts.slice(1).map(() => new Runs()), received = wanted.map(() => new Runs());
  for (let at = 0, rank = 0; at < rows.length; at++) {
    while (rows[at] >= starts[rank + 1]) rank++;
    wanted[rank].add(rows[at] - starts[rank]), received[rank].add(at);
  }
  const asked = ranks.exchange(wanted.map(({ numbers }) => Int32Array.from(numbers)));
  return [asked.map((numbers) => new Runs([...numbers])), received];
}

export interface Move {
  /** From the far end to the near one. */
  back?: boolean;
  add?: boolean;
  /** At the far end, rank r has only the vectors from shares[2r] up to shares[2r + 1]. */
  shares?: Int32Array<ArrayBuffer>;
  /** Single precision then travels in block floating point, with so many bits for each number. */
  bits?: number;
}

/** A plan that moves rows of a block, the near end, to rows of a block on the device's ranks, the far end. */
export class RowExchange extends Handle {
  /** For each rank, this one included: the rows that go to it, and those that come from it. */
  constructor(device: Device, sent: Runs[], received: Runs[]) {
    const lists = [...sent, ...received].map(({ numbers }) => numbers);
    if (lists.length !== 2 * device.ranks.count) throw new RangeError("there must be rows for each rank");
    const counts = Int32Array.from(lists, ({ length }) => length / 2), runs = Int32Array.from(lists.flat());
    super((result) => native().pf_rows_create(device.pointer, device.ranks.pointer, counts, runs, result));
  }

  /** `from` must stay as it is until the finish. A block that would have no rows or no vectors is left out. */
  start(
    from: Block | undefined,
    to: Block | undefined,
    { back = false, add = false, shares, bits = 0 }: Move = {},
  ): void {
    const [source, goal] = [from, to].map((block) => block?.pointer ?? null);
    check(native().pf_rows_start(this.pointer, source, goal, +back, +add, shares ?? null, bits));
  }

  finish(): void {
    check(native().pf_rows_finish(this.pointer));
  }

  run(from: Block | undefined, to: Block | undefined, move?: Move): void {
    if (!from && !to) return;
    this.start(from, to, move);
    this.finish();
  }
}

/** One plan for blocks with any number of rows for each of a plan's own, as spinors have two. */
export class RowExchanges implements Disposable {
  readonly #plans = new Map<number, RowExchange>();
  readonly #create: (factor: number) => RowExchange;

  constructor(device: Device, sent: Runs[], received: Runs[]) {
    const scaled = (all: Runs[], factor: number): Runs[] => all.map((runs) => runs.times(factor));
    this.#create = (factor) => new RowExchange(device, scaled(sent, factor), scaled(received, factor));
  }

  times(factor: number): RowExchange {
    if (!this.#plans.has(factor)) this.#plans.set(factor, this.#create(factor));
    return this.#plans.get(factor)!;
  }

  [Symbol.dispose](): void {
    for (const plan of this.#plans.values()) plan[Symbol.dispose]();
  }
}
