import { withRoom } from "../core/arrays.ts";
import { GridIndex } from "../core/grid_index.ts";

/** A ball spans at most about this many cells from its centre, whatever cell size was asked for. */
const MAX_CELLS_PER_RADIUS = 8;

/** Finds the balls that may contain a point: each cubic cell lists the balls that reach into it. */
export class BallCells {
  /** After `select`, the candidates are `items[begin]` up to `items[end]`, in rising order. */
  readonly items: Int32Array;
  begin = 0;
  end = 0;
  readonly #cells = new GridIndex();
  readonly #starts: Int32Array;
  readonly #perLength: number;
  /** The cell of each (ball, cell) pair, while building. */
  #pairCells = new Int32Array(1024);
  #pairCount = 0;

  /** `balls` holds x, y, z and the radius of each. Each radius counts as larger by `padding`. */
  constructor(balls: Float64Array, padding: number, cellSize: number) {
    const count = balls.length / 4;
    let largest = 0;
    for (let ball = 0; ball < count; ball++) largest = Math.max(largest, balls[4 * ball + 3] + padding);
    const scale = this.#perLength = 1 / Math.max(cellSize, largest / MAX_CELLS_PER_RADIUS);

    const pairEnds = new Int32Array(count);
    for (let ball = 0, at = 0; ball < count; ball++, at += 4) {
      this.#cover(scale * balls[at], scale * balls[at + 1], scale * balls[at + 2], scale * (balls[at + 3] + padding));
      pairEnds[ball] = this.#pairCount;
    }
    const pairCells = this.#pairCells, pairCount = this.#pairCount;
    const starts = this.#starts = new Int32Array(this.#cells.count + 1);
    for (let pair = 0; pair < pairCount; pair++) starts[pairCells[pair] + 1]++;
    for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
    const next = starts.slice();
    const items = this.items = new Int32Array(pairCount);
    for (let ball = 0, pair = 0; ball < count; ball++) {
      for (; pair < pairEnds[ball]; pair++) items[next[pairCells[pair]]++] = ball;
    }
    this.#pairCells = new Int32Array(0);
  }

  select(x: number, y: number, z: number): void {
    const scale = this.#perLength;
    const cell = this.#cells.find(Math.floor(scale * x) | 0, Math.floor(scale * y) | 0, Math.floor(scale * z) | 0);
    this.begin = cell < 0 ? 0 : this.#starts[cell];
    this.end = cell < 0 ? 0 : this.#starts[cell + 1];
  }

  /** Records the cells that one ball reaches. Lengths are in cells. */
  #cover(x: number, y: number, z: number, radius: number): void {
    const pairCells = this.#pairCells = withRoom(this.#pairCells, this.#pairCount + Math.ceil(2 * radius + 2) ** 3);
    for (let i = Math.floor(x - radius) | 0; i <= x + radius; i++) {
      const dx = Math.max(0, Math.abs(i + 0.5 - x) - 0.5);
      for (let j = Math.floor(y - radius) | 0; j <= y + radius; j++) {
        const dy = Math.max(0, Math.abs(j + 0.5 - y) - 0.5);
        const left = radius * radius - dx * dx - dy * dy;
        if (left < 0) continue;
        const halfChord = Math.sqrt(left);
        for (let k = Math.floor(z - halfChord) | 0; k <= z + halfChord; k++) {
          pairCells[this.#pairCount++] = this.#cells.insert(i, j, k);
        }
      }
    }
  }
}
