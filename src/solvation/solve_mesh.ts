import type { Job } from "../core/job.ts";
import { gmres, type GmresResult } from "../linalg/gmres.ts";
import type { Operator } from "../linalg/operator.ts";
import { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import type { Ranks } from "../native/ranks.ts";
import type { SurfaceMesh } from "../surface/mesh.ts";
import { transfer } from "../surface/transfer.ts";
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
  mesh: SurfaceMesh;
  unknowns: Float64Array;
  /** Whether a start from zero takes many iterations. */
  slow: boolean;
  values: SurfaceValues;
  /** In Å². */
  area: number;
}

const RESTART = 40;
/** A solve that takes no more starts from zero on every mesh, since that finds the energy's own modes first. */
const FEW_ITERATIONS = 8;
/** In a quick solve the residual lies in a few smooth modes, and moves the energy by its whole size. */
const QUICK_RESIDUAL = 3e-4;
/** A warm start's residual must fall by this much, or the error estimate would not see the change between meshes. */
const WARM_GAIN = 15;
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

/** `previous` is a solution on the vertices of another mesh of the same surface. */
export async function solveOnMesh(
  mesh: SurfaceMesh,
  charges: Charges,
  medium: Medium,
  settings: SolverSettings,
  device: Device,
  job: Job,
  previous?: MeshSolution,
): Promise<MeshSolution> {
  const coarser = previous?.slow ? previous : undefined;
  const detail = `${mesh.positions.length / 3} vertices`;
  device.ranks.agree("meshes or settings", mesh.positions, mesh.normals, mesh.triangles, settings);
  checkSchemeCost(settings, mesh.positions.length / 3, device);
  using system = await job.phase("setup", detail, () => discretise(mesh, medium, settings, device));
  const terms = await job.phase("setup", detail, () => system.sourceTerms(charges));
  const tolerance = settings.residual, rowWeights = weightsOf(device.ranks, terms, medium, system.residualShares);
  using weights = Block.from(device, rowWeights);
  using inverseWeights = Block.from(device, rowWeights.map((weight) => 1 / weight));
  using sources = Block.from(device, terms);
  using unknowns = sources.similar();
  using unweighted = sources.similar();
  sources.scaleRows(weights);
  if (coarser) {
    const spacing = Math.sqrt(2 * coarser.area / coarser.unknowns.length);
    const own = { positions: system.nodes.pick(mesh.positions, 3), normals: system.nodes.pick(mesh.normals, 3) };
    unknowns.write(await job.phase("setup", detail, () => transfer(coarser.unknowns, 2, coarser.mesh, spacing, own)));
  }
  const matrix: Operator = {
    apply(x: Block, y: Block): void {
      system.matrix.apply(x, y);
      y.scaleRows(weights);
    },
  };
  const preconditioner: Operator = {
    apply(x: Block, y: Block): void {
      unweighted.scaleRows(inverseWeights, x);
      system.preconditioner.apply(unweighted, y);
    },
  };
  const outcome = await job.phase("solve", detail, () =>
    gmres(matrix, sources, unknowns, {
      tolerance,
      maxIterations: settings.maxIterations,
      restart: RESTART,
      early: { iterations: FEW_ITERATIONS, tolerance: QUICK_RESIDUAL },
      warm: coarser && ((first: number): number => Math.max(BEST_RESIDUAL, first / WARM_GAIN)),
      preconditioner,
      onIteration: (iteration: number, residual: number): Promise<void> =>
        job.report(
          Math.log(residual) / Math.log(tolerance),
          `${detail}, iteration ${iteration}, residual ${residual.toExponential(1)}`,
        ),
    }));
  system.matrix[Symbol.dispose]();
  const own = unknowns.read(), solved = system.nodes.collect(own, 2);
  const reactionPotentials = await job.phase("energy", detail, () => system.reactionPotentials(charges, own));
  const energy = charges.energyIn(reactionPotentials);
  const values = system.surfaceValues(solved), slow = coarser !== undefined || outcome.iterations > FEW_ITERATIONS;
  return { ...outcome, energy, reactionPotentials, mesh, unknowns: solved, slow, values, area: system.area };
}

/**
 * Of each row in the residual. The equations' sizes differ by the length |S1|/|S2|. Where that is many Debye lengths, a
 * plain sum hides errors of the second that the salt carries into the energy, so that one weighs more.
 */
function weightsOf(ranks: Ranks, terms: Float64Array, { kappa }: Medium, shares?: Float64Array): Float64Array {
  const weights = terms.map((_, at) => shares ? Math.sqrt(Math.max(shares[at >> 1], 1e-12)) : 1),
    squares = new Float64Array(2);
  for (let at = 0; at < terms.length; at++) squares[at & 1] += (weights[at] * terms[at]) ** 2;
  ranks.sum(squares);
  const ofFlux = Math.max(1, 2 * kappa * Math.sqrt(squares[0] / squares[1]) || 1);
  return weights.map((weight, at) => at & 1 ? ofFlux * weight : weight);
}
