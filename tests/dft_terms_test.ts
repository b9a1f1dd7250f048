import { RadialLookup } from "../src/atoms/radial_lookup.ts";
import { smoothed } from "../src/atoms/radial_smoothing.ts";
import { addTo } from "../src/core/arrays.ts";
import { ewaldEnergy } from "../src/dft/ewald.ts";
import { SHORT_NAMES } from "../src/dft/functional.ts";
import { lowRankMixer } from "../src/dft/low_rank_mixing.ts";
import { occupationResponse } from "../src/dft/occupation_response.ts";
import { fillStates } from "../src/dft/occupations.ts";
import { Electrostatics } from "../src/dft/terms/electrostatics.ts";
import { ExchangeCorrelation } from "../src/dft/terms/exchange_correlation.ts";
import { Box } from "../src/fem/box.ts";
import { CoulombSolver } from "../src/fem/coulomb_solver.ts";
import { overGrid, PointGrid } from "../src/fem/point_grid.ts";
import { denseOperator, solveHermitian } from "../src/linalg/dense.ts";
import { realHarmonics } from "../src/linalg/harmonics.ts";
import { gaussLegendre } from "../src/linalg/quadrature.ts";
import { erfOverX } from "../src/linalg/special.ts";
import { HARTREE_PER_KELVIN } from "../src/atoms/units.ts";
import { Block, scalarOf } from "../src/native/block.ts";
import { Device } from "../src/native/device.ts";
import { Ranks } from "../src/native/ranks.ts";
import { below, close, deepEqual, ok } from "./support/assert.ts";
import { randomValues } from "./support/random.ts";

const SKEWED = [[6, 0.5, 0], [2, 5, 0], [-1, 1.5, 7]];
const evenly = (count) => Array.from({ length: count + 1 }, (_, k) => k / count);
const gridOf = (edges, cells, boundaries, order = 10) =>
  new PointGrid(new Box([0, 0, 0], edges, [0, 1, 2].map(() => evenly(cells)), boundaries), order);
const fieldOf = (grid, value) =>
  overGrid(
    grid.axes.map(({ points }) => points),
    (a, b, c) => value(...[0, 1, 2].map((k) => grid.box.position(k, a, b, c)), a, b, c),
  );
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const CUBE = [[14, 0, 0], [0, 14, 0], [0, 0, 14]];

Deno.test("Coulomb: a charge off the centre of an open box has the potential of free space", async () => {
  using device = new Device();
  const grid = gridOf(CUBE, 6, Array(3).fill("dirichlet")), distance = (x, y, z) => Math.hypot(x - 6, y - 7.5, z - 8);
  using solver = new CoulombSolver(device, grid, 9);
  const potential = await solver.potentialOf(
    fieldOf(grid, (...at) => Math.exp(-(distance(...at) ** 2)) / Math.PI ** 1.5),
  );
  below(largest(addTo(potential, fieldOf(grid, (...at) => erfOverX(distance(...at))), -1)), 3e-5);
});

Deno.test("Coulomb: a dipole layer parts a slab's vacuum levels, about zero", async () => {
  using device = new Device();
  const grid = gridOf([[5, 0, 0], [2, 4, 0], [0, 0, 14]], 8, ["periodic", "periodic", "dirichlet"]);
  using solver = new CoulombSolver(device, grid, 9);
  const potential = await solver.potentialOf(fieldOf(grid, (_x, _y, z) => (z - 7) * Math.exp(-((z - 7) ** 2))));
  below(largest(addTo(potential, fieldOf(grid, (_x, _y, z) => Math.PI ** 1.5 * (z - 7) * erfOverX(z - 7)), -1)), 1e-5);
});

Deno.test("electrostatics: ions in a uniform background have Ewald's energy, in a skewed cell", async () => {
  using device = new Device();
  const grid = gridOf(SKEWED, 3, Array(3).fill("periodic")), charges = [3, 1];
  const structure = {
    cell: SKEWED,
    periodic: [true, true, true],
    atomicNumbers: Uint8Array.of(3, 1),
    positions: Float64Array.of(0.3, 0.2, 0.1, 2, -3, 9),
  };
  const species = new Map(
    charges.map((charge) => [charge, { atomicNumber: charge, charge, localReach: 0, projectors: [] }]),
  );
  using solver = new CoulombSolver(device, grid, 9);
  const system = { device, structure, species, grid, spins: 1, cellSizes: new Map([[3, 2], [1, 2]]) },
    none = new Float64Array(grid.count);
  close(await new Electrostatics(system, solver).add(none, none.slice()), ewaldEnergy(structure, charges), 1e-8);
});

Deno.test("exchange-correlation: the potential is the energy's derivative, with spin and gradients", () => {
  using device = new Device();
  const grid = gridOf(SKEWED, 2, ["periodic", "dirichlet", "periodic"], 6);
  for (const [name, spins] of [["pbe", 1], ["pbe", 2], ["vwn", 2]]) {
    const waves = (
      shift,
    ) => [
      ...fieldOf(
        grid,
        (_x, _y, _z, a, b, c) => 0.1 * Math.exp(Math.sin(2 * Math.PI * a + shift) + b * Math.cos(2 * Math.PI * c)),
      ),
    ];
    const density = Float64Array.from([waves(0), waves(1)].slice(0, spins).flat()),
      change = randomValues(density.length, 1);
    using term = new ExchangeCorrelation({ device, grid, spins, species: new Map() }, SHORT_NAMES[name]);
    const potential = new Float64Array(density.length),
      energyAt = (step) => term.add(addTo(density.slice(), change, step), potential.slice());
    term.add(density, potential);
    const slope = potential.reduce((sum, value, at) => sum + grid.weights[at % grid.count] * value * change[at], 0);
    close((energyAt(1e-6) - energyAt(-1e-6)) / 2e-6, slope, 1e-6, `${name}, ${spins}`);
  }
});

Deno.test("exchange-correlation: exchange of a wave in a skewed cell is the integral of Perdew, Burke and Ernzerhof's form", () => {
  using device = new Device();
  const grid = gridOf(SKEWED, 3, Array(3).fill("periodic")),
    wave = Math.hypot(...grid.box.duals[0].map((x, k) => x + grid.box.duals[1][k])) * 2 * Math.PI;
  const densityAt = (a, b) => 0.02 * (1.5 + Math.sin(2 * Math.PI * (a + b)));
  const exact = fieldOf(grid, (_x, _y, _z, a, b) => {
    const density = densityAt(a, b),
      fermi = Math.cbrt(3 * Math.PI ** 2 * density),
      s = 0.02 * wave * Math.cos(2 * Math.PI * (a + b)) / (2 * fermi * density);
    return -3 / (4 * Math.PI) * fermi * density * (1.804 - 0.804 / (1 + 0.2195149727645171 * s * s / 0.804));
  });
  using term = new ExchangeCorrelation({ device, grid, spins: 1, species: new Map() }, ["gga_x_pbe"]);
  close(
    term.add(fieldOf(grid, (_x, _y, _z, a, b) => densityAt(a, b)), new Float64Array(grid.count)),
    grid.integral(exact),
    1e-8,
  );
});

Deno.test("the response of the occupations is their finite difference, through a degeneracy", () => {
  const energies = Float64Array.of(-0.2, -0.002, 0.001, 0.001, 0.3), size = 5, random = randomValues(25, 2);
  const coupling = random.map((value, at) => value + random[at % size * size + Math.floor(at / size)]);
  const matrixAt = (step) => {
    const { values, vectors } = solveHermitian(
      size,
      coupling.map((value, at) => step * value + (at % 6 ? 0 : energies[at / 6])),
    );
    const [filled] = fillStates([{ energies: values, weight: 2 }], 5, 500).occupations;
    return coupling.map((_, at) =>
      filled.reduce(
        (sum, f, k) => sum + f * vectors[Math.floor(at / size) * size + k] * vectors[at % size * size + k],
        0,
      )
    );
  };
  const [occupations] = fillStates([{ energies, weight: 2 }], 5, 500).occupations;
  const [found] = occupationResponse([{ energies, occupations, weight: 2 }], [coupling], 500 * HARTREE_PER_KELVIN);
  below(largest(addTo(addTo(found.slice(), matrixAt(1e-7), -5e6), matrixAt(-1e-7), 5e6)), 1e-6 * largest(found));
});

Deno.test("a split spectrum has the highest pairs, and an orthonormal basis of the rest", () => {
  for (const parts of [1, 2]) {
    const size = 9,
      hermitian = (seed, diagonal) => {
        const random = randomValues(parts * size * size, seed);
        return random.map((value, at) => {
          const i = Math.floor(at / parts / size),
            j = Math.floor(at / parts) % size,
            mirror = random[parts * (j * size + i) + at % parts];
          return at % parts ? value - mirror : value + mirror + (i === j) * diagonal;
        });
      };
    const whole = solveHermitian(size, hermitian(1, 0), hermitian(2, 20)),
      split = solveHermitian(size, hermitian(1, 0), hermitian(2, 20), 6);
    using device = new Device();
    using x = new Block(device, size, size, scalarOf(parts === 2)).write(split.vectors);
    using product = x.similar();
    const [a, b] = [hermitian(1, 0), hermitian(2, 20)].map((matrix) => {
      using operator = denseOperator(device, size, matrix);
      operator.apply(x, product);
      return x.gram(product);
    });
    b.forEach((entry, at) => {
      const i = Math.floor(at / parts / size),
        j = Math.floor(at / parts) % size,
        onDiagonal = i === j && at % parts === 0;
      below(Math.abs(entry - onDiagonal), 1e-13);
      if (i >= 6 || j >= 6 || i === j) below(Math.abs(a[at] - onDiagonal * (i >= 6 ? whole : split).values[i]), 1e-13);
    });
    ok(Math.abs(split.values[0] - whole.values[0]) > 1e-3);
  }
});

Deno.test("low-rank mixing halves the residual of a linear model, finds its condition number, and keeps its probes", async () => {
  // J = -diag(1, 30, 900), and the fixed point is zero.
  const gains = [1, 30, 900],
    grid = { count: 3, ranks: Ranks.ALONE, integral: (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0) };
  const solver = { response: (change) => change.map((value, at) => (1 - gains[at]) * value) };
  const model = { system: { grid, spins: 1 }, coulomb: { potentialOf: (charge) => charge }, terms: [], solver };
  for (const accumulates of [false, true]) {
    const mixer = lowRankMixer(model, accumulates), records = [{}, {}];
    let input = Float64Array.from(gains, (gain) => 0.1 / gain);
    for (const record of records) {
      input = await mixer({ input, residual: input.map((value, at) => -gains[at] * value) }, record);
    }
    input.forEach((value, at) => close(value, 0.025 / gains[at], 1e-9));
    close(records[0].condition, 900, 1e-6);
    deepEqual(records.map(({ rank }) => rank), [3, accumulates ? 0 : 3]);
  }
});

Deno.test("the real harmonics are orthonormal", () => {
  const sums = new Float64Array(625), values = new Float64Array(25);
  for (const [node, weight] of gaussLegendre(6)) {
    for (let k = 0, z = 2 * node - 1, r = Math.sqrt(1 - z * z); k < 10; k++) {
      realHarmonics(4, r * Math.cos(k * Math.PI / 5), r * Math.sin(k * Math.PI / 5), z, values);
      sums.forEach((_, at) => sums[at] += 0.4 * Math.PI * weight * values[at % 25] * values[Math.floor(at / 25)]);
    }
  }
  below(largest(sums.map((sum, at) => sum - (at % 26 === 0))), 1e-13);
});

Deno.test("smoothing and tabulating keep a function of long waves", () => {
  for (const l of [0, 1, 3]) {
    const value = (r) => r ** l * Math.exp(-r * r),
      lookup = new RadialLookup(smoothed({ value, cutoff: 6 }, l, 25).value, 6);
    below(largest(evenly(97).map((x) => lookup.value(6 * x) - value(6 * x))), 1e-6, `l = ${l}`);
  }
});
