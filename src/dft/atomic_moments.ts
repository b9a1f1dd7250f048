// The moments of a noncollinear density. Each atom's is Hirshfeld's share: at each point, its free density over that of all.

import { vectorAt } from "../linalg/matrix3.ts";
import { freeDensityOf } from "./atomic_density.ts";
import type { DftResult } from "./result.ts";
import { lengthsOf, magnetisationOf } from "./spin_fields.ts";
import { superposition, type System, totalOf } from "./system.ts";

type Moments = Pick<DftResult, "magneticMoment" | "absoluteMoment" | "momentVector" | "atomicMoments">;

export function momentsIn(system: System, density: Float64Array): Moments {
  const { grid, spins, species, structure: { atomicNumbers, positions, moments } } = system;
  if (spins === 2) {
    const magnetisation = totalOf(system, density, -1);
    return { magneticMoment: grid.integral(magnetisation), absoluteMoment: grid.integral(magnetisation.map(Math.abs)) };
  }
  const none = { magneticMoment: 0, absoluteMoment: 0 }, atomicMoments = Array.from(atomicNumbers, () => [0, 0, 0]);
  if (spins === 1) return moments ? { ...none, momentVector: [0, 0, 0], atomicMoments } : none;
  const magnetisation = magnetisationOf(system, density), [x, y, z] = magnetisation;
  const free = superposition(system, freeDensityOf), { weights } = grid;
  atomicMoments.forEach((sum, atom) => {
    const radial = freeDensityOf(species.get(atomicNumbers[atom])!);
    grid.forPointsNear(vectorAt(positions, atom), radial.reach, ({ count, indices, r }) => {
      for (let k = 0; k < count; k++) {
        const at = indices[k], share = free[at] > 0 ? weights[at] * radial.value(r[k]) / free[at] : 0;
        sum[0] += share * x[at], sum[1] += share * y[at], sum[2] += share * z[at];
      }
    });
  });
  const sums = grid.ranks.sum(Float64Array.from(atomicMoments.flat()));
  atomicMoments.forEach((_, atom) => atomicMoments[atom] = [...vectorAt(sums, atom)]);
  const momentVector = magnetisation.map((component) => grid.integral(component));
  return {
    magneticMoment: Math.hypot(...momentVector),
    absoluteMoment: grid.integral(lengthsOf(magnetisation)),
    momentVector,
    atomicMoments,
  };
}
