// Puts together what Green's iteration needs on one mesh.

import type { Job } from "../../core/job.ts";
import type { Functional } from "../functional.ts";
import type { Problem } from "../kohn_sham/model.ts";
import type { Model } from "../scf.ts";
import type { AtomsAndPoints } from "../system.ts";
import { CellMesh } from "./cell_mesh.ts";
import type { Cuboid } from "./cells.ts";
import { Convolution } from "./convolution.ts";
import type { GreenSettings } from "./options.ts";
import { GreenOrbitals } from "./orbitals.ts";
import type { Resolution } from "./resolution.ts";
import { electrostatics, localDensity } from "./terms.ts";

export interface GreenModel extends Model, Disposable {
  system: AtomsAndPoints<CellMesh>;
  solver: GreenOrbitals;
}

export async function greenModel(
  problem: Problem,
  functional: Functional,
  resolution: Resolution,
  cells: Cuboid[],
  settings: GreenSettings,
  job: Job,
): Promise<GreenModel> {
  using owned = new DisposableStack();
  const grid = new CellMesh(cells, resolution.rule, problem.device.ranks), system = { ...problem, grid };
  const coulomb = await job.phase(
    "setup",
    "near cells",
    () => owned.use(new Convolution(problem.device, grid, resolution)),
  );
  const solver = await job.phase("setup", "projectors", () => owned.use(new GreenOrbitals(system, coulomb, settings)));
  const terms = await job.phase(
    "setup",
    "ions",
    () => [electrostatics(system, resolution.ions, coulomb), localDensity(system, functional)],
  );
  const kept = owned.move();
  return { system, coulomb, terms, solver, [Symbol.dispose]: (): void => kept.dispose() };
}
