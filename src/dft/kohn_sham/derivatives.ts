// Forces and stress, as the derivative of the discrete free energy when space moves by Υ (Motamarri and Gavini).
//
// The energy is stationary in the orbitals, so their values on the nodes are held. Each term keeps its own quadrature.

import { addTo } from "../../core/arrays.ts";
import type { Job } from "../../core/job.ts";
import { momentsOf, Motion } from "../../fem/motion.ts";
import { AXES, scaled } from "../../linalg/matrix3.ts";
import { AtomMotion } from "../atom_motion.ts";
import { freeDensityOf } from "../atomic_density.ts";
import type { Discretisation } from "../discretisation.ts";
import { gradientOf, sharesPlanes, virialOf } from "../mesh_motion.ts";
import type { DftResult } from "../result.ts";
import type { ScfState } from "../scf.ts";
import { slopesOf, spinsOf, type System, totalOf } from "../system.ts";
import { addNonlocalMotion } from "../terms/nonlocal_motion.ts";
import type { KohnShamModel } from "./model.ts";
import { addOrbitalMotion } from "./orbital_motion.ts";

export type Derivatives = Pick<DftResult, "forces" | "stress">;

/** Those of the k-points that were solved, before any average over a group. `free` is the free atoms' density. */
export async function derivativesOf(
  { system, basis, nonlocal, terms, solver: { bands } }: KohnShamModel,
  mesh: Discretisation,
  { potential: input, solution: { density } }: ScfState,
  free: Float64Array,
  wanted: { forces?: boolean; stress?: boolean; symmetrised: boolean },
  job: Job,
): Promise<Derivatives> {
  const { grid, structure } = system, motion = new Motion(grid.box, structure.atomicNumbers.length);
  const { density: own, field: levels } = await addOrbitalMotion(
    system,
    basis,
    bands,
    motion,
    wanted.stress || sharesPlanes(mesh),
    job,
  );
  await addNonlocalMotion(system, basis, nonlocal, bands, motion, job);
  // From here on, all ranks of a brick add the same.
  motion.sumOver(basis.layout.alike);
  motion.addTensor(momentsOf(grid, levels));
  const atoms = new AtomMotion(system, motion), output = new Float64Array(density.length);
  for (const term of terms) await term.addMotion(density, output, motion, atoms);
  if (wanted.symmetrised) addAsymmetry(system, addTo(own, density, -1), input, motion);
  addResidual(system, addTo(output, input, -1), density, totalOf(system, free), motion, atoms);
  motion.sumOver(grid.ranks);
  return {
    ...wanted.forces && { forces: gradientOf(mesh, motion).map((row) => row.map((slope) => 0 - slope)) },
    ...wanted.stress && { stress: virialOf(mesh, motion).map((row) => [...scaled(row, 1 / grid.box.volume)]) },
  };
}

/**
 * The irreducible k-points' own density exceeds the symmetric one by δρ. The potential stays symmetric while the mesh
 * moves through it, which adds ∫ δρ div(V Υ) = -∫ V ∇δρ·Υ.
 */
function addAsymmetry(system: System, excess: Float64Array, potential: Float64Array, motion: Motion): void {
  const { grid } = system, potentials = spinsOf(system, potential);
  spinsOf(system, excess).forEach((part, spin) => {
    const slopes = slopesOf(system, part);
    for (const axis of AXES) {
      motion.addPull(momentsOf(grid, slopes[axis], potentials[spin]), scaled(grid.box.duals[axis], -1));
    }
  });
}

/**
 * Short of self-consistency, the first-order error is ∫ (V_out - V_in) δρ, with the density's change δρ at a moving
 * point. Most of it is caught if the free atoms' densities go with them, and the rest keeps its charge in each cell.
 */
function addResidual(
  system: System,
  change: Float64Array,
  density: Float64Array,
  free: Float64Array,
  motion: Motion,
  atoms: AtomMotion,
): void {
  const { grid, spins } = system, mean = new Float64Array(grid.count), pressure = mean.slice();
  spinsOf(system, change).forEach((part, spin) => {
    const own = spinsOf(system, density)[spin];
    for (let at = 0; at < part.length; at++) {
      mean[at] += part[at] / spins, pressure[at] += part[at] * (free[at] / spins - own[at]);
    }
  });
  atoms.addRadial(freeDensityOf, mean);
  motion.addTensor(momentsOf(grid, pressure));
}
