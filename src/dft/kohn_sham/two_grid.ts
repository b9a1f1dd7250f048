// The first steps of the loop solve the orbitals with elements of a lower degree, on the same cells. Densities and
// potentials stay on the run's own grid, so the terms of the energy and the mixer's history serve both degrees.

import type { Job } from "../../core/job.ts";
import type { TensorMap } from "../../fem/tensor_map.ts";
import type { Discretisation } from "../discretisation.ts";
import { resampling } from "../resampling.ts";
import { ORBITAL_SHARE, type Response, type Solution, type Solver } from "../scf.ts";
import { spinsOf } from "../system.ts";
import { type Level, levelOf, type Problem } from "./model.ts";
import { raiseDegree } from "./raise_degree.ts";

/** The degree is lower by so much. If it is then below the least, it serves only on request. */
const DROP = 2, LEAST_DEGREE = 4;
/** In hartree for each atom: from this error of the loop on, the run's own degree serves. */
const SWITCH = 3e-4;

/** By default, for spinors. Nothing if the degree is too low. `tolerance` is the loop's. */
export async function twoGridFor(
  problem: Problem,
  mesh: Discretisation,
  fine: Level,
  grids: number | undefined,
  tolerance: number,
  job: Job,
): Promise<TwoGrid | undefined> {
  const degree = Math.max(mesh.degree - DROP, 2);
  if (grids === undefined ? !problem.spinors || degree < LEAST_DEGREE : grids === 1 || degree === mesh.degree) {
    return undefined;
  }
  const tightest = Math.max(ORBITAL_SHARE * SWITCH * problem.structure.atomicNumbers.length, tolerance / 10);
  return new TwoGrid(
    fine,
    await levelOf({ ...problem, splitting: false }, mesh, degree, fine.basis.layout, job),
    tightest,
  );
}

export class TwoGrid implements Solver, Disposable {
  readonly #fine: Level;
  #coarse?: Level;
  /** From the coarse grid's points to the fine one's. */
  readonly #map: TensorMap;
  readonly #tightest: number;
  #steps = 0;

  /** It takes over `coarse`, which serves until the orbitals are wanted to less than `tightest`. */
  constructor(fine: Level, coarse: Level, tightest: number) {
    this.#fine = fine;
    this.#coarse = coarse;
    this.#tightest = tightest;
    this.#map = resampling(fine.system.device, coarse.system.grid, fine.system.grid.axes.map(({ points }) => points));
  }

  async solve(potential: Float64Array, tolerance: number, job: Job): Promise<Solution> {
    if (this.#steps++ > 0 && tolerance < this.#tightest) this.finish();
    if (!this.#coarse) return await this.#fine.solver.solve(potential, tolerance, job);
    const solution = await this.#coarse.solver.solve(this.#lowered(potential), tolerance, job);
    return {
      ...solution,
      density: this.#raised(solution.density),
      statesAtFermiLevel: this.#map.of(solution.statesAtFermiLevel),
      lowerDegree: this.#coarse.basis.degree,
    };
  }

  readonly response: Response = (change) =>
    this.#coarse
      ? this.#raised(this.#coarse.solver.response(this.#lowered(change)))
      : this.#fine.solver.response(change);

  /** Hands the orbitals on, if that is still to do. */
  finish(): void {
    using coarse = this.#coarse;
    this.#coarse = undefined;
    coarse?.solver.bands.forEach(({ vectors, hamiltonian, energies, occupations }, k) => {
      using own = vectors!;
      const raised = raiseDegree(own, coarse.basis, this.#fine.basis, hamiltonian.angles);
      Object.assign(this.#fine.solver.bands[k], { vectors: raised, energies, occupations });
    });
  }

  [Symbol.dispose](): void {
    this.#coarse?.[Symbol.dispose]();
    this.#map[Symbol.dispose]();
  }

  #raised(density: Float64Array): Float64Array {
    const { system } = this.#fine, result = new Float64Array(system.spins * system.grid.count);
    spinsOf(this.#coarse!.system, density).forEach((part, spin) =>
      this.#map.of(part, false, spinsOf(system, result)[spin])
    );
    return result;
  }

  /** The adjoint of that, so that ∫ ρ V is the same on both grids. */
  #lowered(potential: Float64Array): Float64Array {
    const fine = this.#fine.system, coarse = this.#coarse!.system, { weights, count } = coarse.grid;
    const result = new Float64Array(coarse.spins * count);
    spinsOf(coarse, result).forEach((part, spin) => {
      this.#map.of(fine.grid.weighted(spinsOf(fine, potential)[spin]), true, part);
      for (let at = 0; at < count; at++) part[at] /= weights[at];
    });
    return result;
  }
}
