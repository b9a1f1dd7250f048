// The energies of an APBS file. A solution serves again wherever it is accurate enough.

import type { Molecule } from "../atoms/molecule.ts";
import { KJ_PER_KCAL } from "../atoms/units.ts";
import { Job, type JobOptions } from "../core/job.ts";
import { checkRange } from "../core/validate.ts";
import { Device, type DeviceOptions } from "../native/device.ts";
import { Charges } from "../solvation/charges.ts";
import { combinedEnergy } from "../solvation/combined_energy.ts";
import { checkTolerance, solvationEnergy } from "../solvation/solvation_energy.ts";
import type { SolvationResult } from "../solvation/solvation_result.ts";
import { addTo, type EnergySum, type System } from "./apbs_model.ts";
import { attempt, convergesSlowly, CREASED_NOTE, defaultTolerance } from "./foreign_input.ts";

export interface Accuracy {
  tolerance?: number;
  /** In kJ/mol. */
  absoluteTolerance?: number;
  scale?: number;
}

/** In kcal/mol. */
export interface SumValue {
  energy: number;
  error: number | null;
  converged: boolean;
}

// A difference between molecules may be small beside its terms, whose errors grow with their size. By default it may be
// off by this many kJ/mol for each atom of the largest, so that the work stays in proportion to the molecule.
const PER_ATOM = 0.002, CREASED_PER_ATOM = 0.02;
/** In kJ/mol, and below kT. */
const LEAST_ALLOWED = 2;

export class ApbsEnergies {
  readonly notes = new Set<string>();
  readonly failures = new Set<string>();
  readonly #accuracy: Accuracy;
  readonly #options: JobOptions & { device: DeviceOptions };
  readonly #solutions = new Map<System, SolvationResult>();
  readonly #coulombEnergies = new Map<Molecule, number>();
  readonly #seconds: Record<string, number> = {};

  constructor(accuracy: Accuracy, options: JobOptions & { device: DeviceOptions }) {
    checkTolerance(accuracy.tolerance);
    checkRange("the absolute tolerance", accuracy.absoluteTolerance ?? 0, 0, 1e6);
    this.#accuracy = accuracy;
    this.#options = options;
  }

  /** Wall time of the solves so far, by phase. */
  get seconds(): Record<string, number> {
    return this.#seconds;
  }

  async solution(system: System): Promise<SolvationResult> {
    const { scale } = this.#accuracy, tolerance = this.#tolerance([system]), known = this.#solutions.get(system);
    if (known && (known.errorEstimate ?? 0) <= (tolerance ?? 0) * Math.abs(known.solvationEnergy)) return known;
    const result = await this.#run(
      solvationEnergy(system.solute, { ...system.physics, tolerance, scale, ...this.#options }),
    );
    this.#keep(system, result);
    return result;
  }

  async sum(sum: EnergySum): Promise<SumValue> {
    const terms = [...sum.solvation], systems = [...sum.solvation.keys()], coulomb = await this.#coulomb(sum.coulomb);
    if (terms.length === 0) return { energy: coulomb, error: 0, converged: true };
    if (terms.length === 1 && coulomb === 0) {
      await this.solution(systems[0]);
      return this.#fromSolutions(terms, 0);
    }
    const tolerance = this.#tolerance(systems), absoluteTolerance = this.#absoluteTolerance(systems) / KJ_PER_KCAL;
    if (systems.every((system) => this.#solutions.has(system))) {
      const value = this.#fromSolutions(terms, coulomb);
      if ((value.error ?? 0) <= Math.max(absoluteTolerance, (tolerance ?? 0) * Math.abs(value.energy))) return value;
    }
    // combinedEnergy counts the Coulomb energy of each term, and the offset holds what is wanted beyond that.
    const beyond = new Map(sum.coulomb);
    for (const [{ molecule, physics }, factor] of terms) addTo(beyond, molecule, -factor / physics.epsIn);
    const result = await this.#run(combinedEnergy(
      terms.map(([{ solute, physics }, factor]) => ({ molecule: solute, factor, ...physics })),
      { tolerance, absoluteTolerance, scale: this.#accuracy.scale, ...this.#options },
      await this.#coulomb(beyond),
    ));
    systems.forEach((system, k) => this.#keep(system, result.terms[k]));
    return { energy: result.solvationEnergy + coulomb, error: result.errorEstimate, converged: result.converged };
  }

  #fromSolutions(terms: [System, number][], coulomb: number): SumValue {
    const value: SumValue = { energy: coulomb, error: 0, converged: true };
    for (const [system, factor] of terms) {
      const { solvationEnergy, errorEstimate, converged } = this.#solutions.get(system)!;
      value.energy += factor * solvationEnergy;
      value.error = errorEstimate === null ? null : value.error! + Math.abs(factor) * errorEstimate;
      value.converged &&= converged;
    }
    return value;
  }

  #tolerance(systems: System[]): number | undefined {
    const { tolerance, scale } = this.#accuracy, slow = systems.some(isSlow);
    if (tolerance !== undefined || scale !== undefined) return tolerance;
    if (slow) this.notes.add(CREASED_NOTE);
    return defaultTolerance(slow);
  }

  #absoluteTolerance(systems: System[]): number {
    const { tolerance, absoluteTolerance, scale } = this.#accuracy;
    if ((absoluteTolerance ?? tolerance ?? scale) !== undefined) return absoluteTolerance ?? 0;
    if (systems.every(({ molecule }) => molecule === systems[0].molecule)) return 0;
    const perAtom = systems.some(isSlow) ? CREASED_PER_ATOM : PER_ATOM;
    const atoms = Math.max(...systems.map(({ molecule }) => molecule.charges.length));
    const allowed = Math.max(LEAST_ALLOWED, Math.round(perAtom * atoms));
    this.notes.add(
      `A difference between molecules is refined to the tolerance or to ${allowed} kJ/mol, whichever is more. ` +
        "Give --absolute-tolerance for another.",
    );
    return allowed;
  }

  async #coulomb(factors: Map<Molecule, number>): Promise<number> {
    let sum = 0;
    for (const [molecule, factor] of factors) {
      if (!this.#coulombEnergies.has(molecule)) {
        using device = new Device(this.#options.device);
        using charges = new Charges(molecule, device);
        this.#coulombEnergies.set(molecule, await charges.coulombEnergy(device, 1, new Job(this.#options)));
      }
      sum += factor * this.#coulombEnergies.get(molecule)!;
    }
    return sum;
  }

  async #run<Result extends { seconds: Record<string, number> }>(work: Promise<Result>): Promise<Result> {
    const { result, failure } = await attempt(work);
    if (failure !== undefined) this.failures.add(failure);
    for (const [phase, time] of Object.entries(result.seconds)) {
      this.#seconds[phase] = (this.#seconds[phase] ?? 0) + time;
    }
    return result;
  }

  #keep(system: System, result: SolvationResult): void {
    this.#solutions.set(system, result);
    for (const note of result.notes) this.notes.add(`${system.molecule.origin?.file}: ${note}`);
  }
}

function isSlow({ molecule, physics }: System): boolean {
  return convergesSlowly(molecule, physics);
}
