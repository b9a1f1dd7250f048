// The nodes of a domain's cells. A rank owns those on its lower faces. Those on a cut above it are ghosts.

import { range } from "../core/integers.ts";
import { AXES } from "../linalg/matrix3.ts";
import { Box } from "./box.ts";
import type { Domain } from "./domain.ts";
import { ruleOf } from "./element.ts";
import { Octree } from "./octree.ts";
import type { Cells } from "./space.ts";

/** The planes of unknowns across one axis. */
export interface NodeAxis {
  /** Of all planes: the fraction, and the weight in the nodes' own rule. */
  fractions: number[];
  weights: number[];
  /** This rank's: its own, and then that of the ghosts if there is one. */
  planes: number[];
  owned: number;
  /** For each plane of nodes of its cells, its place among those. That of a wall is -1. */
  places: number[];
  /** Whether the last of them is the box's first, one period on. */
  wraps: boolean;
}

export class DomainNodes {
  readonly domain: Domain;
  readonly degree: number;
  readonly axes: NodeAxis[];
  /** The row of each point of the axes' planes, with the last axis fastest. The first `size` rows are this rank's own. */
  readonly order: Int32Array;
  readonly size: number;
  /** For each rank, the points of its ghosts here, which follow one another in the rows too. */
  readonly ghosts: number[][][];
  /** By their places along each axis: the cells without a ghost, and the others. Neighbours are near in each list. */
  readonly inner: number[][] = [];
  readonly outer: number[][] = [];

  constructor(domain: Domain, degree: number) {
    const { box, counts, shape, place } = this.domain = domain;
    const axes = this.axes = AXES.map((axis) => nodeAxis(domain, degree, axis));
    this.degree = degree;
    this.order = new Int32Array(axes.reduce((size, { planes }) => size * planes.length, 1)).fill(-1);
    const tree = new Octree(
      new Box(box.origin, box.edges, counts.map((n) => range(0, n + 1)), box.boundaries),
      [],
      Infinity,
    );
    let row = 0;
    for (let cell = 0; cell < tree.count; cell++) {
      const at = [...tree.cells.subarray(4 * cell + 1, 4 * cell + 4)];
      const atCut = axes.some(({ planes, owned }, axis) => planes.length > owned && at[axis] === counts[axis] - 1);
      (atCut ? this.outer : this.inner).push(at);
      row = this.#number(at, row);
    }
    this.size = row;
    this.ghosts = range(0, domain.ranks.count).map((rank) => {
      const [is, js, ks] = domain.placeOf(rank).map((part, axis) => {
        const { planes, owned } = axes[axis], isNext = part === (place[axis] + 1) % shape[axis];
        return part === place[axis] ? range(0, owned) : range(owned, isNext ? planes.length : 0);
      });
      if (rank === domain.ranks.index) return [];
      const points = is.flatMap((i) => js.flatMap((j) => ks.map((k) => [i, j, k])));
      for (const [i, j, k] of points) this.order[this.pointAt(i, j, k)] = row++;
      return points;
    });
  }

  pointAt(i: number, j: number, k: number): number {
    return (i * this.axes[1].planes.length + j) * this.axes[2].planes.length + k;
  }

  /** From an unknown to its node's value, for each row: one over the root of the node's weight. */
  scales(): Float64Array {
    const scales = new Float64Array(this.order.length), { volume } = this.domain.box;
    const [xs, ys, zs] = this.axes.map(({ planes, weights }) => planes.map((plane) => weights[plane]));
    let at = 0;
    for (const x of xs) {
      for (const y of ys) for (const z of zs) scales[this.order[at++]] = 1 / Math.sqrt(volume * x * y * z);
    }
    return scales;
  }

  /** Which rows some cells reach. */
  rowsOf(cells: number[][]): Uint8Array {
    const reached = new Uint8Array(this.order.length);
    this.#forNodes(cells, (row) => row >= 0 && (reached[row] = 1));
    return reached;
  }

  /** Some cells as a mesh of `unknowns`, among which `rename` places each row. */
  meshOf(cells: number[][], unknowns: number, rename: (row: number) => number): Cells {
    const { domain: { box, first }, degree } = this, cellNodes = new Int32Array(cells.length * (degree + 1) ** 3);
    // Until they are counted, those on a wall and the slaves are marked by odd and even negative numbers.
    const marks = new Map<number, number>(), masters: number[] = [], shifts: number[] = [];
    let at = 0, fixed = 0;
    this.#forNodes(cells, (row, shift, node) => {
      if (row >= 0 && shift === 0) return void (cellNodes[at++] = rename(row));
      if (!marks.has(node)) {
        marks.set(node, row < 0 ? -1 - 2 * fixed++ : (shifts.push(shift), -2 * masters.push(rename(row))));
      }
      cellNodes[at++] = marks.get(node)!;
    });
    cellNodes.forEach((mark, k) => mark < 0 && (cellNodes[k] = unknowns + (-1 - mark >> 1) + (mark & 1 ? 0 : fixed)));
    const constraints = {
      starts: Int32Array.from(range(0, masters.length + 1)),
      masters: Int32Array.from(masters),
      weights: new Float64Array(masters.length).fill(1),
      shifts: Uint8Array.from(shifts),
    };
    const widthOf = (cell: number, axis: number): number => box.widthOf(axis, 0, first[axis] + cells[cell][axis]);
    const volumeOf = (cell: number): number => box.volume * widthOf(cell, 0) * widthOf(cell, 1) * widthOf(cell, 2);
    return {
      degree,
      cells: cells.length,
      nodes: unknowns + fixed,
      unknowns,
      box,
      numbering: { unknowns, cellNodes, constraints },
      tree: { widthOf, volumeOf },
    };
  }

  /** The row of a wall's node is -1. `shift` has a bit for each axis along which it is one period on. */
  #forNodes(cells: number[][], visit: (row: number, shift: number, node: number) => void): void {
    const { degree, axes: [xs, ys, zs], order } = this;
    const shiftOf = ({ wraps, places }: NodeAxis, at: number): number => Number(wraps && at === places.length - 1);
    for (const [a, b, c] of cells) {
      for (let x = a * degree; x <= (a + 1) * degree; x++) {
        for (let y = b * degree; y <= (b + 1) * degree; y++) {
          const i = xs.places[x], j = ys.places[y], shift = shiftOf(xs, x) | shiftOf(ys, y) << 1;
          for (let z = c * degree; z <= (c + 1) * degree; z++) {
            const k = zs.places[z], node = (x * ys.places.length + y) * zs.places.length + z;
            visit((i | j | k) < 0 ? -1 : order[this.pointAt(i, j, k)], shift | shiftOf(zs, z) << 2, node);
          }
        }
      }
    }
  }

  /** Gives rows to the own nodes of a cell that have none. Those of a face, an edge or the interior follow one another. */
  #number(cell: number[], row: number): number {
    const { degree, order } = this;
    const [as, bs, cs] = this.axes.map(({ places, owned }, axis) =>
      [[0, 1], [1, degree], [degree, degree + 1]].map(([from, to]) =>
        places.slice(cell[axis] * degree + from, cell[axis] * degree + to).filter((place) =>
          place >= 0 && place < owned
        )
      )
    );
    for (const is of as) {
      for (const js of bs) {
        for (const ks of cs) {
          if (is.length * js.length * ks.length === 0 || order[this.pointAt(is[0], js[0], ks[0])] >= 0) continue;
          for (const i of is) for (const j of js) for (const k of ks) order[this.pointAt(i, j, k)] = row++;
        }
      }
    }
    return row;
  }
}

function nodeAxis({ box, first, counts, shape }: Domain, degree: number, axis: number): NodeAxis {
  const { points, weights: own } = ruleOf(degree), periodic = box.isPeriodic(axis), skipped = Number(!periodic);
  const end = box.counts[axis] * degree, all = range(skipped, end), start = first[axis] * degree;
  const widthAt = (node: number): number => box.widthOf(axis, 0, Math.floor((node + end) % end / degree));
  const nodes = range(start, start + counts[axis] * degree + 1),
    isWall = (node: number): boolean => !periodic && node % end === 0;
  const owned = nodes.slice(0, -1).filter((node) => !isWall(node)).map((node) => node - skipped), last = nodes.at(-1)!;
  const planes = shape[axis] > 1 && !isWall(last) ? [...owned, last % end - skipped] : owned;
  return {
    fractions: all.map((node) => box.breaks[axis][Math.floor(node / degree)] + points[node % degree] * widthAt(node)),
    weights: all.map((node) => own[node % degree] * (widthAt(node) + (node % degree ? 0 : widthAt(node - 1)))),
    planes,
    owned: owned.length,
    places: nodes.map((node) => isWall(node) ? -1 : planes.indexOf(node % end - skipped)),
    wraps: periodic && last === end,
  };
}
