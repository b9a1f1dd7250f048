// A TensorMap between two grids that are split over the bricks.
//
// Along an axis whose matrix is banded, a rank fetches the few planes that it lacks. For a full matrix the ranks along
// that axis trade their parts of it for parts of another, so that each has whole lines.

import { evenCuts, range } from "../core/integers.ts";
import { AXES } from "../linalg/matrix3.ts";
import { RowExchange, Runs } from "../linalg/row_exchange.ts";
import { Shelf } from "../linalg/scratch.ts";
import type { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import type { Brick } from "./brick.ts";
import { identity, type Matrix, partOf } from "./line.ts";
import { TensorMap } from "./tensor_map.ts";

/** For each rank and axis, rising. */
type Planes = number[][][];

/** A block is left out where this rank has no point. */
interface Stage {
  run(x: Block | undefined, y: Block | undefined, transposed: boolean): void;
  /** Of what it takes. */
  size: number;
}

export class SplitMap implements Disposable {
  readonly #device: Device;
  readonly #owned = new DisposableStack();
  readonly #shelf: Shelf;
  readonly #stages: Stage[] = [];
  /** Of this rank's part of the inner grid, and of the outer. */
  readonly #sizes: number[];
  /** For each axis, the map that has its whole matrix. */
  readonly #maps: (TensorMap | undefined)[] = [];

  /** The cuts are those of the matrices' columns and rows. Maps that share a shelf share their working space. */
  constructor(device: Device, brick: Brick, matrices: Matrix[], inner: number[][], outer: number[][], shelf?: Shelf) {
    const { shape, ranks: { index, count } } = brick, places = range(0, count).map((rank) => brick.placeOf(rank));
    this.#device = device.over(brick.ranks);
    this.#shelf = shelf ?? this.#owned.use(new Shelf());
    const rows = outer.map((cuts) => cuts.slice(1).map((end, part) => range(cuts[part], end)));
    const windows = matrices.map((matrix, axis) =>
      rows[axis].map((own) => shape[axis] === 1 ? range(0, matrix.columns) : columnsUsed(matrix, own))
    );
    const full = AXES.filter((axis) =>
      shape[axis] > 1 && windows[axis].every(({ length }) => length === matrices[axis].columns)
    );
    const cuts = [...inner];
    let now: Planes = places.map((_, rank) => brick.planesOf(inner, rank));
    this.#sizes = [now[index], brick.planesOf(outer)].map(sizeOf);
    const moveTo = (next: Planes, isSum = false): void => {
      if (JSON.stringify(now) !== JSON.stringify(next)) this.#addMove(now, next, isSum);
      now = next;
    };
    for (const axis of full) {
      const lengths = cuts.map((along, other) => other === axis ? 0 : along.at(-1)! / shape[other]);
      // Cutting the fastest axis would make the runs short.
      const across = AXES.find((other) => lengths[other] >= Math.min(8 * shape[axis], Math.max(...lengths)))!;
      const lines = (length: number): Planes =>
        places.map((place, rank) => {
          const own = brick.planesOf(cuts, rank), parts = evenCuts(own[across].length, shape[axis]);
          return own.with(axis, range(0, length))
            .with(across, own[across].slice(parts[place[axis]], parts[place[axis] + 1]));
        });
      moveTo(lines(matrices[axis].columns));
      this.#maps[axis] = this.#addMap(now[index].map(({ length }, k) => k === axis ? matrices[k] : identity(length)));
      now = lines(matrices[axis].rows), cuts[axis] = outer[axis];
    }
    const isDone = (axis: number): boolean => full.some((done) => done === axis);
    moveTo(
      places.map((place) => place.map((part, axis) => (isDone(axis) ? rows : windows)[axis][part])),
      AXES.some((axis) => !isDone(axis) && `${windows[axis]}` !== `${range(0, matrices[axis].columns)}`),
    );
    if (full.length === 3) return;
    const last = this.#addMap(
      now[index].map((columns, axis) =>
        isDone(axis) ? identity(columns.length) : partOf(matrices[axis], rows[axis][brick.place[axis]], columns)
      ),
    );
    for (const axis of AXES) if (shape[axis] === 1) this.#maps[axis] = last;
  }

  apply(x: Block, y: Block, transposed = false): void {
    const stages = this.#stages, last = stages.length - 1;
    let from: Block | undefined = x;
    for (let done = 0; done <= last; done++) {
      const at = transposed ? last - done : done, rows = stages[transposed ? at : at + 1]?.size;
      const to: Block | undefined = done === last ? y : rows ? this.#room(rows, done % 2) : undefined;
      stages[at].run(from, to, transposed);
      from = to;
    }
  }

  /** As a TensorMap's. */
  factor(axis: number, first: Matrix, second: Matrix): void {
    this.#maps[axis]?.factor(axis, first, second);
  }

  /** `apply` for a field on the host. */
  of(field: Float64Array, transposed = false, result?: Float64Array): Float64Array {
    const x = this.#room(this.#sizes[+transposed], 2), y = this.#room(this.#sizes[+!transposed], 3);
    this.apply(x.write(field), y, transposed);
    return y.read(result);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  #room(rows: number, slot: number): Block {
    return this.#shelf.block(this.#device, rows, 1, "real64", slot);
  }

  #addMap(matrices: Matrix[]): TensorMap | undefined {
    const size = matrices.reduce((product, { columns }) => product * columns, 1);
    const map = size > 0 ? this.#owned.use(new TensorMap(this.#device, matrices)) : undefined;
    this.#stages.push({ size, run: (x, y, transposed) => map?.apply(x!, y!, transposed) });
    return map;
  }

  /** No two ranks have the same point at the start. Unless each has one rank at the goal too, the way back `isSum`. */
  #addMove(from: Planes, to: Planes, isSum: boolean): void {
    const { index } = this.#device.ranks;
    const plan = this.#owned.use(
      new RowExchange(
        this.#device,
        to.map((other) => runsWithin(from[index], other)),
        from.map((other) => runsWithin(to[index], other)),
      ),
    );
    this.#stages.push({
      size: sizeOf(from[index]),
      run: (x, y, back) => {
        if (back && isSum) y?.clear();
        plan.run(x, y, { back, add: back && isSum });
      },
    });
  }
}

function sizeOf([xs, ys, zs]: number[][]): number {
  return xs.length * ys.length * zs.length;
}

/** At least one. */
function columnsUsed({ columns, entries }: Matrix, rows: number[]): number[] {
  const used = range(0, columns).filter((column) => rows.some((row) => entries[row * columns + column] !== 0));
  return used.length > 0 ? used : [0];
}

/** The places within one brick of the points that another has too. */
function runsWithin(own: number[][], other: number[][]): Runs {
  const runs = new Runs(),
    [is, js, ks] = own.map((planes, axis) => {
      const wanted = new Set(other[axis]);
      return planes.flatMap((plane, at) => wanted.has(plane) ? [at] : []);
    });
  const { numbers } = Runs.of(ks);
  for (const i of is) {
    for (const j of js) {
      const first = (i * own[1].length + j) * own[2].length;
      for (let at = 0; at < numbers.length; at += 2) runs.add(first + numbers[at], numbers[at + 1]);
    }
  }
  return runs;
}
