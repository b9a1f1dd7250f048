import { checkStructure } from "../../atoms/structure.ts";
import { InputError } from "../../core/errors.ts";
import { dot, norm, vectorAt } from "../../linalg/matrix3.ts";
import { nextTurn } from "../../native/turns.ts";
import { Calculator, lastConverged, shareSymmetry } from "../calculator.ts";
import type { Structure } from "../inputs.ts";
import { checkDftOptions, type DftOptions } from "../options.ts";
import type { DftResult } from "../result.ts";

/** The settings of a magnetic anisotropy, with those of its ground states. `soc` is true by default. */
export interface AnisotropyOptions extends Omit<DftOptions, "spinAxis" | "resume" | "onCheckpoint"> {
  /** The first spin axis. Default z. */
  from?: readonly number[];
  /** The second. Default x. */
  to?: readonly number[];
}

/** What a magnetic anisotropy adds to the ground state along its first axis. */
export interface AnisotropyResult extends DftResult {
  /** F(to) - F(from), in hartree for one cell. It is positive if `from` is the easier axis. */
  anisotropy: number;
  /** Of `from` and of `to`. `drift` is the mean angle in degrees by which the atoms' moments left their starts. */
  directions: {
    axis: number[];
    freeEnergy: number;
    momentVector: number[];
    atomicMoments: number[][];
    drift: number;
  }[];
}

/** In degrees. A cos² of the angle is then off by a hundredth. */
const MOST_DRIFT = 5;
/** In Bohr magnetons. */
const LEAST_MOMENT = 0.01;

/**
 * The energy that it takes to turn all moments from one direction to another. Both ground states have the same mesh
 * and the same k-points, whose errors then cancel. If one does not converge, it throws that one's `ConvergenceError`.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { magneticAnisotropy, parseStructure } from "@pafnuty/pafnuty";
 *
 * const coarse = { allElectron: true, xc: "vwn", accuracy: 1e-2, degree: 2, vacuum: 6 };
 * const { anisotropy } = await magneticAnisotropy(parseStructure("1\n\nH 0 0 0"), { ...coarse, soc: false });
 * assert(Math.abs(anisotropy) < 1e-5);
 * ```
 */
export async function magneticAnisotropy(structure: Structure, options: AnisotropyOptions): Promise<AnisotropyResult> {
  const { from = [0, 0, 1], to = [1, 0, 0], soc = true, ...shared } = options, axes = [from, to];
  for (const key of ["spinAxis", "resume", "onCheckpoint"] as const) {
    if ((shared as DftOptions)[key] !== undefined) {
      throw new InputError(`an anisotropy takes no ${key}`, "Leave it out");
    }
  }
  for (const spinAxis of axes) checkDftOptions(checkStructure(structure), { ...shared, soc, spinAxis });
  using _turn = (await nextTurn()).take();
  const results: DftResult[] = [], directions: AnisotropyResult["directions"] = [];
  for (const spinAxis of axes) {
    // The first run may have widened the vacuum.
    const vacuum = structure.periodic.every(Boolean) ? undefined : results[0]?.mesh.vacuum ?? shared.vacuum;
    using calculator = new Calculator({ ...shared, soc, spinAxis, vacuum });
    shareSymmetry(calculator, axes);
    const result = await calculator.compute(structure), { freeEnergy, momentVector, atomicMoments } = result;
    const drift = driftOf(lastConverged(calculator)!.problem.structure.moments!, atomicMoments!);
    results.push(result);
    directions.push({
      axis: [...spinAxis],
      freeEnergy,
      momentVector: momentVector!,
      atomicMoments: atomicMoments!,
      drift,
    });
  }
  const [first, second] = results, notes = [...new Set([...first.notes, ...second.notes])];
  results.forEach(({ absoluteMoment }, k) => {
    const { axis, drift } = directions[k];
    if (absoluteMoment < LEAST_MOMENT) {
      notes.push(
        `The state along ${axis} has no moment. The result stands for that; a magnet may need larger starting moments.`,
      );
    } else if (drift > MOST_DRIFT) {
      notes.push(
        `The moments along ${axis} turned by ${
          drift.toFixed(0)
        }° from their start. The result stands for where they ended.`,
      );
    }
  });
  const seconds = { ...first.seconds };
  for (const [phase, time] of Object.entries(second.seconds)) seconds[phase] = (seconds[phase] ?? 0) + time;
  return { ...first, anisotropy: second.freeEnergy - first.freeEnergy, directions, notes, seconds };
}

/** An atom counts by the product of both lengths. A moment that has reversed is still on its axis. */
function driftOf(starts: Float64Array, ends: number[][]): number {
  let along = 0, most = 0;
  ends.forEach((end, atom) => {
    const start = vectorAt(starts, atom);
    along += Math.abs(dot(start, end)), most += norm(start) * norm(end);
  });
  return most > 0 ? 180 / Math.PI * Math.acos(Math.min(1, along / most)) : 0;
}
