// A ground state by Green's iteration. With pseudopotentials the loop converges on a coarse mesh, and its result is then
// corrected on a fine one.

import { HARTREE_PER_KELVIN } from "../../atoms/units.ts";
import { scale } from "../../core/arrays.ts";
import { ConvergenceError, InputError } from "../../core/errors.ts";
import type { Job } from "../../core/job.ts";
import { onFirst } from "../../native/first_rank.ts";
import { Ranks } from "../../native/ranks.ts";
import { atomicDensity } from "../atomic_density.ts";
import { openCheckpoint } from "../checkpoint.ts";
import { type Checkpoint, encodeCheckpoint, type Identity } from "../checkpoint_bytes.ts";
import { Functional } from "../functional.ts";
import { gapOf } from "../gap.ts";
import type { Problem } from "../kohn_sham/model.ts";
import { mixerOf } from "../mixing.ts";
import type { DftResult } from "../result.ts";
import { runScf, type ScfOutcome, type ScfStep } from "../scf.ts";
import { SPARE } from "../spare_states.ts";
import { CellMesh } from "./cell_mesh.ts";
import { fieldPlanes, sampleFields } from "./fields.ts";
import { type GreenModel, greenModel } from "./model.ts";
import { type GreenSettings, USE_ELEMENTS } from "./options.ts";
import { OF_SCF, OF_SOFTENING, OF_TAILS, type Resolution, resolve } from "./resolution.ts";
import { softened } from "./softening.ts";

/** So many steps in a row with electrons that are not bound end a run. */
const PATIENCE = 6;

export async function greenGroundState(
  { problem: given, notes, identity }: { problem: Problem; notes: string[]; identity: Identity },
  settings: GreenSettings,
  job: Job,
): Promise<DftResult> {
  const { accuracy, maxIterations, resume, onCheckpoint } = settings,
    allowed = accuracy * given.structure.atomicNumbers.length;
  using functional = new Functional(given.device, given.functional, 1);
  if (functional.hasGradient) {
    throw new InputError(
      `Green iteration has no GGA, which ${given.functional.join(" + ")} is`,
      `Choose an LDA such as pz, with pseudopotentials made for it. Or ${USE_ELEMENTS.replace("U", "u")}`,
    );
  }
  if (settings.quadrature === "subtraction" || (settings.eigenvalueUpdate !== "gradient-free")) {
    notes.push(
      "This quadrature or eigenvalue update has a lower order. The result stands for this mesh, and may miss the accuracy.",
    );
  }
  const saved = resume && await job.phase("checkpoint", "reading", () => openCheckpoint(resume, identity));
  const species = await job.phase(
    "setup",
    "ions",
    () => new Map([...given.species].map(([element, one]) => [element, softened(one, OF_SOFTENING * accuracy)])),
  );
  const ranks = Ranks.world(), problem = { ...given, species, device: given.device.over(ranks) };
  const saves = ranks.max(Number(ranks.index === 0 && onCheckpoint !== undefined)) > 0;
  const planes = settings.fields && fieldPlanes(problem, settings);
  const resolution = await job.phase("setup", "mesh", () => resolve(problem, settings, job)),
    { meshes, vacuum } = resolution;
  using owned = new DisposableStack();
  for (let level = 0, steps = saved?.steps ?? [], coarse: GreenModel | undefined;; level++) {
    const model = owned.use(await greenModel(problem, functional, resolution, meshes[level], settings, job));
    const { system, solver } = model, { allCells, rule } = system.grid;
    const start = await job.phase(
      "setup",
      "density",
      () =>
        coarse
          ? solver.inherit(coarse.solver, meshes[level].map(({ parent }) => parent), job)
          : saved
          ? resumedDensity(model, saved)
          : atomicDensity(system),
    );
    coarse?.[Symbol.dispose]();
    let unbound = 0;
    const onStep = async (all: ScfStep[], density: Float64Array): Promise<void> => {
      unbound = energyBeyondBox(model, problem, vacuum) > OF_TAILS * allowed ? unbound + 1 : 0;
      // A step that has gone wrong must not replace the last good one.
      if (saves && Number.isFinite(all.at(-1)!.error)) {
        const cuboids = { corners: allCells.flatMap(({ low, high }) => [...low, ...high]), ...rule };
        const state = {
          identity,
          cuboids,
          order: rule.points.length,
          spins: 1,
          vacuum,
          widenings: 0,
          steps: all,
          density: system.grid.gather(density),
        };
        await job.phase(
          "checkpoint",
          `step ${all.length}`,
          () => onFirst(ranks, async () => void await onCheckpoint!(await encodeCheckpoint(state)), job.signal),
        );
      }
      settings.onStep?.(all);
      if (unbound >= PATIENCE) throw unboundError(model);
    };
    const options = { tolerance: OF_SCF * allowed, maxIterations, steps, onStep };
    const outcome = await runScf(model, start, mixerOf(model, settings.mixing), options, job);
    if (outcome.converged && unbound > 0) throw unboundError(model);
    if (outcome.converged && level + 1 < meshes.length) {
      coarse = model, steps = outcome.steps;
      continue;
    }
    const result = { ...resultOf(problem, resolution, model, outcome), accuracy, notes };
    if (!outcome.converged) {
      const best = { ...result, seconds: job.seconds() };
      throw new ConvergenceError(`the density did not converge in ${outcome.steps.length} steps`, best);
    }
    const fields = planes &&
      await job.phase(
        "fields",
        "sampling",
        () => sampleFields(model, outcome.solution.density, planes, settings.fields!),
      );
    return { ...result, ...fields && { fields }, seconds: job.seconds() };
  }
}

/** A bound state loses its tail, exp(-2κ vacuum) of it. Electrons that are not bound hold kT each at the least. */
function energyBeyondBox(
  { solver: { spectrum, occupations } }: GreenModel,
  { temperature }: Problem,
  vacuum: number,
): number {
  return spectrum.energies.reduce((sum, energy, j) => {
    const reach = 2 * vacuum * Math.sqrt(Math.max(0, -2 * energy));
    return sum +
      2 * occupations[j] * (1 + reach + reach ** 2 / 2) * Math.exp(-reach) *
        (Math.abs(energy) + HARTREE_PER_KELVIN * temperature);
  }, 0);
}

function unboundError({ solver: { spectrum, occupations } }: GreenModel): InputError {
  const highest = spectrum.energies[occupations.findLastIndex((filled) => filled > 0.01)];
  return new InputError(
    `Green iteration has no unbound states, and electrons here are not bound or hardly so: the highest level is at ${
      highest.toFixed(3)
    } Ha`,
    "Lower the temperature or remove electrons. The method fe holds such states in a box",
  );
}

function resumedDensity({ system: { grid, electrons } }: GreenModel, { cuboids, density }: Checkpoint): Float64Array {
  const { corners, ...rule } = cuboids!;
  const cells = Array.from({ length: corners.length / 6 }, (_, k) => ({
    low: corners.slice(6 * k, 6 * k + 3),
    high: corners.slice(6 * k + 3, 6 * k + 6),
  }));
  const moved = grid.resampled(new CellMesh(cells, rule), density);
  return scale(moved, electrons / grid.integral(moved));
}

function resultOf(
  { electrons, functional, temperature }: Problem,
  { rule, vacuum }: Resolution,
  { system: { grid }, solver }: GreenModel,
  { converged, steps, solution: { entropyTerm, fermiLevel } }: ScfOutcome,
): Omit<DftResult, "accuracy" | "notes" | "seconds"> {
  const { freeEnergy } = steps.at(-1)!, points = grid.allCells.length * grid.each;
  const [eigenvalues, occupations] = [solver.spectrum.energies, solver.occupations].map((
    all,
  ) => [[[...all.subarray(0, -SPARE)]]]);
  const gap = gapOf({ eigenvalues, occupations });
  return {
    method: "green",
    converged,
    freeEnergy,
    internalEnergy: freeEnergy - entropyTerm,
    entropyTerm,
    fermiLevel,
    ...gap && { gap },
    magneticMoment: 0,
    absoluteMoment: 0,
    electrons,
    kpoints: [{ fractions: [0, 0, 0], weight: 1 }],
    eigenvalues,
    occupations,
    functional: [...functional],
    temperature,
    mesh: {
      degree: rule.points.length - 1,
      cells: [grid.allCells.length],
      unknowns: points,
      points,
      vacuum,
    },
    scfIterations: steps.length,
    steps,
  };
}
