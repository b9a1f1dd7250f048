// Das and Gavini's low-rank dielectric preconditioner. It probes the Jacobian J of the residual along a few Krylov
// directions u, fits the residual by their images J u, and takes a damped Newton step.

import { addTo, scale } from "../core/arrays.ts";
import { solveHermitian } from "../linalg/dense.ts";
import { type Mixer, type Model, potentialOf, type ScfState } from "./scf.ts";
import { type AtomsAndPoints, spinsOf, totalOf } from "./system.ts";

/** A direction and its image. The images are kept orthonormal. */
interface Probe {
  direction: Float64Array;
  image: Float64Array;
}

/** The share of the residual that the fit may miss. */
const FIT_TOLERANCE = 0.25;
const MAX_RANK = 30, MAX_KEPT = 60, MAX_ADDED = 5;
/** The damping while the residual's norm is above LARGE, and from then on. */
const FIRST_DAMPING = 0.1, DAMPING = 0.5, LARGE = 2;
/** Probes are kept while the norm is below this, and within this share of what they foretold. */
const LINEAR_NORM = 1, LINEAR_TOLERANCE = 0.1;
/** The exchange-correlation kernel is a difference over this share of the density, and is dropped below that density. */
const KERNEL_STEP = 1e-4, THIN = 1e-5;

export function lowRankMixer(model: Model, accumulates: boolean): Mixer {
  const dot = (a: Float64Array, b: Float64Array): number => innerProduct(model.system, a, b),
    normOf = (a: Float64Array): number => Math.sqrt(dot(a, a));
  let probes: Probe[] = [], searched: Float64Array[] = [], foretold = NaN;
  return async (state, record) => {
    const { input, residual } = state,
      norm = normOf(residual),
      step = new Float64Array(input.length),
      missed = residual.slice();
    const keeps = accumulates && norm <= LINEAR_NORM && Math.abs(foretold / norm - 1) <= LINEAR_TOLERANCE &&
      probes.length < MAX_KEPT;
    if (norm === 0) return input;
    if (!keeps) probes = [], searched = [];
    const fit = ({ direction, image }: Probe): void => {
      const factor = dot(image, missed);
      addTo(missed, image, -factor);
      addTo(step, direction, factor);
    };
    probes.forEach(fit);
    const kept = probes.length;
    for (
      let left = keeps ? MAX_ADDED : MAX_RANK, next = residual;
      left > 0 && normOf(missed) > FIT_TOLERANCE * norm;
      left--
    ) {
      const direction = next.slice();
      for (const earlier of [...searched, ...searched]) addTo(direction, earlier, -dot(earlier, direction));
      if (!(normOf(direction) > 1e-10 * normOf(next))) break;
      searched.push(scale(direction, 1 / normOf(direction)).slice());
      const image = (next = await jacobianTimes(model, state, direction)).slice();
      for (const earlier of probes) {
        const overlap = dot(earlier.image, image);
        addTo(image, earlier.image, -overlap);
        addTo(direction, earlier.direction, -overlap);
      }
      const inverse = 1 / normOf(image);
      probes.push({ direction: scale(direction, inverse), image: scale(image, inverse) });
      fit(probes.at(-1)!);
    }
    // The images are orthonormal, so the directions' overlaps have the inverse squares of the singular values.
    const { values } = solveHermitian(
      probes.length,
      Float64Array.from(probes.flatMap((a) => probes.map((b) => dot(a.direction, b.direction)))),
    )!;
    record.rank = probes.length - kept;
    record.condition = Math.sqrt(values.at(-1)! / values[0]);
    const damping = norm > LARGE ? FIRST_DAMPING : DAMPING;
    foretold = normOf(missed) > FIT_TOLERANCE * norm
      ? NaN
      : normOf(addTo(scale(missed, damping), residual, 1 - damping));
    return addTo(input.slice(), step, -damping);
  };
}

/** χ₀ (Coulomb + f_xc) u - u. */
async function jacobianTimes(
  { system, coulomb, terms, solver }: Model,
  { input }: Pick<ScfState, "input">,
  direction: Float64Array,
): Promise<Float64Array> {
  const others = { terms: terms.slice(1) }, total = totalOf(system, input), { count } = system.grid;
  const dense = direction.map((value, at) => value * total[at % count] ** 2 / (total[at % count] ** 2 + THIN ** 2));
  const shareAt = (at: number): number => Math.abs(dense[at]) / (Math.abs(total[at % count]) + THIN);
  const step = KERNEL_STEP / system.grid.ranks.max(dense.reduce((most, _, at) => Math.max(most, shareAt(at)), 1e-30));
  const { potential: change } = await potentialOf(others, addTo(input.slice(), dense, step));
  scale(addTo(change, (await potentialOf(others, addTo(input.slice(), dense, -step))).potential, -1), 0.5 / step);
  const field = await coulomb.potentialOf(totalOf(system, direction), 0, 1e-6);
  for (const part of spinsOf(system, change)) addTo(part, field);
  return addTo(solver.response(change), direction, -1);
}

function innerProduct(system: AtomsAndPoints, a: Float64Array, b: Float64Array): number {
  const others = spinsOf(system, b);
  return spinsOf(system, a).reduce((sum, part, spin) => sum + system.grid.integral(part, others[spin]), 0);
}
