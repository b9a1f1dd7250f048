// The degree of each panel's filter: enough to converge, but not so much that the lowest vectors drown the rest.

import { growthRate, type Interval, type Panel } from "./filter.ts";

export interface DegreeLimits {
  /** The vectors of a panel. */
  width: number;
  /** The relative error of a product in the filter. */
  noise: number;
  /** How far a lower vector may outgrow a residual. */
  contrast: number;
  maxDegree: number;
}

export interface Needs {
  values: Float64Array;
  /** The logarithm of the gain that each of the first vectors needs. The rest follow the last of them. */
  gains: number[];
  /** The size of each vector's error. */
  errors: Float64Array;
  /** The vectors before this are locked: they are converged, are not filtered, and can be projected out. */
  first: number;
}

/** A projection costs about this many steps. */
const DEFLATION_COST = 8;

export function planPanels(interval: Interval, needs: Needs, limits: DegreeLimits): Panel[] {
  const { values, gains, errors, first } = needs, { width, noise, contrast, maxDegree } = limits;
  const rates = values.map((value) => growthRate(interval, value));
  // A residual holds each lower eigenvector by about that one's own error, or by the noise.
  const safeFrom = (lowest: number): number =>
    rates.reduce(
      (least, rate, i) =>
        i < lowest ? least : Math.min(least, Math.log(2 * contrast / Math.max(noise, errors[i])) / rate),
      Infinity,
    );
  const plain = safeFrom(0), deflated = safeFrom(first);
  const period = Math.max(
    1,
    Math.floor(Math.log(contrast / Math.max(noise, ...errors.subarray(0, first))) / 2 / rates[0]),
  );

  const panels: Panel[] = [];
  for (let start = first; start < values.length; start += width) {
    let wanted = 1;
    for (let j = Math.min(start, gains.length - 1); j < Math.min(start + width, gains.length); j++) {
      if (gains[j] > 0) wanted = Math.max(wanted, (gains[j] + Math.LN2) / rates[j]);
    }
    wanted = Math.min(wanted, maxDegree);
    // Another iteration costs a few dozen steps, and starts the polynomial's growth afresh.
    const pays = Math.min(wanted, deflated) > Math.max(1.2 * plain, Math.min(3 * plain, plain + 4 * DEFLATION_COST));
    const degree = Math.max(1, Math.min(Math.ceil(wanted), Math.floor(pays ? deflated : plain)));
    const deflation = pays ? { count: first, period } : undefined;
    panels.push({ ...interval, first: start, count: Math.min(width, values.length - start), degree, deflation });
  }
  return panels;
}
