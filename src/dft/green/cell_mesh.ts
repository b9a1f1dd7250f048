// The points of one rule in each of some cuboids. A field holds them cell by cell, with the last axis fastest. Each
// rank has the points of its own cells.

import type { Rule } from "../../fem/element.ts";
import { overGrid } from "../../fem/point_grid.ts";
import { Points } from "../../fem/points.ts";
import type { PointRun } from "../../fem/sphere_points.ts";
import { lagrangeValues } from "../../linalg/lagrange.ts";
import { AXES, type Vector3 } from "../../linalg/matrix3.ts";
import { Ranks } from "../../native/ranks.ts";
import { dealCells, type Homes } from "./cell_shares.ts";
import { type Cuboid, distanceFrom, sidesOf } from "./cells.ts";

export class CellMesh extends Points {
  /** Of all ranks. */
  readonly allCells: Cuboid[];
  /** This rank's, and their numbers among all. */
  readonly cells: Cuboid[];
  readonly numbers: number[];
  readonly rule: Rule;
  readonly count: number;
  /** The points of one cell. */
  readonly each: number;
  /** x, y, z of each point. */
  readonly positions: Float64Array;
  readonly weights: Float64Array;
  readonly #homes: Homes;

  constructor(allCells: Cuboid[], rule: Rule, ranks: Ranks = Ranks.ALONE) {
    super(ranks);
    const owners = dealCells(allCells, ranks.count), counts = new Int32Array(ranks.count);
    this.#homes = { ranks: owners, places: owners.map((rank) => counts[rank]++) };
    this.allCells = allCells;
    this.numbers = [...allCells.keys()].filter((number) => owners[number] === ranks.index);
    const cells = this.cells = this.numbers.map((number) => allCells[number]);
    this.rule = rule;
    this.each = rule.points.length ** 3;
    this.count = cells.length * this.each;
    this.positions = positionsOf(cells, rule);
    const weights = this.weights = new Float64Array(this.count);
    const unit = overGrid([rule.weights, rule.weights, rule.weights], (x, y, z) => x * y * z);
    cells.forEach((cell, k) => {
      const volume = sidesOf(cell).reduce((a, b) => a * b);
      weights.set(unit.map((weight) => volume * weight), k * this.each);
    });
  }

  /** Of some cells by their numbers among all, or with `each`, of the points in them. */
  homesOf(numbers: ArrayLike<number>, each = 1): Homes {
    const { ranks, places } = this.#homes, all = Int32Array.from(numbers);
    return {
      ranks: all.map((number) => ranks[Math.floor(number / each)]),
      places: all.map((number) => places[Math.floor(number / each)] * each + number % each),
    };
  }

  /** A field in all cells on the first rank, and an empty one on the others. */
  gather(field: Float64Array): Float64Array {
    const { ranks, each } = this, nothing = new Float64Array(0);
    const parts = ranks.exchange(Array.from({ length: ranks.count }, (_, rank) => rank === 0 ? field : nothing));
    if (ranks.index > 0) return nothing;
    const whole = new Float64Array(this.allCells.length * each);
    this.#homes.places.forEach((place, number) =>
      whole.set(parts[this.#homes.ranks[number]].subarray(place * each, (place + 1) * each), number * each)
    );
    return whole;
  }

  forPointsNear(centre: Vector3, radius: number, visit: (run: PointRun) => void): void {
    const { each, positions } = this, [x, y, z, r] = [0, 1, 2, 3].map(() => new Float64Array(each));
    const indices = new Int32Array(each),
      run: PointRun = { count: 0, indices, periods: [0, 0, indices.slice()], x, y, z, r };
    this.cells.forEach((cell, number) => {
      if (distanceFrom(cell, centre) >= radius) return;
      let count = 0;
      for (let at = number * each; at < (number + 1) * each; at++) {
        const dx = positions[3 * at] - centre[0],
          dy = positions[3 * at + 1] - centre[1],
          dz = positions[3 * at + 2] - centre[2];
        // Directions need a length.
        r[count] = Math.sqrt(dx * dx + dy * dy + dz * dz + 1e-24);
        x[count] = dx, y[count] = dy, z[count] = dz, indices[count] = at;
        count += Number(r[count] < radius);
      }
      run.count = count;
      if (count > 0) visit(run);
    });
  }

  /** The cells' polynomials on the grid of some rising planes across each axis. They are zero outside the mesh. */
  sample(field: Float64Array, planes: number[][]): Float64Array {
    const { points } = this.rule, n = points.length, [nx, ny, nz] = planes.map(({ length }) => length);
    const result = new Float64Array(nx * ny * nz), line = new Float64Array(n);
    this.cells.forEach(({ low, high }, number) => {
      if (AXES.some((axis) => low[axis] > planes[axis].at(-1)! || high[axis] <= planes[axis][0])) return;
      const [xs, ys, zs] = planes.map((all, axis) =>
        all.flatMap((x, place) =>
          x < low[axis] || x >= high[axis]
            ? []
            : [{ place, values: lagrangeValues(points, (x - low[axis]) / (high[axis] - low[axis])) }]
        )
      );
      for (const x of xs) {
        for (const y of ys) {
          line.fill(0);
          for (let i = 0, at = number * this.each; i < n; i++) {
            for (let j = 0; j < n; j++) for (let k = 0; k < n; k++) line[k] += x.values[i] * y.values[j] * field[at++];
          }
          for (const { place, values } of zs) {
            for (let k = 0; k < n; k++) result[(x.place * ny + y.place) * nz + place] += values[k] * line[k];
          }
        }
      }
    });
    return this.ranks.sum(result);
  }

  /** A field of any other mesh that is not split, at this one's points. */
  resampled(other: CellMesh, field: Float64Array): Float64Array {
    const result = new Float64Array(this.count);
    this.cells.forEach((cell, k) => result.set(other.sample(field, planesOf(cell, this.rule.points)), k * this.each));
    return result;
  }
}

/** x, y, z of each point. */
export function positionsOf(cells: Cuboid[], { points }: Rule): Float64Array {
  const positions = new Float64Array(3 * cells.length * points.length ** 3);
  let at = 0;
  for (const [xs, ys, zs] of cells.map((cell) => planesOf(cell, points))) {
    for (const x of xs) {
      for (const y of ys) for (const z of zs) positions[at++] = x, positions[at++] = y, positions[at++] = z;
    }
  }
  return positions;
}

export function planesOf({ low, high }: Cuboid, points: number[]): number[][] {
  return AXES.map((axis) => points.map((x) => low[axis] + x * (high[axis] - low[axis])));
}

/** Fejér's first rule on [0, 1]: Chebyshev's points, with the weights that integrate their polynomials. */
export function fejerRule(order: number): Rule {
  const angles = Array.from({ length: order }, (_, j) => (j + 0.5) * Math.PI / order);
  return {
    points: angles.map((angle) => (1 - Math.cos(angle)) / 2),
    weights: angles.map((angle) => {
      let sum = 1;
      for (let i = 2; i < order; i += 2) sum += 2 * Math.cos(i * angle) / (1 - i * i);
      return sum / order;
    }),
  };
}
