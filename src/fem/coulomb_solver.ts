// The potential of a density on a grid of Gauss points, by the modes of elements along each axis.
//
// Along an open axis the elements go on, ever larger, far into the vacuum. There a molecule or a wire meets a grounded
// wall and a slab a free one, which is exact for a neutral slab. Only a skewed cell needs iteration.

import { cg } from "../linalg/cg.ts";
import { AXES, norm } from "../linalg/matrix3.ts";
import { diagonalOperator, fused } from "../linalg/operator.ts";
import { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import type { Box } from "./box.ts";
import { type AxisElements, BoxModes } from "./box_modes.ts";
import { Line } from "./line.ts";
import type { PointGrid } from "./point_grid.ts";

/** The wall's distance from the centre, in half widths of the box; and the growth and the degree of the cells up to it. */
const FAR = 40, GROWTH = 3, FAR_DEGREE = 6;
/** The images of a charge in a grounded cube form rock salt. This is its Madelung constant. */
const MADELUNG = 1.747564594633;

export class CoulombSolver implements Disposable {
  readonly #grid: PointGrid;
  readonly #owned = new DisposableStack();
  readonly #modes: BoxModes;
  /** What the wall takes from the potential of a unit charge. */
  readonly #wallPotential: number;
  readonly #blocks: Record<"load" | "inverse", Block>;
  /** Only an iteration needs them. */
  readonly #iterated?: Record<"solution" | "diagonal", Block>;
  #field?: Block;
  #shift = NaN;

  /** With `lumped` mixed derivatives, a skewed cell of uniform elements needs no iteration either. */
  constructor(device: Device, grid: PointGrid, degree: number, lumped = false) {
    device = device.over(grid.ranks);
    const { box } = this.#grid = grid, open = AXES.filter((axis) => !box.isPeriodic(axis));
    const wall = FAR * Math.max(...box.edges.map(norm)) / 2;
    const axes = AXES.map((axis) => elementsOf(box, axis, degree, wall, open.length === 1 ? "natural" : "dirichlet"));
    this.#wallPotential = open.length === 3 ? MADELUNG / (2 * wall) : 0;
    const modes = this.#modes = this.#owned.use(new BoxModes(device, grid, axes, lumped));
    const block = (): Block => this.#owned.use(new Block(device, modes.size));
    this.#blocks = { load: block(), inverse: block() };
    if (!modes.isDiagonal) this.#iterated = { solution: block(), diagonal: block() };
  }

  /** Solves (-∇² + shift) φ = 4π density. Without a shift, a crystal's φ has mean zero, and a slab's vacuum levels have. */
  async potentialOf(density: Float64Array, shift = 0, tolerance = 1e-9): Promise<Float64Array> {
    const field = this.#field ??= this.#owned.use(new Block(this.#blocks.load.device, this.#grid.count));
    await this.solve(field.write(this.#grid.weighted(density)), field, shift, tolerance);
    const potential = field.read(), offset = shift === 0 ? this.#offset(density, potential) : 0;
    for (let at = 0; offset !== 0 && at < potential.length; at++) potential[at] += offset;
    return potential;
  }

  /** The same on the device, but for a constant. `charges` is the density times the grid's weights. */
  async solve(charges: Block, potential: Block, shift = 0, tolerance = 1e-9): Promise<void> {
    const modes = this.#modes, { load, inverse } = this.#blocks;
    if (shift !== this.#shift) this.#prepare(shift);
    modes.fromPoints(charges, load);
    const { solution = load, diagonal } = this.#iterated ?? {};
    solution.scaleRows(inverse, load);
    if (diagonal) {
      // This leaves the constant out of the load.
      load.scaleRows(diagonal, solution);
      const matrix = fused((x, y, { alpha, source }) => {
        y.scaleRows(diagonal, x);
        modes.addMixed(x, y);
        if (source) y.mix([y, source], [alpha, 1]);
      });
      const { converged } = await cg(matrix, load, solution, {
        tolerance,
        maxIterations: 500,
        preconditioner: diagonalOperator(inverse),
      });
      if (!converged) throw new RangeError("the Coulomb potential did not converge");
    }
    modes.toPoints(solution, potential);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  #prepare(shift: number): void {
    const levels = this.#modes.levels(), factor = 4 * Math.PI / this.#grid.box.volume;
    for (let at = 0; at < levels.length; at++) levels[at] += shift;
    this.#iterated?.diagonal.write(levels);
    for (let at = 0; at < levels.length; at++) levels[at] = levels[at] > 0 ? factor / levels[at] : 0;
    this.#blocks.inverse.write(levels);
    this.#shift = shift;
  }

  #offset(density: Float64Array, potential: Float64Array): number {
    const grid = this.#grid, { box, axes, weights } = grid, open = AXES.filter((axis) => !box.isPeriodic(axis));
    if (open.length !== 1) return this.#wallPotential && this.#wallPotential * grid.integral(density);
    const [axis] = open,
      [first, last] = [0, 1].map((side) =>
        grid.sumOverEnd(axis, side, (at) => weights[at] * potential[at]) / axes[axis].weights.at(-side)!
      );
    return -grid.ranks.sum(first + last) / (2 * box.volume);
  }
}

function elementsOf(box: Box, axis: number, degree: number, wall: number, ends: "natural" | "dirichlet"): AxisElements {
  // The distances from the centre, in edges, at which the far cells end.
  const ratio = 2 * wall / norm(box.edges[axis]),
    count = box.isPeriodic(axis) ? 0 : Math.ceil(Math.log(ratio) / Math.log(GROWTH));
  const far = Array.from({ length: count }, (_, k) => ratio ** ((k + 1) / count) / 2),
    outer = far.map(() => FAR_DEGREE);
  const line = new Line(
    [...far.toReversed().map((x) => 0.5 - x), ...box.breaks[axis], ...far.map((x) => 0.5 + x)],
    [...outer, ...Array(box.counts[axis]).fill(degree), ...outer],
    box.isPeriodic(axis) ? "periodic" : ends,
  );
  return { line, first: count };
}
