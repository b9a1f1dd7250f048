// Puts together what a Kohn-Sham run on one mesh needs.

import type { Job } from "../../core/job.ts";
import { CoulombSolver } from "../../fem/coulomb_solver.ts";
import { PointGrid } from "../../fem/point_grid.ts";
import { Ranks } from "../../native/ranks.ts";
import type { Discretisation } from "../discretisation.ts";
import type { KpointSampling } from "../kpoints.ts";
import type { Model } from "../scf.ts";
import { Symmetriser } from "../symmetriser.ts";
import type { MovingTerm, System } from "../system.ts";
import { Electrostatics } from "../terms/electrostatics.ts";
import { ExchangeCorrelation } from "../terms/exchange_correlation.ts";
import { Nonlocal } from "../terms/nonlocal.ts";
import { Basis } from "./basis.ts";
import { chooseLayout, type DftLayout, type Layout, layoutOf, sizeOf } from "./layout.ts";
import { checkMemory } from "./memory.ts";
import { Orbitals, type OrbitalSettings } from "./orbitals.ts";

/** All of a run but its mesh. */
export interface Problem
  extends
    Omit<System, "grid" | "cellSizes">,
    Pick<OrbitalSettings, "temperature" | "states" | "neglected" | "eigensolver" | "splitting" | "haloBits"> {
  functional: readonly string[];
  sampling: KpointSampling;
  layout?: Partial<DftLayout>;
}

/** The orbitals in elements of one degree. */
export interface Level extends Disposable {
  system: System;
  solver: Orbitals;
  basis: Basis;
  nonlocal?: Nonlocal;
}

export interface KohnShamModel extends Omit<Model, "system" | "solver">, Level {
  coulomb: CoulombSolver;
  terms: MovingTerm[];
}

/** In bohr. The density is averaged on no finer a scale than cells of this size have: within it, it is a core's. */
const FINEST_SYMMETRISED = 0.7;

export async function kohnShamModel(problem: Problem, mesh: Discretisation, job: Job): Promise<KohnShamModel> {
  const { device, functional, sampling: { points: kpoints } } = problem, { box, degree } = mesh;
  const world = Ranks.world(), work = { ...problem, box, degree, kpoints };
  const counts = chooseLayout(world.count, work, device.over(world).freeMemory(), problem.layout);
  checkMemory(device, sizeOf(counts, work), kpoints.length);
  const layout = layoutOf(world, box, counts);
  using owned = new DisposableStack();
  const level = owned.use(await levelOf(problem, mesh, degree, layout, job)), { system } = level;
  const coulomb = await job.phase(
    "setup",
    "electrostatics",
    () => owned.use(new CoulombSolver(device, system.grid, degree + 1)),
  );
  const terms = await job.phase(
    "setup",
    "ions",
    () => [new Electrostatics(system, coulomb), owned.use(new ExchangeCorrelation(system, functional))],
  );
  const kept = owned.move();
  return { ...level, coulomb, terms, [Symbol.dispose]: (): void => kept.dispose() };
}

export async function levelOf(
  problem: Problem,
  mesh: Discretisation,
  degree: number,
  layout: Layout,
  job: Job,
): Promise<Level> {
  const { device, sampling: { points: kpoints, operations } } = problem;
  using owned = new DisposableStack();
  const grid = new PointGrid(mesh.box, degree + 2, layout.brick),
    system = { ...problem, grid, cellSizes: mesh.cellSizes };
  const basis = await job.phase(
    "setup",
    "elements",
    () => owned.use(new Basis(device, grid, degree, mesh.kineticEnergy, layout)),
  );
  const nonlocal = await job.phase(
    "setup",
    "projectors",
    () => owned.use(Nonlocal.of(system, basis)),
  );
  const finest = Math.max(FINEST_SYMMETRISED, Math.min(...mesh.cellSizes.values()));
  const symmetriser = operations.length > 1
    ? owned.use(new Symmetriser(device, grid, degree / finest / 2, operations))
    : undefined;
  const solver = await job.phase(
    "setup",
    "operators",
    () => owned.use(new Orbitals(system, basis, nonlocal, { ...problem, kpoints, symmetriser })),
  );
  const kept = owned.move();
  return { system, solver, basis, nonlocal, [Symbol.dispose]: (): void => kept.dispose() };
}
