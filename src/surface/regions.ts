interface Cut {
  axis: number;
  at: number;
  below: Cut | number;
  above: Cut | number;
}

/** Parts of space with equal shares of a surface, by recursive coordinate bisection. */
export class Regions {
  readonly count: number;
  readonly #root: Cut | number;

  /** A sample is x, y, z of a point of the surface, and the area that it stands for. */
  constructor(samples: number[][], count: number) {
    this.count = count;
    this.#root = bisect(samples, 0, count);
  }

  /** The number of the region that holds a point. */
  at(x: number, y: number, z: number): number {
    let part = this.#root;
    while (typeof part !== "number") {
      part = (part.axis === 0 ? x : part.axis === 1 ? y : z) < part.at ? part.below : part.above;
    }
    return part;
  }
}

function bisect(samples: number[][], first: number, count: number): Cut | number {
  if (count === 1 || samples.length < 2) return first;
  const sides = [0, 1, 2].map((axis) =>
    samples.reduce((most, sample) => Math.max(most, sample[axis]), -Infinity) -
    samples.reduce((least, sample) => Math.min(least, sample[axis]), Infinity)
  );
  const axis = sides.indexOf(Math.max(...sides)), lower = count >> 1;
  const sorted = samples.toSorted((a, b) => a[axis] - b[axis]);
  let cut = 1, left = sorted.reduce((sum, sample) => sum + sample[3], 0) * lower / count - sorted[0][3];
  while (cut + 1 < sorted.length && sorted[cut][3] / 2 < left) left -= sorted[cut++][3];
  return {
    axis,
    at: (sorted[cut - 1][axis] + sorted[cut][axis]) / 2,
    below: bisect(sorted.slice(0, cut), first, lower),
    above: bisect(sorted.slice(cut), first + lower, count - lower),
  };
}
