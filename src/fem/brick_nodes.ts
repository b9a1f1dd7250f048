// The nodes of a brick of cells, as a grid. Maps to the Gauss points take blocks that have these rows.

import { range } from "../core/integers.ts";
import { RowExchanges, runsFor } from "../linalg/row_exchange.ts";
import { Shelf } from "../linalg/scratch.ts";
import type { Round } from "../linalg/transposition.ts";
import type { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import type { Brick } from "./brick.ts";
import type { DomainNodes } from "./domain_nodes.ts";

export interface BrickAxis {
  /** The planes of unknowns. */
  planes: number[];
  /** For each plane of nodes, its place among those. That of a wall is -1. */
  places: number[];
  /** Whether the last plane of nodes is the box's first, one period on. */
  wraps: boolean;
}

/** So many vectors come at a time. */
const CHUNK = 16;

export class BrickNodes implements Disposable {
  readonly axes: BrickAxis[];
  /** The place of each unknown among `rows`, with the last axis fastest. */
  readonly order: Int32Array;
  /** Among those of all ranks, rising. */
  readonly rows: Int32Array;
  readonly #device: Device;
  readonly #own: number;
  readonly #bricks: number;
  readonly #plans?: RowExchanges;
  readonly #shelf = new Shelf();

  /** `starts` are the first rows of the device's ranks. If they have fewer bricks, those with the same one take turns. */
  constructor(device: Device, starts: number[], nodes: DomainNodes, brick: Brick) {
    const { ranks } = this.#device = device, { degree, box } = nodes;
    this.axes = nodes.axes.map(({ planes: all }, axis) => {
      const end = brick.first[axis] + brick.counts[axis], own = all.slice(brick.first[axis] * degree, end * degree + 1);
      const planes = [...new Set(own)].filter((plane) => plane >= 0);
      return {
        planes,
        places: own.map((plane) => planes.indexOf(plane)),
        wraps: box.isPeriodic(axis) && end === box.counts[axis],
      };
    });
    const [xs, ys, zs] = this.axes.map(({ planes }) => planes),
      found = new Int32Array(xs.length * ys.length * zs.length);
    const places = new Int32Array(nodes.order.length).fill(-1);
    let at = 0, count = 0;
    for (const i of xs) for (const j of ys) for (const k of zs) places[found[at++] = nodes.rowAt(i, j, k)] = 0;
    this.rows = new Int32Array(found.length);
    for (let row = 0; row < places.length; row++) if (places[row] === 0) this.rows[places[row] = count++] = row;
    this.order = found.map((row) => places[row]);
    this.#own = starts[ranks.index + 1] - starts[ranks.index];
    this.#bricks = brick.ranks.count;
    if (ranks.count > 1) this.#plans = new RowExchanges(device, ...runsFor(ranks, starts, this.rows));
  }

  placeAt(i: number, j: number, k: number): number {
    return this.order[(i * this.axes[1].planes.length + j) * this.axes[2].planes.length + k];
  }

  /** As those of a Transposition, and so are the methods below. */
  rounds({ width }: Block): Round[] {
    const { index, count } = this.#device.ranks,
      chunk = this.#plans ? CHUNK : width,
      step = chunk * count / this.#bricks;
    return range(0, Math.ceil(width / step)).map((round) => {
      const shares = new Int32Array(2 * count).map((_, at) =>
        Math.min(width, round * step + chunk * (Math.floor(at / 2 / this.#bricks) + at % 2))
      );
      return { first: shares[2 * index], width: shares[2 * index + 1] - shares[2 * index], shares };
    });
  }

  take(block: Block, { width, shares }: Round, slot = 0): Block | undefined {
    if (!this.#plans) return block;
    const factor = block.rows / this.#own;
    const part = width > 0
      ? this.#shelf.block(this.#device, factor * this.rows.length, width, block.scalar, slot)
      : undefined;
    this.#plans.times(factor).run(block, part, { shares });
    return part;
  }

  addBack(part: Block | undefined, block: Block, { shares }: Round): void {
    if (this.#plans) this.#plans.times(block.rows / this.#own).run(part, block, { back: true, add: true, shares });
    else block.mix([block, part!], [1, 1]);
  }

  [Symbol.dispose](): void {
    this.#plans?.[Symbol.dispose]();
    this.#shelf[Symbol.dispose]();
  }
}
