// The locally collinear view of a noncollinear density: at each point, up and down along the direction u of m there.
//
// The slopes are (∇ρ ± u·∇m)/2, and so neither ∇u nor the kink of |m| at a node enters. With m along one line, all is
// as in a collinear run.

/** In bohr, about. So near to a node, m has only rounding errors, and its steepest slope gives the direction. */
const AT_NODE = 1e-8;

export class LocalAxes {
  /** u·t for each corner t of SPIN_CORNERS, point by point. They are zero where there is no direction. */
  readonly #cosines: Float64Array;
  readonly #count: number;

  constructor(count: number) {
    this.#count = count;
    this.#cosines = new Float64Array(4 * count);
  }

  /** From the four fields, and their slopes along any axes. */
  follow(density: Float64Array, slopes: Float64Array[]): void {
    const count = this.#count, cosines = this.#cosines, fields = [density, ...slopes];
    for (let at = 0; at < count; at++) {
      let most = 0, from = density, mean = 0, square = 0;
      for (let k = 0; k < fields.length; k++) {
        const field = fields[k];
        const a = field[at], b = field[count + at], c = field[2 * count + at], d = field[3 * count + at];
        const own = (a + b - c - d) ** 2 + (a - b + c - d) ** 2 + (a - b - c + d) ** 2;
        const size = k === 0 ? own : AT_NODE * AT_NODE * own;
        if (size > most) most = size, from = field, mean = (a + b + c + d) / 4, square = own;
      }
      // Each field less their mean is t·m/4.
      const factor = most > 1e-60 ? 4 / Math.sqrt(square) : 0;
      for (let spin = 0; spin < 4; spin++) cosines[4 * at + spin] = factor * (from[spin * count + at] - mean);
    }
  }

  /** From four fields, or their slopes, to those of up and down. */
  project(fields: Float64Array, up: Float64Array, down: Float64Array): void {
    const count = this.#count, cosines = this.#cosines;
    for (let at = 0; at < count; at++) {
      let total = 0, along = 0;
      for (let spin = 0; spin < 4; spin++) {
        total += fields[spin * count + at], along += cosines[4 * at + spin] * fields[spin * count + at];
      }
      up[at] = (total + along) / 2, down[at] = (total - along) / 2;
    }
  }

  /** The transpose of that, for one of the four. */
  spread(spin: number, up: Float64Array, down: Float64Array, result: Float64Array): Float64Array {
    const cosines = this.#cosines;
    for (let at = 0; at < result.length; at++) {
      result[at] = (up[at] + down[at] + cosines[4 * at + spin] * (up[at] - down[at])) / 2;
    }
    return result;
  }

  /** Adds a potential without the part of its B across u, which turning u would cancel. */
  addAlong(potential: Float64Array, sum: Float64Array): void {
    const count = this.#count, cosines = this.#cosines;
    for (let at = 0; at < count; at++) {
      let mean = 0, along = 0;
      for (let spin = 0; spin < 4; spin++) {
        mean += potential[spin * count + at], along += cosines[4 * at + spin] * potential[spin * count + at];
      }
      for (let spin = 0; spin < 4; spin++) sum[spin * count + at] += (mean + along * cosines[4 * at + spin]) / 4;
    }
  }
}
