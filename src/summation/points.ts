import { InputError } from "../core/errors.ts";

export const MAX_POINTS = 100_000_000;
/** The largest coordinate. Squared distances then fit single precision. */
export const MAX_POSITION = 1e18;

/** A set of points, stored or not. */
export interface Points {
  readonly count: number;
  /** The bounds along each axis. */
  readonly low: number[];
  readonly high: number[];
  at(index: number): number[];
}

export class StoredPoints implements Points {
  readonly coordinates: Float64Array;
  readonly count: number;
  readonly low = [Infinity, Infinity, Infinity];
  readonly high = [-Infinity, -Infinity, -Infinity];

  /** Checks the caller's array. `name` is "source" or "target". */
  constructor(coordinates: Float64Array, name: string) {
    if (!(coordinates instanceof Float64Array) || coordinates.length % 3 !== 0) {
      const cause = coordinates instanceof Float64Array
        ? `have ${coordinates.length} coordinates`
        : "are not a Float64Array";
      throw new InputError(`the ${name}s ${cause}`, "Give x, y and z of each point in one Float64Array");
    }
    this.count = checkCount(coordinates.length / 3, name);
    this.coordinates = coordinates;
    // Only a point outside the bounds so far needs a closer look, and NaN is outside any.
    for (let at = 0; (at = nextOutside(coordinates, at, this.low, this.high)) < coordinates.length; at += 3) {
      for (let axis = 0; axis < 3; axis++) {
        const x = coordinates[at + axis];
        if (!(Math.abs(x) <= MAX_POSITION)) {
          const remedy = `Give finite coordinates within ±${MAX_POSITION.toExponential()}`;
          throw new InputError(`${name} ${at / 3 + 1} has the coordinate ${x}`, remedy);
        }
        this.low[axis] = Math.min(this.low[axis], x);
        this.high[axis] = Math.max(this.high[axis], x);
      }
    }
  }

  at(index: number): number[] {
    return [this.coordinates[3 * index], this.coordinates[3 * index + 1], this.coordinates[3 * index + 2]];
  }
}

function nextOutside(p: Float64Array, at: number, low: number[], high: number[]): number {
  const x0 = low[0], y0 = low[1], z0 = low[2], x1 = high[0], y1 = high[1], z1 = high[2];
  for (; at < p.length; at += 3) {
    if (!(p[at] >= x0 && p[at] <= x1 && p[at + 1] >= y0 && p[at + 1] <= y1 && p[at + 2] >= z0 && p[at + 2] <= z1)) {
      break;
    }
  }
  return at;
}

export function checkCount(count: number, name: string): number {
  if (count > MAX_POINTS) throw new InputError(`there are ${count} ${name}s`, `Give at most ${MAX_POINTS}`);
  return count;
}

/** The bounds of two sets together. They are zero if there are no points. */
export function jointBounds(a: Points, b: Points): { low: number[]; high: number[] } {
  if (a.count + b.count === 0) return { low: [0, 0, 0], high: [0, 0, 0] };
  return {
    low: a.low.map((x, axis) => Math.min(x, b.low[axis])),
    high: a.high.map((x, axis) => Math.max(x, b.high[axis])),
  };
}

/** The k-th of a sequence in [0, 1) that is evenly spread and in step with no lattice. */
export function jitter(k: number): number {
  return (k + 1) * 0.6180339887498949 % 1;
}
