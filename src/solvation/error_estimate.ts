// The error of an energy, from its charges' shares on meshes that are each √2 finer than the one before.
//
// On a smooth surface the error falls as h², so it is about the last change of the total. But a total can stand still by
// chance, while its shares cannot all do so. Their changes measure its noise (their l2 norm) and what could add up (their
// l1 norm, of which only a part has one sign). `./dev validate pb` checks the margins.

export interface Estimate {
  /** The limit is the sum of these weights times the last meshes' values, the finest last. */
  weights: number[];
  error: number;
}

const total = (shares: Float64Array): number => shares.reduce((sum, share) => sum + share, 0);

/** A `creased` surface has wedges of solvent that no mesh follows to their tip, and its error falls only as h. */
export function estimateError(history: Float64Array[], creased: boolean): Estimate {
  if (history.length < (creased ? 3 : 2)) return { weights: [1], error: Infinity };
  const [finest, before, earlier] = history.slice(-3).reverse(), changes = finest.map((share, k) => share - before[k]);
  const last = total(changes),
    l1 = total(changes.map(Math.abs)),
    l2 = Math.sqrt(total(changes.map((change) => change ** 2)));
  const previous = earlier ? total(before) - total(earlier) : 0;
  // Over two steps h is halved, and the error with it.
  if (creased) return { weights: [-1, 0, 2], error: Math.max(0.7 * Math.abs(last + previous), 3.5 * l2, 0.3 * l1) };
  const settled = previous / last > 1.5 && previous / last < 3;
  return { weights: settled ? [-1, 2] : [1], error: Math.max(2 * Math.abs(last), 2.5 * l2, 0.4 * l1) };
}

export function extrapolate(history: Float64Array[], { weights }: Estimate): Float64Array {
  const last = history.slice(-weights.length);
  return last[0].map((_, k) => weights.reduce((sum, weight, mesh) => sum + weight * last[mesh][k], 0));
}
