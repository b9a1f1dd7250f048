import { RadialLookup } from "../src/atoms/radial_lookup.ts";
import { layoutOf, movedPlanes, planesOf } from "../src/dft/mesh_axis.ts";
import { Box } from "../src/fem/box.ts";
import { Motion } from "../src/fem/motion.ts";
import { PointGrid } from "../src/fem/point_grid.ts";
import { Spheres } from "../src/fem/spheres.ts";
import { realHarmonics } from "../src/linalg/harmonics.ts";
import { Device, instructionSets } from "../src/native/device.ts";
import { below, deepEqual, relativeError, within } from "./support/assert.ts";
import { randomValues } from "./support/random.ts";

const BREAKS = [[0, 0.3, 1], [0, 0.4, 0.7, 1], [0, 0.5, 1]], REACH = 4.5;
const BOX = new Box([0.2, 0, -1], [[3, 0.5, 0], [1, 9, 0], [-1, 0.7, 3.5]], BREAKS, [
  "periodic",
  "dirichlet",
  "periodic",
]);
const CENTRES = Float64Array.of(1, 2, 0.3, -7, 6.5, 9);
const radial = (l) => (r) => r ** l * Math.exp(-1.5 * r * r);
const FUNCTIONS = { radials: [0, 1, 2, 3, 4, 1].map((l) => ({ l, lookup: new RadialLookup(radial(l), REACH) })) };
const WIDTH = 28, SHAPES = { nodes: [0, 0.4, 1], stride: 2 };

Deno.test("spheres: the fields are the harmonics' sums over images, on every instruction set", () => {
  const grid = new PointGrid(BOX, 3), exact = new Float64Array(WIDTH * grid.count), harmonics = new Float64Array(25);
  for (const [centre, weight] of [[0, 1], [1, -2]]) {
    grid.forPointsNear([...CENTRES.slice(3 * centre, 3 * centre + 3)], REACH, ({ count, indices, x, y, z, r }) => {
      for (let k = 0; k < count; k++) {
        realHarmonics(4, x[k] / r[k], y[k] / r[k], z[k] / r[k], harmonics);
        const values = FUNCTIONS.radials.flatMap(({ l }) =>
          [...harmonics.slice(l * l, (l + 1) ** 2)].map((y) =>
            y * Math.sqrt(4 * Math.PI / (2 * l + 1)) * radial(l)(r[k])
          )
        );
        values.forEach((value, f) => exact[f * grid.count + indices[k]] += weight * value);
      }
    });
  }
  for (const instructionSet of instructionSets()) {
    using device = new Device({ kind: "cpu", instructionSet });
    using spheres = new Spheres(device, grid, FUNCTIONS, CENTRES, [0, 1]);
    const fields = new Float64Array(exact.length);
    spheres.addTo(fields, [1, -2]);
    below(relativeError(fields, exact), 1e-7, instructionSet);
  }
});

Deno.test("spheres: the motion of their integrals is a finite difference, on any number of threads", () => {
  const grid = new PointGrid(BOX, 5), weights = randomValues(1e5, 1);
  const motions = [1, 2].map((threads) => {
    using device = new Device({ kind: "cpu", threads });
    using spheres = new Spheres(device, grid, FUNCTIONS, CENTRES, [0, 1]);
    const motion = new Motion(BOX, 2);
    spheres.addMotion(SHAPES, motion, ({ values }) => values.set(weights.subarray(0, values.length)));
    return motion;
  });
  deepEqual(motions[0], motions[1]);
  using device = new Device({ kind: "cpu" });
  const sumAt = (centres) => {
    using spheres = new Spheres(device, grid, FUNCTIONS, centres, [0, 1]);
    return spheres.integrals(SHAPES).reduce(
      (sum, { values }) => values.reduce((a, b, k) => a + b * weights[k], sum),
      0,
    );
  };
  const slopes = CENTRES.map((x, k) => (sumAt(CENTRES.with(k, x + 1e-5)) - sumAt(CENTRES.with(k, x - 1e-5))) / 2e-5);
  below(relativeError(motions[0].centres, slopes), 1e-6);
});

Deno.test("the planes after an atom's step are those made anew", () => {
  for (const [vacuum, onCorners] of [[6, false], [6, true], [undefined, false], [undefined, true]]) {
    const places = [0.02, 0.11, 0.13, 0.4], step = 1e-7;
    const gradings = places.map((_, k) => ({ size: 0.6 + 0.3 * k, radius: onCorners ? 0 : 1, growth: 0.7 }));
    const axis = { places, gradings, length: 20, spacing: 0.9, vacuum }, layout = layoutOf(axis, onCorners);
    const planesAfter = movedPlanes(axis, layout, step);
    places.forEach((place, atom) =>
      within(planesAfter([atom]), planesOf({ ...axis, places: places.with(atom, place + step) }, layout), 1e-4 * step)
    );
  }
});
