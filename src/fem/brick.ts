// The cells of an unrefined box on which one rank has the fields. Each axis is cut into parts.

import { divisorsOf, evenCuts, range } from "../core/integers.ts";
import { AXES } from "../linalg/matrix3.ts";
import { Ranks } from "../native/ranks.ts";
import type { Box } from "./box.ts";

/** What a cell at a cut costs beside its own work, as a share of that. */
const AT_A_CUT = 0.3;

export class Brick {
  readonly box: Box;
  readonly ranks: Ranks;
  /** The number of parts of each axis, and this rank's among them. */
  readonly shape: number[];
  readonly place: number[];
  /** For each axis: the first cell of each part, and the end. */
  readonly cuts: number[][];
  /** Of this rank's cells along each axis. */
  readonly first: number[];
  readonly counts: number[];

  /** The box must have a `bestShape` for so many ranks. */
  constructor(box: Box, ranks: Ranks = Ranks.ALONE) {
    this.box = box;
    this.ranks = ranks;
    this.shape = bestShape(box, ranks.count)!.shape;
    this.place = this.placeOf(ranks.index);
    this.cuts = this.evenCuts(box.counts);
    this.first = AXES.map((axis) => this.cuts[axis][this.place[axis]]);
    this.counts = AXES.map((axis) => this.cuts[axis][this.place[axis] + 1] - this.first[axis]);
  }

  /** Over as many of these ranks as pays. Each further group of that size repeats the first one's work. */
  static within(box: Box, ranks: Ranks): Brick {
    const { count } = bestCount(box, ranks.count);
    return new Brick(box, ranks.split((index) => Math.floor(index / count)));
  }

  placeOf(rank: number): number[] {
    const [, ny, nz] = this.shape;
    return [Math.floor(rank / (ny * nz)), Math.floor(rank / nz) % ny, rank % nz];
  }

  /** The one that has a cell. */
  rankOf(cell: number[]): number {
    return cell.reduce(
      (rank, at, axis) => rank * this.shape[axis] + this.cuts[axis].findLastIndex((cut) => cut <= at),
      0,
    );
  }

  /** Cuts any grid of these sizes as the cells are. */
  evenCuts(sizes: number[]): number[][] {
    return sizes.map((size, axis) => evenCuts(size, this.shape[axis]));
  }

  /** A rank's planes along each axis of a grid that has these cuts. */
  planesOf(cuts: number[][], rank: number = this.ranks.index): number[][] {
    return this.placeOf(rank).map((part, axis) => range(cuts[axis][part], cuts[axis][part + 1]));
  }

  /** In fractions: where this rank's cells begin and end along an axis. */
  spanOf(axis: number): number[] {
    return [0, this.counts[axis]].map((cells) => this.box.breaks[axis][this.first[axis] + cells]);
  }

  /** The images of a point, along the axes that are cut, from which a sphere may reach that span. All in fractions. */
  imagesNear(point: number[], radius: number): number[][] {
    const [xs, ys, zs] = point.map((at, axis) => {
      if (this.shape[axis] === 1) return [at];
      const [start, end] = this.spanOf(axis), reach = radius * Math.hypot(...this.box.duals[axis]);
      const periods = range(Math.ceil(start - reach - at), Math.floor(end + reach - at) + 1);
      return periods.filter((period) => period === 0 || this.box.isPeriodic(axis)).map((period) => at + period);
    });
    return xs.flatMap((x) => ys.flatMap((y) => zs.map((z) => [x, y, z])));
  }

  /** From so many numbers for each of this rank's cells to those of all cells, the others' being zero. */
  amongAll(own: Float64Array, each: number): Float64Array {
    if (this.ranks.count === 1) return own;
    const sizes = this.box.counts, all = new Float64Array(sizes[0] * sizes[1] * sizes[2] * each);
    return placeBrick(own, this.planesOf(this.cuts), sizes, all, each);
  }
}

/** The divisor of `ranks` whose bricks have the least work, and that work's share of the whole box's. */
export function bestCount(box: Box, ranks: number): { count: number; share: number } {
  return divisorsOf(ranks).map((count) => ({ count, share: bestShape(box, count)?.share ?? Infinity }))
    .reduce((best, next) => next.share < best.share ? next : best);
}

/** The parts of each axis that give `count` bricks the least work, and that work's share of the whole box's. */
function bestShape(box: Box, count: number): { shape: number[]; share: number } | undefined {
  let best: ReturnType<typeof bestShape>;
  // Of equal ones, that which cuts the slowest axes has the longest runs in memory.
  for (const z of divisorsOf(count)) {
    for (const y of divisorsOf(count / z)) {
      const shape = [count / z / y, y, z];
      if (shape.some((parts, axis) => parts > box.counts[axis])) continue;
      const share = shape.reduce(
        (product, parts, axis) =>
          product * (Math.ceil(box.counts[axis] / parts) + (parts > 1 ? AT_A_CUT : 0)) / box.counts[axis],
        1,
      );
      if (!best || share < (1 - 1e-9) * best.share) best = { shape, share };
    }
  }
  return best;
}

/** Writes a brick of a grid, with so many numbers at each point, into the whole of it. */
export function placeBrick(
  brick: Float64Array,
  [xs, ys, zs]: number[][],
  [, ny, nz]: number[],
  whole: Float64Array,
  each = 1,
): Float64Array {
  let at = 0;
  for (const i of xs) {
    for (const j of ys) whole.set(brick.subarray(at, at += each * zs.length), each * ((i * ny + j) * nz + zs[0]));
  }
  return whole;
}
