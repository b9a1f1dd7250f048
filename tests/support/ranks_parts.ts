// Under mpirun: the split maps and operators against those of one rank, on seeded random grids. It prints the errors.

import { Basis } from "../../src/dft/kohn_sham/basis.ts";
import { Hamiltonian } from "../../src/dft/kohn_sham/hamiltonian.ts";
import { layoutOf, layoutOfOne } from "../../src/dft/kohn_sham/layout.ts";
import { divisorsOf, range } from "../../src/core/integers.ts";
import { Box } from "../../src/fem/box.ts";
import { Brick } from "../../src/fem/brick.ts";
import { matrixOf } from "../../src/fem/line.ts";
import { overGrid, PointGrid } from "../../src/fem/point_grid.ts";
import { SplitMap } from "../../src/fem/split_map.ts";
import { TensorMap } from "../../src/fem/tensor_map.ts";
import { RowExchange, Runs } from "../../src/linalg/row_exchange.ts";
import { Block } from "../../src/native/block.ts";
import { Device } from "../../src/native/device.ts";
import { Ranks } from "../../src/native/ranks.ts";
import { relativeError } from "./norms.ts";
import { randomFrom, randomValues } from "./random.ts";

const world = Ranks.world(), device = new Device({ threads: 1 }), random = randomFrom(5);
const from = (first, last) => first + Math.floor(random() * (last - first + 1));

function randomBox() {
  const counts = [from(1, 4), from(2, 3), from(3, 4)], turn = from(0, 2);
  const breaks = range(0, 3).map((axis) => counts[(axis + turn) % 3]).map((n) =>
    range(0, n + 1).map((k) => (k / n) ** 1.2)
  );
  const boundaries = breaks.map(() => random() < 0.6 ? "periodic" : "dirichlet");
  return new Box([0, 0, 0], [[4, 0, 0], [1, 5, 0], [0, -1, 4]], breaks, boundaries);
}

/** With full, banded and empty matrices, in both directions. */
function mapError() {
  const brick = Brick.within(randomBox(), world), sizes = [0, 1].map(() => brick.shape.map((parts) => from(parts, 14)));
  const matrices = range(0, 3).map((axis) => {
    const [columns, rows] = sizes.map((own) => own[axis]), band = [0.1, 0.3, 1][from(0, 2)];
    return matrixOf(rows, columns, (i, j) => Math.abs(i / rows - j / columns) < band ? 0.5 + random() : 0);
  });
  const cuts = sizes.map((own) => brick.evenCuts(own));
  using split = new SplitMap(device, brick, matrices, ...cuts), whole = new TensorMap(device, matrices);
  const partOf = (field, side) =>
    overGrid(brick.planesOf(cuts[side]), (i, j, k) => field[(i * sizes[side][1] + j) * sizes[side][2] + k]);
  return Math.max(...[0, 1].map((side) => {
    const x = randomValues(sizes[side].reduce((a, b) => a * b), 1),
      expected = partOf(whole.of(x, side === 1), 1 - side);
    return Math.max(...split.of(partOf(x, side), side === 1).map((value, at) => Math.abs(value - expected[at])));
  }));
}

/** Of the products of the Hamiltonian's whole update and of the preconditioner, among the same states. */
function operatorError() {
  const box = randomBox(), degree = from(2, 4), width = from(1, 21), spinors = random() < 0.3;
  const angles = range(0, 3).map((axis) => box.isPeriodic(axis) ? 3 * random() : 0), all = divisorsOf(world.count);
  const bands = all[from(0, all.length - 1)], counts = { kpoints: 1, bands, domains: world.count / bands };
  const [ours, alone] = [layoutOf(world, box, counts), layoutOfOne(box)].map((layout) => {
    const grid = new PointGrid(box, degree + 2, layout.brick);
    using basis = new Basis(device, grid, degree, 1, layout),
      hamiltonian = new Hamiltonian(basis, undefined, angles, spinors);
    const potential = grid.weighted(overGrid(grid.axes.map(({ points }) => points), (x, y, z) => x - y * z));
    using matrix = hamiltonian.matrix({ weighted: basis.byCell(potential) }, 0.2);
    const { fractions, rows } = basis.ownGrid(), stride = 2 * width * (1 + spinors);
    const values = new Float64Array(stride * basis.size);
    overGrid(fractions, (x, y, z) => 91 * x + 57 * y * y + 23 * z * (1 + x)).forEach((phase, at) => {
      for (let c = 0; c < stride && rows[at] >= 0; c++) values[rows[at] * stride + c] = Math.sin(phase * (c + 1));
    });
    using x = new Block(basis.device, hamiltonian.size, width, "complex128").write(values), y = x.similar();
    hamiltonian.preconditioner.apply(x, y);
    matrix.update(x, y, { alpha: 0.1, beta: -0.4, gamma: 3, source: x, factors: randomValues(width, 2) });
    return [...x.gram(y), ...y.realDots()];
  });
  return relativeError(ours, alone);
}

/** Rows go to the next rank. It gives their bytes, and the largest error in steps of their format. */
function blockFloat(bits) {
  const only = (rank) => range(0, world.count).map((k) => new Runs().add(0, k === rank % world.count ? 10 : 0));
  using plan = new RowExchange(device.over(world), only(world.index + 1), only(world.index + world.count - 1));
  const sizes = [1, 1e-20, 1e30, 0, 1], values = Float32Array.from(randomValues(50, 3), (x, at) => x * sizes[at % 5]);
  values[0] = 1 - 2 ** -24, values[4] = Infinity;
  using x = new Block(device, 10, 5, "real32").write(values), y = x.similar();
  const before = Ranks.traffic().messageBytes;
  plan.run(x, y, { bits });
  const found = y.read(), lost = [...found.keys()].filter((at) => Number.isNaN(found[at]));
  const steps = found.map((value, at) =>
    Math.abs(value - values[at]) / (2 ** (3 - bits) * 2 ** Math.ceil(Math.log2(sizes[at % 5]))) || 0
  );
  return { bytes: Ranks.traffic().messageBytes - before, lost, steps: Math.max(...steps) };
}

const worstOf = (error) => world.max(Math.max(...range(0, Number(Deno.args[0])).map(error)));
const found = {
  maps: worstOf(mapError),
  operators: worstOf(operatorError),
  formats: [8, 10, 12, 14, 16].map(blockFloat),
};
if (world.index === 0) console.log(JSON.stringify(found));
