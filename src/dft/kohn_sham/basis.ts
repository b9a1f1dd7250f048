// The spectral elements of the orbitals. An unknown is a node's value times the root of its weight, so that the mass
// matrix is near the identity.

import { ruleOf } from "../../fem/element.ts";
import { unknownsInOrder } from "../../fem/fast_diagonalisation.ts";
import { Line, type Matrix, matrixOf, transposed } from "../../fem/line.ts";
import { isReal, Mesh } from "../../fem/mesh.ts";
import { Octree } from "../../fem/octree.ts";
import { overGrid, type PointGrid } from "../../fem/point_grid.ts";
import { Space } from "../../fem/space.ts";
import { TensorMap } from "../../fem/tensor_map.ts";
import { AXES } from "../../linalg/matrix3.ts";
import type { NativeOperator } from "../../linalg/operator.ts";
import { Block } from "../../native/block.ts";
import type { Device } from "../../native/device.ts";

/** For each column of a matrix: its plane of nodes, its phase, and a bit for each term of a sum that it serves. */
interface FoldedAxis {
  matrix: Matrix;
  planes: number[];
  phases: number[];
  terms: number[];
}

export class Basis implements Disposable {
  readonly space: Space;
  readonly degree: number;
  readonly size: number;
  /** The unknowns as a grid: its sizes, its planes' fractions, and the unknown at each of its entries. */
  readonly sizes: number[];
  readonly fractions: number[][];
  readonly order: Int32Array;
  /** From an unknown to its node's value. */
  readonly scales: Float64Array;
  /** The grid's weights, cell by cell. */
  readonly cellWeights: Float64Array;
  readonly #grid: PointGrid;
  readonly shift: number;
  readonly #owned = new DisposableStack();
  readonly #axes = new Map<string, FoldedAxis>();
  readonly #modes = new Map<string, { matrices: Matrix[]; inverses: Block }>();

  /** The preconditioner inverts the kinetic energy plus `shift`. */
  constructor(device: Device, grid: PointGrid, degree: number, shift: number) {
    const { box } = this.#grid = grid,
      mesh = new Mesh(new Octree(box, [], Infinity), degree),
      nodes = ruleOf(degree).points.slice(0, -1);
    this.shift = shift;
    this.space = this.#owned.use(new Space(device, mesh));
    this.degree = degree;
    this.size = mesh.unknowns;
    this.fractions = box.breaks.map((breaks, axis) =>
      breaks.slice(1).flatMap((end, cell) => nodes.map((x) => breaks[cell] + x * (end - breaks[cell]))).slice(
        box.isPeriodic(axis) ? 0 : 1,
      )
    );
    this.sizes = this.fractions.map(({ length }) => length);
    this.order = unknownsInOrder(mesh, this.sizes);
    this.scales = mesh.weights.slice(0, this.size).map((weight) => 1 / Math.sqrt(weight));
    this.cellWeights = this.byCell(grid.weights);
  }

  /** From Bloch states to their values at the grid's points, or at `points` within every cell. */
  interpolation(angles: number[], points: number[] = this.#grid.rule.points): TensorMap {
    return this.slopes(angles, points, []);
  }

  /** To the sum of their slopes by the fractions of one or two axes. With no axis, to their values. */
  slopes(angles: number[], points: number[], along: number[]): TensorMap {
    const axes = AXES.map((axis) => {
      const key = `${axis} ${along.includes(axis) ? along : ""} ${points}`;
      if (!this.#axes.has(key)) this.#axes.set(key, this.#slopesAlong(axis, points, along));
      const { phases, ...rest } = this.#axes.get(key)!;
      return { ...rest, phases: phases.map((periods) => periods * angles[axis]) };
    });
    return this.#folded(axes, isReal(angles), 1);
  }

  /** Exact at Γ in a right-angled box. At a complex k it acts on the periodic factor of a state. */
  preconditioner(angles: number[], owner: DisposableStack): NativeOperator {
    const real = isReal(angles), flipped = angles.map((angle) => real && angle !== 0), key = flipped.join();
    if (!this.#modes.has(key)) this.#modes.set(key, this.#kineticModes(flipped));
    const { matrices, inverses } = this.#modes.get(key)!;
    const axes = this.fractions.map((planes, axis) => ({
      matrix: matrices[axis],
      planes: planes.map((_, k) => k),
      phases: planes.map((x) => real ? 0 : -angles[axis] * x),
      terms: planes.map(() => 1),
    }));
    using map = this.#folded(axes, real, -1);
    return owner.use(map.form(inverses));
  }

  /** A field of the grid, whose points are those of the cells' own rule, in their order. */
  byCell(inOrder: Float64Array): Float64Array {
    const result = new Float64Array(inOrder.length), n = this.degree + 2;
    const { tree, box } = this.space.mesh, [, ny, nz] = box.counts.map((count) => n * count);
    for (let cell = 0, at = 0; cell < tree.count; cell++) {
      const corner = n * ((tree.cells[4 * cell + 1] * ny + tree.cells[4 * cell + 2]) * nz + tree.cells[4 * cell + 3]);
      for (let x = 0; x < n; x++) {
        for (let y = 0; y < n; y++) for (let z = 0; z < n; z++) result[at++] = inOrder[corner + (x * ny + y) * nz + z];
      }
    }
    return result;
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  /** The phases are those of the angle 1. */
  #slopesAlong(axis: number, points: number[], along: number[]): FoldedAxis {
    const { box } = this.#grid;
    // Along a periodic axis the first plane of nodes comes again, one period on.
    const line = new Line(box.breaks[axis], this.degree, box.isPeriodic(axis) ? "natural" : "dirichlet");
    // A sum of two terms is no product of matrices. So on its axes each plane comes twice, once for each term.
    const terms = along.includes(axis) ? along : [-1], copies = terms.length;
    const parts = terms.map((term) => term === axis ? line.slopesAt(points) : line.valuesAt(points));
    const columns = Array.from({ length: copies * line.size }, (_, k) => Math.floor(k / copies));
    return {
      matrix: copies === 1
        ? parts[0]
        : matrixOf(parts[0].rows, columns.length, (row, k) => parts[k % 2].entries[row * line.size + columns[k]]),
      planes: columns.map((k) => k % this.sizes[axis]),
      phases: columns.map((k) => Number(k === this.sizes[axis])),
      terms: columns.map((_, k) => copies === 1 ? 3 : 1 << k % 2),
    };
  }

  /** Each entry of the inner grid is its unknown, times that one's scale to a power, times the phases of its planes. */
  #folded(axes: FoldedAxis[], real: boolean, power: 1 | -1): TensorMap {
    const { sizes: [, ny, nz], order, scales } = this, [xs, ys, zs] = axes;
    const sources = new Int32Array(xs.planes.length * ys.planes.length * zs.planes.length);
    const factors = new Float64Array((real ? 1 : 2) * sources.length);
    const planes = Int32Array.from(zs.planes), terms = Int32Array.from(zs.terms);
    const cosines = Float64Array.from(zs.phases, Math.cos), sines = Float64Array.from(zs.phases, Math.sin);
    for (let i = 0, at = 0; i < xs.planes.length; i++) {
      for (let j = 0; j < ys.planes.length; j++) {
        const first = (xs.planes[i] * ny + ys.planes[j]) * nz, shared = xs.terms[i] & ys.terms[j];
        const cosine = Math.cos(xs.phases[i] + ys.phases[j]), sine = Math.sin(xs.phases[i] + ys.phases[j]);
        for (let k = 0; k < planes.length; k++, at++) {
          const row = sources[at] = order[first + planes[k]];
          if ((shared & terms[k]) === 0) continue;
          const size = power === 1 ? scales[row] : 1 / scales[row];
          factors[real ? at : 2 * at] = size * (cosine * cosines[k] - sine * sines[k]);
          if (!real) factors[2 * at + 1] = size * (sine * cosines[k] + cosine * sines[k]);
        }
      }
    }
    return new TensorMap(this.space.device, axes.map(({ matrix }) => matrix), { rows: this.size, sources, factors });
  }

  #kineticModes(flipped: boolean[]): { matrices: Matrix[]; inverses: Block } {
    const { box } = this.#grid;
    const spectra = AXES.map((axis) =>
      new Line(
        box.breaks[axis],
        this.degree,
        !box.isPeriodic(axis) ? "dirichlet" : flipped[axis] ? "antiperiodic" : "periodic",
      ).modes()
    );
    const levels = spectra.map(({ values }, axis) => values.map((value) => value * box.metric(axis, axis) / 2));
    return {
      matrices: spectra.map(({ values: { length }, vectors }) =>
        transposed({ rows: length, columns: length, entries: vectors })
      ),
      inverses: this.#owned.use(
        Block.from(this.space.device, overGrid(levels, (x, y, z) => 1 / box.volume / (x + y + z + this.shift))),
      ),
    };
  }
}
