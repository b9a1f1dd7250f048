import type { Job } from "../core/job.ts";
import { gmres, type GmresResult } from "../linalg/gmres.ts";
import { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import type { SurfaceMesh } from "../surface/mesh.ts";
import type { BoundarySystem, SolverSettings, SurfaceValues } from "./boundary_system.ts";
import type { Charges } from "./charges.ts";
import type { Medium } from "./medium.ts";
import { NodePatchSystem } from "./node_patch.ts";
import { PanelSystem } from "./panel_system.ts";
import { checkSchemeCost } from "./scheme_cost.ts";

export interface MeshSolution extends GmresResult {
  /** In kcal/mol. */
  energy: number;
  /** At each charge, in e/Å. */
  reactionPotentials: Float64Array;
  values: SurfaceValues;
  /** In Å². */
  area: number;
}

const RESTART = 40;
/** Of products in single precision. */
const BEST_RESIDUAL = 2e-6;

export function discretise(
  mesh: SurfaceMesh,
  medium: Medium,
  settings: SolverSettings,
  device: Device,
): BoundarySystem {
  const onTriangles = settings.scheme === "centroid" || settings.scheme === "galerkin";
  return new (onTriangles ? PanelSystem : NodePatchSystem)(mesh, medium, settings, device);
}

export async function solveOnMesh(
  mesh: SurfaceMesh,
  charges: Charges,
  medium: Medium,
  settings: SolverSettings,
  device: Device,
  job: Job,
): Promise<MeshSolution> {
  const detail = `${mesh.positions.length / 3} vertices`;
  checkSchemeCost(settings, mesh.positions.length / 3, device);
  using system = await job.phase("setup", detail, () => discretise(mesh, medium, settings, device));
  const terms = await job.phase("setup", detail, () => system.sourceTerms(charges));
  const tolerance = Math.min(settings.residual, Math.max(BEST_RESIDUAL, settings.residual / imbalance(terms, medium)));
  using sources = Block.from(device, terms);
  using unknowns = sources.similar();
  const outcome = await job.phase("solve", detail, () =>
    gmres(system.matrix, sources, unknowns, {
      tolerance,
      maxIterations: settings.maxIterations,
      restart: RESTART,
      preconditioner: system.preconditioner,
      onIteration: (iteration: number, residual: number): Promise<void> =>
        job.report(
          Math.log(residual) / Math.log(tolerance),
          `${detail}, iteration ${iteration}, residual ${residual.toExponential(1)}`,
        ),
    }));
  const solved = unknowns.read();
  const reactionPotentials = await job.phase("energy", detail, () => system.reactionPotentials(charges, solved));
  const energy = charges.energyIn(reactionPotentials);
  return { ...outcome, energy, reactionPotentials, values: system.surfaceValues(solved), area: system.area };
}

/**
 * The residual adds up both equations, whose sizes differ by the length |S1|/|S2|. Where that is many Debye lengths, it
 * hides errors of the second equation that the salt carries into the energy, by about this factor.
 */
function imbalance(terms: Float64Array, { kappa }: Medium): number {
  const squares = [0, 0];
  for (let at = 0; at < terms.length; at++) squares[at & 1] += terms[at] ** 2;
  return Math.max(1, 2 * kappa * Math.sqrt(squares[0] / squares[1]) || 1);
}
