// Continuous elements on an unrefined box, in the modes of each axis. There the mass matrix is the volume, and -∇² is
// diagonal but for the mixed derivatives of a skewed box.
//
// Along a uniform periodic axis the modes come in pairs, as cosine and sine do, and d/dx takes each to its partner but
// for a part of the elements' own order. If that part is dropped ("lumped"), Hartley's sums of products of the pairs
// make all of -∇² diagonal.

import { ofFirstRank } from "../linalg/dense.ts";
import { AXES } from "../linalg/matrix3.ts";
import { Shelf } from "../linalg/scratch.ts";
import { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import { blochFactors } from "./bloch_factors.ts";
import { identity, type Line, type Matrix, matrixOf, multiply, transposed } from "./line.ts";
import { overGrid, type PointGrid } from "./point_grid.ts";
import { SplitMap } from "./split_map.ts";

/** The elements along an axis, in fractions of the box's edge. `first` cells lie before the box. */
export interface AxisElements {
  line: Line;
  first: number;
}

export interface AxisModes {
  /** Of -d²/dx², by the fraction. */
  levels: Float64Array;
  /** By columns, on the nodes. */
  vectors: Matrix;
  /** Of a lumped axis: d/dx of a mode is its partner times this. */
  waves?: Float64Array;
}

/** With fewer cells along an axis, its dense matrix is as fast. */
const FEWEST_FACTORED = 5;

export class BoxModes implements Disposable {
  readonly grid: PointGrid;
  /** The levels and waves of this rank's modes, which are split as the cells are. */
  readonly axes: Omit<AxisModes, "vectors">[];
  readonly size: number;
  /** Of all ranks. */
  readonly unknowns: number;
  readonly #vectors: Matrix[];
  readonly #cuts: number[][];
  readonly #device: Device;
  readonly #elements: AxisElements[];
  readonly #owned = new DisposableStack();
  readonly #shelf = this.#owned.use(new Shelf());
  readonly #map: SplitMap;
  readonly #slopeMaps: SplitMap[] = [];
  readonly #mixed: { factor: number; map: SplitMap }[] = [];
  /** Each mode's partner along one axis at a time, and along all. */
  readonly #reflections: SplitMap[] = [];
  /** Whether the unknowns are those of Hartley's sums. */
  readonly #folds: boolean;
  readonly #room: Block[] = [];

  /** With `lumped`, the mixed derivatives are lumped if all their axes allow it. */
  constructor(device: Device, grid: PointGrid, elements: AxisElements[], lumped: boolean) {
    const { box, rule, brick, ranks } = this.grid = grid;
    const skewed = AXES.filter((a) => AXES.some((b) => b !== a && box.metric(a, b) !== 0));
    // A crystal's axes are all paired, so that its energy does not jump when a strain skews it.
    const paired = [AXES, skewed].find((axes) => lumped && axes.every((axis) => box.isUniform(axis))) ?? [];
    this.#folds = paired.length > 0 && skewed.length > 0;
    this.#device = device.over(ranks);
    this.#elements = elements;
    const axes = elements.map(({ line }, axis): AxisModes => {
      const { values, vectors } = ofFirstRank(line.modes(), ranks);
      const modes = { levels: values, vectors: { rows: line.size, columns: line.size, entries: vectors } };
      return paired.some((other) => other === axis) ? inPairs(line, modes) : modes;
    });
    this.#vectors = axes.map(({ vectors }) => vectors);
    this.#cuts = brick.evenCuts(elements.map(({ line }) => line.size));
    this.axes = brick.planesOf(this.#cuts).map((own, axis) => {
      const part = (all: Float64Array): Float64Array => all.slice(own[0], own[0] + own.length),
        { levels, waves } = axes[axis];
      return { levels: part(levels), waves: waves && part(waves) };
    });
    this.size = this.axes.reduce((size, { levels }) => size * levels.length, 1);
    this.unknowns = elements.reduce((size, { line }) => size * line.size, 1);
    this.#map = this.#mapToPoints(
      elements.map(({ line, first }, axis) =>
        multiply(line.valuesAt(rule.points, first, box.counts[axis]), this.#vectors[axis])
      ),
    );
    if (paired.length > 0) {
      const partners = axes.map(({ levels: { length }, waves }) =>
        waves ? matrixOf(length, length, (row, column) => Number(row === partnerOf(column, length))) : identity(length)
      );
      for (const axis of AXES) {
        this.#reflections.push(this.#mapOf(partners.map((own, k) => k === axis ? own : identity(own.rows))));
      }
      this.#reflections.push(this.#mapOf(partners));
    }
    for (const third of paired.length > 0 ? [] : AXES) {
      const factor = -2 * box.metric((third + 1) % 3, (third + 2) % 3);
      if (factor === 0) continue;
      const matrices = axes.map(({ vectors }, axis) =>
        axis === third ? identity(vectors.rows) : slopesBetween(elements[axis].line, vectors)
      );
      this.#mixed.push({ factor, map: this.#mapOf(matrices) });
    }
  }

  /** Whether `levels` is all of -∇². */
  get isDiagonal(): boolean {
    return this.#mixed.length === 0;
  }

  /** The diagonal of -∇², in a new array. */
  levels(): Float64Array {
    const { box } = this.grid, [x, y, z] = this.axes.map(({ levels, waves }) => waves ?? levels.map(() => 0));
    const result = overGrid(
      this.axes.map(({ levels }, axis) => levels.map((level) => level * box.metric(axis, axis))),
      (a, b, c) => a + b + c,
    );
    const [xy, xz, yz] = [[0, 1], [0, 2], [1, 2]].map(([a, b]) => 2 * box.metric(a, b));
    for (let i = 0, at = 0; i < x.length && this.#folds; i++) {
      for (let j = 0; j < y.length; j++) {
        for (let k = 0; k < z.length; k++) result[at++] += xy * x[i] * y[j] + (xz * x[i] + yz * y[j]) * z[k];
      }
    }
    return result;
  }

  /** Adds to y what -∇² x has beside its diagonal. */
  addMixed(x: Block, y: Block): void {
    for (const { factor, map } of this.#mixed) map.apply(x, this.#block(0)), y.mix([y, this.#block(0)], [1, factor]);
  }

  /** A sum of modes at the grid's points. */
  toPoints(x: Block, values: Block): void {
    this.#map.apply(this.#folds ? this.#folded(x) : x, values);
  }

  /** The transpose. For a field times the grid's weights, it gives the integrals with the modes. */
  fromPoints(values: Block, y: Block): void {
    this.#map.apply(values, y, true);
    if (this.#folds) this.#folded(y, y);
  }

  /** The derivative by one fraction of the box. The elements must end with the box. */
  slopeAtPoints(along: number, x: Block, slopes: Block): void {
    const { points } = this.grid.rule;
    this.#slopeMaps[along] ??= this.#mapToPoints(
      this.#elements.map(({ line }, axis) =>
        multiply(axis === along ? line.slopesAt(points) : line.valuesAt(points), this.#vectors[axis])
      ),
    );
    this.#slopeMaps[along].apply(this.#folds ? this.#folded(x) : x, slopes);
  }

  /** Of a lumped crystal: the same field where every second derivative is diagonal. It is x itself, or in `room`. */
  inHartleySums(x: Block, room: Block): Block {
    return this.#folds ? x : this.#folded(x, room);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  /** Between Hartley's sums and plain products: ½ (R₁ + R₂ + R₃ - R₁R₂R₃), which is its own inverse. */
  #folded(x: Block, result?: Block): Block {
    const terms = this.#reflections.map((map, k) => (map.apply(x, this.#block(k)), this.#block(k)));
    (result ??= terms[0]).mix(terms, [0.5, 0.5, 0.5, -0.5]);
    return result;
  }

  #block(which: number): Block {
    return this.#room[which] ??= this.#owned.use(new Block(this.#device, this.size));
  }

  #mapToPoints(matrices: Matrix[]): SplitMap {
    const map = this.#mapOf(matrices, this.grid.cuts), { box } = this.grid;
    for (const axis of AXES.filter((axis) => box.isUniform(axis) && box.counts[axis] >= FEWEST_FACTORED)) {
      const factors = blochFactors(matrices[axis], box.counts[axis]);
      if (factors) map.factor(axis, ...factors);
    }
    return map;
  }

  #mapOf(matrices: Matrix[], cuts = this.#cuts): SplitMap {
    return this.#owned.use(new SplitMap(this.#device, this.grid.brick, matrices, this.#cuts, cuts, this.#shelf));
  }
}

/** ∫ uᵢ duⱼ/dx. */
function slopesBetween(line: Line, vectors: Matrix): Matrix {
  return multiply(transposed(vectors), multiply(line.slopes(), vectors));
}

/** The constant has none, nor has the last of an even number. */
function partnerOf(mode: number, size: number): number {
  const partner = mode % 2 === 1 ? mode + 1 : mode - 1;
  return partner >= 0 && partner < size ? partner : mode;
}

/** Where a wave fits the cells, the elements split its two levels a little. Both get the mean. */
function inPairs(line: Line, { levels, vectors }: AxisModes): AxisModes {
  const { size } = line, slopes = multiply(line.slopes(), vectors).entries, waves = new Float64Array(size);
  for (let mode = 1; mode + 1 < size; mode += 2) {
    for (let at = mode; at < slopes.length; at += size) waves[mode] += vectors.entries[at + 1] * slopes[at];
    waves[mode + 1] = -waves[mode];
  }
  return { levels: levels.map((level, mode) => (level + levels[partnerOf(mode, size)]) / 2), vectors, waves };
}
