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
    for (let axis = 0; axis < 3; axis++) {
      let low = Infinity, high = -Infinity;
      for (let at = axis; at < coordinates.length; at += 3) {
        const x = coordinates[at];
        if (x >= low && x <= high) continue;
        if (!(Math.abs(x) <= MAX_POSITION)) {
          const remedy = `Give finite coordinates within ±${MAX_POSITION.toExponential()}`;
          throw new InputError(`${name} ${(at - axis) / 3 + 1} has the coordinate ${x}`, remedy);
        }
        low = Math.min(low, x);
        high = Math.max(high, x);
      }
      this.low[axis] = low;
      this.high[axis] = high;
    }
  }

  at(index: number): number[] {
    return [this.coordinates[3 * index], this.coordinates[3 * index + 1], this.coordinates[3 * index + 2]];
  }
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
