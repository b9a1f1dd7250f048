// Fits the user's function of r in Chebyshev pieces over r², so that native loops need no call back for each pair.

import { InputError } from "../core/errors.ts";
import type { RadialTable } from "./kernel.ts";
import { jitter, jointBounds, type Points } from "./points.ts";

export type RadialFunction = (distance: number) => number;

const TERMS = 22;
const MAX_SPLIT = 10;
/** In octaves of r² below the diameter: how far down a fit is tried, and how far is far enough not to try finer pieces. */
const DEEPEST = 160, DEEP_ENOUGH = 48;
/** The same above it. The multipole method samples the kernel that far out. */
const HIGHEST = 6;
/** The places across the diameter at which a fit is compared with the function. */
const PROBES = 10_000;
const ROUND_OFF = 4e-16;
/** COSINES[k][j] is T_k at node j, so COSINES[1] holds the nodes. */
const COSINES = Array.from(
  { length: TERMS },
  (_, k) =>
    Float64Array.from({ length: TERMS }, (_, j) => Math.cos(Math.PI * (k * (2 * j + 1) % (4 * TERMS)) / (2 * TERMS))),
);

interface Piece {
  chebyshev: Float64Array;
  /** Errors count against this. */
  scale: number;
  /** What rounding in the function leaves in a coefficient. */
  noise: number;
}

export class RadialFit {
  /** The pieces start here. Nearer points cannot be summed. */
  readonly shortest: number;
  readonly #function: RadialFunction;
  readonly #accuracy: number;
  /** Smaller values matter only absolutely. */
  readonly floor: number;
  readonly #diameter: number;
  #pieces: Piece[] = [];
  #firstOctave = 0;
  #split = 0;

  /** `accuracy` is relative to the function's size, at each distance. */
  constructor(radial: RadialFunction, sources: Points, targets: Points, accuracy: number, floor?: number) {
    const { low, high } = jointBounds(sources, targets),
      diameter = Math.hypot(...high.map((x, axis) => x - low[axis])) || 1;
    this.#function = radial;
    this.#accuracy = accuracy;
    this.floor = floor ?? typicalValue(radial, sources, targets);
    this.#diameter = diameter;
    const top = Math.floor(Math.log2(1.000001 * diameter ** 2)) + 1, end = 1.000001 * diameter ** 2;
    this.#firstOctave = top;
    for (let split = 0; split <= MAX_SPLIT && top - this.#firstOctave < DEEP_ENOUGH; split++) {
      const octaves: Piece[][] = [];
      for (let octave; octaves.length < DEEPEST && (octave = this.#fitOctave(top - octaves.length - 1, split, end));) {
        octaves.push(octave);
      }
      // Finer pieces are slower, so they must reach clearly further.
      if (octaves.length <= top - this.#firstOctave + (split > 0 && top - this.#firstOctave > 30 ? 8 : 0)) continue;
      [this.#pieces, this.#firstOctave, this.#split] = [octaves.reverse().flat(), top - octaves.length, split];
    }
    for (
      let octave = top;
      octave < top + HIGHEST && this.#pieces.length === octave - this.#firstOctave << this.#split;
      octave++
    ) {
      this.#pieces.push(...this.#fitOctave(octave, this.#split, 0) ?? []);
    }
    this.shortest = 2 ** (this.#firstOctave / 2);
    if (this.#pieces.length === 0) throw this.failure();
  }

  /** The error for distances that the pieces do not reach. */
  failure(): InputError {
    const range = [this.shortest / Math.SQRT2, this.shortest].map((r) => r.toPrecision(3)).join(" and ");
    return new InputError(
      `the kernel cannot be fitted between the distances ${range}, and some points are that close or closer`,
      "Make it finite and smooth there, with at most a few thousand oscillations, or ask for a looser tolerance",
    );
  }

  /** The pieces as polynomials, of the lowest degree that keeps this accuracy. */
  table(accuracy: number): RadialTable {
    const lengths = this.#pieces.map(({ chebyshev, scale, noise }) =>
      chebyshev.findLastIndex((c) => Math.abs(c) > Math.max(accuracy * scale, noise / 2)) + 1
    );
    const terms = lengths.reduce((a, b) => Math.max(a, b), 1), coefficients = new Float64Array(lengths.length * terms);
    this.#pieces.forEach(({ chebyshev }, piece) => {
      // T_(k+1) = 2t T_k - T_(k-1), as coefficients of powers of t.
      let before = new Float64Array(terms + 1), current = before.with(0, 1);
      for (let k = 0; k < lengths[piece]; k++) {
        for (let power = 0; power <= k; power++) coefficients[piece * terms + power] += chebyshev[k] * current[power];
        for (let power = 0; power <= k + 1; power++) {
          before[power] = (k > 0 ? 2 : 1) * (current[power - 1] ?? 0) - before[power];
        }
        [before, current] = [current, before];
      }
    });
    return { coefficients, degree: terms - 1, firstOctave: this.#firstOctave, split: this.#split };
  }

  /** Its pieces, or nothing if one that starts below `needed` does not fit. A later one that fails ends the list. */
  #fitOctave(octave: number, split: number, needed: number): Piece[] | undefined {
    const pieces: Piece[] = [], length = 2 ** (octave - split);
    for (let start = 2 ** octave; pieces.length < 1 << split; start += length) {
      const piece = this.#fitPiece(start, length);
      if (piece === undefined) return start < needed ? undefined : pieces;
      pieces.push(piece);
    }
    return pieces;
  }

  #fitPiece(start: number, length: number): Piece | undefined {
    const at = (t: number): number => evaluate(this.#function, Math.sqrt(start + length * (t + 1) / 2));
    const values = COSINES[1].map(at), chebyshev = new Float64Array(TERMS), middle = values[TERMS >> 1];
    let size = 0, slope = 0;
    for (let k = 0; k < TERMS; k++) {
      for (let j = 0; j < TERMS; j++) chebyshev[k] += (k > 0 ? 2 : 1) / TERMS * COSINES[k][j] * (values[j] - middle);
      size = Math.max(size, Math.abs(values[k]));
      slope += k * Math.abs(chebyshev[k]);
    }
    chebyshev[0] += middle;
    // Rounding r moves the function by its slope.
    const scale = Math.max(size, this.floor), noise = ROUND_OFF * (size + slope * 4 * (start + length) / length);
    const limit = Math.max(this.#accuracy * scale, noise);
    // Powers of t cancel unless the coefficients fall as fast as the sums of theirs grow.
    const cancellation = chebyshev.reduce((sum, c, k) => sum + (Math.abs(c) > noise ? Math.abs(c) * 2.42 ** k : 0), 0);
    const fits = chebyshev.subarray(-3).every((c) => Math.abs(c) <= limit) &&
      cancellation <= Math.max(32 * scale, 2 * noise / ROUND_OFF);
    // A step at either end, or a narrow peak, could hide from the nodes.
    const probes = Math.min(
      PROBES,
      Math.ceil(PROBES * (Math.sqrt(start + length) - Math.sqrt(start)) / this.#diameter),
    );
    for (let k = 0; fits && k <= probes; k++) {
      const t = 2 * k / probes - 1;
      if (!(Math.abs(sumChebyshev(chebyshev, t) - at(t)) <= 16 * limit)) return undefined;
    }
    return fits ? { chebyshev, scale, noise } : undefined;
  }
}

/** Clenshaw's recurrence. */
function sumChebyshev(coefficients: Float64Array, t: number): number {
  let next = 0, after = 0;
  for (let k = coefficients.length - 1; k > 0; k--) {
    const value = coefficients[k] + 2 * t * next - after;
    after = next;
    next = value;
  }
  return coefficients[0] + t * next - after;
}

function evaluate(radial: RadialFunction, distance: number): number {
  const value = radial(distance);
  if (typeof value === "number") return value;
  throw new InputError(`the kernel gave ${String(value)} at the distance ${distance}`, "Make it return a number");
}

/** The mean of |G| over the sources, at a typical target. */
function typicalValue(radial: RadialFunction, sources: Points, targets: Points): number {
  const count = Math.min(sources.count, 20_000), probes = Math.min(targets.count, 9);
  const pick = (points: Points, k: number, of: number): number[] =>
    points.at(Math.floor((k + jitter(k)) * points.count / of));
  const sample = Array.from({ length: count }, (_, k) => pick(sources, k, count));
  const means = new Float64Array(probes).map((_, k) => {
    const [x, y, z] = pick(targets, k, probes);
    let sum = 0;
    for (const point of sample) {
      const distance = Math.sqrt((point[0] - x) ** 2 + (point[1] - y) ** 2 + (point[2] - z) ** 2);
      if (distance > 0) sum += Math.abs(evaluate(radial, distance));
    }
    return sum / count;
  });
  const median = means.sort()[probes >> 1];
  return Math.max(Number.isFinite(median) ? median : 0, 1e-300);
}
