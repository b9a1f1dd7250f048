// The spectral elements of the orbitals, of which each rank of a pool has some rows.

import { evenCuts } from "../../core/integers.ts";
import { BrickNodes } from "../../fem/brick_nodes.ts";
import { fieldByCell } from "../../fem/cell_fields.ts";
import type { Cell } from "../../fem/domain_nodes.ts";
import { DomainSpace } from "../../fem/domain_space.ts";
import { Line, type Matrix, matrixOf, transposed } from "../../fem/line.ts";
import { isReal } from "../../fem/mesh.ts";
import { overGrid, type PointGrid } from "../../fem/point_grid.ts";
import { TensorMap } from "../../fem/tensor_map.ts";
import { AXES } from "../../linalg/matrix3.ts";
import type { FusedOperator } from "../../linalg/operator.ts";
import { Transposition } from "../../linalg/transposition.ts";
import { Block } from "../../native/block.ts";
import type { Device } from "../../native/device.ts";
import { Ranks } from "../../native/ranks.ts";
import { type Layout, layoutOfOne } from "./layout.ts";

/** For each column of a matrix: its plane of nodes, its factor and phase, and a bit for each term of a sum that it serves. */
interface FoldedAxis {
  matrix: Matrix;
  planes: number[];
  factors: number[];
  phases: number[];
  terms: number[];
}

/** The rows of a grid of nodes, and its sizes. */
interface Rows {
  order: Int32Array;
  sizes: number[];
}

/** The panels of vectors that a rank takes at a time. */
export const PANELS = 5;

export class Basis implements Disposable {
  /** That of the orbitals, over the pool. */
  readonly device: Device;
  readonly layout: Layout;
  readonly space: DomainSpace;
  readonly degree: number;
  /** This rank has `size` of all `unknowns`, from `first` on. */
  readonly first: number;
  readonly size: number;
  readonly unknowns: number;
  /** To the domain's rows of some vectors. */
  readonly byBands: Transposition;
  /** To the rows of the grid's brick. */
  readonly onBrick: BrickNodes;
  /** The grid's weights, cell by cell. */
  readonly cellWeights: Float64Array;
  readonly shift: number;
  readonly #grid: PointGrid;
  readonly #owned = new DisposableStack();
  /** To all rows of some vectors. */
  readonly #byVectors: Transposition;
  readonly #axes = new Map<string, FoldedAxis>();
  readonly #modes = new Map<string, { matrices: Matrix[]; inverses: Block }>();

  /** The preconditioner inverts the kinetic energy plus `shift`. The grid has the layout's brick. */
  constructor(device: Device, grid: PointGrid, degree: number, shift: number, layout: Layout = layoutOfOne(grid.box)) {
    const { pool, bands, domains, brick } = this.layout = layout, owned = this.#owned;
    const { nodes } = this.space = owned.use(new DomainSpace(device.over(domains), grid.box, degree));
    const starts = [
        0,
        ...nodes.starts.slice(1).flatMap((end, k) =>
          evenCuts(end - nodes.starts[k], bands.count).slice(1).map((cut) => nodes.starts[k] + cut)
        ),
      ],
      sizes = starts.slice(1).map((end, rank) => end - starts[rank]);
    this.device = device.over(pool);
    this.#grid = grid;
    this.shift = shift;
    this.degree = degree;
    this.first = starts[pool.index];
    this.size = sizes[pool.index];
    this.unknowns = nodes.order.length;
    const ofDomain = sizes.slice(pool.index - bands.index).slice(0, bands.count);
    this.byBands = owned.use(new Transposition(this.space.device, bands, ofDomain));
    this.#byVectors = owned.use(new Transposition(device.over(Ranks.ALONE), pool, sizes));
    this.onBrick = owned.use(new BrickNodes(this.device, starts, nodes, brick));
    this.cellWeights = this.byCell(grid.weights);
  }

  /** The planes in which this rank's domain has nodes, and its own row at each of their points, or -1. */
  ownGrid(): { fractions: number[][]; rows: Int32Array } {
    const { nodes } = this.space,
      [xs, ys, zs] = nodes.ownPlanes,
      rows = new Int32Array(xs.length * ys.length * zs.length);
    let at = 0;
    for (const i of xs) for (const j of ys) for (const k of zs) rows[at++] = nodes.rowAt(i, j, k) - this.first;
    return {
      fractions: nodes.ownPlanes.map((planes, axis) => planes.map((plane) => nodes.axes[axis].fractions[plane])),
      rows: rows.map((row) => row >= 0 && row < this.size ? row : -1),
    };
  }

  /** From Bloch states on the brick to their values at the grid's points, or at `points` within every cell. */
  interpolation(angles: number[], points: number[] = this.#grid.rule.points): TensorMap {
    return this.slopes(angles, points, []);
  }

  /** To the sum of their slopes by the fractions of one or two axes. With no axis, to their values. */
  slopes(angles: number[], points: number[], along: number[]): TensorMap {
    const { order, axes: own } = this.onBrick,
      axes = AXES.map((axis) => {
        const key = `${axis} ${along.includes(axis) ? along : ""} ${points}`;
        if (!this.#axes.has(key)) this.#axes.set(key, this.#slopesAlong(axis, points, along));
        const { phases, ...rest } = this.#axes.get(key)!;
        return { ...rest, phases: phases.map((periods) => periods * angles[axis]) };
      });
    return this.#folded(axes, isReal(angles), { order, sizes: own.map(({ planes }) => planes.length) });
  }

  /** Exact at Γ in a right-angled box. At a complex k it acts on the periodic factor of a state. It takes whole vectors. */
  preconditioner(angles: number[], owner: DisposableStack, bits?: number): FusedOperator {
    const real = isReal(angles), flipped = angles.map((angle) => real && angle !== 0), key = flipped.join();
    if (!this.#modes.has(key)) this.#modes.set(key, this.#kineticModes(flipped));
    const { matrices, inverses } = this.#modes.get(key)!;
    const axes = this.space.nodes.axes.map(({ fractions }, axis) => ({
      matrix: matrices[axis],
      planes: fractions.map((_, k) => k),
      factors: this.#rootWeights(axis),
      phases: fractions.map((x) => real ? 0 : -angles[axis] * x),
      terms: fractions.map(() => 1),
    }));
    using map = this.#folded(axes, real, {
      order: this.space.nodes.order,
      sizes: axes.map(({ planes }) => planes.length),
    });
    return this.#byVectors.operator(owner.use(map.form(inverses)), 1, bits);
  }

  /** As a map of `slopes` does. Ranks that have the same brick each add some of the vectors. */
  addProducts(map: TensorMap, x: Block, y: Block, factors: Float64Array, sums: Block): void {
    for (const round of this.onBrick.rounds(x)) {
      const left = this.onBrick.take(x, round), right = x === y ? left : this.onBrick.take(y, round, 1);
      const { first, width } = round, own = new Float64Array(sums.width * width);
      own.forEach((_, at) => own[at] = factors[Math.floor(at / width) * x.width + first + at % width]);
      if (left) map.addProducts(left, right!, own, sums);
    }
  }

  /** A field of the grid, whose points are those of the cells' own rule, on this rank's domain and in its cells' order. */
  byCell(field: Float64Array): Float64Array {
    const { pool, bands } = this.layout, { cells } = this.space.nodes, first = pool.index - this.#grid.ranks.index;
    const cellsOf = (rank: number): Cell[] => cells[Math.floor((first + rank) / bands.count)];
    return fieldByCell(this.#grid, field, cellsOf, this.space.cells);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  /** Of all planes across an axis. Their products are the roots of the nodes' weights. */
  #rootWeights(axis: number): number[] {
    return this.space.nodes.axes[axis].weights.map((weight) => Math.sqrt(weight * (axis ? 1 : this.#grid.box.volume)));
  }

  /** The phases are those of the angle 1. */
  #slopesAlong(axis: number, points: number[], along: number[]): FoldedAxis {
    const { box, brick: { first, counts } } = this.#grid, { places, planes, wraps } = this.onBrick.axes[axis];
    const line = new Line(box.breaks[axis].slice(first[axis]).slice(0, counts[axis] + 1), this.degree, "natural");
    // A sum of two terms is no product of matrices. So on its axes each plane comes twice, once for each term.
    const terms = along.includes(axis) ? along : [-1], copies = terms.length, roots = this.#rootWeights(axis);
    const parts = terms.map((term) => term === axis ? line.slopesAt(points) : line.valuesAt(points));
    const columns = places.flatMap((place, node) => Array<number>(place < 0 ? 0 : copies).fill(node));
    return {
      matrix: matrixOf(
        parts[0].rows,
        columns.length,
        (row, k) => parts[k % copies].entries[row * line.size + columns[k]],
      ),
      planes: columns.map((node) => places[node]),
      factors: columns.map((node) => 1 / roots[planes[places[node]]]),
      phases: columns.map((node) => Number(wraps && node === places.length - 1)),
      terms: columns.map((_, k) => copies === 1 ? 3 : 1 << k % 2),
    };
  }

  /** Each entry of the inner grid is its row, times the factors and the phases of its planes. */
  #folded(axes: FoldedAxis[], real: boolean, { order, sizes: [, ny, nz] }: Rows): TensorMap {
    const [xs, ys, zs] = axes, sources = new Int32Array(xs.planes.length * ys.planes.length * zs.planes.length);
    const factors = new Float64Array((real ? 1 : 2) * sources.length);
    const planes = Int32Array.from(zs.planes), terms = Int32Array.from(zs.terms);
    const [cosines, sines] = [Math.cos, Math.sin].map((part) =>
      Float64Array.from(zs.phases, (phase, k) => zs.factors[k] * part(phase))
    );
    for (let i = 0, at = 0; i < xs.planes.length; i++) {
      for (let j = 0; j < ys.planes.length; j++) {
        const first = (xs.planes[i] * ny + ys.planes[j]) * nz, shared = xs.terms[i] & ys.terms[j];
        const size = xs.factors[i] * ys.factors[j], phase = xs.phases[i] + ys.phases[j];
        const cosine = size * Math.cos(phase), sine = size * Math.sin(phase);
        for (let k = 0; k < planes.length; k++, at++) {
          sources[at] = order[first + planes[k]];
          if ((shared & terms[k]) === 0) continue;
          factors[real ? at : 2 * at] = cosine * cosines[k] - sine * sines[k];
          if (!real) factors[2 * at + 1] = sine * cosines[k] + cosine * sines[k];
        }
      }
    }
    return new TensorMap(this.device, axes.map(({ matrix }) => matrix), { rows: order.length, sources, factors });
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
        Block.from(this.device, overGrid(levels, (x, y, z) => 1 / box.volume / (x + y + z + this.shift))),
      ),
    };
  }
}
