// The same functions around many centres: their values on a grid, their integrals with the cells' shapes, and the motion
// of both. When space moves by Υ, a function χ adds χ div Υ + ∇χ·(Υ - Υ(centre)) at each point of the quadrature.

import type { RadialLookup } from "../atoms/radial_lookup.ts";
import { lagrangeValues } from "../linalg/lagrange.ts";
import { AXES, IDENTITY, scaled } from "../linalg/matrix3.ts";
import type { Device } from "../native/device.ts";
import { Handle } from "../native/handle.ts";
import { check, native } from "../native/library.ts";
import type { Motion } from "./motion.ts";
import type { PointGrid } from "./point_grid.ts";

/** R(r) √(4π/(2l + 1)) Yₗₘ for each R and m. So l = 0 gives R, and l = 1 gives R times y/r, z/r and x/r. */
export interface SphereFunctions {
  /** They have one reach. */
  radials: { l: number; lookup: RadialLookup }[];
  /** Whether the lookups hold r R. */
  timesRadius?: boolean;
}

/** Lagrange polynomials through `nodes` along a cell's edge. The next cell's numbers are `stride` higher. */
export interface Shapes {
  nodes: number[];
  stride: number;
}

export interface SphereIntegrals {
  centre: number;
  /** The shapes' numbers along each axis, which go on beyond the box along a periodic one. */
  numbers: number[][];
  /** [along a][along b][along c][function]. It lasts until the next sphere's are asked for. */
  values: Float64Array;
}

/** One native call takes so many spheres for each thread. */
const BATCH = 4;

export function spherical(lookup: RadialLookup, timesRadius = false): SphereFunctions {
  return { radials: [{ l: 0, lookup }], timesRadius };
}

export class Spheres extends Handle {
  /** Of the functions around one centre. */
  readonly width: number;
  readonly #grid: PointGrid;
  readonly #centres: number[];
  /** For each sphere and axis: the first cell, and their number. */
  readonly #spans: Int32Array;
  readonly #batch: number;

  /** `centres` picks from `positions`, which holds three numbers for each. A brick is a box of its own, with walls at its cuts and a sphere for each image that reaches it. */
  constructor(
    device: Device,
    grid: PointGrid,
    { radials, timesRadius }: SphereFunctions,
    positions: Float64Array,
    centres: number[],
  ) {
    const { box, brick, rule } = grid, { reach, cubics: { length } } = radials[0].lookup;
    const placeOf = (centre: number): number[] =>
      box.fractionsOf(positions[3 * centre], positions[3 * centre + 1], positions[3 * centre + 2]);
    const images = centres.flatMap((centre) =>
      brick.imagesNear(placeOf(centre), reach).map((place) => ({ centre, place }))
    );
    // One that is out of reach adds nothing.
    if (images.length === 0) images.push({ centre: centres[0], place: placeOf(centres[0]) });
    const ends = AXES.map((axis) => brick.spanOf(axis));
    const within = (x: number, axis: number): number => (x - ends[axis][0]) / (ends[axis][1] - ends[axis][0]);
    const breaks = AXES.flatMap((axis) =>
      box.breaks[axis].slice(brick.first[axis]).slice(0, brick.counts[axis] + 1).map((x) => within(x, axis))
    );
    const wraps = AXES.map((axis) => Number(box.isPeriodic(axis) && brick.shape[axis] === 1));
    const spans = new Int32Array(6 * images.length), cubics = new Float64Array(length * radials.length);
    radials.forEach(({ lookup }, k) => cubics.set(lookup.cubics, k * length));
    super((result) =>
      native().pf_spheres_create(
        device.pointer,
        Float64Array.from(ends.flatMap(([start, end], axis) => scaled(box.edges[axis], end - start))),
        Int32Array.of(...brick.counts, ...wraps, rule.points.length),
        Float64Array.from(breaks),
        Float64Array.of(...rule.points, ...rule.weights),
        Int32Array.of(radials.length, length / 4 - 1, timesRadius ? 1 : 0),
        Int32Array.from(radials, ({ l }) => l),
        reach,
        cubics,
        images.length,
        Float64Array.from(images.flatMap(({ place }) => place.map(within))),
        spans,
        result,
      )
    );
    this.width = radials.reduce((sum, { l }) => sum + 2 * l + 1, 0);
    this.#grid = grid;
    this.#centres = images.map(({ centre }) => centre);
    this.#spans = spans;
    this.#batch = BATCH * device.threads;
  }

  /** Adds each function to a field of its own. `weights` has one number for each position. */
  addTo(fields: Float64Array, weights?: ArrayLike<number>): void {
    const own = Float64Array.from(this.#centres, (centre) => weights?.[centre] ?? 1);
    check(native().pf_spheres_add(this.pointer, own, fields, fields.length));
  }

  /** The motion of Σ ∫ f χ with a field f for each function, at fixed weights of the points. */
  addPull(fields: Float64Array, motion: Motion): void {
    this.#addMoments(motion, (moments, sums) => {
      check(native().pf_spheres_pull(this.pointer, fields, fields.length, moments, sums));
    });
  }

  *integrals(shapes: Shapes): Generator<SphereIntegrals> {
    for (const { first, spheres, values } of this.#batches(shapes)) {
      check(
        native().pf_spheres_integrate(
          this.pointer,
          ...this.#table(shapes),
          first,
          spheres.length,
          values,
          values.length,
        ),
      );
      yield* spheres;
    }
  }

  /** The motion of a sum of the integrals. `weigh` sets the weight of each in the values that it gets, which are zero. */
  addMotion(shapes: Shapes, motion: Motion, weigh: (sphere: SphereIntegrals) => void): void {
    const ofWeights = this.#addMoments(motion, (moments, sums) => {
      for (const { first, spheres, values } of this.#batches(shapes)) {
        values.fill(0);
        spheres.forEach(weigh);
        const range = [first, spheres.length, values, values.length] as const;
        check(
          native().pf_spheres_move(this.pointer, ...this.#table(shapes), ...range, moments, sums.subarray(12 * first)),
        );
      }
    });
    motion.addTensor(ofWeights);
  }

  /** Adds the gradients' part, and returns the moments of the functions themselves. */
  #addMoments(motion: Motion, collect: (moments: Float64Array, sums: Float64Array) => void): Float64Array {
    const { brick } = this.#grid, size = brick.counts.reduce((a, b) => a * b, 8);
    const moments = new Float64Array(4 * size), sums = new Float64Array(12 * this.#centres.length);
    collect(moments, sums);
    const part = (k: number): Float64Array => brick.amongAll(moments.subarray(k * size, (k + 1) * size), 8);
    for (const c of AXES) motion.addPull(part(c + 1), IDENTITY[c]);
    this.#centres.forEach((centre, k) => motion.addAround(centre, sums.subarray(12 * k)));
    return part(0);
  }

  #table({ nodes, stride }: Shapes): [Int32Array, Float64Array] {
    const values = this.#grid.rule.points.flatMap((point) => [...lagrangeValues(nodes, point)]);
    return [Int32Array.of(nodes.length, stride), Float64Array.from(values)];
  }

  *#batches({ nodes, stride }: Shapes): Generator<{ first: number; spheres: SphereIntegrals[]; values: Float64Array }> {
    for (let first = 0, values = new Float64Array(); first < this.#centres.length; first += this.#batch) {
      let total = 0;
      const parts = this.#centres.slice(first, first + this.#batch).map((centre, k) => {
        const numbers = AXES.map((axis) => {
          const [start, cells] = this.#spans.subarray(6 * (first + k) + 2 * axis);
          return Array.from({ length: cells && stride * (cells - 1) + nodes.length }, (_, n) => stride * start + n);
        });
        return {
          centre,
          numbers,
          from: total,
          to: total += numbers.reduce((size, { length }) => size * length, this.width),
        };
      });
      if (values.length < total) values = new Float64Array(total);
      yield {
        first,
        values,
        spheres: parts.map(({ centre, numbers, from, to }) => ({ centre, numbers, values: values.subarray(from, to) })),
      };
    }
  }
}
