// Green's iteration on all orbitals at once. Its step ψ → -G V ψ is ψ less G times the residual, and only that residual
// is convolved. Each step then takes the lowest combinations of the orbitals, their corrections and their last moves.

import type { Job } from "../../core/job.ts";
import type { Progress } from "../../eigen/correction.ts";
import { ofFirstRank, solveHermitian } from "../../linalg/dense.ts";
import { Block } from "../../native/block.ts";
import type { Convolution } from "./convolution.ts";
import type { Iteration, Spectrum } from "./iteration.ts";
import type { Potential } from "./potential.ts";
import { States, symmetric } from "./states.ts";

const MAX_STEPS = 12;
/** In hartree: what is taken to lie between the highest state and those beyond it. */
const LEAST_GAP = 0.05;
/** The share of a step's gain that is taken to be left after it. */
const LEFT = 0.3;

export class BlockIteration implements Iteration {
  readonly #convolution: Convolution;
  readonly #potential: Potential;
  /** They stay of use when the potential changes. */
  #moves?: States;

  constructor(convolution: Convolution, potential: Potential) {
    this.#convolution = convolution;
    this.#potential = potential;
  }

  async improve(spectrum: Spectrum, weights: Float64Array, tolerance: number, job: Job): Promise<Progress> {
    for (let steps = 1, before = 0;; steps++) {
      const { gain, left } = await this.#step(spectrum, weights, tolerance / weights.length, job);
      before += gain;
      if (left <= tolerance || steps === MAX_STEPS) return { before, after: left, steps };
    }
  }

  [Symbol.dispose](): void {
    this.#moves?.[Symbol.dispose]();
  }

  /** Returns what the weighted energies have gained, and may still gain. A state within `negligible` is not convolved. */
  async #step(
    spectrum: Spectrum,
    weights: Float64Array,
    negligible: number,
    job: Job,
  ): Promise<{ gain: number; left: number }> {
    const potential = this.#potential, count = weights.length;
    using old = spectrum.states.lowest(potential, count).states;
    using residuals = potential.times(old.values, old.kinetic);
    const own = old.values.gram(residuals), energies = weights.map((_, j) => own[j * (count + 1)]);
    residuals.addProduct(old.values, count, own.map((entry) => -entry));
    const bounds = residuals.realDots().map((squared, j) =>
      weights[j] * squared / (energies[count - 1] - energies[j] + LEAST_GAP)
    );
    const worst = Math.max(...bounds),
      active = [...bounds.keys()].filter((j) => bounds[j] >= Math.min(negligible, worst));
    using sources = new Block(residuals.device, residuals.rows, active.length);
    active.forEach((j, column) => sources.copyColumns(column, residuals, j, [1]));
    using corrections = await States.solve(
      this.#convolution,
      sources,
      Float64Array.from(active, (j) => energies[j]),
      job,
    );
    using both = this.#moves && corrections.beside(this.#moves);
    const loose = both ?? corrections;
    using others = loose.add(old, old.values.gram(loose.values).map((entry) => -entry)).orthonormal();
    using products = potential.times(others.values, others.kinetic);
    // The couplings come from the residuals alone, so that those vanish at the fixed point.
    const more = others.count, size = count + more, couplings = others.values.gram(residuals);
    const among = symmetric(others.values.gram(products), more), matrix = new Float64Array(size * size);
    energies.forEach((energy, j) => matrix[j * (size + 1)] = energy);
    for (let i = 0; i < more; i++) {
      matrix.set(among.subarray(i * more, (i + 1) * more), (count + i) * size + count);
      for (let j = 0; j < count; j++) {
        matrix[(count + i) * size + j] = matrix[j * size + count + i] = couplings[i * count + j];
      }
    }
    const { values, vectors } = ofFirstRank(solveHermitian(size, matrix)!, products.device.ranks);
    const lowest = vectors.filter((_, at) => at % size < count);
    this.#moves?.[Symbol.dispose]();
    this.#moves = others.times(lowest.subarray(count * count), count);
    spectrum.states[Symbol.dispose]();
    spectrum.states = old.times(lowest.subarray(0, count * count), count).add(others, lowest.subarray(count * count));
    spectrum.energies = values.slice(0, count);
    const gains = weights.map((weight, j) => weight * (energies[j] - values[j]));
    return {
      gain: gains.reduce((a, b) => a + b),
      left: gains.reduce((sum, gain, j) => sum + (active.includes(j) ? LEFT * gain : bounds[j]), 0),
    };
  }
}
