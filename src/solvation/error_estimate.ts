/** The shares of an energy on successive meshes, each √2 finer than the one before. */
export interface Estimate {
  /** The limit is the finest mesh's value plus this times its change from the mesh before. */
  extrapolation: number;
  error: number;
}

export function estimateError(shares: Float64Array[], _creased: boolean): Estimate {
  if (shares.length < 2) return { extrapolation: 0, error: Infinity };
  const [before, last] = shares.slice(-2);
  return { extrapolation: 0, error: 2 * Math.abs(last.reduce((sum, share, k) => sum + share - before[k], 0)) };
}
