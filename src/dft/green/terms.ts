// The terms of the energy that depend on the density alone, on a mesh of cuboids.

import { reachOf } from "../../atoms/radial_function.ts";
import { RadialLookup } from "../../atoms/radial_lookup.ts";
import { addTo } from "../../core/arrays.ts";
import { ewaldEnergy } from "../ewald.ts";
import type { Functional } from "../functional.ts";
import { type AtomsAndPoints, type DensityTerm, superposition } from "../system.ts";
import type { CellMesh } from "./cell_mesh.ts";
import type { Convolution } from "./convolution.ts";
import type { IonPotential } from "./ion_potential.ts";

export function electrostatics(
  { structure, species, grid }: AtomsAndPoints<CellMesh>,
  ions: IonPotential,
  coulomb: Convolution,
): DensityTerm {
  const external = new Float64Array(grid.count);
  grid.cells.forEach((cell, k) => ions.in(cell, external.subarray(k * grid.each, (k + 1) * grid.each)));
  const ofIons = ewaldEnergy(structure, Array.from(structure.atomicNumbers, (element) => species.get(element)!.charge));
  return {
    async add(density: Float64Array, potential: Float64Array): Promise<number> {
      const hartree = await coulomb.potentialOf(density);
      addTo(addTo(potential, hartree), external);
      return grid.integral(density, hartree) / 2 + grid.integral(density, external) + ofIons;
    },
  };
}

export function localDensity(system: AtomsAndPoints<CellMesh>, functional: Functional): DensityTerm {
  const core = superposition(
    system,
    ({ coreDensity }) => coreDensity && new RadialLookup((r) => coreDensity.value(r), reachOf(coreDensity, 1e-8)),
  );
  const energies = core.slice(), potentials = core.slice();
  return {
    add(density: Float64Array, potential: Float64Array): number {
      if (density.length > 0) functional.evaluate(addTo(density.slice(), core), energies, potentials);
      addTo(potential, potentials);
      return system.grid.integral(energies);
    },
  };
}
