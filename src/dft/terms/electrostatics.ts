// The Coulomb energy of electrons and ions together, and the ions' local potentials.
//
// Each ion is smeared into the Gaussian b = Z exp(-r²/σ²)/(π^(3/2) σ³). One Poisson solve then serves all charges, and
// what is left is short-ranged: a local potential for an electron, and Z Z' erfc(r/(σ√2))/r between two ions.

import { Neighbours } from "../../atoms/neighbours.ts";
import { RadialLookup } from "../../atoms/radial_lookup.ts";
import { addTo, scale } from "../../core/arrays.ts";
import type { CoulombSolver } from "../../fem/coulomb_solver.ts";
import { momentsOf, type Motion } from "../../fem/motion.ts";
import { AXES, IDENTITY, vectorAt } from "../../linalg/matrix3.ts";
import { erfOverX } from "../../linalg/special.ts";
import type { AtomMotion } from "../atom_motion.ts";
import { remembered } from "../species.ts";
import { ionicCharge, type MovingTerm, slopesOf, spinsOf, superposition, type System, totalOf } from "../system.ts";
import { addFieldMotion } from "./field_motion.ts";
import { LocalPotential, REACH, WIDTH } from "./local_potential.ts";

/** That of the Gaussian of a pair, and the multiple of it at which their sum ends. */
const PAIR_WIDTH = Math.SQRT2 * WIDTH, PAIR_REACH = 6;

const shapeOf = remembered(({ charge }) =>
  new RadialLookup((r) => charge * Math.exp(-((r / WIDTH) ** 2)), REACH * WIDTH)
);

export class Electrostatics implements MovingTerm {
  readonly #system: System;
  readonly #coulomb: CoulombSolver;
  readonly #smeared: Float64Array;
  /** From the ions' shapes to their charge. */
  readonly #norm: number;
  readonly #local: LocalPotential;
  /** In a crystal, this gives the mean potential of point ions in a uniform background. It cancels if the cell is neutral. */
  readonly #mean: number;
  readonly #ionEnergy: number;

  constructor(system: System, coulomb: CoulombSolver) {
    const { grid, structure } = this.#system = system, charge = ionicCharge(system);
    this.#coulomb = coulomb;
    const shapes = superposition(system, shapeOf);
    this.#norm = charge / grid.integral(shapes);
    this.#smeared = scale(shapes, this.#norm);
    this.#mean = structure.periodic.every(Boolean) ? Math.PI * charge * WIDTH ** 2 / grid.box.volume : 0;
    this.#local = new LocalPotential(system);
    this.#ionEnergy = ionEnergy(system);
  }

  async add(density: Float64Array, potential: Float64Array): Promise<number> {
    const { electrons, charge, field } = await this.#solve(density, potential), { grid } = this.#system;
    return grid.integral(charge, field) / 2 + grid.integral(electrons, this.#local.values) +
      this.#mean * grid.integral(charge) + this.#ionEnergy;
  }

  /** The energy is the largest ∫ (ρ - b) φ - ∫ |∇φ|²/8π, so φ may be held. */
  async addMotion(density: Float64Array, potential: Float64Array, motion: Motion, atoms: AtomMotion): Promise<void> {
    const system = this.#system,
      { grid, structure } = system,
      smeared = this.#smeared,
      mean = this.#mean,
      norm = this.#norm;
    const { electrons, charge, field } = await this.#solve(density, potential), net = grid.integral(charge);
    addFieldMotion(grid, slopesOf(system, field), motion);
    const sampled = this.#local.addMotion(electrons, motion, atoms);
    // The Gaussians are scaled to their charge, so only the departure from their own mean potential counts.
    const atIons = grid.integral(smeared, field) / ionicCharge(system),
      background = structure.periodic.every(Boolean) ? net / grid.box.volume : 0;
    const pressure = charge;
    for (let at = 0; at < field.length; at++) {
      pressure[at] = electrons[at] * (field[at] + sampled[at] + mean) - smeared[at] * (field[at] - atIons) -
        background * field[at];
      field[at] = -norm * (field[at] - atIons);
    }
    motion.addTensor(momentsOf(grid, pressure));
    motion.addVirial(IDENTITY, -mean * net / grid.ranks.count);
    atoms.addRadial(shapeOf, field);
    ionEnergy(system, motion);
  }

  async #solve(
    density: Float64Array,
    potential: Float64Array,
  ): Promise<Record<"electrons" | "charge" | "field", Float64Array>> {
    const electrons = totalOf(this.#system, density), charge = addTo(electrons.slice(), this.#smeared, -1);
    const field = await this.#coulomb.potentialOf(charge), local = this.#local.values, mean = this.#mean;
    for (const part of spinsOf(this.#system, potential)) {
      for (let at = 0; at < part.length; at++) part[at] += field[at] + local[at] + mean;
    }
    return { electrons, charge, field };
  }
}

/** That of point ions, less that of the Gaussians. Each rank adds the derivatives for some atoms to `motion`. */
function ionEnergy({ structure, species, grid: { ranks } }: System, motion?: Motion): number {
  const neighbours = new Neighbours(structure, structure.positions, PAIR_REACH * PAIR_WIDTH);
  const charges = Array.from(structure.atomicNumbers, (element) => species.get(element)!.charge);
  let energy = 0;
  charges.forEach((charge, atom) =>
    atom % ranks.count === ranks.index &&
    neighbours.forEachNear(vectorAt(structure.positions, atom), (other, distance, ...apart) => {
      const product = charge * charges[other], x = distance / PAIR_WIDTH;
      const pair = (distance > 1e-6 ? 1 / distance : 0) - erfOverX(x) / PAIR_WIDTH;
      energy += product * pair / 2;
      if (!motion || distance <= 1e-6) return;
      const slope = -product * (pair + 2 / Math.sqrt(Math.PI) / PAIR_WIDTH * Math.exp(-x * x)) / distance ** 2;
      for (const i of AXES) {
        motion.centres[3 * atom + i] -= slope * apart[i];
        for (const j of AXES) motion.virial[3 * i + j] += slope * apart[i] * apart[j] / 2;
      }
    })
  );
  return ranks.sum(energy);
}
