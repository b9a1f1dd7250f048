// A bulk-derived potential has kinks far from its ion, where the grid only samples it. They would alias into errors of
// some meV, though the density has no such short waves there. So the tail loses those that the grid cannot integrate.

import { RadialLookup } from "../../atoms/radial_lookup.ts";
import { erfOverX } from "../../linalg/special.ts";
import { remembered, type Species } from "../species.ts";

/** In bohr: the tail rises between the first two, and the change ends so far beyond the table. */
const FROM = 1.5, TO = 3.5, SPREAD = 1.5;
/** The filter is exp(-(q/q₀)⁸), with q₀ this many times the grid's points for each bohr. */
const LAST_WAVE = 2.5;
const RADIAL_STEP = 0.01, WAVE_STEP = 0.15;

export const withSmoothTail = remembered((one, pointsPerBohr: number): Species => {
  const { local, localReach, charge } = one;
  if (!local || localReach < TO) return one;
  const rise = (x: number): number => x <= 0 ? 0 : x >= 1 ? 1 : x - Math.sin(2 * Math.PI * x) / (2 * Math.PI);
  const tail = (r: number): number =>
    r < localReach ? rise((r - FROM) / (TO - FROM)) * (local(r) + charge * r * erfOverX(r)) : 0;
  const count = Math.ceil(localReach / RADIAL_STEP), step = localReach / count, q0 = LAST_WAVE * pointsPerBohr;
  const samples = new Float64Array(count).map((_, k) => tail((k + 0.5) * step));
  const waves = new Float64Array(Math.ceil(1.5 * q0 / WAVE_STEP)).map((_, n) => {
    const q = (n + 0.5) * WAVE_STEP;
    return 2 / Math.PI * WAVE_STEP * step * Math.exp(-((q / q0) ** 8)) * sineSum(samples, q * step);
  });
  const reach = localReach + SPREAD, smooth = new RadialLookup((r) => sineSum(waves, r * WAVE_STEP), reach);
  const share = (r: number): number => rise(r / FROM) * rise((reach - r) / SPREAD);
  // The change must not move the mean potential.
  let moved = 0, volume = 0;
  for (let r = step / 2; r < reach; r += step) {
    moved += r * share(r) * (smooth.value(r) - tail(r)), volume += r * r * share(r);
  }
  const change = (r: number): number => share(r) * (smooth.value(r) - tail(r) - r * moved / volume);
  return { ...one, localReach: reach, local: (r) => local(r) + change(r) };
});

/** Σ terms[k] sin((k + ½) angle). */
function sineSum(terms: Float64Array, angle: number): number {
  const twice = 2 * Math.cos(angle);
  let sum = 0;
  for (let k = 0, sine = Math.sin(angle / 2), before = -sine; k < terms.length; k++) {
    sum += terms[k] * sine;
    const next = twice * sine - before;
    before = sine, sine = next;
  }
  return sum;
}
