// The first density: that of the free atoms, with their starting moments.

import { reachOf } from "../atoms/radial_function.ts";
import { RadialLookup } from "../atoms/radial_lookup.ts";
import type { Structure } from "../atoms/structure.ts";
import { InputError } from "../core/errors.ts";
import { addTo, scale } from "../core/arrays.ts";
import { AXES, combine, norm, scaled, type Vector3, vectorAt } from "../linalg/matrix3.ts";
import { remembered, type Species } from "./species.ts";
import { noncollinearDensity } from "./spin_fields.ts";
import { type AtomsAndPoints, superposition } from "./system.ts";

/** Both spins keep some density everywhere. */
const MOST_POLARISED = 0.9;

/** It ends smoothly, so that it can be moved with its atom. */
export const freeDensityOf = remembered(({ density }) => {
  const reach = reachOf(density, 1e-3);
  return new RadialLookup((r) => density.value(r) * (1 - (r / reach) ** 16) ** 2, reach);
});

/** The structure's, or where it has none, one number for each atom: the free atom's by Hund's rule. */
function givenMoments(
  { atomicNumbers, moments }: Structure,
  species: Map<number, Species>,
  electrons: number,
): Float64Array {
  if (moments?.some((moment) => moment !== 0)) return moments;
  const free = Float64Array.from(atomicNumbers, (element) => species.get(element)!.unpaired);
  // Equal spins would stay equal, even in an ion of closed-shell atoms that has an electron without a partner.
  return electrons % 2 === 0 || free.some((moment) => moment !== 0) ? free : free.fill(1 / free.length);
}

export function isAlongZ({ atomicNumbers, moments }: Structure): boolean {
  return !moments || moments.length === atomicNumbers.length ||
    moments.every((moment, at) => at % 3 === 2 || moment === 0);
}

/** One number for each atom. */
export function startingMoments(structure: Structure, species: Map<number, Species>, electrons: number): Float64Array {
  if (!isAlongZ(structure)) {
    throw new InputError(
      "the moments are not all along z, and the spin is collinear",
      "Give one number for each atom, or make the spin noncollinear",
      { file: structure.origin?.file },
    );
  }
  const moments = givenMoments(structure, species, electrons);
  return moments.length === structure.atomicNumbers.length ? moments : moments.filter((_, at) => at % 3 === 2);
}

/** A vector for each atom. A number lies along z, and all turn the shortest way that takes z to `axis`. */
export function startingVectors(
  structure: Structure,
  species: Map<number, Species>,
  electrons: number,
  axis: Vector3 = [0, 0, 1],
): Float64Array {
  const moments = givenMoments(structure, species, electrons), { length } = structure.atomicNumbers;
  const [x, y, z] = scaled(axis, 1 / norm(axis)), across = Math.hypot(x, y);
  const [c, s] = across > 0 ? [x / across, y / across] : [1, 0], bend = z - 1;
  const images = [[1 + bend * c * c, bend * c * s, -x], [bend * c * s, 1 + bend * s * s, -y], [x, y, z]];
  return Float64Array.from(
    Array.from(
      { length },
      (_, atom) => combine(moments.length === length ? [0, 0, moments[atom]] : vectorAt(moments, atom), images),
    ).flat(),
  );
}

export function atomicDensity(system: AtomsAndPoints): Float64Array {
  const { structure: { atomicNumbers, moments }, species, grid, electrons } = system;
  const total = superposition(system, freeDensityOf), factor = electrons / grid.integral(total);
  if (system.spins === 1) return scale(total, factor);
  if (system.spins === 4) {
    const shares = Array.from(atomicNumbers, (element, atom) => {
      const moment = vectorAt(moments!, atom);
      return scaled(moment, Math.min(1 / species.get(element)!.charge, MOST_POLARISED / norm(moment)));
    });
    const magnetisation = AXES.map((axis) => superposition(system, freeDensityOf, shares.map((share) => share[axis])));
    return scale(noncollinearDensity(total, magnetisation), factor);
  }
  const shares = moments!.map((moment, atom) =>
    Math.max(-MOST_POLARISED, Math.min(MOST_POLARISED, moment / species.get(atomicNumbers[atom])!.charge))
  );
  const magnetisation = superposition(system, freeDensityOf, shares), both = new Float64Array(2 * grid.count);
  both.set(addTo(total.slice(), magnetisation));
  both.set(addTo(total, magnetisation, -1), grid.count);
  return scale(both, factor / 2);
}
