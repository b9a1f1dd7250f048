// A local potential from its transform.

import { erfOverX } from "../linalg/special.ts";
import type { LocalPotential } from "./radial_function.ts";
import { MAX_LOCAL_RADIUS, splinePotential } from "./radial_table.ts";

/** In bohr: the table's step, and the width of the Gaussian charge whose potential is taken out before the sum. */
const STEP = 0.01, WIDTH = 1;
/** The transform fades over this last share of its range, so that its end leaves no ripples. */
const FADING = 0.3;
/** In hartree: the table ends where it stays this near to -Z/r. */
const TAIL = 2e-7;

/** `values[k]` is V(q) at q = k `step`, with its -4πZ/q². The first is not used. All is in atomic units. */
export function potentialFromTransform(values: ArrayLike<number>, step: number, charge: number): LocalPotential {
  const last = values.length - 1,
    terms = Float64Array.from(values, (value, k) => {
      const q = k * step, kept = Math.sin(Math.PI / 2 * Math.min(1, (1 - k / last) / FADING)) ** 2;
      const short = k === 0 ? 0 : value + 4 * Math.PI * charge * Math.exp(-((q * WIDTH / 2) ** 2)) / (q * q);
      return step * q * kept * short / (2 * Math.PI ** 2);
    });
  const radii = Array.from({ length: Math.round(MAX_LOCAL_RADIUS / STEP) + 1 }, (_, k) => k * STEP);
  const potential = radii.map((r) => sineSum(terms, step, r) - charge / WIDTH * erfOverX(r / WIDTH));
  const count = potential.findLastIndex((value, k) => Math.abs(value + charge / radii[k]) > TAIL) + 2;
  return splinePotential({ radii: radii.slice(0, count), values: potential.slice(0, count) }, charge);
}

/** Σ terms[k] sin(k step r)/r, by turning a phase. */
function sineSum(terms: Float64Array, step: number, r: number): number {
  const radius = Math.max(r, 1e-9), cosine = Math.cos(step * radius), sine = Math.sin(step * radius);
  let sum = 0;
  for (let k = 0, real = 1, imaginary = 0; k < terms.length; k++) {
    sum += terms[k] * imaginary;
    const next = real * cosine - imaginary * sine;
    imaginary = real * sine + imaginary * cosine, real = next;
  }
  return sum / radius;
}
