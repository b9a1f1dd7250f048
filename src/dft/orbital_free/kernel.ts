// The kernel's kinetic energy, C_F Σ ∫∫ a K b, where a and b are functions of the density at their own point.
//
// Each K is a sum of poles R/(-∇² + P). Their Helmholtz problems are solved on the elements of √ρ and with its boundaries,
// all at once, since the modes of the box make each diagonal.

import type { BoxModes } from "../../fem/box_modes.ts";
import { EvenTable, KNOTS } from "../../linalg/even_table.ts";
import { Block } from "../../native/block.ts";
import type { Device } from "../../native/device.ts";
import type { FormMotion } from "./form_motion.ts";
import { type Fit, type Poles, polesOf, symbolOf, WGC_FITS, WT_FIT } from "./kernel_fits.ts";

export const THOMAS_FERMI: number = 0.3 * (3 * Math.PI ** 2) ** (2 / 3);
/** In the reference density. Below it the functions fade, or the potential would have no bound in a vacuum. */
const FADING = 0.01;

export interface KernelSettings {
  kinetic: "wt" | "wgc" | "wgc-full";
  kernelTerms: number;
  /** ρ₀, in 1/bohr³. */
  density: number;
}

/** It may read or change a potential before that acts. */
export type Alteration = (potential: Block, which: number) => void;

/** Blocks at the grid's points: √ρ, the weights, and room. */
export type PointBlocks = Record<"root" | "weights" | "work", Block>;

/** The functions ρ^power Δ^order/order! with Δ = ρ/ρ₀ - 1, and which two of them each kernel joins. */
interface Series {
  functions: [power: number, order: number][];
  kernels: { fit: Fit; pairs: [number, number][] }[];
}

function seriesOf({ kinetic, kernelTerms }: KernelSettings): Series {
  if (kinetic === "wt") return { functions: [[5 / 6, 0]], kernels: [{ fit: WT_FIT, pairs: [[0, 0]] }] };
  const { k0, k1, k11, k12 } = WGC_FITS[kernelTerms], full = kinetic === "wgc-full";
  const kernels: Series["kernels"] = [
    { fit: k0, pairs: [[0, 1]] },
    { fit: k1, pairs: [[2, 1], [0, 3]] },
    { fit: k12, pairs: [[2, 3]] },
    { fit: k11, pairs: [[4, 1], [0, 5]] },
  ];
  return {
    functions: (full ? [0, 1, 2] : [0, 1]).flatMap((order) =>
      [1, -1].map((sign): [number, number] => [(5 + sign * Math.sqrt(5)) / 6, order])
    ),
    kernels: full ? kernels : kernels.slice(0, 3),
  };
}

export class KernelEnergy implements Disposable {
  readonly #modes: BoxModes;
  readonly #points: PointBlocks;
  readonly #owned = new DisposableStack();
  /** Of √ρ. */
  readonly #functions: EvenTable[];
  /** Their integrals with the modes, from the last `add`. */
  readonly #loads: Block[];
  readonly #kernels: (Poles & { symbol: Block; pairs: [number, number][] })[];
  readonly #room: Block[];

  constructor(device: Device, modes: BoxModes, points: PointBlocks, settings: KernelSettings) {
    const { functions, kernels } = seriesOf(settings), { density } = settings, levels = modes.levels();
    const block = (): Block => this.#owned.use(new Block(device, modes.size));
    this.#modes = modes;
    this.#points = points;
    this.#functions = functions.map(([power, order]) => this.#owned.use(tableOf(device, density, power, order)));
    this.#loads = functions.map(block);
    this.#kernels = kernels.map(({ fit, pairs }) => {
      const poles = polesOf(fit, density);
      return { ...poles, pairs, symbol: block().write(symbolOf(poles, levels, THOMAS_FERMI / modes.grid.box.volume)) };
    });
    this.#room = [block(), block()];
  }

  /** Returns the energy, and adds its derivative by √ρ at each point to `slopes`. */
  add(slopes: Block, alter?: Alteration): number {
    const { root, weights, work } = this.#points;
    let energy = 0;
    this.#functions.forEach((table, k) => {
      table.values(root, work, weights);
      this.#modes.fromPoints(work, this.#loads[k]);
    });
    this.#functions.forEach((table, k) => {
      const potential = this.#potentialOn(k);
      energy += potential.realDots(this.#loads[k])[0] / 2;
      alter?.(potential, k);
      this.#modes.toPoints(potential, work);
      table.slopes(root, slopes, work, true);
    });
    return energy;
  }

  /**
   * The motion of the last `add`, and ρ₀ ∂E/∂ρ₀. The energy is stationary in the solutions ω of each pole, as
   * Re R ∫ (a ω_b + b ω_a - ∇ω_a·∇ω_b - P ω_a ω_b). The first two terms go to `pressure`, and the others to `forms`.
   */
  addMotion(pressure: Block, forms: FormMotion): number {
    const modes = this.#modes, { root, weights, work } = this.#points, { volume } = modes.grid.box;
    using field = work.similar();
    let energy = 0, ofDensity = 0;
    this.#functions.forEach((table, k) => {
      const potential = this.#potentialOn(k);
      energy += potential.realDots(this.#loads[k])[0] / 2;
      modes.toPoints(potential, field);
      table.values(root, work, field);
      pressure.mix([pressure, work], [1, 1]);
      table.slopes(root, work, field);
      work.scaleRows(root);
      ofDensity += work.realDots(weights)[0] / 2;
    });
    using owned = new DisposableStack();
    const blocks = (): Block[] => [0, 1].map(() => owned.use(this.#loads[0].similar()));
    const [inverse, first, second] = [0, 1, 2].map(blocks), [mixed] = this.#room, levels = modes.levels();
    let ofGradients = 0;
    for (const { limit, poles, pairs } of this.#kernels) {
      for (const [a, b] of limit === 0 ? [] : pairs) {
        forms.addProduct(this.#loads[a], this.#loads[b], -THOMAS_FERMI * limit / volume ** 2);
      }
      for (const [r, ri, p, pi] of poles) {
        inverse[0].write(symbolOf({ limit: 0, poles: [[1, 0, p, pi]] }, levels, 1 / volume));
        inverse[1].write(symbolOf({ limit: 0, poles: [[0, -1, p, pi]] }, levels, 1 / volume));
        for (const [a, b] of pairs) {
          inverse.forEach((part, k) => {
            first[k].scaleRows(part, this.#loads[a]);
            second[k].scaleRows(part, this.#loads[b]);
          });
          // Re(z ω_a ω_b) = Re(z ω_a) Re ω_b - Im(z ω_a) Im ω_b.
          const factorsOf = (k: number, z: number, zi: number): number[] => k === 0 ? [z, -zi] : [-zi, -z];
          second.forEach((part, k) => {
            mixed.mix(first, factorsOf(k, r, ri));
            ofGradients += forms.addGradients(mixed, part, -THOMAS_FERMI);
            mixed.mix(first, factorsOf(k, r * p - ri * pi, r * pi + ri * p));
            forms.addProduct(mixed, part, -THOMAS_FERMI);
          });
        }
      }
    }
    // The energy is ρ₀^(5/3) times a function of ρ/ρ₀ and of q²/ρ₀^(2/3).
    return 5 / 3 * energy - ofDensity - 2 / 3 * ofGradients;
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  /** The energy's derivative by one function, in modes. */
  #potentialOn(own: number): Block {
    const [sum, term] = this.#room;
    let started = false;
    for (const { symbol, pairs } of this.#kernels) {
      for (const pair of pairs) {
        for (const side of [0, 1].filter((side) => pair[side] === own)) {
          (started ? term : sum).scaleRows(symbol, this.#loads[pair[1 - side]]);
          if (started) sum.mix([sum, term], [1, 1]);
          started = true;
        }
      }
    }
    return sum;
  }
}

function tableOf(device: Device, reference: number, power: number, order: number): EvenTable {
  const values = new Float64Array(KNOTS.length), slopes = values.slice();
  for (let k = 0; k < KNOTS.length; k++) {
    const root = KNOTS[k], ratio = root * root / reference, excess = ratio - 1, kept = -Math.expm1(-ratio / FADING);
    const base = root ** (2 * power), series = [1, excess, excess * excess / 2];
    values[k] = base * kept * series[order];
    const byLogarithm = power * values[k] +
      ratio * base * ((1 - kept) / FADING * series[order] + kept * (series[order - 1] ?? 0));
    slopes[k] = 2 * byLogarithm / root;
  }
  return new EvenTable(device, values, slopes);
}
