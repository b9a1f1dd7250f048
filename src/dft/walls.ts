// What the walls of an open axis cost. A state that would decay as exp(-κ r) gains ∫ |∂ψ/∂n|² dA/(4κ) from a wall.

import { HARTREE_PER_KELVIN } from "../atoms/units.ts";
import { AXES, norm } from "../linalg/matrix3.ts";
import type { FilledLevels } from "./kohn_sham/orbitals.ts";
import { type System, totalOf } from "./system.ts";

/** The least κ in 1/bohr with which a state counts as bound. */
const LEAST_DECAY = 0.1;

/**
 * Nothing if the walls cost at most `allowed`. Else a note, and the bohr of vacuum to add if that would help. They are
 * whole, so that the vacuum does not follow small moves of the atoms.
 */
export function judgeWalls(
  system: System,
  bands: FilledLevels[],
  density: Float64Array,
  temperature: number,
  allowed: number,
): { note: string; more?: number } | undefined {
  const highest = Math.max(
    ...bands.map(({ energies, occupations }) => energies.findLast((_, j) => occupations[j] > 0.01) ?? -Infinity),
  );
  // More vacuum would only hold more vapour, without a limit.
  const vapour = system.structure.periodic.every(Boolean) ? 0 : vapourEnergy(bands, temperature);
  if (highest < 0 && vapour > allowed) {
    return {
      note:
        "Heat lifts electrons into states that only the walls of the box hold. The result stands for this box alone; " +
        "a lower temperature helps.",
    };
  }
  const decay = Math.sqrt(Math.max(-2 * highest, LEAST_DECAY ** 2)), cost = wallEnergy(system, density, decay);
  if (cost <= allowed) return undefined;
  if (highest >= 0) {
    return {
      note:
        "The highest electron is not bound, and only the walls of the box hold it. The result stands for this box alone.",
    };
  }
  return {
    note: `The walls of the box raise the energy by about ${
      cost.toExponential(0)
    } Ha. The result stands to that; more vacuum helps.`,
    more: Math.ceil(Math.log(4 * cost / allowed) / decay),
  };
}

/** `decay` is κ of the highest occupied state. Next to a wall, the density is that slope squared times the distance's. */
function wallEnergy(system: System, density: Float64Array, decay: number): number {
  const { grid } = system, { box, wholeAxes, weights } = grid, total = totalOf(system, density);
  let sum = 0;
  for (const axis of AXES.filter((axis) => !box.isPeriodic(axis))) {
    const length = norm(box.edges[axis]), { points, weights: widths } = wholeAxes[axis];
    for (const side of [0, 1]) {
      const factor = 1 / (widths.at(-side)! * (points.at(-side)! - side) ** 2 * length ** 3);
      sum += factor * grid.sumOverEnd(axis, side, (at) => weights[at] * total[at]);
    }
  }
  return grid.ranks.sum(sum) / (4 * decay);
}

/** By how much the electrons above the vacuum's level lower the free energy: kT for each, as in any thin gas. */
function vapourEnergy(bands: FilledLevels[], temperature: number): number {
  let electrons = 0;
  for (const { weight, energies, occupations } of bands) {
    energies.forEach((energy, j) => electrons += energy > 0 ? weight * occupations[j] : 0);
  }
  return HARTREE_PER_KELVIN * temperature * electrons;
}
