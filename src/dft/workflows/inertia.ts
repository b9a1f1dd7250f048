// The velocities √m v that a trajectory may have: none along fixed directions, nor in rigid motions that are at rest.

import type { Structure } from "../../atoms/structure.ts";
import type { Matrix3, Vector3 } from "../../linalg/matrix3.ts";
import { alongFree, freeDirections, rigidModes, without } from "./freedom.ts";
import { moved } from "./run.ts";
import { innerProduct, type Vector } from "./vectors.ts";

/** Rigid motions with less than this share of the kinetic energy are at rest. */
const AT_REST = 1e-8;

export class Inertia {
  readonly degreesOfFreedom: number;
  /** From the structure's own velocities. */
  readonly given: Vector;
  readonly #structure: Structure;
  readonly #masses: Vector;
  readonly #directions: Vector3[][];
  /** The shifts of the whole, if they are at rest. */
  readonly #shifts: Vector[];
  readonly #turnsRest: boolean;

  /** `masses` are in atomic units. With `kicked`, a thermostat sets the turns of the whole going. */
  constructor(structure: Structure, masses: Vector, usesGiven: boolean, kicked: boolean) {
    this.#structure = structure;
    this.#masses = masses;
    this.#directions = freeDirections(structure);
    const own = usesGiven ? structure.velocities! : structure.positions.map(() => 0);
    this.given = alongFree(this.#directions, Array.from(own, (value, at) => value * this.#rootOfMass(at)));
    const modes = rigidModes(structure, masses), total = innerProduct(this.given, this.given);
    const rest = (some: Vector[]): boolean =>
      some.every((mode) => innerProduct(mode, this.given) ** 2 <= AT_REST * total);
    this.#shifts = rest(modes.slice(0, 3)) ? modes.slice(0, 3) : [];
    this.#turnsRest = !kicked && rest(modes);
    this.degreesOfFreedom = this.#directions.flat().length - (this.#turnsRest ? modes : this.#shifts).length;
  }

  allowed(positions: Vector, velocities: Vector): number[] {
    const resting = this.#turnsRest ? rigidModes(moved(this.#structure, positions), this.#masses) : this.#shifts;
    return without(resting, alongFree(this.#directions, velocities));
  }

  /** A net force is the method's error. Holding the centre of mass against it does no work. */
  accelerations(forces: Matrix3): number[] {
    return without(this.#shifts, alongFree(this.#directions, this.unweighted(forces.flat())));
  }

  /** Over √m. */
  unweighted(vector: Vector): number[] {
    return vector.map((value, at) => value / this.#rootOfMass(at));
  }

  #rootOfMass(at: number): number {
    return Math.sqrt(this.#masses[Math.floor(at / 3)]);
  }
}
