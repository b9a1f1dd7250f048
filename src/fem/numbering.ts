// Numbers the nodes of an octree's cells so that fields are continuous.
//
// Nodes belong to entities: corners, edges, faces and interiors. At a level, an entity has the doubled coordinates of
// its middle, so it extends along the axes where those are odd.

import { withRoom } from "../core/arrays.ts";
import { GridIndex } from "../core/grid_index.ts";
import { type Constraints, type Dependence, resolveConstraints } from "./constraints.ts";
import { ruleOf } from "./element.ts";
import type { Octree } from "./octree.ts";

/** The nodes are the unknowns, then the fixed nodes of Dirichlet faces, then slaves. The first two are the masters. */
export interface Numbering {
  unknowns: number;
  masters: number;
  /** (degree + 1)³ for each cell, with the last axis fastest. */
  cellNodes: Int32Array<ArrayBuffer>;
  /** Three for each master. */
  fractions: Float64Array;
  constraints: Constraints;
}

const UNKNOWN = 0, FIXED = 1, SLAVE = 2;

export function numberNodes(tree: Octree, degree: number): Numbering {
  const draft = new Draft(tree, degree), n = degree + 1, cellNodes = new Int32Array(tree.count * n ** 3);
  const from = [0, 1, degree], to = [1, degree, n];
  for (let cell = 0; cell < tree.count; cell++) {
    const [level, i, j, k] = tree.cells.subarray(4 * cell, 4 * cell + 4), step = degree === 1 ? 2 : 1;
    for (let a = 0; a < 3; a += step) {
      for (let b = 0; b < 3; b += step) {
        for (let c = 0; c < 3; c += step) {
          let node = draft.firstNodeOf(level, 2 * i + a, 2 * j + b, 2 * k + c);
          for (let x = from[a]; x < to[a]; x++) {
            for (let y = from[b]; y < to[b]; y++) {
              for (let z = from[c]; z < to[c]; z++) cellNodes[((cell * n + x) * n + y) * n + z] = node++;
            }
          }
        }
      }
    }
  }

  const { count, kinds } = draft, next = [0, 0, 0];
  for (let node = 0; node < count; node++) for (let kind = kinds[node] + 1; kind <= SLAVE; kind++) next[kind]++;
  const [, unknowns, masters] = next, numbers = new Int32Array(count), fractions = new Float64Array(3 * masters);
  for (let node = 0; node < count; node++) {
    const number = numbers[node] = next[kinds[node]]++;
    for (let axis = 0; axis < 3 && number < masters; axis++) {
      fractions[3 * number + axis] = draft.fractions[3 * node + axis];
    }
  }
  for (let at = 0; at < cellNodes.length; at++) cellNodes[at] = numbers[cellNodes[at]];
  for (const slave of draft.slaves) if ("original" in slave) slave.original = numbers[slave.original];
  return {
    unknowns,
    masters,
    cellNodes,
    fractions,
    constraints: resolveConstraints(draft.slaves, masters, cellNodes, degree),
  };
}

/** Nodes in the order of their first use. */
class Draft {
  count = 0;
  kinds: Uint8Array<ArrayBuffer> = new Uint8Array(0);
  fractions: Float64Array<ArrayBuffer> = new Float64Array(0);
  readonly slaves: Dependence[] = [];
  readonly #tree: Octree;
  readonly #inner: number[];
  /** One for each level, and a last one for the corners of all levels. */
  readonly #entities: { grid: GridIndex; firstNodes: number[] }[];

  constructor(tree: Octree, degree: number) {
    this.#tree = tree;
    this.#inner = ruleOf(degree).points.slice(1, -1);
    this.#entities = Array.from({ length: tree.depth + 2 }, () => ({ grid: new GridIndex(), firstNodes: [] }));
  }

  /** An entity's nodes are consecutive, with the last axis fastest. */
  firstNodeOf(level: number, i: number, j: number, k: number): number {
    const { depth } = this.#tree, isCorner = ((i | j | k) & 1) === 0, up = isCorner ? depth - level : 0;
    const { grid, firstNodes } = this.#entities[isCorner ? depth + 1 : level];
    return firstNodes[grid.insert(i << up, j << up, k << up)] ??= this.#create(level, [i, j, k]);
  }

  #create(level: number, entity: number[]): number {
    const { box } = this.#tree, isLast = (axis: number): boolean => entity[axis] === 2 * box.counts[axis] << level;
    let shift = 0, fixed = false;
    for (let axis = 0; axis < 3; axis++) {
      if (box.isPeriodic(axis) && isLast(axis)) shift |= 1 << axis;
      fixed ||= box.boundaries[axis] === "dirichlet" && (entity[axis] === 0 || isLast(axis));
    }
    const wrapped = (axis: number): number => shift >> axis & 1 ? 0 : entity[axis];
    let original = shift ? this.firstNodeOf(level, wrapped(0), wrapped(1), wrapped(2)) : -1;
    const host = shift || level === 0 ? undefined : this.#hostOf(level, entity), first = this.count;
    const [xs, ys, zs] = entity.map((at) => at & 1 ? this.#inner.map((point) => (at >> 1) + point) : [at >> 1]);
    const end = first + xs.length * ys.length * zs.length;
    this.kinds = withRoom(this.kinds, end).fill(shift || host ? SLAVE : fixed ? FIXED : UNKNOWN, first, end);
    const fractions = this.fractions = withRoom(this.fractions, 3 * end);
    for (const x of xs) {
      for (const y of ys) {
        for (const z of zs) {
          if (shift) this.slaves.push({ original: original++, shift });
          if (host) this.slaves.push(this.#hanging(level, [x, y, z], host));
          const at = 3 * this.count++;
          fractions[at] = box.fractionAt(0, level, x);
          fractions[at + 1] = box.fractionAt(1, level, y);
          fractions[at + 2] = box.fractionAt(2, level, z);
        }
      }
    }
    return first;
  }

  /** The largest cell that touches an entity, if that is larger than the entity's own cells and has no such corner. */
  #hostOf(level: number, entity: number[]): { cell: number; wraps: number } | undefined {
    const tree = this.#tree, { box } = tree, index = [0, 0, 0];
    let host: { cell: number; wraps: number } | undefined, coarsest = level;
    for (let side = 0; side < 8; side++) {
      let wraps = 0, exists = true;
      for (let axis = 0; axis < 3; axis++) {
        const before = side >> axis & 1, count = box.counts[axis] << level;
        index[axis] = (entity[axis] >> 1) - before;
        if (index[axis] < 0 && box.isPeriodic(axis)) [index[axis], wraps] = [count - 1, wraps | 1 << axis];
        exists &&= index[axis] >= 0 && index[axis] < count && (before & entity[axis]) === 0;
      }
      const cell = exists ? tree.find(level, index[0], index[1], index[2]) : -1;
      if (cell >= 0 && tree.cells[4 * cell] < coarsest) [host, coarsest] = [{ cell, wraps }, tree.cells[4 * cell]];
    }
    return entity.every((at) => at % (2 << level - coarsest) === 0) ? undefined : host;
  }

  #hanging(level: number, point: number[], { cell, wraps }: { cell: number; wraps: number }): Dependence {
    const { cells, box } = this.#tree, ratio = 1 << level - cells[4 * cell];
    const within = point.map((at, axis) =>
      (wraps >> axis & 1 ? box.counts[axis] << level : at) / ratio - cells[4 * cell + 1 + axis]
    );
    return { cell, within, wraps };
  }
}
