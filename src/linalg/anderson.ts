import { addTo } from "../core/arrays.ts";
import { Ranks } from "../native/ranks.ts";

/** The share of a difference of residuals that must be new, after the later ones are taken out, for it to be used. */
const MIN_INDEPENDENCE = 1e-6;

/** The change from one step to the next: of the residual, and of the input plus the damped residual. */
interface Change {
  residual: Float64Array;
  mixed: Float64Array;
  /** With itself and each earlier change. */
  products: number[];
}

/** Anderson's acceleration of x = g(x), for arrays on the host, of which each rank has a part. */
export class AndersonMixer {
  readonly #depth: number;
  readonly #damping: number;
  readonly #ranks: Ranks;
  /** The latest first. */
  #changes: Change[] = [];
  #last?: Omit<Change, "products"> & { weights: Float64Array };

  /** `depth` earlier steps are kept, and the share `damping` of the best residual is added to the best input. */
  constructor(depth: number, damping: number, ranks: Ranks = Ranks.ALONE) {
    this.#ranks = ranks;
    this.#depth = depth;
    this.#damping = damping;
  }

  /**
   * The next input, from this one and its residual g(x) - x. The combination minimises Σ weight residual². While
   * `weights` is the same array, it is taken to hold the same numbers.
   */
  next(input: Float64Array, residual: Float64Array, weights: Float64Array): Float64Array {
    const last = this.#last, mixed = addTo(input.slice(), residual, this.#damping);
    if (last) {
      const change = {
        residual: addTo(last.residual, residual, -1),
        mixed: addTo(last.mixed, mixed, -1),
        products: [],
      };
      this.#changes = [change, ...this.#changes].slice(0, this.#depth);
    }
    const changes = this.#changes;
    const dots = (others: Change[], a: Float64Array): number[] => [
      ...this.#ranks.sum(Float64Array.from(others, (other) => dot(a, other.residual, weights))),
    ];
    changes.slice(0, weights === last?.weights ? 1 : undefined).forEach((change, i) => {
      change.products = dots(changes.slice(i), change.residual);
    });
    this.#last = { residual: residual.slice(), mixed: mixed.slice(), weights };
    const factors = leastSquares(changes, dots(changes, residual));
    changes.forEach((change, i) => addTo(mixed, change.mixed, -factors[i]));
    return mixed;
  }

  /** For a g that has shifted a little: the changes so far still hold, but not the one from the last step to the next. */
  forgetLast(): void {
    this.#last = undefined;
  }
}

function dot(a: Float64Array, b: Float64Array, weights: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += weights[at] * a[at] * b[at];
  return sum;
}

/** By elimination on the normal equations. A change that the later ones nearly span gets the factor 0. */
function leastSquares(changes: Change[], sides: number[]): number[] {
  const rows = changes.map((
    _,
    i,
  ) => [...changes.map((_, j) => changes[Math.min(i, j)].products[Math.abs(i - j)]), sides[i]]);
  const used = rows.map((pivot, k) => {
    if (!(pivot[k] > MIN_INDEPENDENCE ** 2 * changes[k].products[0])) return false;
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[k] / pivot[k];
      pivot.forEach((entry, j) => row[j] -= factor * entry);
    }
    return true;
  });
  return rows.map((row, k) => used[k] ? row.at(-1)! / row[k] : 0);
}
