/** In bohr. Far out, the steps are longer. */
const FIRST_STEP = 2e-5;

/** A radial function for loops over many points: cubics through its values at r = (k √step)², and zero from `reach` on. */
export class RadialLookup {
  readonly reach: number;
  /** Four coefficients for each piece, and then four zeros. */
  readonly cubics: Float64Array;
  readonly #density: number;

  constructor(value: (r: number) => number, reach: number) {
    const pieces = Math.ceil(Math.sqrt(reach / FIRST_STEP)),
      cubics = this.cubics = new Float64Array(4 * pieces + 4);
    this.reach = reach;
    this.#density = pieces / Math.sqrt(reach);
    // It ends just short of the reach, where a function may jump.
    const samples = Float64Array.from({ length: pieces + 1 }, (_, k) => value((k / this.#density) ** 2 * (1 - 1e-12)));
    for (let k = 0; k < pieces; k++) {
      const middle = Math.min(Math.max(k, 1), pieces - 2), s = k - middle;
      const a = samples[middle - 1], b = samples[middle], c = samples[middle + 1], d = samples[middle + 2];
      const third = (d - a) / 6 + (b - c) / 2, second = (a + c) / 2 - b, first = (c - a) / 2 - third;
      cubics.set([
        b + s * (first + s * (second + s * third)),
        first + s * (2 * second + 3 * s * third),
        second + 3 * s * third,
        third,
      ], 4 * k);
    }
  }

  value(r: number): number {
    if (!(r < this.reach)) return 0;
    const place = Math.sqrt(r) * this.#density, piece = place | 0, t = place - piece, c = this.cubics, at = 4 * piece;
    return c[at] + t * (c[at + 1] + t * (c[at + 2] + t * c[at + 3]));
  }
}
