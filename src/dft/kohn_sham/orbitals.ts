// The Kohn-Sham map from a potential to a density, by the orbitals of every k-point and spin.

import { HARTREE_PER_KELVIN } from "../../atoms/units.ts";
import { InputError } from "../../core/errors.ts";
import type { Job } from "../../core/job.ts";
import { Corrector, type Progress } from "../../eigen/correction.ts";
import { Subspace } from "../../eigen/subspace.ts";
import { dot } from "../../linalg/matrix3.ts";
import type { FusedOperator } from "../../linalg/operator.ts";
import { Scratch } from "../../linalg/scratch.ts";
import type { Block } from "../../native/block.ts";
import type { Kpoint } from "../kpoints.ts";
import { type Filling, fillStates } from "../occupations.ts";
import { occupationResponse } from "../occupation_response.ts";
import type { Response, Solution, Solver } from "../scf.ts";
import { EMPTY_WEIGHT, isCrowded, SPARE } from "../spare_states.ts";
import type { Symmetriser } from "../symmetriser.ts";
import type { System } from "../system.ts";
import type { Nonlocal } from "../terms/nonlocal.ts";
import { AtomicStart, inDouble, smoothNoise } from "./atomic_start.ts";
import type { Basis } from "./basis.ts";
import { filterOnce } from "./chebyshev_pass.ts";
import { DensitySums } from "./density_sums.ts";
import { Hamiltonian, type LocalPart, localPartsOf } from "./hamiltonian.ts";
import { poolsOf } from "./layout.ts";

export const EIGENSOLVERS = ["preconditioned", "r-chfsi"] as const;

export interface OrbitalSettings {
  kpoints: Kpoint[];
  symmetriser?: Symmetriser;
  temperature: number;
  /** Of each k-point and spin, at first. */
  states: number;
  /** In hartree: the free energy that the states above those solved may hold. */
  neglected: number;
  eigensolver: typeof EIGENSOLVERS[number];
  splitting: boolean;
  haloBits?: number;
}

/** What every rank knows of one k-point and spin. */
export interface FilledLevels {
  /** The pool that has the states. */
  pool: number;
  complex: boolean;
  spin: number;
  /** The electrons that a full state holds. */
  weight: number;
  energies: Float64Array;
  occupations: Float64Array;
}

/** The same with the states. */
export interface Bands extends FilledLevels {
  hamiltonian: Hamiltonian;
  vectors?: Block;
  /** The lowest so many are full, and are only a basis of their span. Their energies have the right sum. */
  unsolved: number;
}

/** In hartree. Screening at small wave numbers comes from states within about this of the Fermi level. */
const SCREENING_WIDTH = 0.01;
/** What a rotation in single precision may add to an orbital. The energy feels its square. */
const ROTATION_ERROR = 1e-5;
/** A split leaves at most this share of the states unsolved. The lowest of the others lacks at most so much of full. */
const MOST_UNSOLVED = 0.85, NEARLY_FULL = 1e-10;
const MAX_PASSES = 12, MAX_STEPS = 8;
/** In hartree for each electron: past this gain, a correction was too large for its own estimate to hold. */
const LINEAR_GAIN = 5e-3;

export class Orbitals implements Solver, Disposable {
  /** Of all k-points and spins, and those among them that are this pool's. */
  readonly levels: FilledLevels[];
  readonly bands: Bands[];
  readonly #system: System;
  readonly #basis: Basis;
  readonly #settings: OrbitalSettings;
  readonly #owned = new DisposableStack();
  readonly #corrector = this.#owned.use(new Corrector());
  readonly #scratch = this.#owned.use(new Scratch());
  #filling!: Filling;
  #locals: LocalPart[] = [];

  constructor(system: System, basis: Basis, nonlocal: Nonlocal | undefined, settings: OrbitalSettings) {
    const { grid, spins, spinors, electrons } = this.#system = system, owned = this.#owned;
    const sets = spinors ? 1 : spins, held = spinors ? 1 : 2;
    this.#basis = basis;
    this.#settings = settings;

    const { pools } = basis.layout, { owners } = poolsOf(settings.kpoints, pools.count);
    this.levels = settings.kpoints.flatMap(({ cartesian, weight, isReal }, k) => {
      const turns = grid.box.edges.map((edge) => dot(cartesian, edge) / (2 * Math.PI));
      const angles = turns.map((turn) =>
        isReal ? Math.PI * Math.abs(Math.round(2 * turn) % 2) : 2 * Math.PI * (turn - Math.round(turn))
      );
      const pool = owners[k],
        complex = spinors || !isReal,
        energies = new Float64Array(wholePanels(settings.states, complex));
      const own = pool === pools.index &&
        { hamiltonian: owned.use(new Hamiltonian(basis, nonlocal, angles, spinors, settings.haloBits)), unsolved: 0 };
      const occupations = energies.map((_, j) => Number(j < electrons / held));
      return Array.from({ length: sets }, (_, spin) => ({
        pool,
        complex,
        spin,
        weight: held * weight / sets,
        energies,
        occupations,
        ...own,
      }));
    });
    this.bands = this.levels.filter((levels): levels is Bands => levels.pool === pools.index);
    owned.defer(() => this.bands.forEach(({ vectors }) => vectors?.[Symbol.dispose]()));
  }

  async solve(potential: Float64Array, tolerance: number, job: Job): Promise<Solution> {
    const locals = this.#locals = localPartsOf(this.#system, this.#basis, potential);
    const ofWeight = this.#system.spinors ? tolerance : tolerance / 2;
    let start = this.bands.every(({ vectors }) => vectors) ? undefined : new AtomicStart(this.#system, this.#basis);
    for (const bands of this.#settings.splitting && this.#filling ? this.bands : []) {
      const full = bands.occupations.findIndex((filled) => filled < 1 - NEARLY_FULL / 1000);
      bands.unsolved = Math.max(0, Math.min(full - 1, Math.floor(MOST_UNSOLVED * bands.energies.length)));
    }
    for (;; start = undefined) {
      const errors = new Float64Array(2), { pools } = this.#basis.layout;
      // Real orbitals come first, so that the work space changes its type once.
      for (
        const [k, bands] of this.bands.toSorted((a, b) => +a.hamiltonian.complex - +b.hamiltonian.complex).entries()
      ) {
        const progress = await this.#improve(bands, locals[bands.spin], ofWeight * bands.weight, job, start);
        errors[0] += progress.before, errors[1] += progress.after;
        await job.report((k + 1) / this.bands.length);
      }
      this.#fill();
      const [before, after] = pools.sum(errors);
      const isThin = this.bands.some(({ unsolved, occupations }) =>
        unsolved > 0 && occupations[unsolved] < 1 - NEARLY_FULL
      );
      if (pools.max(Number(isThin))) this.solveAll();
      const crowded = this.levels.filter(({ occupations }) => isCrowded(occupations, this.#settings));
      if (crowded.length === 0) return { ...this.#filling, ...this.#densities(), errors: { before, after } };
      const most = this.#basis.unknowns / (this.#system.spinors ? 1 : 2);
      if (crowded.some((levels) => widened(levels) > most)) {
        throw new InputError("too many states are occupied", "Lower the temperature");
      }
      for (const bands of this.bands) if (crowded.includes(bands)) this.#addStates(bands);
    }
  }

  /** Turns the states that a split has left unsolved into eigenvectors. */
  solveAll(): void {
    for (const bands of this.bands.filter(({ unsolved }) => unsolved > 0)) {
      using matrix = bands.hamiltonian.matrix(this.#locals[bands.spin], 0);
      bands.energies = this.#subspaceOf(bands, matrix).project();
      bands.unsolved = 0;
    }
    this.#fill();
  }

  /** To first order and within the orbitals' span, at a fixed number of electrons. */
  readonly response: Response = (change) => {
    const kT = HARTREE_PER_KELVIN * this.#settings.temperature,
      locals = localPartsOf(this.#system, this.#basis, change);
    const couplings = this.bands.map(({ hamiltonian, spin, vectors }) => hamiltonian.couplings(locals[spin], vectors!));
    const changes = occupationResponse(this.bands, couplings, kT, this.#basis.layout.pools);
    using sums = new DensitySums(this.#system, this.#basis.layout.alike);
    this.bands.forEach((bands, k) => {
      const { vectors, weight, energies } = bands;
      using mixed = vectors!.similar();
      mixed.addProduct(vectors!, energies.length, changes[k]);
      sums.add(bands, energies.map(() => weight), energies.map(() => 0), mixed);
    });
    return sums.read(this.#settings.symmetriser).density;
  };

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  async #improve(
    bands: Bands,
    local: LocalPart,
    tolerance: number,
    job: Job,
    start?: AtomicStart,
  ): Promise<Progress> {
    const { hamiltonian, energies: { length: count } } = bands, { preconditioner } = hamiltonian;
    const weights = bands.occupations.map((filled, j) =>
      j < count - SPARE ? bands.weight * Math.max(filled, EMPTY_WEIGHT) : 0
    );
    if (start || bands.energies.at(-1) === Infinity) {
      using matrix = hamiltonian.matrix(local, 0);
      bands.vectors ??= start!.orbitals(hamiltonian, matrix, count, SPARE);
      bands.energies = this.#subspaceOf(bands, matrix).project(count, ROTATION_ERROR);
    }
    const electrons = weights.reduce((a, b) => a + b), total = { before: 0, after: Infinity, steps: 0 };
    for (
      let pass = 0, gain = Infinity;
      pass < MAX_PASSES && (total.after > tolerance || gain > LINEAR_GAIN * electrons);
      pass++
    ) {
      // A correction takes the identity for the mass matrix, which is smaller. With no value above zero, that only damps it.
      const top = bands.energies.at(-1)!;
      using matrix = hamiltonian.matrix(local, top);
      const subspace = this.#subspaceOf(bands, matrix);
      subspace.setValues(bands.energies.map((energy) => energy - top));
      subspace.followMatrix();
      const { before, after, steps } = this.#settings.eigensolver === "r-chfsi"
        ? await filterOnce(subspace, matrix, hamiltonian, weights)
        : this.#corrector.run(subspace, matrix, preconditioner, { weights, tolerance, maxSteps: MAX_STEPS });
      bands.energies = subspace.project(count, ROTATION_ERROR, bands.unsolved).map((value) => value + top);
      gain = before, total.before += before, total.after = after, total.steps += steps;
      await job.report(0);
    }
    return total;
  }

  #fill(): void {
    const own = Float64Array.from(this.bands.flatMap(({ energies }) => [energies.length, ...energies]));
    const unread = this.#basis.layout.pools.gather(own);
    for (const levels of this.levels) {
      const rest = unread[levels.pool];
      levels.energies = rest.slice(1, 1 + rest[0]), unread[levels.pool] = rest.subarray(1 + rest[0]);
    }
    this.#filling = fillStates(this.levels, this.#system.electrons, this.#settings.temperature);
    this.levels.forEach((bands, k) => bands.occupations = this.#filling.occupations[k]);
  }

  #subspaceOf({ vectors, hamiltonian: { complex, mass } }: Bands, matrix: FusedOperator): Subspace {
    const [residuals, weighted] = this.#scratch.like(vectors!, 2), { device, rows: size } = vectors!;
    return new Subspace({ device, size, complex, a: { operator: matrix, cost: 0 }, b: { operator: mass, cost: 0 } }, {
      vectors: vectors!,
      residuals,
      weighted,
    });
  }

  #addStates(bands: Bands): void {
    const { hamiltonian, energies, occupations } = bands,
      count = widened(bands);
    using old = bands.vectors!;
    const padded = (values: Float64Array, filler: number): Float64Array =>
      new Float64Array(count).map((_, j) => values[j] ?? filler);
    using noise = smoothNoise(hamiltonian, old, padded(new Float64Array(), 1), count);
    bands.vectors = inDouble(noise);
    bands.vectors.copyColumns(0, old, 0, energies.map(() => 1));
    bands.energies = padded(energies, Infinity);
    bands.occupations = padded(occupations, occupations.at(-1)!);
  }

  #densities(): Pick<Solution, "density" | "statesAtFermiLevel"> {
    using sums = new DensitySums(this.#system, this.#basis.layout.alike);
    for (const bands of this.bands) {
      const { weight, energies, occupations } = bands;
      const slopes = energies.map((energy, j) =>
        j < energies.length - SPARE
          ? 0.25 / SCREENING_WIDTH / Math.cosh((energy - this.#filling.fermiLevel) / SCREENING_WIDTH / 2) ** 2
          : 0
      );
      const weighted = (factor: number): number => factor > 1e-14 ? weight * factor : 0;
      sums.add(bands, occupations.map(weighted), slopes.map(weighted));
    }
    const { density, field } = sums.read(this.#settings.symmetriser);
    return { density, statesAtFermiLevel: field };
  }
}

/** The number of states after these have proved too few. */
function widened({ energies, complex }: FilledLevels): number {
  return wholePanels(1.2 * energies.length, complex);
}

/** So that a row of a block is whole cache lines in double precision. */
export function wholePanels(count: number, complex: boolean): number {
  const panel = complex ? 4 : 8;
  return panel * Math.ceil(count / panel);
}
