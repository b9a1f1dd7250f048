// What a run needs of an element: its ion, as a pseudopotential or a bare nucleus, and the states of its free atom.

import { capacityOf } from "../atoms/configuration.ts";
import type { Orbital, Pseudopotential } from "../atoms/pseudopotential.ts";
import {
  emptyStatesOf,
  type LocalDensityFunctional,
  type RadialAtom,
  solveAllElectronAtom,
  withAtomicStates,
} from "../atoms/radial_atom.ts";
import { type RadialFunction, weightedSum } from "../atoms/radial_function.ts";
import { averageSpinOrbit, spinChannelsOf } from "../atoms/spin_orbit.ts";
import { solveHermitian } from "../linalg/dense.ts";

/** One for each m. */
export interface Projector {
  l: number;
  strength: number;
  /** With spin-orbit coupling, this times L·σ is added to the strength. */
  spinOrbit?: number;
  radial: Pick<RadialFunction, "value" | "cutoff">;
}

export interface Species {
  atomicNumber: number;
  charge: number;
  /** r V(r), which is -charge from `localReach` on. It is absent for a bare nucleus. */
  local?: (r: number) => number;
  localReach: number;
  projectors: Projector[];
  coreDensity?: RadialFunction;
  /** Those that hold electrons. */
  orbitals: Orbital[];
  /** States that a compound may fill, such as the d of calcium or the f of barium. */
  emptyOrbitals: RadialAtom["orbitals"];
  density: RadialFunction;
  /** By Hund's first rule. */
  unpaired: number;
}

export function bareSpecies(atomicNumber: number, lda: LocalDensityFunctional): Species {
  const { orbitals, density } = solveAllElectronAtom(atomicNumber, lda);
  return {
    atomicNumber,
    charge: atomicNumber,
    localReach: 0,
    projectors: [],
    orbitals,
    emptyOrbitals: [],
    density,
    unpaired: unpairedIn(orbitals),
  };
}

export function pseudoSpecies(given: Pseudopotential, lda: LocalDensityFunctional, soc = false): Species {
  const pseudo = withAtomicStates(averageSpinOrbit(given), lda),
    { atomicNumber, valence, local, coreDensity, orbitals, valenceDensity, shells } = pseudo;
  const channels = spinChannelsOf(soc ? given : pseudo);
  // In the eigenvectors of its coupling, a channel's projectors act one by one.
  const projectors = channels.flatMap(({ l, projectors: own, coupling, scalar, spinOrbit }) => {
    const { values, vectors } = solveHermitian(own.length, Float64Array.from(coupling.flat()))!;
    return own.map((_, k) => ({
      l,
      strength: scalar * values[k],
      spinOrbit: spinOrbit * values[k],
      radial: weightedSum(own.map((_, i) => vectors[i * own.length + k]), own),
    }));
  });
  return {
    atomicNumber,
    charge: valence,
    local: (r) => r * local.value(r),
    localReach: local.cutoff,
    projectors: projectors.filter(({ strength, spinOrbit }) => strength !== 0 || spinOrbit !== 0),
    coreDensity,
    orbitals: orbitals.filter(({ occupation }) => occupation > 0),
    emptyOrbitals: emptyStatesOf(pseudo, lda),
    density: valenceDensity,
    unpaired: unpairedIn(shells),
  };
}

function unpairedIn(shells: { l: number; occupation: number }[]): number {
  return shells.reduce((sum, { l, occupation }) => sum + Math.min(occupation, capacityOf(l) - occupation), 0);
}

/** `make`, called once for each species and set of numbers: a calculator needs the same at every geometry. */
export function remembered<Numbers extends number[], Value>(
  make: (one: Species, ...numbers: Numbers) => Value,
): (one: Species, ...numbers: Numbers) => Value {
  const known = new WeakMap<Species, Map<string, Value>>();
  return (one, ...numbers) => {
    const own = known.get(one) ?? known.set(one, new Map()).get(one)!, key = numbers.join();
    if (!own.has(key)) own.set(key, make(one, ...numbers));
    return own.get(key)!;
  };
}
