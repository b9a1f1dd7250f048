// The motion of integrals ∫ x y and ∫ ∇x·∇y, for sums of modes whose values on the nodes are held.

import type { BoxModes } from "../../fem/box_modes.ts";
import { gradientTensor, momentsOf, type Motion } from "../../fem/motion.ts";
import { AXES, IDENTITY } from "../../linalg/matrix3.ts";
import { Block } from "../../native/block.ts";
import type { Device } from "../../native/device.ts";

const PAIRS = AXES.flatMap((a) => AXES.slice(a).map((b) => [a, b]));

export class FormMotion implements Disposable {
  readonly #modes: BoxModes;
  readonly #rigid: boolean;
  readonly #owned = new DisposableStack();
  readonly #levels: Block;
  readonly #inModes: Block[];
  readonly #atPoints: Block[];
  /** At the points: the products of the slopes for each pair of axes, and of the values. Or else one, mode by mode. */
  readonly #sums: Block[];
  #products = 0;

  /** A `rigid` mesh is uniform and only goes with a strain, for which the modes are enough. */
  constructor(device: Device, modes: BoxModes, rigid: boolean) {
    const blocks = (length: number, rows: number): Block[] =>
      Array.from({ length }, () => this.#owned.use(new Block(device, rows)));
    this.#modes = modes;
    this.#rigid = rigid;
    this.#levels = this.#owned.use(Block.from(device, modes.levels()));
    this.#inModes = blocks(2, modes.size);
    this.#atPoints = blocks(rigid ? 0 : 7, modes.grid.count);
    this.#sums = rigid ? blocks(1, modes.size) : blocks(PAIRS.length + 1, modes.grid.count);
  }

  addProduct(x: Block, y: Block, factor: number): void {
    if (this.#rigid) return void (this.#products += factor * this.#modes.grid.box.volume * x.realDots(y)[0]);
    const [first, second] = this.#atPoints;
    this.#modes.toPoints(x, first), this.#modes.toPoints(y, second);
    addTimes(this.#sums[PAIRS.length], first, second, factor, first);
  }

  /** Returns the integral times the factor, without any mixed derivatives that are not lumped. */
  addGradients(x: Block, y: Block, factor: number): number {
    const modes = this.#modes, [first, second] = this.#inModes, slopes = this.#atPoints;
    if (this.#rigid) {
      addTimes(this.#sums[0], modes.inHartleySums(x, first), modes.inHartleySums(y, second), factor, first);
    } else {
      for (const axis of AXES) {
        modes.slopeAtPoints(axis, x, slopes[axis]), modes.slopeAtPoints(axis, y, slopes[3 + axis]);
      }
      PAIRS.forEach(([a, b], k) => {
        addTimes(this.#sums[k], slopes[a], slopes[3 + b], factor, slopes[6]);
        if (a !== b) addTimes(this.#sums[k], slopes[b], slopes[3 + a], factor, slopes[6]);
      });
    }
    first.scaleRows(this.#levels, x);
    return factor * modes.grid.box.volume * first.realDots(y)[0];
  }

  /** After the last term. */
  finish(motion: Motion): void {
    const { grid } = this.#modes, { box } = grid, totals = this.#rigid ? this.#totals() : [];
    PAIRS.forEach(([a, b], k) => {
      const tensor = gradientTensor(box, a, b);
      if (this.#rigid) motion.addVirial(tensor, box.volume * totals[k]);
      else motion.addTensor(momentsOf(grid, this.#sums[k].read()), tensor);
    });
    if (this.#rigid) motion.addVirial(IDENTITY, this.#products / grid.ranks.count);
    else motion.addTensor(momentsOf(grid, this.#sums[PAIRS.length].read()));
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  /** For each pair of axes. */
  #totals(): number[] {
    const products = this.#sums[0].read(), [x, y, z] = this.#modes.axes, totals = PAIRS.map(() => 0);
    const { levels, waves } = z;
    for (let i = 0, at = 0; i < x.levels.length; i++) {
      for (let j = 0; j < y.levels.length; j++) {
        let sum = 0, first = 0, second = 0;
        for (let k = 0; k < levels.length; k++, at++) {
          sum += products[at], first += products[at] * waves![k], second += products[at] * levels[k];
        }
        const u = x.waves![i], v = y.waves![j];
        [x.levels[i] * sum, 2 * u * v * sum, 2 * u * first, y.levels[j] * sum, 2 * v * first, second]
          .forEach((term, k) => totals[k] += term);
      }
    }
    return totals;
  }
}

function addTimes(sum: Block, x: Block, y: Block, factor: number, room: Block): void {
  room.scaleRows(x, y);
  sum.mix([sum, room], [1, factor]);
}
