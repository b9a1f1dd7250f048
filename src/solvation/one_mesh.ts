// The mesh of a solve without a tolerance: the user's own, or ours at one scale.

import { InputError } from "../core/errors.ts";
import { gibibytes } from "../core/text.ts";
import type { Job } from "../core/job.ts";
import type { Device } from "../native/device.ts";
import { checkMesh, joinMeshes, orientMesh } from "../surface/given_mesh.ts";
import { MAX_VERTICES, type SurfaceMesh } from "../surface/mesh.ts";
import type { Mesher } from "../surface/mesher.ts";
import { type Cavities, fillCavities } from "../surface/nesting.ts";
import type { Charges } from "./charges.ts";
import { checkChargesInside, findStrayCharge } from "./enclosure.ts";
import { bytesFor } from "./memory.ts";

export function adoptMesh(
  given: SurfaceMesh | SurfaceMesh[],
  cavities: Cavities,
  charges: Charges,
  device: Device,
): SurfaceMesh {
  const parts = [given].flat();
  if (parts.length === 0) throw new InputError("the list of meshes is empty", "Give at least one");
  parts.forEach(checkMesh);
  const whole = orientMesh(joinMeshes(parts)), mesh = cavities === "fill" ? fillCavities(whole) : whole;
  checkMemory(mesh.positions.length / 3, device, () => "Give a coarser mesh");
  const stray = findStrayCharge(mesh, charges);
  if (stray < 0) return mesh;
  throw charges.fault(
    stray,
    "lies outside the surface",
    "Give a mesh of this molecule, in this position, with each part once",
  );
}

/** Without a scale, it takes about 2 for a protein. */
export async function meshAtScale(
  mesher: Mesher,
  wanted: number | undefined,
  charges: Charges,
  device: Device,
  job: Job,
  lead?: Mesher,
): Promise<{ mesh: SurfaceMesh; scale: number }> {
  const scale = wanted ?? mesher.scaleFor(2, 6000), vertices = mesher.estimateVertices(scale);
  if (vertices <= MAX_VERTICES) {
    checkMemory(
      vertices,
      device,
      (share) => `Use a scale of at most ${Number((0.9 * scale * Math.sqrt(share)).toPrecision(2))}`,
    );
  }
  const mesh = await mesher.mesh(scale, job, lead);
  checkChargesInside(mesher, mesh, charges);
  const stray = findStrayCharge(mesh, charges);
  if (stray >= 0) throw charges.fault(stray, `lies outside the mesh at scale ${scale}`, "Raise the scale");
  return { mesh, scale };
}

function checkMemory(vertices: number, device: Device, remedy: (shareThatFits: number) => string): void {
  const needed = bytesFor(vertices, device.ranks), atRest = bytesFor(0, device.ranks), free = device.freeMemory();
  if (needed <= free) return;
  const cause = `a mesh of ${vertices} vertices needs about ${gibibytes(needed)} of memory, but ${
    gibibytes(free)
  } are free`;
  throw new InputError(cause, remedy(Math.max(0, free - atRest) / (needed - atRest)));
}
