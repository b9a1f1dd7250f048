// Between a block whose rows are split over some ranks, and shares of its vectors: each rank's share has all their rows.

import { evenCuts, range } from "../core/integers.ts";
import { type Block, panelWidth } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import type { Ranks } from "../native/ranks.ts";
import { fused, type FusedOperator, setOtherTerms } from "./operator.ts";
import { RowExchanges, Runs } from "./row_exchange.ts";
import { Shelf } from "./scratch.ts";

/** Some of the vectors, of which this rank takes `width` from `first` on. */
export interface Round {
  first: number;
  width: number;
  shares: Int32Array<ArrayBuffer>;
}

/** With one rank a block is its own share, and nothing is copied. Blocks may have several rows for each of the plan's. */
export class Transposition implements Disposable {
  readonly #device: Device;
  readonly #ranks: Ranks;
  readonly #own: number;
  readonly #total: number;
  readonly #plans: RowExchanges;
  readonly #shelf = new Shelf();

  /** The shares are on `device`. `rows` are those of each rank, which follow one another in a share. */
  constructor(device: Device, ranks: Ranks, rows: number[]) {
    let total = 0;
    const received = rows.map((count) => new Runs().add((total += count) - count, count));
    this.#device = device;
    this.#ranks = ranks;
    this.#own = rows[ranks.index];
    this.#total = total;
    this.#plans = new RowExchanges(device.over(ranks), rows.map(() => new Runs().add(0, this.#own)), received);
  }

  /** In each, a rank has at most so many panels of single precision. That bounds the memory of the shares. */
  rounds({ width, isComplex }: Block, panels: number): Round[] {
    const { index, count } = this.#ranks, step = count === 1 ? width : count * panels * panelWidth(isComplex, true);
    return range(0, Math.ceil(width / step)).map((round) => {
      const first = round * step, left = Math.min(step, width - first);
      // Whole panels if those give every rank as many.
      const unit = [panelWidth(isComplex, true), panelWidth(isComplex, false)].find((unit) =>
        left >= count * unit &&
        Math.ceil(left / unit / count) * unit < 1.1 * left / count
      ) ?? 1;
      const cuts = evenCuts(Math.ceil(left / unit), count).map((cut) => first + Math.min(left, cut * unit));
      const shares = Int32Array.from(cuts.slice(1).flatMap((end, rank) => [cuts[rank], end]));
      return { first: cuts[index], width: cuts[index + 1] - cuts[index], shares };
    });
  }

  /** Room for this rank's share of a block, if it has one. It lasts until the next of the same `slot`. */
  roomFor(block: Block, { width }: Round, slot: number): Block | undefined {
    if (this.#ranks.count === 1) return block;
    const rows = block.rows / this.#own * this.#total;
    return width > 0 ? this.#shelf.block(this.#device, rows, width, block.scalar, slot) : undefined;
  }

  take(block: Block, round: Round, slot = 0, bits?: number): Block | undefined {
    const share = this.roomFor(block, round, slot);
    if (share !== block) this.#plans.times(block.rows / this.#own).run(block, share, { shares: round.shares, bits });
    return share;
  }

  giveBack(share: Block | undefined, block: Block, { shares }: Round, add = false, bits?: number): void {
    if (share !== block) this.#plans.times(block.rows / this.#own).run(share, block, { back: true, add, shares, bits });
  }

  /** From an operator on shares to one on the split blocks. `bits` are those of a `Move`. */
  operator(onShares: FusedOperator, panels: number, bits?: number): FusedOperator {
    if (this.#ranks.count === 1) return onShares;
    return fused((x, y, terms) => {
      const add = setOtherTerms(x, y, terms);
      for (const round of this.rounds(x, panels)) {
        const from = this.take(x, round, 0, bits), to = this.roomFor(y, round, 1);
        if (from) onShares.update(from, to!, { alpha: terms.alpha });
        this.giveBack(to, y, round, add, bits);
      }
    });
  }

  [Symbol.dispose](): void {
    this.#plans[Symbol.dispose]();
    this.#shelf[Symbol.dispose]();
  }
}
