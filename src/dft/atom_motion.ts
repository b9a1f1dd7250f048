// The motion of functions around the atoms that are sampled at the grid's points.

import type { RadialLookup } from "../atoms/radial_lookup.ts";
import type { Motion } from "../fem/motion.ts";
import { type SphereFunctions, spherical } from "../fem/spheres.ts";
import type { Species } from "./species.ts";
import { spheresOf, type System } from "./system.ts";

/** Adds terms ∫ f ∇g·(Υ - Υ(atom)), summed over the atoms, to a motion. */
export class AtomMotion {
  readonly #system: System;
  readonly #motion: Motion;

  constructor(system: System, motion: Motion) {
    this.#system = system;
    this.#motion = motion;
  }

  /** `fields` holds an f for each function g. */
  add(functionsOf: (one: Species) => SphereFunctions | undefined, fields: Float64Array): void {
    for (const spheres of spheresOf(this.#system, functionsOf)) spheres.addPull(fields, this.#motion);
  }

  /** With `timesRadius`, the lookups hold r g. */
  addRadial(radialOf: (one: Species) => RadialLookup | undefined, field: Float64Array, timesRadius = false): void {
    this.add((one) => {
      const radial = radialOf(one);
      return radial && spherical(radial, timesRadius);
    }, field);
  }
}
