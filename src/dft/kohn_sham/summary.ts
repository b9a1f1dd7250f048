// The plain numbers of a finished self-consistent loop.

import { Ranks } from "../../native/ranks.ts";
import { momentsIn } from "../atomic_moments.ts";
import type { Discretisation } from "../discretisation.ts";
import type { DftResult } from "../result.ts";
import type { ScfOutcome } from "../scf.ts";
import type { KohnShamModel, Problem } from "./model.ts";
import { SPARE } from "../spare_states.ts";

export function resultOf(
  { spins, spinors, soc, electrons, sampling, functional, temperature }: Problem,
  { degree, box, vacuum }: Discretisation,
  { system, solver, basis }: KohnShamModel,
  { converged, steps, solution: { entropyTerm, fermiLevel, density } }: ScfOutcome,
): Omit<DftResult, "accuracy" | "notes" | "seconds"> {
  const { freeEnergy } = steps.at(-1)!,
    { grid } = system;
  const bySpin = (part: "energies" | "occupations"): number[][][] =>
    Array.from(
      { length: spinors ? 1 : spins },
      (_, spin) =>
        solver.levels.filter((bands) => bands.spin === spin).map((bands) => [...bands[part].subarray(0, -SPARE)]),
    );
  return {
    method: "fe",
    converged,
    freeEnergy,
    internalEnergy: freeEnergy - entropyTerm,
    entropyTerm,
    fermiLevel,
    ...momentsIn(system, density),
    ...spinors && { spinors: { soc: Boolean(soc) } },
    electrons,
    kpoints: sampling.points.map(({ fractions, weight }) => ({ fractions: [...fractions], weight })),
    eigenvalues: bySpin("energies"),
    occupations: bySpin("occupations"),
    functional: [...functional],
    temperature,
    mesh: { degree, cells: box.counts, unknowns: basis.unknowns, points: grid.wholeCount, vacuum },
    ...Ranks.world().count > 1 && { layout: basis.layout.counts },
    scfIterations: steps.length,
    steps,
  };
}
