// The first-order change of the density matrix among some states: Γᵢⱼ = Vᵢⱼ (fᵢ - fⱼ)/(εᵢ - εⱼ), and on the diagonal
// f′ (Vᵢᵢ - μ′), where one shift μ′ of the Fermi level keeps the number of electrons.

import { Ranks } from "../native/ranks.ts";
import type { Levels } from "./occupations.ts";

/** `couplings` holds each set's matrix V by rows, real or complex. Each of `pools` has sets of its own. */
export function occupationResponse(
  sets: (Levels & { occupations: Float64Array })[],
  couplings: Float64Array[],
  kT: number,
  pools: Ranks = Ranks.ALONE,
): Float64Array[] {
  const slopeOf = (filled: number): number => -filled * (1 - filled) / kT;
  let moved = 0, states = 0;
  sets.forEach(({ occupations, weight }, k) =>
    occupations.forEach((filled, i) => {
      moved += weight * slopeOf(filled) *
        couplings[k][couplings[k].length / occupations.length ** 2 * i * (occupations.length + 1)];
      states += weight * slopeOf(filled);
    })
  );
  [moved, states] = pools.sum(Float64Array.of(moved, states));
  const shift = states === 0 ? 0 : moved / states;
  return sets.map(({ energies, occupations: f }, k) => {
    const size = f.length, parts = couplings[k].length / size ** 2;
    return couplings[k].map((entry, at) => {
      const i = Math.floor(at / parts / size), j = Math.floor(at / parts) % size, gap = energies[i] - energies[j];
      if (i === j) return at % parts === 0 ? slopeOf(f[i]) * (entry - shift) : 0;
      return entry * (Math.abs(gap) < 1e-4 * kT ? slopeOf((f[i] + f[j]) / 2) : (f[i] - f[j]) / gap);
    });
  });
}
