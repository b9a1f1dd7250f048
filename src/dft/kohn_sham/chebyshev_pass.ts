// One pass of the residual-based Chebyshev filter over the orbitals, in single precision.

import type { Progress } from "../../eigen/correction.ts";
import { Filter, growthRate } from "../../eigen/filter.ts";
import type { Subspace } from "../../eigen/subspace.ts";
import { estimateSpectrum } from "../../linalg/lanczos.ts";
import { panelWidth } from "../../native/block.ts";
import type { Hamiltonian, StateMatrix } from "./hamiltonian.ts";

/** In hartree: the cutoff is at least this far above the highest state that counts. */
const LEAST_GAP = 0.15;
/** The logarithm of what a pass gains on a state this far below the cutoff, and the most that it may on any. */
const GAIN = 2.5, GAIN_DEPTH = 0.3, MOST_GAIN = 13;
const LANCZOS_STEPS = 20;

/** The subspace has its residuals, and then needs a Rayleigh-Ritz step. */
export async function filterOnce(
  subspace: Subspace,
  matrix: StateMatrix,
  { preconditioner, basis: { byBands } }: Hamiltonian,
  weights: Float64Array,
): Promise<Progress> {
  const { vectors, residuals, values, width } = subspace, complex = vectors.isComplex;
  const spectrum = estimateSpectrum({ device: vectors.device, size: vectors.rows, complex }, LANCZOS_STEPS, matrix);
  const interval = {
    cutoff: Math.max(...values, values[weights.findLastIndex((weight) => weight > 0)] + LEAST_GAP),
    upper: 1.02 * spectrum.upper,
  };
  const rateOf = (value: number): number => growthRate(interval, value);
  const degree = Math.ceil(
    Math.min(GAIN / rateOf(interval.cutoff - GAIN_DEPTH), MOST_GAIN / rateOf(Math.min(...values))),
  );
  // The part of a residual within the subspace is the projection's to remove.
  residuals.addProduct(subspace.weighted, width, vectors.gram(residuals).map((entry) => -entry));
  // An error of the energy is about r·P r.
  preconditioner.apply(residuals, subspace.weighted);
  const errors = residuals.realDots(subspace.weighted).map((error, j) => weights[j] * error),
    step = panelWidth(complex, true);
  // The vectors stay in their shares for all the steps.
  for (const round of byBands.rounds(vectors, 1)) {
    const [own, sources] = [vectors, residuals].map((block, slot) => byBands.take(block, round, slot));
    const [levels, norms, residualNorms] = [values, subspace.norms, subspace.residualNorms].map((all) =>
      all.subarray(round.first)
    );
    using filter = own && new Filter(own, true);
    for (let first = 0; first < round.width; first += step) {
      const share = { vectors: own!, residuals: sources!, weighted: own!, values: levels, norms, residualNorms };
      const panel = { ...interval, first, count: Math.min(step, round.width - first), degree };
      if (!await filter!.run(share, { matrix: matrix.onShares, factor: 1 }, panel, () => Promise.resolve())) {
        throw new RangeError("the filter overflowed");
      }
    }
    byBands.giveBack(own, vectors, round);
  }
  return {
    before: errors.reduce((a, b) => a + b),
    after: errors.reduce((sum, error, j) => sum + error / Math.cosh(degree * rateOf(values[j])) ** 2, 0),
    steps: degree,
  };
}
