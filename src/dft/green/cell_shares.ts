// Which rank has which cells, and how a rank gets rows that others have.

import { groupByKey } from "../../core/arrays.ts";
import { AXES } from "../../linalg/matrix3.ts";
import { RowExchange, Runs } from "../../linalg/row_exchange.ts";
import { Block } from "../../native/block.ts";
import type { Device } from "../../native/device.ts";
import type { Cuboid } from "./cells.ts";

/**
 * The rank of each cell, by recursive bisection of the midpoints. Their counts differ by one at the most. A cut goes
 * across the axis along which the middle half is widest, since the few outer cells say nothing of the molecule's shape.
 */
export function dealCells(cells: Cuboid[], ranks: number): Int32Array {
  const owners = new Int32Array(cells.length),
    before = (rank: number): number => Math.floor(cells.length * rank / ranks);
  const middle = (cell: number, axis: number): number => (cells[cell].low[axis] + cells[cell].high[axis]) / 2;
  const deal = (group: number[], first: number, end: number): void => {
    if (end - first === 1 || group.length === 0) return group.forEach((cell) => owners[cell] = first);
    const orders = AXES.map((axis) => group.toSorted((a, b) => middle(a, axis) - middle(b, axis)));
    const widths = orders.map((order, axis) =>
      middle(order[3 * order.length >> 2], axis) - middle(order[order.length >> 2], axis)
    );
    const order = orders[widths.indexOf(Math.max(...widths))],
      half = first + end >> 1,
      cut = before(half) - before(first);
    deal(order.slice(0, cut), first, half);
    deal(order.slice(cut), half, end);
  };
  deal([...cells.keys()], 0, ranks);
  return owners;
}

/** Where an item of a block, such as a point or a cell, lives: its rank, and its number there. */
export interface Homes {
  ranks: Int32Array;
  places: Int32Array;
}

/** A block of chosen items from any ranks. Where every rank chooses just its own, in their order, nothing is copied. */
export class Imports implements Disposable {
  readonly #rows: number;
  readonly #exchange?: RowExchange;

  /** An item has `each` rows, and this rank is the home of `own` items. */
  constructor(device: Device, own: number, each: number, { ranks: homes, places }: Homes) {
    const { ranks } = device;
    this.#rows = each * places.length;
    const isOwn = places.length === own && places.every((place, k) => place === k && homes[k] === ranks.index);
    if (ranks.max(Number(!isOwn)) === 0) return;
    const { starts, items } = groupByKey(homes, ranks.count);
    const received = Array.from({ length: ranks.count }, (_, rank) => items.subarray(starts[rank], starts[rank + 1]));
    const sent = ranks.exchange(received.map((chosen) => chosen.map((item) => places[item])));
    const runsOf = (lists: Int32Array[]): Runs[] => lists.map((list) => Runs.of(list).times(each));
    this.#exchange = new RowExchange(device, runsOf(sent), runsOf(received));
  }

  /** Calls `work` with the chosen rows of x. */
  with(x: Block, work: (chosen: Block) => void): void {
    using chosen = this.#exchange && new Block(x.device, this.#rows, x.width);
    this.#exchange?.run(x, chosen);
    work(chosen ?? x);
  }

  /** The same, and what `work` sets for the chosen rows goes to their homes in y. Each row must be chosen once. */
  map(x: Block, y: Block, work: (from: Block, to: Block) => void): void {
    this.with(x, (chosen) => {
      using result = this.#exchange && chosen.similar();
      work(chosen, result ?? y);
      this.#exchange?.run(result, y, { back: true });
    });
  }

  [Symbol.dispose](): void {
    this.#exchange?.[Symbol.dispose]();
  }
}
