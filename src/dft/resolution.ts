// From the states of a free atom to the cells and the vacuum that give its energy to some tolerance.
//
// Elements of degree p and edge h miss the share Tₙ(θ) = Σ_{m ≥ n} (2m + 1) jₘ(θ/2)² of a plane wave, with θ = q h along
// an axis, and n = p for its slope or p + 1 for its value. The kinetic energy of what is missed is the error.

import { capacityOf } from "../atoms/configuration.ts";
import type { Orbital } from "../atoms/pseudopotential.ts";
import { sphericalBessel } from "../linalg/special.ts";
import type { Species } from "./species.ts";

/** An orbital's transform is taken over these radii and wave numbers. */
const RADIAL_STEP = 0.03, RADIUS = 9;
export const WAVE_STEP = 0.4, WAVES = 150;
/** The electrons that an open or empty shell may gain in a compound. */
const GAINED = 2;
/** In hartree above the vacuum. An empty shell gains less the higher it lies, and from here on nothing. */
const TOO_HIGH = 0.3;
const DIRECTIONS = 12;
const ANGLE_STEP = 0.1, ANGLES = 1000;
/** In bohr: the largest cell around any atom. */
const MAX_SIZE = 4;

/** With the electrons that each may hold in a compound. */
export function heldShells({ orbitals, emptyOrbitals }: Species): (Orbital & { held: number })[] {
  return [
    ...orbitals.map((shell) => ({ ...shell, held: Math.min(capacityOf(shell.l), shell.occupation + GAINED) })),
    ...emptyOrbitals.map((shell) => ({ ...shell, held: GAINED * Math.min(1, 1 - shell.energy / TOO_HIGH) })),
  ].filter(({ held }) => held > 0);
}

/** The electrons at each wave number. */
export function momentumDistribution(one: Species): Float64Array {
  const radii = new Float64Array(RADIUS / RADIAL_STEP).map((_, k) => (k + 0.5) * RADIAL_STEP),
    electrons = new Float64Array(WAVES);
  for (const { l, held, radial } of heldShells(one)) {
    // A smooth end adds no short waves.
    const samples = radii.map((r) => RADIAL_STEP * r * r * radial.value(r) * Math.exp(-((1.45 * r / RADIUS) ** 8)));
    for (let n = 0; n < WAVES; n++) {
      const q = (n + 0.5) * WAVE_STEP;
      let sum = 0;
      for (let k = 0; k < radii.length; k++) sum += samples[k] * sphericalBessel(l, q * radii[k]);
      electrons[n] += held * 2 / Math.PI * WAVE_STEP * (q * sum) ** 2;
    }
  }
  return electrons;
}

/** Of one electron. */
export function kineticEnergyOf(electrons: Float64Array): number {
  return electrons.reduce((sum, count, n) => sum + count * ((n + 0.5) * WAVE_STEP) ** 2 / 2, 0) /
    electrons.reduce((a, b) => a + b);
}

/** The edge at which the error, averaged over the atom's place within a cell, is `tolerance`. */
export function cellSizeFor(electrons: Float64Array, degree: number, tolerance: number): number {
  const [ofSlope, ofValue] = [degree, degree + 1].map(missedShares);
  const errorAt = (size: number): number => {
    let sum = 0;
    for (let n = 0; n < WAVES; n++) {
      const q = (n + 0.5) * WAVE_STEP;
      for (let k = 0; k < DIRECTIONS; k++) {
        const cosine = (k + 0.5) / DIRECTIONS, angle = Math.min(ANGLES - 1, Math.round(q * cosine * size / ANGLE_STEP));
        sum += 1.5 * electrons[n] * q * q * (cosine ** 2 * ofSlope[angle] + (1 - cosine ** 2) * ofValue[angle]) /
          DIRECTIONS;
      }
    }
    return sum;
  };
  let low = 0, high = MAX_SIZE;
  for (let step = 0; step < 9; step++) {
    if (errorAt((low + high) / 2) > tolerance) high = (low + high) / 2;
    else low = (low + high) / 2;
  }
  return high;
}

/** A wall at the distance R costs about κ (r φ)² for each electron, and κ is below 1 for those that reach it. */
export function vacuumFor({ orbitals }: Species, tolerance: number): number {
  let radius = 40;
  const errorAt = (r: number): number =>
    orbitals.reduce((sum, { occupation, radial }) => sum + occupation * (r * radial.value(r)) ** 2, 0);
  while (radius > 7 && errorAt(radius) < tolerance) radius -= 0.25;
  return radius;
}

function missedShares(first: number): Float64Array {
  return new Float64Array(ANGLES).map((_, k) => {
    // The whole series is 1, so for short waves it is the terms before the first that are summed.
    const x = k * ANGLE_STEP / 2, isLong = x < first - 2;
    let sum = 0;
    for (let m = isLong ? first : 0; m < first + (isLong ? 5 : 0); m++) sum += (2 * m + 1) * sphericalBessel(m, x) ** 2;
    return isLong ? sum : 1 - sum;
  });
}
