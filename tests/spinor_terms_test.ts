// The terms that spinors add, each against an identity or the collinear code.

import { parsePseudopotential } from "../mod.ts";
import { spinChannelsOf } from "../src/atoms/spin_orbit.ts";
import { addTo } from "../src/core/arrays.ts";
import { SHORT_NAMES } from "../src/dft/functional.ts";
import { Basis } from "../src/dft/kohn_sham/basis.ts";
import { Hamiltonian, localPartsOf } from "../src/dft/kohn_sham/hamiltonian.ts";
import { raiseDegree } from "../src/dft/kohn_sham/raise_degree.ts";
import { spinsOfStates } from "../src/dft/kohn_sham/spinors.ts";
import { magnetisationOf, noncollinearDensity } from "../src/dft/spin_fields.ts";
import { ExchangeCorrelation } from "../src/dft/terms/exchange_correlation.ts";
import { spinCouplingOf } from "../src/dft/terms/spin_coupling.ts";
import { Box } from "../src/fem/box.ts";
import { overGrid, PointGrid } from "../src/fem/point_grid.ts";
import { solveHermitian } from "../src/linalg/dense.ts";
import { angularMomentum, realHarmonics } from "../src/linalg/harmonics.ts";
import { cross, IDENTITY, plus } from "../src/linalg/matrix3.ts";
import { Block } from "../src/native/block.ts";
import { Device } from "../src/native/device.ts";
import { below, close, equal, relativeError, within } from "./support/assert.ts";
import { DATA, dataTest } from "./support/data.ts";
import { randomValues } from "./support/random.ts";

const { sin, cos, PI } = Math, AXIS = [2 / 7, -3 / 7, 6 / 7], ANGLES = [0.7, -1.1, 0];
const EDGES = [[4, 0.5, 0], [1, 3.5, 0], [-1, 0.5, 5]], BREAKS = [[0, 0.4, 1], [0, 1], [0, 0.5, 0.8, 1]];
const gridOf = (order) =>
  new PointGrid(new Box([0, 0, 0], EDGES, BREAKS, ["periodic", "periodic", "dirichlet"]), order);
const fieldOf = (grid, value) => overGrid(grid.axes.map(({ points }) => points.map((x) => 2 * PI * x)), value);
const along = (axis, field) => axis.map((part) => field.map((value) => part * value));
const potentialOf = (scalar, field) => noncollinearDensity(scalar, field).map((value) => 4 * value);

Deno.test("spin-orbit coupling: each j has a projector of rank 2j + 1, whose top state is (x + iy)ˡ with spin up", () => {
  for (let l = 1; l <= 4; l++) {
    const size = 4 * l + 2, matrix = new Float64Array(2 * size * size);
    const rows = spinCouplingOf([{ l, strength: (l + 1) / (2 * l + 1), spinOrbit: 1 / (2 * l + 1) }]);
    rows.forEach((entries, i) => entries.forEach(([j, ...value]) => matrix.set(value, 2 * (i * size + j))));
    const adjoint = matrix.map((_, at) =>
      (at % 2 ? -1 : 1) * matrix[2 * ((at >> 1) % size * size + Math.floor(at / 2 / size)) + at % 2]
    );
    within(adjoint, matrix, 1e-14);
    // That state is the last harmonic plus i times the first, which the row of the last gives back.
    const last = 2 * (size - 2) * size;
    within(matrix[last + 2 * (size - 2)] - matrix[last + 1], 1, 1e-14);
    within(solveHermitian(size, matrix).values, Array(size).fill(0).fill(1, 2 * l), 1e-13);
  }
});

Deno.test("spin-orbit coupling: the matrices of L turn the harmonics", () => {
  const at = (point) => ((values) => (realHarmonics(4, ...point, values), values))(new Float64Array(25)), step = 1e-6;
  IDENTITY.forEach((axis, k) => {
    const [less, more] = [-step, step].map((angle) => at(plus(AXIS, cross(axis, AXIS), angle)));
    for (let l = 1; l <= 4; l++) {
      const matrix = angularMomentum(l)[k], own = at(AXIS).slice(l * l, (l + 1) ** 2);
      within(
        own.map((_, n) => own.reduce((sum, value, m) => sum + value * matrix[m * own.length + n], 0)),
        own.map((_, n) => (less[l * l + n] - more[l * l + n]) / (2 * step)),
        1e-8,
      );
    }
  });
});

dataTest("spin-orbit coupling: UPF and psp8 give one operator, and equal channels of j give none", () => {
  const read = (file) => parsePseudopotential(Deno.readFileSync(`${DATA}/pseudo/${file}`));
  const kernelOf = (pseudo, l, part, r = 0.8, s = 1.1) =>
    spinChannelsOf(pseudo).filter((channel) => channel.l === l).flatMap(({ projectors, coupling, [part]: factor }) =>
      coupling.flatMap((row, i) => row.map((d, k) => factor * d * projectors[i].value(r) * projectors[k].value(s)))
    ).reduce((a, b) => a + b, 0);
  const upf = read("dojo-pbe-fr/As.upf"), psp8 = read("dojo-psp8/As-pbe-fr.psp8");
  for (const l of [1, 2]) {
    for (const part of ["scalar", "spinOrbit"]) close(kernelOf(psp8, l, part), kernelOf(upf, l, part), 5e-3, part);
  }
  const upper = upf.channels.find(({ l, j }) => l === 1 && j === 1.5);
  const alike = spinChannelsOf({ channels: [{ ...upper, j: 0.5 }, upper] });
  within(
    alike.map(({ scalar, spinOrbit, coupling }) => [scalar, spinOrbit, coupling]),
    [[1, 0, upper.coupling]],
    1e-14,
  );
});

function exchangeOf(device, grid, xc, density) {
  const spins = density.length / grid.count, potential = new Float64Array(density.length);
  using term = new ExchangeCorrelation({ device, grid, spins, species: new Map() }, SHORT_NAMES[xc]);
  return { energy: term.add(density, potential), potential };
}

Deno.test("noncollinear exchange: along any one line it is the collinear one, also where m is zero", () => {
  using device = new Device();
  // The middle of a cell is a point, and lies on a node of m.
  const grid = gridOf(7), total = fieldOf(grid, (x, y, z) => 0.2 + 0.1 * cos(x + y) * sin(z));
  for (const size of [0.08, 0]) {
    const m = fieldOf(grid, (x, y) => size * sin(y) * (1 + cos(x) / 5));
    const both = Float64Array.from([1, -1].flatMap((sign) => [...addTo(total.slice(), m, sign)]), (n) => n / 2);
    for (const xc of ["pz", "pbe"]) {
      const { energy, potential } = exchangeOf(device, grid, xc, both);
      const [up, down] = [potential.slice(0, grid.count), potential.slice(grid.count)];
      const ours = exchangeOf(device, grid, xc, noncollinearDensity(total, along(AXIS, m)));
      within(ours.energy, energy, 1e-10);
      const expected = potentialOf(addTo(up.slice(), down), along(AXIS, addTo(up, down, -1))).map((value) => value / 2);
      below(relativeError(ours.potential, expected), 1e-8);
    }
  }
});

Deno.test("noncollinear exchange: its potential is the energy's slope for a twisting m with vortices, and it has no direction", () => {
  using device = new Device();
  const grid = gridOf(7), total = fieldOf(grid, (x, y, z) => 0.2 + 0.1 * cos(x + y) * sin(z));
  const m = [(x) => sin(x), (_, y) => sin(y), (x, y, z) => sin(x) * sin(y) * cos(z)]
    .map((shape) => fieldOf(grid, (...at) => 0.04 * shape(...at)));
  const density = noncollinearDensity(total, m), change = randomValues(density.length, 1), step = 1e-7;
  for (const xc of ["pz", "pbe"]) {
    const { energy, potential } = exchangeOf(device, grid, xc, density);
    const [more, less] = [step, -step].map((t) =>
      exchangeOf(device, grid, xc, addTo(density.slice(), change, t)).energy
    );
    const slope = potential.reduce((sum, value, at) => sum + grid.weights[at % grid.count] * value * change[at], 0);
    within(slope, (more - less) / (2 * step), 1e-6);
    const turned = [m[2], ...[[0.6, 0.8], [-0.8, 0.6]].map(([a, b]) => addTo(m[0].map((x) => a * x), m[1], b))];
    within(exchangeOf(device, grid, xc, noncollinearDensity(total, turned)).energy, energy, 1e-12);
  }
  within(magnetisationOf({ grid, spins: 4 }, density), m, 1e-15);
});

Deno.test("spinors: in a field along one axis, those along it and against it see V + B and V - B", () => {
  using device = new Device();
  const grid = gridOf(5), v = fieldOf(grid, (x, y) => cos(x + y)), b = fieldOf(grid, (x, _, z) => 0.5 + sin(x - z));
  using basis = new Basis(device, grid, 3, 1);
  using scalar = new Hamiltonian(basis, undefined, ANGLES), spinor = new Hamiltonian(basis, undefined, ANGLES, true);
  using whole = spinor.matrix(localPartsOf({ grid, spins: 4 }, basis, potentialOf(v, along(AXIS, b)))[0], 0.3);
  for (const [sign, width, type, limit] of [[1, 1, 128, 1e-12], [-1, 11, 128, 1e-12], [1, 11, 64, 1e-5]]) {
    const [x, y, z] = AXIS.map((part) => sign * part);
    // Each state times (1 + z, x + iy).
    const withSpin = (block) => {
      const values = block.read(), row = 2 * width;
      return new Float64Array(2 * values.length).map((_, at) => {
        const from = Math.floor(at / 2 / row) * row + at % row;
        return at % (2 * row) < row ? (1 + z) * values[from] : x * values[from] + (at % 2 ? y : -y) * values[from ^ 1];
      });
    };
    using part = scalar.matrix(localPartsOf({ grid, spins: 1 }, basis, addTo(v.slice(), b, sign))[0], 0.3);
    using states = new Block(device, basis.size, width, `complex${type}`).randomise(1), products = states.similar();
    using spinors = new Block(device, spinor.size, width, states.scalar).write(withSpin(states)),
      ours = spinors.similar();
    const factors = randomValues(width, 2);
    part.update(states, products, { alpha: 0.7, beta: 0.2, source: states, factors });
    whole.update(spinors, ours, { alpha: 0.7, beta: 0.2, source: spinors, factors });
    below(relativeError(ours.read(), withSpin(products)), limit);
    within(spinsOfStates(spinors, spinor.mass), Array(width).fill([x, y, z]), limit);
  }
});

Deno.test("two grids: states keep their overlaps and their kinetic energy at a higher degree", () => {
  using device = new Device();
  using low = new Basis(device, gridOf(5), 3, 1), high = new Basis(device, gridOf(7), 5, 1);
  for (const [angles, spinors] of [[ANGLES, true], [[PI, 0, 0], false]]) {
    const matricesOf = (basis, states) => {
      using hamiltonian = new Hamiltonian(basis, undefined, angles, spinors), product = states.similar();
      using kinetic = hamiltonian.matrix({ weighted: basis.cellWeights.map(() => 0) }, 0);
      return [hamiltonian.mass, kinetic].flatMap((
        matrix,
      ) => (matrix.apply(states, product), [...states.gram(product)]));
    };
    using states = new Block(device, (1 + spinors) * low.size, 3, spinors ? "complex128" : "real64").randomise(3);
    using raised = raiseDegree(states, low, high, angles);
    equal(raised.rows, (1 + spinors) * high.size);
    below(relativeError(matricesOf(high, raised), matricesOf(low, states)), 1e-12);
  }
});
