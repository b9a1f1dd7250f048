// Green's iteration as Vaughn, Gavini and Krasny give it: one state after another from the lowest, each kept orthogonal
// to those before it. A gauge shift, added to the potential and the energy, keeps κ away from zero.

import type { Job } from "../../core/job.ts";
import type { Progress } from "../../eigen/correction.ts";
import { AndersonMixer } from "../../linalg/anderson.ts";
import { Block } from "../../native/block.ts";
import { CellMap } from "./cell_maps.ts";
import type { Convolution } from "./convolution.ts";
import type { Iteration, Spectrum } from "./iteration.ts";
import type { Potential } from "./potential.ts";

export const EIGENVALUE_UPDATES = ["gradient-free", "gradient", "laplacian"] as const;

export interface DeflationSettings {
  /** In hartree, below zero. */
  gaugeShift: number;
  eigenvalueUpdate: typeof EIGENVALUE_UPDATES[number];
  /** The steps that Anderson's mixing of a state keeps. With 0 there is no mixing. */
  history: number;
}

const MAX_STEPS = 30;
/** Mixing could lead to any fixed point nearby, so it starts only when a plain step is this short or makes things worse. */
const MIXING_FROM = 0.02;
/** The energy's error, in hartree, over the square of a step's length. */
const STIFFNESS = 10;

export class Deflation implements Iteration {
  readonly #convolution: Convolution;
  readonly #potential: Potential;
  readonly #settings: DeflationSettings;
  readonly #kinetic?: CellMap;

  constructor(convolution: Convolution, potential: Potential, settings: DeflationSettings) {
    const { eigenvalueUpdate: update } = this.#settings = settings;
    this.#convolution = convolution;
    this.#potential = potential;
    if (update !== "gradient-free") this.#kinetic = CellMap.kinetic(potential.local.device, convolution.mesh, update);
  }

  async improve(spectrum: Spectrum, weights: Float64Array, tolerance: number, job: Job): Promise<Progress> {
    const { values } = spectrum.states, count = values.width, progress = { before: 0, after: 0, steps: 0 };
    using state = new Block(values.device, values.rows);
    for (const [j, weight] of weights.entries()) {
      state.copyColumns(0, values, j, [1]);
      const wanted = Math.min(MIXING_FROM, Math.sqrt(tolerance / (count * STIFFNESS * weight)));
      const { energy, lengths } = await this.converge(state, spectrum.energies[j], values, j, wanted, job);
      values.copyColumns(j, state, 0, [1]);
      spectrum.energies[j] = energy;
      progress.before += STIFFNESS * weight * lengths[0] ** 2;
      progress.after += STIFFNESS * weight * lengths.at(-1)! ** 2;
      progress.steps += lengths.length;
    }
    const order = [...weights.keys()].sort((a, b) => spectrum.energies[a] - spectrum.energies[b]);
    values.rotate(new Float64Array(count * count).map((_, at) => Number(order[at % count] === Math.floor(at / count))));
    spectrum.energies.sort();
    return progress;
  }

  /** Iterates `state` apart from the first `lower` vectors of `others`, until a step is no longer than `wanted`. */
  async converge(
    state: Block,
    guess: number,
    others: Block,
    lower: number,
    wanted: number,
    job: Job,
    maxSteps: number = MAX_STEPS,
  ): Promise<{ energy: number; lengths: number[] }> {
    const { history } = this.#settings, lengths: number[] = [], { ranks } = state.device;
    // Every rank has the energy, and it counts once.
    const ones = new Float64Array(state.rows + 1).fill(1, Math.sign(ranks.index));
    const deflate = (x: Block): void => {
      if (lower > 0) x.addProduct(others, lower, others.gram(x, { count: lower }).map((overlap) => -overlap));
      x.mix([x], [Math.sign(x.realDots(state)[0] || 1) / Math.sqrt(x.realDots()[0])]);
    };
    using next = state.similar();
    using change = state.similar();
    for (let energy = guess, mixer: AndersonMixer | undefined;;) {
      deflate(state);
      const updated = this.#step(state, energy, next);
      deflate(next);
      change.mix([next, state], [1, -1]);
      const length = Math.sqrt(change.realDots()[0]);
      if (history > 0 && (length < MIXING_FROM || length > lengths.at(-1)!)) {
        mixer ??= new AndersonMixer(history, 1, ranks);
      }
      lengths.push(length);
      if (mixer && length > wanted && lengths.length < maxSteps) {
        const mixed = mixer.next(withEnergy(state, energy), withEnergy(change, updated - energy), ones);
        state.write(mixed.subarray(1));
        energy = mixed[0];
      } else {
        state.mix([next], [1]);
        energy = updated;
      }
      if (length <= wanted || lengths.length >= maxSteps) return { energy, lengths };
      await job.report(0);
    }
  }

  [Symbol.dispose](): void {
    this.#kinetic?.[Symbol.dispose]();
  }

  /** Sets `next` to -G V ψ, and returns its energy. */
  #step(state: Block, energy: number, next: Block): number {
    // A state that is not bound takes a deeper shift.
    const shift = Math.min(this.#settings.gaugeShift, this.#settings.gaugeShift / 2 - energy);
    using source = this.#potential.times(state);
    source.mix([source, state], [1, shift]);
    this.#convolution.apply(Math.sqrt(-2 * (energy + shift)), source, next);
    next.mix([next], [-1 / (2 * Math.PI)]);
    using kinetic = this.#kinetic?.of(next);
    using product = this.#potential.times(next, kinetic);
    const [squared, expected, ofSource] = next.dots([next, product, source]);
    // Rayleigh's quotient. Without derivatives, -½∇² of the result is (ε + shift) times it, less the source.
    return kinetic ? expected / squared : energy + shift + (expected - ofSource) / squared;
  }
}

function withEnergy(x: Block, energy: number): Float64Array {
  const result = new Float64Array(x.rows + 1).fill(energy);
  x.read(result.subarray(1));
  return result;
}
