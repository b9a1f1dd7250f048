// E = Σ w e(ρ + ρ_core, ∇ρ + ∇ρ_core). The potential is the exact derivative of that sum, so that of a GGA is local too.

import { addTo } from "../../core/arrays.ts";
import { momentsOf, type Motion } from "../../fem/motion.ts";
import type { SplitMap } from "../../fem/split_map.ts";
import { AXES, scaled } from "../../linalg/matrix3.ts";
import { Shelf } from "../../linalg/scratch.ts";
import type { AtomMotion } from "../atom_motion.ts";
import { Functional } from "../functional.ts";
import { derivativeAlong, type MovingTerm, spinsOf, type System } from "../system.ts";
import { addCoreCurvature, coreOf, coreValues } from "./core_density.ts";

export class ExchangeCorrelation implements MovingTerm, Disposable {
  readonly #system: System;
  readonly #owned = new DisposableStack();
  readonly #functional: Functional;
  /** By the fractions of the box. There are none for an LDA. */
  readonly #derivatives: SplitMap[];
  readonly #core?: { density: Float64Array; slopes: Float64Array[] };
  readonly #room: Record<"densities" | "energies" | "potentials" | "gradients", Float64Array>;

  constructor(system: System, parts: readonly string[]) {
    const { device, grid, spins, species } = this.#system = system;
    this.#functional = this.#owned.use(new Functional(device, parts, spins));
    const shelf = this.#owned.use(new Shelf());
    this.#derivatives = (this.#functional.hasGradient ? AXES : []).map((along) =>
      this.#owned.use(derivativeAlong(system, along, shelf))
    );
    if ([...species.values()].some(({ coreDensity }) => coreDensity)) {
      this.#core = coreOf(system, this.#derivatives.length);
    }
    const room = (fields: number): Float64Array => new Float64Array(fields * grid.count);
    this.#room = {
      densities: room(spins),
      energies: room(1),
      potentials: room(spins),
      gradients: room(spins * this.#derivatives.length),
    };
  }

  add(density: Float64Array, potential: Float64Array): number {
    this.#evaluate(density);
    this.#addPotential(potential);
    return this.#system.grid.integral(this.#room.energies);
  }

  /** With the flux h = ∂e/∂∇ρ, it is ∫ e div Υ - ∂ᵢρ hⱼ ∂Υᵢ/∂xⱼ, and the cores go with their atoms. */
  addMotion(density: Float64Array, potential: Float64Array, motion: Motion, atoms: AtomMotion): void {
    const system = this.#system, { grid, spins } = system, { duals, edges } = grid.box;
    const slopes = this.#evaluate(density, true);
    motion.addTensor(momentsOf(grid, this.#room.energies));
    slopes.forEach((slope, k) => {
      for (const b of AXES) {
        const flux = this.#slopeOf(Math.floor(k / 3), b);
        motion.addTensor(momentsOf(grid, slope, flux), duals[k % 3].map((entry) => scaled(edges[b], -entry)));
      }
    });
    if (this.#core) {
      const mean = new Float64Array(grid.count), fluxes = this.#derivatives.map(() => new Float64Array(grid.count));
      spinsOf(system, this.#room.potentials).forEach((part, spin) => {
        addTo(mean, part, 1 / spins);
        fluxes.forEach((flux, c) =>
          AXES.forEach((b) => edges[b][c] && addTo(flux, this.#slopeOf(spin, b), edges[b][c] / spins))
        );
      });
      atoms.addRadial(coreValues, mean);
      if (fluxes.length > 0) addCoreCurvature(system, fluxes, atoms);
    }
    this.#addPotential(potential);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  #slopeOf(spin: number, axis: number): Float64Array {
    const { count } = this.#system.grid;
    return this.#room.gradients.subarray((3 * spin + axis) * count, (3 * spin + axis + 1) * count);
  }

  /** It leaves the fluxes in place of the slopes. With `keep`, it returns the valence's slopes by spin and axis. */
  #evaluate(density: Float64Array, keep = false): Float64Array[] {
    const system = this.#system, { grid, spins } = system, core = this.#core, kept: Float64Array[] = [];
    const { densities, energies, potentials, gradients } = this.#room;
    densities.set(density);
    spinsOf(system, densities).forEach((part, spin) => {
      this.#derivatives.forEach((derivative, axis) => {
        const slope = derivative.of(part, false, this.#slopeOf(spin, axis));
        if (keep) kept.push(slope.slice());
        if (core) addTo(slope, core.slopes[axis], 1 / spins);
      });
      if (core) addTo(part, core.density, 1 / spins);
    });
    const metric = Float64Array.from(AXES.flatMap((a) => AXES.map((b) => grid.box.metric(a, b))));
    this.#functional.evaluate(densities, energies, potentials, ...gradients.length > 0 ? [gradients, metric] : []);
    return kept;
  }

  #addPotential(potential: Float64Array): void {
    const { grid } = this.#system, { weights } = grid;
    addTo(potential, this.#room.potentials);
    spinsOf(this.#system, potential).forEach((part, spin) =>
      this.#derivatives.forEach((derivative, axis) => {
        const flux = this.#slopeOf(spin, axis);
        derivative.of(grid.weighted(flux, flux), true, flux);
        for (let at = 0; at < part.length; at++) part[at] += flux[at] / weights[at];
      })
    );
  }
}
