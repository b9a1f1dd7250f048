// Anderson's mixing of densities, with the residual screened first, so that long waves in a metal do not slosh.

import { addTo, scale } from "../core/arrays.ts";
import { AndersonMixer } from "../linalg/anderson.ts";
import { gmres } from "../linalg/gmres.ts";
import { Block } from "../native/block.ts";
import { lowRankMixer } from "./low_rank_mixing.ts";
import type { Mixer, Model, ScfState } from "./scf.ts";
import { spinsOf, totalOf } from "./system.ts";
import { type LinearStep, withTurning } from "./turning.ts";

export const MIXINGS = ["ldos", "anderson", "kerker", "lrdm", "lrdma"] as const;
export type Mixing = typeof MIXINGS[number];

/** Gives what screening takes from the residual of the total density. */
type Screening = (model: Model, charge: Float64Array, state: ScfState) => Promise<Float64Array | undefined>;

const DEPTH = 12;
/** In 1/bohr. */
const KERKER_WAVE_NUMBER = 0.8;
/** In 1/hartree for each electron: with fewer states at the Fermi level, there is no metal. */
const FEW_STATES = 0.01;

export function mixerOf(model: Model, mixing: Mixing): Mixer {
  if (mixing === "lrdm" || mixing === "lrdma") return lowRankMixer(model, mixing === "lrdma");
  const { system } = model, screening = { ldos: byLocalStates, kerker: byKerker, anderson: undefined }[mixing];
  const weights = new Float64Array(system.spins * system.grid.count);
  for (const part of spinsOf(system, weights)) part.set(system.grid.weights);
  const linear = (): LinearStep => {
    const anderson = new AndersonMixer(DEPTH, screening ? 0.8 : 0.5, system.grid.ranks);
    return (input, residual, isShifted) => {
      if (isShifted) anderson.forgetLast();
      return anderson.next(input, residual, weights);
    };
  };
  const next = system.soc && system.spins === 4 ? withTurning(system, linear) : linear();
  let degree: number | undefined;
  return async (state) => {
    const isShifted = state.solution.lowerDegree !== degree;
    degree = state.solution.lowerDegree;

    const taken = await screening?.(model, totalOf(system, state.residual), state), screened = state.residual.slice();
    if (taken) { for (const part of spinsOf(system, screened)) addTo(part, taken, -1 / system.spins); }
    return next(state.input, screened, isShifted);
  };
}

/** q²/(q² + k²) is left. Charge that leaves an open box is put back. */
const byKerker: Screening = async ({ coulomb, system }, charge, { solution }) => {
  const taken = scale(
    await coulomb.potentialOf(charge, KERKER_WAVE_NUMBER ** 2, 1e-3),
    KERKER_WAVE_NUMBER ** 2 / (4 * Math.PI),
  );
  return addTo(taken, totalOf(system, solution.density), -system.grid.integral(taken) / system.electrons);
};

/**
 * Herbst and Levitt's model, in which a potential moves the states at the Fermi level where they are: it solves
 * δρ + D (φ[δρ] - its mean over D) = R. So it screens in a metal, and not in an insulator or a vacuum beside it.
 */
const byLocalStates: Screening = async (
  { coulomb, system: { device, grid, electrons } },
  charge,
  { solution: { statesAtFermiLevel: local } },
) => {
  const states = grid.integral(local);
  if (states < FEW_STATES * electrons) return undefined;
  // Times the roots of the weights, so that GMRES has the norm of a function.
  const roots = grid.weights.map(Math.sqrt);
  const apply = async (x: Block, y: Block): Promise<void> => {
    const change = x.read();
    for (let at = 0; at < change.length; at++) change[at] /= roots[at];
    const potential = await coulomb.potentialOf(change, 0, 1e-3), mean = grid.integral(local, potential) / states;
    for (let at = 0; at < change.length; at++) {
      change[at] = roots[at] * (change[at] + local[at] * (potential[at] - mean));
    }
    y.write(change);
  };
  using b = Block.from(device.over(grid.ranks), charge.map((value, at) => value * roots[at]));
  using x = b.similar();
  await gmres({ apply }, b, x, { tolerance: 0.01, maxIterations: 30, restart: 30 });
  return x.read().map((value, at) => charge[at] - value / roots[at]);
};
