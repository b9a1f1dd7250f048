// The unknowns of an unrefined box, shared out by recursive bisection of its cells. A node belongs to the cell on whose
// lower faces it lies, and the rows of each rank follow one another.

import { range } from "../core/integers.ts";
import { AXES, norm, type Vector3 } from "../linalg/matrix3.ts";
import type { Ranks } from "../native/ranks.ts";
import type { Box } from "./box.ts";
import { ruleOf } from "./element.ts";
import { Octree } from "./octree.ts";
import type { Cells } from "./space.ts";

/** The planes of unknowns across one axis. */
export interface NodeAxis {
  fractions: number[];
  /** In the nodes' own rule. */
  weights: number[];
  /** That of each plane of nodes. A wall has -1, and a periodic end the first again. */
  planes: number[];
}

/** A cell's place along each axis. */
export type Cell = number[];

/** A node that is a row's, one period on along each axis whose bit `shift` has. */
export interface Image {
  row: number;
  shift: number;
}

export class DomainNodes {
  readonly box: Box;
  readonly degree: number;
  readonly axes: NodeAxis[];
  /** The row of each unknown, with the last axis fastest. */
  readonly order: Int32Array;
  /** The first row of each rank, and the end. */
  readonly starts: number[] = [0];
  /** Those of each rank. Neighbours are near in each list. */
  readonly cells: Cell[][];
  /** Of this rank. */
  readonly first: number;
  readonly size: number;
  /** For each axis, the rising planes in which it has unknowns. */
  readonly ownPlanes: number[][];

  /** There must be a cell for each rank. */
  constructor(box: Box, degree: number, { index, count }: Ranks) {
    const tree = new Octree(box, [], Infinity), [, ny, nz] = box.counts, owners = new Int32Array(tree.count);
    const all = range(0, tree.count).map((cell) => [...tree.cells.subarray(4 * cell + 1, 4 * cell + 4)]);
    const numberOf = ([i, j, k]: Cell): number => (i * ny + j) * nz + k;
    bisect(all, count).forEach((part, rank) => part.forEach((cell) => owners[numberOf(cell)] = rank));
    const owned = Map.groupBy(all, (cell) => owners[numberOf(cell)]);
    this.box = box;
    this.degree = degree;
    this.cells = range(0, count).map((rank) => owned.get(rank)!);
    this.axes = AXES.map((axis) => nodeAxis(box, degree, axis));
    this.order = new Int32Array(this.axes.reduce((size, { fractions }) => size * fractions.length, 1)).fill(-1);
    this.cells.forEach((cells, rank) => {
      const isOwn = (cell: Cell): boolean => owners[numberOf(cell.map((at, axis) => at % box.counts[axis]))] === rank;
      this.starts.push(cells.reduce((row, cell) => this.#number(cell, row, isOwn), this.starts[rank]));
    });
    this.first = this.starts[index];
    this.size = this.starts[index + 1] - this.first;
    this.ownPlanes = this.axes.map(({ planes }, axis) => {
      const layers = new Set(this.cells[index].map((cell) => cell[axis]));
      return planes.slice(0, -1).filter((plane, node) => plane >= 0 && layers.has(Math.floor(node / degree)));
    });
  }

  rowAt(i: number, j: number, k: number): number {
    return this.order[(i * this.axes[1].fractions.length + j) * this.axes[2].fractions.length + k];
  }

  /** From an unknown to its node's value, for all rows: one over the root of the node's weight. */
  scales(): Float64Array {
    const scales = new Float64Array(this.order.length), [xs, ys, zs] = this.axes.map(({ weights }) => weights);
    let at = 0;
    for (const x of xs) {
      for (const y of ys) for (const z of zs) scales[this.order[at++]] = 1 / Math.sqrt(this.box.volume * x * y * z);
    }
    return scales;
  }

  /** False only if a sphere, with its images, meets no cell that has one of this rank's nodes. */
  isNear([x, y, z]: Vector3, radius: number): boolean {
    const { box, degree } = this;
    return box.fractionsOf(x, y, z).every((centre, axis) => {
      const breaks = box.breaks[axis], own = new Set(this.ownPlanes[axis]), reach = radius * norm(box.duals[axis]);
      return breaks.slice(1).some((end, cell) => {
        const offset = centre - (breaks[cell] + end) / 2,
          apart = offset - (box.isPeriodic(axis) ? Math.round(offset) : 0);
        return Math.abs(apart) < reach + (end - breaks[cell]) / 2 &&
          [1, degree].some((node) => own.has(this.axes[axis].planes[cell * degree + node]));
      });
    });
  }

  /** Whether a cell has a node of another rank. Each of its upper neighbours has one of its corners. */
  hasGhosts(cell: Cell): boolean {
    const [is, js, ks] = this.axes.map(({ planes }, axis) =>
      [1, this.degree].map((node) => planes[cell[axis] * this.degree + node]).filter((plane) => plane >= 0)
    );
    return is.some((i) => js.some((j) => ks.some((k) => !this.#isOwn(this.rowAt(i, j, k)))));
  }

  /** A flag for each own row that some cells reach. */
  reachedBy(cells: Cell[]): Uint8Array<ArrayBuffer> {
    const flags = new Uint8Array(this.size);
    this.#forNodes(cells, (row) => this.#isOwn(row) && (flags[row - this.first] = 1));
    return flags;
  }

  /** Some of this rank's cells as a mesh of its own rows. The first fixed nodes are the `ghosts`, which other ranks own. */
  meshOf(cells: Cell[]): Cells & { ghosts: Image[] } {
    const { box, degree, first, size: unknowns } = this, cellNodes = new Int32Array(cells.length * (degree + 1) ** 3);
    // The ghosts, the walls' nodes and the slaves. Until they are counted, a node has a negative mark of its place there.
    const kinds: Image[][] = [[], [], []], marks = new Map<number, number>();
    let at = 0;
    this.#forNodes(cells, (row, shift, node) => {
      if (shift === 0 && this.#isOwn(row)) return void (cellNodes[at++] = row - first);
      const kind = row < 0 ? 1 : this.#isOwn(row) ? 2 : 0;
      if (!marks.has(node)) marks.set(node, kind - 3 * kinds[kind].push({ row, shift }));
      cellNodes[at++] = marks.get(node)!;
    });
    const [ghosts, walls, slaves] = kinds, starts = [0, ghosts.length, ghosts.length + walls.length];
    cellNodes.forEach((mark, k) =>
      mark < 0 && (cellNodes[k] = unknowns + starts[(mark % 3 + 3) % 3] - Math.floor(mark / 3) - 1)
    );
    const constraints = {
      starts: Int32Array.from(range(0, slaves.length + 1)),
      masters: Int32Array.from(slaves, ({ row }) => row - first),
      weights: new Float64Array(slaves.length).fill(1),
      shifts: Uint8Array.from(slaves, ({ shift }) => shift),
    };
    const widthOf = (cell: number, axis: number): number => box.widthOf(axis, 0, cells[cell][axis]);
    const volumeOf = (cell: number): number => box.volume * widthOf(cell, 0) * widthOf(cell, 1) * widthOf(cell, 2);
    return {
      degree,
      cells: cells.length,
      ghosts,
      nodes: unknowns + starts[2],
      unknowns,
      box,
      numbering: { unknowns, cellNodes, constraints },
      tree: { widthOf, volumeOf },
    };
  }

  #isOwn(row: number): boolean {
    return row >= this.first && row < this.first + this.size;
  }

  /** The row of a wall's node is -1. */
  #forNodes(cells: Cell[], visit: (row: number, shift: number, node: number) => void): void {
    const { degree } = this, [xs, ys, zs] = this.axes.map(({ planes }) => planes);
    for (const [a, b, c] of cells) {
      for (let x = a * degree; x <= (a + 1) * degree; x++) {
        for (let y = b * degree; y <= (b + 1) * degree; y++) {
          const i = xs[x], j = ys[y], shift = +(x === xs.length - 1) | +(y === ys.length - 1) << 1;
          for (let z = c * degree; z <= (c + 1) * degree; z++) {
            const row = (i | j | zs[z]) < 0 ? -1 : this.rowAt(i, j, zs[z]);
            visit(row, shift | +(z === zs.length - 1) << 2, (x * ys.length + y) * zs.length + z);
          }
        }
      }
    }
  }

  /** Gives rows to a cell's nodes that have none and are its rank's. Those of an edge, a face or the interior stay together. */
  #number(cell: Cell, row: number, isOwn: (cell: Cell) => boolean): number {
    const { degree, order } = this, [, ny, nz] = this.axes.map(({ fractions }) => fractions.length);
    const [as, bs, cs] = this.axes.map(({ planes }, axis) =>
      [[0, 1], [1, degree], [degree, degree + 1]].map(([from, to]) =>
        planes.slice(cell[axis] * degree + from, cell[axis] * degree + to).filter((plane) => plane >= 0)
      )
    );
    for (let part = 0; part < 27; part++) {
      const a = Math.floor(part / 9), b = Math.floor(part / 3) % 3, c = part % 3, is = as[a], js = bs[b], ks = cs[c];
      if (is.length * js.length * ks.length === 0 || this.rowAt(is[0], js[0], ks[0]) >= 0) continue;
      if (!isOwn([cell[0] + (a >> 1), cell[1] + (b >> 1), cell[2] + (c >> 1)])) continue;
      for (const i of is) for (const j of js) for (const k of ks) order[(i * ny + j) * nz + k] = row++;
    }
    return row;
  }
}

/** Parts that differ by a cell at most. Each cut goes across the longest side, with a step where it must. */
function bisect(cells: Cell[], count: number): Cell[][] {
  if (count === 1) return [cells];
  const sides = AXES.map((axis) => new Set(cells.map((cell) => cell[axis])).size);
  const [a, b, c] = AXES.toSorted((first, second) => sides[second] - sides[first]), half = count >> 1;
  const sorted = cells.toSorted((p, q) => p[a] - q[a] || p[b] - q[b] || p[c] - q[c]);
  const cut = Math.round(cells.length * half / count);
  return [...bisect(sorted.slice(0, cut), half), ...bisect(sorted.slice(cut), count - half)];
}

function nodeAxis(box: Box, degree: number, axis: number): NodeAxis {
  const { points, weights } = ruleOf(degree), periodic = box.isPeriodic(axis), end = box.counts[axis] * degree;
  const nodes = range(periodic ? 0 : 1, end);
  const widthAt = (node: number): number => box.widthOf(axis, 0, Math.floor((node + end) % end / degree));
  return {
    fractions: nodes.map((node) => box.breaks[axis][Math.floor(node / degree)] + points[node % degree] * widthAt(node)),
    weights: nodes.map((node) => weights[node % degree] * (widthAt(node) + (node % degree ? 0 : widthAt(node - 1)))),
    planes: range(0, end + 1).map((node) => periodic ? node % end : node % end - 1),
  };
}
