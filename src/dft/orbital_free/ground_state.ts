// Orbital-free ground states of one geometry after another.

import type { Structure } from "../../atoms/structure.ts";
import { ConvergenceError, InputError } from "../../core/errors.ts";
import type { Job } from "../../core/job.ts";
import { Brick } from "../../fem/brick.ts";
import { Motion } from "../../fem/motion.ts";
import { PointGrid } from "../../fem/point_grid.ts";
import { scaled } from "../../linalg/matrix3.ts";
import type { Device } from "../../native/device.ts";
import { Ranks } from "../../native/ranks.ts";
import { atomicDensity } from "../atomic_density.ts";
import { identityOf, openCheckpoint, resumedDensity, saveStep } from "../checkpoint.ts";
import { type Discretisation, follow } from "../discretisation.ts";
import { checkFieldOptions, type DftFields, fieldCounts } from "../fields.ts";
import type { Ions } from "../ions.ts";
import { gradientOf, virialOf } from "../mesh_motion.ts";
import { uniformSampler } from "../resampling.ts";
import type { DftResult } from "../result.ts";
import type { ScfStep } from "../scf.ts";
import { ionicCharge, type System } from "../system.ts";
import { Energy } from "./energy.ts";
import { gasOf } from "./gas.ts";
import { meshOf, orderOf, USUAL_LEVEL, vacuumFor } from "./mesh.ts";
import type { OrbitalFreeSettings } from "./options.ts";
import { Search } from "./search.ts";
import { withSmoothTail } from "./smooth_tail.ts";
import { solve } from "./solve.ts";

/** What one geometry leaves for the next of the same atoms. */
export interface OrbitalFreeTrail {
  last?: { mesh: Discretisation; root: Float64Array };
}

type Atoms = Omit<System, "grid" | "cellSizes">;

/** The solver's error is the square of the accuracy for each atom, and for derivatives this share of that. */
const TIGHTER = 0.01;

export async function orbitalFreeGroundState(
  device: Device,
  structure: Structure,
  ions: Ions,
  settings: OrbitalFreeSettings,
  trail: OrbitalFreeTrail,
  job: Job,
): Promise<DftResult> {
  const { species, functional } = ions,
    { accuracy, kinetic, lambda, kernelTerms, solver, resume } = settings;
  const electrons = ionicCharge({ structure, species }) - settings.charge, count = structure.atomicNumbers.length;
  if (!(electrons > 0)) throw new InputError(`the charge ${settings.charge} leaves no electron`, "Give a smaller one");
  if (settings.fields) checkFieldOptions(settings.fields, { spins: 1, spinors: false }, 1);
  const atoms: Atoms = { device, structure, species, electrons, spins: 1 }, gas = gasOf(atoms, settings);
  const notes = [...ions.notes, ...gas.notes], identity = identityOf(structure, ions, settings);
  let saved = resume && await job.phase("checkpoint", "reading", () => openCheckpoint(resume, identity));
  const { last } = trail, derived = Boolean(settings.forces || settings.stress);
  const followed = last && follow(last.mesh, structure);
  let vacuum = saved?.vacuum ?? last?.mesh.vacuum ?? settings.vacuum ?? vacuumFor(USUAL_LEVEL, settings);
  const steps: ScfStep[] = saved?.steps ?? [];
  trail.last = undefined;
  for (let widenings = saved?.widenings ?? 0;; widenings++) {
    const isFollowed = followed?.vacuum === vacuum;
    const mesh = isFollowed ? followed : await job.phase("setup", "mesh", () => meshOf(atoms, settings, vacuum));
    const { box, degree } = mesh,
      order = orderOf(degree, settings),
      world = Ranks.world(),
      grid = new PointGrid(box, order, Brick.within(box, world));
    const { cellSizes } = mesh,
      smoothed = [...cellSizes].map(([element, size]) =>
        [element, withSmoothTail(species.get(element)!, order / size)] as const
      );
    const system = { ...atoms, device: device.over(grid.ranks), species: new Map(smoothed), grid, cellSizes };
    const counts = settings.fields && fieldCounts(system, box, settings.fields);
    const kernel = kinetic === "tfvw" ? undefined : { kinetic, kernelTerms, density: gas.reference! };
    using owned = new DisposableStack();
    const search = await job.phase("setup", "ions", async () => {
      const density = saved
        ? resumedDensity(system, saved, resume!.file)
        : isFollowed
        ? last!.root.map((value) => value * value)
        : settings.start === "uniform"
        ? new Float64Array(grid.count).fill(1)
        : atomicDensity(system);
      const norm = electrons / grid.integral(density);
      for (let at = 0; at < density.length; at++) density[at] *= norm;
      const energy = owned.use(await Energy.of(system, { degree, lambda, kernel, functional }, density));
      const search = owned.use(new Search(energy, gas.density, gas.hasVacuum));
      for (let at = 0; at < density.length; at++) density[at] = Math.sqrt(Math.max(0, density[at]));
      energy.project(density, search.root);
      return search;
    });
    saved = undefined;
    const { energy, root } = search, tolerance = count * accuracy ** 2 * (derived ? TIGHTER : 1);
    const densityOf = (): Float64Array => energy.valuesOf(root).map((value) => value * value);
    const fault = await solve(search, { ...settings, tolerance }, job, async (step) => {
      steps.push(step);
      await saveStep(system, { identity, vacuum, widenings, steps }, densityOf, settings, job);
      settings.onStep?.(steps);
    });
    if (!fault && structure.periodic.filter(Boolean).length === 2) {
      await energy.expandAbout(densityOf());
      await search.evaluate();
    }
    const { energy: freeEnergy, chemicalPotential } = search.value;
    const result: DftResult = {
      method: "orbital-free",
      converged: !fault,
      freeEnergy,
      internalEnergy: freeEnergy,
      entropyTerm: 0,
      fermiLevel: chemicalPotential,
      magneticMoment: 0,
      absoluteMoment: 0,
      electrons,
      kpoints: [],
      eigenvalues: [],
      occupations: [],
      functional: [...functional],
      orbitalFree: { kinetic, lambda, ...kernel && { referenceDensity: kernel.density }, solver },
      temperature: 0,
      accuracy,
      mesh: { degree, cells: [...box.counts], unknowns: energy.modes.unknowns, points: grid.wholeCount, vacuum },
      ...world.count > 1 && { layout: { kpoints: 1, bands: 1, domains: grid.ranks.count } },
      scfIterations: steps.length,
      steps,
      notes,
      seconds: job.seconds(),
    };
    if (fault) throw new ConvergenceError(fault, result);
    const needed = structure.periodic.includes(false) ? vacuumFor(chemicalPotential, settings) : 0;
    if (needed > vacuum + 1 && needed < Infinity && settings.vacuum === undefined && widenings === 0) {
      vacuum = needed;
      continue;
    }
    if (needed > vacuum + 1) {
      notes.push(
        `The electrons are ${needed < Infinity ? "weakly" : "not"} bound, and reach the box's walls. ` +
          "The result stands only for this vacuum.",
      );
    }
    if (derived) {
      await job.phase("forces", "", async () => {
        const motion = new Motion(box, count), isRigid = mesh.layouts.every(({ uniform }) => uniform);
        const cells = !isRigid ? "free" : settings.stress ? "strained" : "shifted";
        await energy.addMotion(root, search.value, motion, { cells, followsVolume: gas.followsVolume });
        motion.sumOver(grid.ranks);
        if (settings.forces) result.forces = gradientOf(mesh, motion).map((row) => row.map((slope) => 0 - slope));
        if (settings.stress) result.stress = virialOf(mesh, motion).map((row) => [...scaled(row, 1 / box.volume)]);
      });
    }
    if (counts) {
      result.fields = await job.phase("fields", counts.join(" × "), () => sampled(system, densityOf(), counts));
    }
    trail.last = { mesh, root: energy.valuesOf(root) };
    return { ...result, seconds: job.seconds() };
  }
}

function sampled({ device, grid }: System, density: Float64Array, counts: number[]): DftFields {
  using map = uniformSampler(device, grid, counts);
  return {
    origin: [...grid.box.origin],
    steps: grid.box.edges.map((edge, axis) => [...scaled(edge, 1 / counts[axis])]),
    counts,
    density: map.of(density).map((value) => Math.max(0, value)),
    orbitals: [],
  };
}
