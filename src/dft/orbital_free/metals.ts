// The ions of an orbital-free run, and the density of their bulk.

import { symbolOf } from "../../atoms/periodic_table.ts";
import type { Pseudopotential } from "../../atoms/pseudopotential.ts";
import { splineFunction } from "../../atoms/radial_table.ts";
import { ANGSTROM_PER_BOHR } from "../../atoms/units.ts";
import { InputError } from "../../core/errors.ts";
import type { Species } from "../species.ts";
import { ionicCharge, type System } from "../system.ts";

/** In Å³ for each atom of the solid, from its measured density. These are the metals with nearly free electrons. */
const VOLUMES: Readonly<Record<string, number>> = {
  Li: 21.6,
  Be: 8.1,
  Na: 39.4,
  Mg: 23.2,
  Al: 16.6,
  K: 75.3,
  Ca: 43.0,
  Ga: 19.6,
  Rb: 92.7,
  In: 26.1,
  Sn: 27.1,
  Cs: 114,
  Pb: 30.3,
};
/** In 1/bohr³, for any other element: about aluminium's. */
const USUAL_DENSITY = 0.03;
/** A first density ends at so many radii of the atom's volume. */
const START_REACH = 2.3;

/** An ion with no states. Its density is a smooth heap, whose sum over a solid is nearly uniform. */
export function localSpecies(pseudo: Pseudopotential): Species {
  const { atomicNumber, valence: charge, local, channels, coreDensity, origin } = pseudo;
  if (channels.some(({ coupling }) => coupling.flat().some((entry) => entry !== 0))) {
    throw new InputError(
      `the pseudopotential of ${
        symbolOf(atomicNumber)
      } has projectors, which act on orbitals, and this method has none`,
      "Give a local one, such as a .lps or .recpot file, or use the method fe",
      { file: origin.file },
    );
  }
  const reach = START_REACH * Math.cbrt(3 * charge / (4 * Math.PI * typicalDensity({ atomicNumber, charge })));
  const radii = Array.from({ length: 51 }, (_, k) => k * reach / 50),
    peak = 3465 / 512 * charge / (Math.PI * reach ** 3);
  return {
    atomicNumber,
    charge,
    local: (r) => r * local.value(r),
    localReach: local.cutoff,
    projectors: [],
    coreDensity,
    orbitals: [],
    emptyOrbitals: [],
    density: splineFunction({ radii, values: radii.map((r) => peak * (1 - (r / reach) ** 2) ** 4) }, 0),
    unpaired: 0,
  };
}

export function typicalDensity({ atomicNumber, charge }: Pick<Species, "atomicNumber" | "charge">): number {
  return charge / volumeOf(atomicNumber) || USUAL_DENSITY;
}

/** The ions' charge over the volume that they have in their own solids. Nothing if one is no simple metal. */
export function bulkDensity(atoms: Pick<System, "structure" | "species">): number | undefined {
  return ionicCharge(atoms) / atoms.structure.atomicNumbers.reduce((sum, element) => sum + volumeOf(element), 0) ||
    undefined;
}

export function isSimpleMetal(element: number): boolean {
  return symbolOf(element) in VOLUMES;
}

function volumeOf(element: number): number {
  return VOLUMES[symbolOf(element)] / ANGSTROM_PER_BOHR ** 3;
}
