// A spherical atom by Thomas-Fermi, von Weizsäcker and the LDA, with second differences on a logarithmic grid.

import type { LocalDensityFunctional } from "../../src/atoms/radial_atom.ts";

const THOMAS_FERMI = 0.3 * (3 * Math.PI ** 2) ** (2 / 3);

/** `ionAt` is the potential. Richardson's rule joins two grids. */
export function radialEnergy(
  ionAt: (r: number) => number,
  electrons: number,
  lambda: number,
  lda: LocalDensityFunctional,
) {
  const [coarse, fine] = [600, 1200].map((count) => onGrid(count, ionAt, electrons, lambda, lda));
  return fine + (fine - coarse) / 3;
}

function onGrid(count: number, ...[ionAt, electrons, lambda, lda]: Parameters<typeof radialEnergy>): number {
  const step = Math.log(30 / 1e-5) / count, r = new Float64Array(count).map((_, k) => 1e-5 * Math.exp(k * step));
  const weights = r.map((x) => 4 * Math.PI * step * x ** 3), ion = r.map(ionAt);
  // Between each point and the next. Past the last, u is zero.
  const links = r.map((x) => lambda / 2 * 4 * Math.PI * x * Math.exp(step / 2) / step);
  const sum = (terms: Float64Array) => terms.reduce((a, b) => a + b);
  for (let u = r.map((x) => Math.exp(-x)), before = Infinity, share = 0.5, left = 20_000; left > 0; left--) {
    const norm = Math.sqrt(electrons / sum(u.map((value, k) => weights[k] * value ** 2)));
    u = u.map((value) => norm * value);
    const density = u.map((value) => value ** 2),
      xc = lda(density),
      gas = density.map((n) => THOMAS_FERMI * n ** (2 / 3));
    let inside = 0, outside = sum(density.map((n, k) => weights[k] * n / r[k]));
    const hartree = density.map((n, k) => {
      inside += weights[k] * n, outside -= weights[k] * n / r[k];
      // The last factor is the trapezoid rule's correction for the kink of 1/max(r, r').
      return inside / r[k] + outside - weights[k] * n / r[k] * step / 12;
    });
    const flux = u.map((value, k) => links[k] * (value - (u[k + 1] ?? 0)));
    const energy = sum(
      u.map((value, k) =>
        flux[k] * (value - (u[k + 1] ?? 0)) +
        weights[k] * density[k] * (gas[k] + xc.energy[k] + hartree[k] / 2 + ion[k])
      ),
    );
    if (Math.abs(energy - before) < 1e-11 * Math.abs(energy)) return energy;
    if (energy > before) share *= 0.9;
    before = energy;
    const potential = ion.map((value, k) => value + 5 / 3 * gas[k] + xc.potential[k] + hartree[k]);
    const slopes = u.map((value, k) => flux[k] - (flux[k - 1] ?? 0) + weights[k] * potential[k] * value);
    const level = sum(slopes.map((slope, k) => slope * u[k])) / electrons;
    // An implicit step of imaginary time, by elimination.
    const pivots = links.map((link, k) =>
      link + (links[k - 1] ?? 0) + weights[k] * (Math.max(0, potential[k] - level) + 4 * gas[k] + 0.3)
    );
    const change = slopes.map((slope, k) => slope - level * weights[k] * u[k]);
    for (let k = 1; k < count; k++) {
      pivots[k] -= links[k - 1] ** 2 / pivots[k - 1], change[k] += links[k - 1] / pivots[k - 1] * change[k - 1];
    }
    for (let k = count - 1; k >= 0; k--) change[k] = (change[k] + links[k] * (change[k + 1] ?? 0)) / pivots[k];
    u = u.map((value, k) => value - share * change[k]);
  }
  throw new Error("the radial atom did not converge");
}
