// What is left of the ions' local potentials beside those of their Gaussians: V_local + Z erf(r/σ)/r.
//
// A pseudopotential's has kinks and a nucleus's a pole, which the grid's own rule would integrate poorly. So its short waves are integrated by a
// finer rule, and enter as the polynomial in each cell that has the same moments.

import { reachOf } from "../../atoms/radial_function.ts";
import { RadialLookup } from "../../atoms/radial_lookup.ts";
import { smoothed } from "../../atoms/radial_smoothing.ts";
import type { Motion } from "../../fem/motion.ts";
import type { PointGrid } from "../../fem/point_grid.ts";
import { type Shapes, type Spheres, spherical } from "../../fem/spheres.ts";
import { erfOverX } from "../../linalg/special.ts";
import type { AtomMotion } from "../atom_motion.ts";
import { remembered, type Species } from "../species.ts";
import { spheresOf, type System } from "../system.ts";

/** The Gaussians' σ in bohr, and the multiple of it at which one ends, at 1e-10. */
export const WIDTH = 1.2, REACH = 4.8;
/** The short waves start at this q₀, in the grid's points for each bohr, and their rule has so many times its points. */
const SHORT_WAVES = 1.1, FINER = 2.5, FINER_AT_NUCLEI = 8;
/** In bohr, no kink is further out. The short waves end at this share of their peak. */
const KINKS = 6, TAIL = 0.03;
/** In hartree: a smaller step at the end of a table is left as it is. Smoothing spreads one by so many 1/q₀. */
const LEAST_STEP = 2e-8, STEP_SPREAD = 8;

export class LocalPotential {
  readonly values: Float64Array;
  /** The part that is sampled at the grid's own points. */
  readonly #sampled: Float64Array;
  readonly #system: System;
  readonly #finer: PointGrid;
  readonly #shapes: Shapes;

  constructor(system: System) {
    const { grid, species } = this.#system = system, { points } = grid.rule;
    const finer = [...species.values()].some(({ local }) => !local) ? FINER_AT_NUCLEI : FINER;
    this.#finer = grid.withOrder(Math.ceil(finer * points.length));
    this.#shapes = { nodes: points, stride: points.length };
    const sampled = this.#sampled = new Float64Array(grid.count), { weights } = grid;
    for (const spheres of spheresOf(system, (one) => spherical(this.#partsOf(one).smooth, true))) {
      spheres.addTo(sampled);
    }
    const potential = this.values = sampled.slice();
    for (const spheres of this.#roughParts()) {
      for (const { numbers, values } of spheres.integrals(this.#shapes)) {
        const places = placesOf(grid, numbers);
        for (let k = 0; k < places.length; k++) potential[places[k]] += values[k] / weights[places[k]];
      }
    }
  }

  /** That of ∫ ρ V, but for the change of the weights in the part that is returned. */
  addMotion(electrons: Float64Array, motion: Motion, atoms: AtomMotion): Float64Array {
    atoms.addRadial((one) => this.#partsOf(one).smooth, electrons, true);
    for (const spheres of this.#roughParts()) {
      spheres.addMotion(this.#shapes, motion, ({ numbers, values }) => {
        const places = placesOf(this.#system.grid, numbers);
        for (let k = 0; k < places.length; k++) values[k] = electrons[places[k]];
      });
    }
    return this.#sampled;
  }

  #partsOf(one: Species): ReturnType<typeof split> {
    return splitOnce(one, this.#system.cellSizes.get(one.atomicNumber)!, this.#system.grid.rule.points.length);
  }

  #roughParts(): Generator<Spheres> {
    return spheresOf({ ...this.#system, grid: this.#finer }, (one) => spherical(this.#partsOf(one).rough, true));
  }
}

/** The grid's point for each choice of one number along each axis. */
function placesOf({ sizes }: PointGrid, numbers: number[][]): Int32Array {
  const [is, js, ks] = numbers.map((along, axis) =>
    Int32Array.from(along, (number) => (number % sizes[axis] + sizes[axis]) % sizes[axis])
  );
  const places = new Int32Array(is.length * js.length * ks.length);
  for (let i = 0, at = 0; i < is.length; i++) {
    for (let j = 0; j < js.length; j++) {
      for (let k = 0, row = (is[i] * sizes[1] + js[j]) * sizes[2]; k < ks.length; k++) places[at++] = row + ks[k];
    }
  }
  return places;
}

const splitOnce = remembered(split);

/** Both parts are times r. */
function split(
  { charge, local, localReach }: Species,
  cellSize: number,
  order: number,
): Record<"smooth" | "rough", RadialLookup> {
  const whole = new RadialLookup(
    (r) => (local?.(r) ?? -charge) + charge * r / WIDTH * erfOverX(r / WIDTH),
    Math.max(localReach, REACH * WIDTH),
  );
  if (!local) {
    // The singularity, within the cells at the nucleus.
    const share = (r: number): number => Math.max(0, 1 - (r / cellSize) ** 2) ** 4;
    return {
      smooth: new RadialLookup((r) => whole.value(r) + charge * share(r), whole.reach),
      rough: new RadialLookup((r) => -charge * share(r), cellSize),
    };
  }
  const value = (r: number): number => whole.value(r + 1e-9) / (r + 1e-9),
    q0 = SHORT_WAVES * order / cellSize,
    long = smoothed({ value, cutoff: whole.reach }, 0, q0),
    ended = withSmoothEnd(whole, localReach, q0);
  const short = (r: number): number => value(r) - long.value(r), reach = reachOf({ value: short, cutoff: KINKS }, TAIL);
  const taper = (r: number): number => (1 - (r / reach) ** 16) ** 3;
  return {
    smooth: new RadialLookup((r) => ended.value(r) - (r < reach ? r * taper(r) * short(r) : 0), ended.reach),
    rough: new RadialLookup((r) => r * taper(r) * short(r), reach),
  };
}

/**
 * A table may end with a step, which would make the energy jump as points cross it, and hide its part of the stress.
 * So its last bohr loses its short waves.
 */
function withSmoothEnd(timesRadius: RadialLookup, end: number, q0: number): Pick<RadialLookup, "value" | "reach"> {
  const step = timesRadius.value(end * (1 - 1e-9)) / end;
  if (end < timesRadius.reach || Math.abs(step) < LEAST_STEP) return timesRadius;
  const tail = (r: number): number =>
    r < end - 2 ? 0 : Math.sin(Math.PI / 2 * Math.min(1, r - end + 2)) ** 2 * timesRadius.value(r) / r;
  const smooth = smoothed({ value: tail, cutoff: end }, 0, q0), spread = STEP_SPREAD / q0;
  return {
    reach: end + spread,
    value: (r) => timesRadius.value(r) + (r > end - 2 - spread ? r * (smooth.value(r) - tail(r)) : 0),
  };
}
