// The error of a sum of energies, from its charges' shares on meshes that are each √2 finer than the one before.
//
// On a smooth surface the error falls as h², so it is about the last change of the total. But a total can stand still by
// chance, while its shares cannot all do so. Their changes give its noise, and summed by region without their signs they
// give what could add up. `./dev validate pb` checks the margins.

import { GridIndex } from "../core/grid_index.ts";

/** `factor` times the energy of the charges at `positions`, whose shares on each mesh are `history`. */
export interface Contribution {
  factor: number;
  positions: Float64Array;
  charges: Float64Array;
  history: Float64Array[];
}

export interface Estimate {
  /** The limit is the sum of these weights times the last meshes' values, the finest last. */
  weights: number[];
  error: number;
}

// In Å. Within a region, the changes of a neutral group cancel as its charges do. Within a place, charges are the same one.
const REGION = 5, PLACE = 0.002;

/** A `creased` surface has wedges of solvent that no mesh follows to their tip, and its error falls only as h. */
export function estimateError(sum: Contribution[], creased: boolean): Estimate {
  const meshes = sum[0].history.length;
  if (meshes < (creased ? 3 : 2)) return { weights: [1], error: Infinity };
  const totalOn = (mesh: number): number =>
    sum.reduce((total, { factor, history }) => total + factor * history.at(mesh)!.reduce((a, b) => a + b, 0), 0);
  const last = totalOn(-1) - totalOn(-2), previous = meshes > 2 ? totalOn(-2) - totalOn(-3) : 0;
  const noise = noiseOf(sum);
  const regional = lastChanges(sum, REGION, true).reduce((total, change) => total + Math.abs(change), 0);
  // Over two steps h is halved, and the error with it.
  if (creased) {
    return { weights: [-1, 0, 2], error: Math.max(0.7 * Math.abs(last + previous), 4 * noise, 1.5 * regional) };
  }
  const settled = previous / last > 1.5 && previous / last < 3;
  return { weights: settled ? [-1, 2] : [1], error: Math.max(2 * Math.abs(last), 3 * noise, 1.2 * regional) };
}

/** The l2 norm of the last changes. A shift of the whole potential counts only by the net charge that feels it. */
function noiseOf(sum: Contribution[]): number {
  if (sum.length > 1) {
    return Math.sqrt(lastChanges(sum, PLACE, false).reduce((total, change) => total + change * change, 0));
  }
  const [{ factor, charges, history }] = sum, [before, finest] = history.slice(-2);
  const over = (term: (charge: number, change: number) => number): number =>
    charges.reduce((total, charge, k) => total + term(charge, finest[k] - before[k]), 0);
  const shift = over((q, change) => q * change) / over((q) => q * q) || 0;
  return Math.abs(factor) * Math.sqrt(over((q, change) => (change - shift * q) ** 2) + (shift * over((q) => q)) ** 2);
}

export function extrapolate(history: Float64Array[], { weights }: Estimate): Float64Array {
  const last = history.slice(-weights.length);
  return last[0].map((_, k) => weights.reduce((sum, weight, mesh) => sum + weight * last[mesh][k], 0));
}

/** The last changes of the shares, gathered on a grid: at one node each, or `spread` over eight so that no border splits a group. */
function lastChanges(sum: Contribution[], spacing: number, spread: boolean): number[] {
  const grid = new GridIndex(), gathered: number[] = [], node = [0, 0, 0];
  for (const { factor, positions, history } of sum) {
    const [before, finest] = history.slice(-2);
    for (let charge = 0; charge < finest.length; charge++) {
      for (let corner = 0; corner < (spread ? 8 : 1); corner++) {
        let change = factor * (finest[charge] - before[charge]);
        for (let axis = 0; axis < 3; axis++) {
          const x = positions[3 * charge + axis] / spacing;
          node[axis] = Math.floor(x) + (corner >> axis & 1) | 0;
          if (spread) change *= 1 - Math.abs(x - node[axis]);
        }
        const at = grid.insert(node[0], node[1], node[2]);
        gathered[at] = (gathered[at] ?? 0) + change;
      }
    }
  }
  return gathered;
}
