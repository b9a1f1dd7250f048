import { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import { check, native } from "../native/library.ts";

/** The table runs from 2^FIRST_OCTAVE to 2^LAST_OCTAVE, with 2^SPLIT pieces in each octave. */
const FIRST_OCTAVE = -30, LAST_OCTAVE = 16, SPLIT = 6;

/** Where a table takes its function. */
export const KNOTS: Float64Array = new Float64Array((LAST_OCTAVE - FIRST_OCTAVE << SPLIT) + 1)
  .map((_, k) => 2 ** (FIRST_OCTAVE + (k >> SPLIT)) * (1 + k % 2 ** SPLIT / 2 ** SPLIT));

/** An even function for every entry of a vector, in Hermite's cubics. It is 0 below the knots and NaN above them. */
export class EvenTable implements Disposable {
  readonly #cubics: Block;

  /** From the function and its slope at each of `KNOTS`. */
  constructor(device: Device, values: Float64Array, slopes: Float64Array) {
    const cubics = new Float64Array(4 * (KNOTS.length - 1));
    for (let k = 0; k < KNOTS.length - 1; k++) {
      const width = KNOTS[k + 1] - KNOTS[k], mean = (values[k + 1] - values[k]) / width;
      cubics[4 * k] = values[k], cubics[4 * k + 1] = slopes[k];
      cubics[4 * k + 2] = (3 * mean - 2 * slopes[k] - slopes[k + 1]) / width;
      cubics[4 * k + 3] = (slopes[k] + slopes[k + 1] - 2 * mean) / width ** 2;
    }
    this.#cubics = Block.from(device, cubics, 4);
  }

  /** y = factors f(x). The blocks need not differ. */
  values(x: Block, y: Block, factors?: Block): void {
    this.#apply(false, x, y, factors, false);
  }

  /** y = factors f'(x), or with `add` y += that. */
  slopes(x: Block, y: Block, factors?: Block, add = false): void {
    this.#apply(true, x, y, factors, add);
  }

  [Symbol.dispose](): void {
    this.#cubics[Symbol.dispose]();
  }

  #apply(slope: boolean, x: Block, y: Block, factors: Block | undefined, add: boolean): void {
    const table = [this.#cubics.pointer, FIRST_OCTAVE, SPLIT] as const;
    check(native().pf_block_lookup(...table, +slope, x.pointer, factors?.pointer ?? null, y.pointer, +add));
  }
}
