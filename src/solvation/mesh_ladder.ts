// Chooses meshes for a tolerance: a start that suits it, then √2 finer each time until two energies agree.

import type { Job } from "../core/job.ts";
import { MAX_VERTICES, type SurfaceMesh } from "../surface/mesh.ts";
import type { Mesher } from "../surface/mesher.ts";
import type { Charges } from "./charges.ts";
import { checkChargesInside, findStrayCharge } from "./enclosure.ts";
import type { MeshSolution } from "./node_patch.ts";

export interface Rung extends MeshSolution {
  scale: number;
}

export interface Ladder {
  /** From coarse to fine. Never empty. */
  rungs: Rung[];
  /** Why the tolerance was not met, if it was not. */
  failure?: string;
}

const MAX_RUNGS = 8;

export async function climbLadder(
  mesher: Mesher,
  charges: Charges,
  tolerance: number,
  solve: (mesh: SurfaceMesh) => Promise<MeshSolution>,
  job: Job,
): Promise<Ladder> {
  // A protein at scale 1 is within about 0.3%, and the error falls a little slower than the edge squared.
  const refinement = Math.max(0.7, (0.005 / tolerance) ** 0.6);
  let scale = mesher.scaleFor(refinement, 2000 * refinement ** 2), stray = -1;
  const rungs: Rung[] = [];
  for (let step = 0; step < MAX_RUNGS; step++, scale *= Math.SQRT2) {
    if (step > 0 && mesher.estimateVertices(scale) > MAX_VERTICES) break;
    const mesh = await mesher.mesh(scale, job);
    checkChargesInside(mesher, mesh, charges);
    stray = findStrayCharge(mesh, charges);
    if (stray >= 0) continue;
    const previous = rungs.at(-1), rung = { scale, ...await solve(mesh) };
    rungs.push(rung);
    if (!rung.converged) return { rungs };
    if (previous && Math.abs(rung.energy - previous.energy) <= tolerance / 2 * Math.abs(rung.energy)) return { rungs };
  }
  if (rungs.length === 0) {
    throw charges.fault(stray, "is too near the surface for any mesh", "Give the atom a larger radius");
  }
  const energies = rungs.slice(-3).map(({ energy }) => energy.toPrecision(6)).join(", ");
  return { rungs, failure: `the energy did not settle to the tolerance: the finest meshes gave ${energies} kcal/mol` };
}
