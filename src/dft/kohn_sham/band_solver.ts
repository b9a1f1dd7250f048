// The lowest levels at any k-points, in a fixed potential. Each k-point starts from the states of the one before.

import { ConvergenceError, InputError } from "../../core/errors.ts";
import { evenCuts, range } from "../../core/integers.ts";
import type { Job } from "../../core/job.ts";
import { Corrector } from "../../eigen/correction.ts";
import { Subspace } from "../../eigen/subspace.ts";
import { isReal } from "../../fem/mesh.ts";
import { dot, norm, plus, type Vector3, vectorAt } from "../../linalg/matrix3.ts";
import type { FusedOperator } from "../../linalg/operator.ts";
import { Scratch } from "../../linalg/scratch.ts";
import type { Block } from "../../native/block.ts";
import type { System } from "../system.ts";
import { Nonlocal } from "../terms/nonlocal.ts";
import { AtomicStart, smoothNoise } from "./atomic_start.ts";
import type { Basis } from "./basis.ts";
import { Hamiltonian, type LocalPart, localPartsOf } from "./hamiltonian.ts";
import { checkMemory } from "./memory.ts";
import type { KohnShamModel } from "./model.ts";
import { wholePanels } from "./orbitals.ts";
import { spinsOfStates } from "./spinors.ts";

/** The states above the wanted ones, through which a band has to come down: at least so many, and such a share. */
const LEAST_SPARE = 4, SPARE_SHARE = 0.15;
/** What the error of the lower half of them counts for. */
const SPARE_WEIGHT = 0.02;
/** The length of the noise that each state gets at a new k-point, lest a symmetry hide a band. The top one is renewed. */
const NOISE = 0.01;
/** In 1/bohr: a k-point that is further from the last one starts from the atoms' orbitals. */
const FAR = 0.3;
/** A Bloch phase that keeps the states complex at every k-point, and moves no level. */
const TINY_ANGLE = 1e-12;
/** The last pass may gain so many times the tolerance. */
const LAST_GAIN = 10;
/** In hartree. The mesh has less symmetry than the crystal, and parts equal levels by up to this. */
const SAME_LEVEL = 2e-5;
const MAX_PASSES = 60, MAX_STEPS = 8, ROTATION_ERROR = 1e-5;

export class BandSolver implements Disposable {
  readonly #system: System;
  readonly #basis: Basis;
  readonly #locals: LocalPart[];
  readonly #count: number;
  readonly #width: number;
  readonly #tolerance: number;
  readonly #owned = new DisposableStack();
  readonly #corrector = this.#owned.use(new Corrector());
  readonly #scratch = this.#owned.use(new Scratch());
  readonly #nonlocal?: Nonlocal;

  /** It finds `count` levels, whose errors sum to about `tolerance`. */
  constructor({ system, basis }: KohnShamModel, potential: Float64Array, count: number, tolerance: number) {
    const states = this.#width = wholePanels(count + Math.max(LEAST_SPARE, SPARE_SHARE * count), true);
    if (states > basis.unknowns / 4) {
      throw new InputError(`a mesh of ${basis.unknowns} unknowns cannot hold ${count} bands`, "Ask for fewer");
    }
    checkMemory(system.device, {
      unknowns: basis.size,
      points: 0,
      states,
      spins: 1,
      spinors: system.spinors,
      real: 0,
      complex: 1,
    });
    this.#system = system;
    this.#basis = basis;
    this.#locals = localPartsOf(system, basis, potential);
    this.#count = count;
    this.#tolerance = tolerance;
    this.#nonlocal = this.#owned.use(Nonlocal.of(system, basis));
  }

  /** By spin, k-point and band. The k-points are Cartesian. `spins` gets ⟨σ⟩ of spinors, by k-point and band. */
  async levels(kpoints: Vector3[], job: Job, spins?: number[][][]): Promise<number[][][]> {
    const { pools } = this.#basis.layout, count = this.#count, all: number[][][] = [];
    const firsts = kpoints.map((k) => kpoints.findIndex((other) => norm(plus(other, k, -1)) === 0));
    const distinct = [...new Set(firsts)], cuts = evenCuts(distinct.length, pools.count);
    // Each pool takes a stretch of the path.
    const own = distinct.slice(cuts[pools.index], cuts[pools.index + 1]);
    for (const local of this.#locals) {
      const [energies, vectors] = [1, spins ? 3 : 0].map((each) => new Float64Array(each * count * kpoints.length));
      let done = 0;
      for (const { index, levels, states, mass } of this.#along(kpoints, own, local)) {
        if (!levels) break;
        energies.set(levels.slice(0, count), count * index);
        if (spins) {
          vectors.set(sharedByLevel(spinsOfStates(states, mass), levels).slice(0, count).flat(), 3 * count * index);
        }
        await job.report((all.length + ++done / own.length) / this.#locals.length);
      }
      if (pools.sum(own.length - done) > 0) {
        throw new ConvergenceError(`the levels of a k-point did not converge in ${MAX_PASSES} passes`, undefined);
      }
      pools.sum(energies), pools.sum(vectors);
      all.push(firsts.map((k) => [...energies.subarray(count * k, count * (k + 1))]));
      for (const k of firsts) spins?.push(range(count * k, count * (k + 1)).map((at) => [...vectorAt(vectors, at)]));
    }
    return all;
  }

  /** Solves the k-points of some indices in turn. */
  *#along(
    kpoints: Vector3[],
    indices: number[],
    local: LocalPart,
  ): Generator<{ index: number; levels?: number[]; states: Block; mass: FusedOperator }> {
    const { edges } = this.#system.grid.box, start = new AtomicStart(this.#system, this.#basis);
    let vectors: Block | undefined, last: Vector3 | undefined;
    using owned = new DisposableStack();
    owned.defer(() => vectors?.[Symbol.dispose]());
    for (const index of indices) {
      const k = kpoints[index],
        angles = edges.map((edge) => dot(k, edge) / (2 * Math.PI)).map((turn) =>
          2 * Math.PI * (turn - Math.round(turn))
        );
      if (isReal(angles)) angles[this.#system.structure.periodic.indexOf(true)] += TINY_ANGLE;
      using hamiltonian = new Hamiltonian(this.#basis, this.#nonlocal, angles, this.#system.spinors);
      using matrix = hamiltonian.matrix(local, 0);
      if (last && norm(plus(k, last, -1)) < FAR) this.#carry(vectors!, plus(k, last, -1), hamiltonian, index);
      else {
        vectors?.[Symbol.dispose]();
        vectors = start.orbitals(hamiltonian, matrix, this.#width, 2);
      }
      last = k;
      yield {
        index,
        levels: this.#converge(vectors!, hamiltonian, matrix, local),
        states: vectors!,
        mass: hamiltonian.mass,
      };
    }
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  /** Times exp(i Δk·x), which keeps each state's periodic factor. */
  #carry(vectors: Block, change: Vector3, hamiltonian: Hamiltonian, seed: number): void {
    const { fractions: [xs, ys, zs], rows } = this.#basis.ownGrid();
    const values = vectors.read(), width = this.#width;
    const [a, b, c] = this.#system.grid.box.edges.map((edge) => dot(change, edge));
    const stride = values.length / this.#basis.size;
    let node = 0;
    for (const x of xs) {
      for (const y of ys) {
        for (const z of zs) {
          const row = rows[node++];
          if (row < 0) continue;
          const angle = a * x + b * y + c * z, cosine = Math.cos(angle), sine = Math.sin(angle);
          for (let at = stride * row, end = at + stride; at < end; at += 2) {
            const real = values[at], imaginary = values[at + 1];
            values[at] = cosine * real - sine * imaginary, values[at + 1] = sine * real + cosine * imaginary;
          }
        }
      }
    }
    const lengths = new Float64Array(width).fill(NOISE).fill(1, -1);
    using noise = smoothNoise(hamiltonian, vectors, lengths, seed * width);
    vectors.write(values).copyColumns(0, noise, 0, lengths.map(() => 1), true);
  }

  /** Nothing if they do not. */
  #converge(
    vectors: Block,
    hamiltonian: Hamiltonian,
    unshifted: FusedOperator,
    local: LocalPart,
  ): number[] | undefined {
    const count = this.#count, width = this.#width, tolerance = this.#tolerance;
    const [residuals, weighted] = this.#scratch.like(vectors, 2), { device, rows: size } = vectors;
    const subspaceOf = (operator: FusedOperator): Subspace =>
      new Subspace(
        { device, size, complex: true, a: { operator, cost: 0 }, b: { operator: hamiltonian.mass, cost: 0 } },
        { vectors, residuals, weighted },
      );
    let levels = subspaceOf(unshifted).project(width, ROTATION_ERROR);
    const weights = levels.map((_, j) => j < count ? 1 : j < (count + width) / 2 ? SPARE_WEIGHT : 0);
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      // The corrector needs values that are not above zero.
      const top = levels.at(-1)!, before = levels;
      using matrix = hamiltonian.matrix(local, top);
      const subspace = subspaceOf(matrix);
      subspace.setValues(levels.map((level) => level - top));
      const goal = { weights, tolerance: tolerance / 4, maxSteps: MAX_STEPS };
      const { after } = this.#corrector.run(subspace, matrix, hamiltonian.preconditioner, goal);
      levels = subspace.project(width, ROTATION_ERROR).map((level) => level + top);
      // What was gained is measured, where what is left is only estimated.
      const gain = weights.reduce((sum, weight, j) => sum + weight * (before[j] - levels[j]), 0);
      if (after < tolerance && gain < LAST_GAIN * tolerance) return [...levels];
    }
    return undefined;
  }
}

/** States of one level can be mixed at will, so each gets the mean of their spins. */
function sharedByLevel(spins: number[][], levels: number[]): number[][] {
  let group = 0;
  const groups = levels.map((level, j) => j > 0 && level - levels[j - 1] > SAME_LEVEL ? ++group : group);
  return groups.map((own) => {
    const alike = spins.filter((_, j) => groups[j] === own);
    return alike.reduce((sum, spin) => [...plus(sum, spin, 1 / alike.length)], [0, 0, 0]);
  });
}
