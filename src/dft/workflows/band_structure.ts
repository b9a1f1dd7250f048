import { frameOf } from "../../atoms/lattice.ts";
import { checkStructure } from "../../atoms/structure.ts";
import { findSymmetry } from "../../atoms/symmetry.ts";
import { ConvergenceError, InputError } from "../../core/errors.ts";
import { Job } from "../../core/job.ts";
import { checkInteger } from "../../core/validate.ts";
import { combine, dualOf, norm, scaled, type Vector3 } from "../../linalg/matrix3.ts";
import { nextTurn } from "../../native/turns.ts";
import { Calculator, lastConverged } from "../calculator.ts";
import type { Structure } from "../inputs.ts";
import { BandSolver } from "../kohn_sham/band_solver.ts";
import type { DftOptions } from "../options.ts";
import { type DftResult, electronsInState } from "../result.ts";
import { samplingOf } from "../sampling.ts";
import { type BandPath, bandPathOf, type BandPathOptions } from "./band_path.ts";
import { countStates, tetrahedraOf } from "./tetrahedra.ts";

/** The settings of a band structure, with those of its ground state. */
export interface BandOptions extends DftOptions, BandPathOptions {
  /** Of each spin. Default: the filled ones, and a third as many again or at least four. */
  bands?: number;
  /** The grid of the density of states, or false for none. Default: steps of at most 0.14/bohr, and at least `kpoints`. */
  dosKpoints?: readonly number[] | false;
}

/** What a band structure adds to its ground state. Energies are in hartree, and count as the ground state's do. */
export interface BandResult extends DftResult {
  /**
   * `energies` are by spin, k-point and band, rising. Spinors have `spins` too: x, y, z of ⟨σ⟩ by k-point and band, or
   * its mean over the states of one level.
   */
  bands: BandPath & { energies: number[][][]; spins?: number[][][] };
  /** Over all the k-points that were solved, with those of its edges. A metal has none. */
  bandGap?: { width: number; direct: number; homo: number; lumo: number; homoKpoint: number[]; lumoKpoint: number[] };
  /**
   * `states` are by spin and energy: the mean around it, for each hartree and cell. Without spin they count both.
   * `integrated` has the states below each energy. It ends where bands start that were not solved.
   */
  densityOfStates?: { kpoints: number[]; energies: number[]; states: number[][]; integrated: number[][] };
}

/** In 1/bohr: the steps of the grid of the density of states, and those of a ground state that are remarked on. */
const DOS_SPACING = 0.14, COARSE_SPACING = 0.5;
/** In hartree: the step of the density of states, unless it would have more than so many. */
const DOS_STEP = 1e-3, MOST_DOS_STEPS = 20_000;
/** The share of the accuracy that a level's own iteration may leave. */
const OF_LEVELS = 1 / 20;
/** In hartree. Bands that come closer than this touch. */
const LEAST_GAP = 2e-4;

/**
 * The bands of a crystal, a slab or a wire along a path, and its density of states, in the potential of its ground state.
 * If that or a level does not converge, it throws a `ConvergenceError` whose `best` is the ground state's `DftResult`.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { bandStructure, parseStructure } from "@pafnuty/pafnuty";
 *
 * const hydrogen = parseStructure('1\nLattice="1.5 0 0 0 1.5 0 0 0 1.5"\nH 0 0 0');
 * const coarse = { allElectron: true, accuracy: 1e-2, degree: 3, bands: 1, pathPoints: 3 };
 * const { bands } = await bandStructure(hydrogen, { ...coarse, path: "GX", dosKpoints: false });
 * assert(bands.lattice === "CUB" && bands.energies[0][0][0] < bands.energies[0][2][0]);
 * ```
 */
export async function bandStructure(structure: Structure, options: BandOptions): Promise<BandResult> {
  const { path: _path, specialPoints: _points, pathPoints: _count, bands: asked, dosKpoints, ...ofGround } = options;
  if (!checkStructure(structure).periodic.includes(true)) {
    throw new InputError(
      "a molecule has no bands",
      "Give a periodic structure; a ground state has a molecule's levels",
    );
  }
  if (options.method === "orbital-free") {
    throw new InputError("orbital-free DFT has no bands, for it has no orbitals", "Use the method fe");
  }
  if (asked !== undefined) checkInteger("the number of bands", asked, 1, 20_000);
  const job = new Job(options), path = bandPathOf(structure, options), given = options.kpoints ?? [1, 1, 1];
  const reciprocal = dualOf(frameOf(structure)).map((row) => scaled(row, 2 * Math.PI));
  const widths = reciprocal.map((row, axis) => structure.periodic[axis] ? norm(row) : 0);
  const counts = dosKpoints ?? widths.map((width, axis) => Math.max(given[axis], Math.ceil(width / DOS_SPACING)));
  // A bad grid is refused before the ground state.
  samplingOf(structure, { counts: given }, false), counts && samplingOf(structure, { counts }, false);

  using calculator = new Calculator(ofGround);
  using _turn = (await nextTurn()).take();
  const ground = await calculator.compute(structure), converged = lastConverged(calculator)!;
  const filled = Math.max(...ground.occupations.flat().map((set) => set.filter((share) => share > 0.01).length));
  const count = asked ??
    filled + (ground.spinors ? 2 * Math.max(4, Math.ceil(filled / 6)) : Math.max(4, Math.ceil(filled / 3)));
  using solver = new BandSolver(converged.model, converged.outcome.potential, count, OF_LEVELS * ground.accuracy);
  const levelsAt = (phase: string, kpoints: Vector3[], spins?: number[][][]): Promise<number[][][]> =>
    job.phase(
      phase,
      `${kpoints.length} k-points`,
      () => solver.levels(kpoints.map((k) => combine(k, reciprocal)), job, spins),
    )
      .catch((error) => {
        throw error instanceof ConvergenceError
          ? new ConvergenceError(error.message, { ...ground, converged: false })
          : error;
      });
  const spins = ground.spinors && [], energies = await levelsAt("bands", path.kpoints, spins);
  // The problem's structure has the starting moments, which can lower the symmetry.
  const grid = counts ? samplingOf(converged.problem.structure, { counts }, options.symmetry ?? true) : undefined;
  const onGrid = grid?.points.map(({ fractions }) => [...fractions]) ?? [], levels = await levelsAt("dos", onGrid);

  const all = energies.map((sets, spin) => [...sets, ...levels[spin]]);
  const bandGap = gapAmong(ground, all, [...path.kpoints, ...onGrid]), notes = [...ground.notes];
  const cells = findSymmetry(converged.problem.structure).translations.length;
  if (cells > 1) {
    notes.push(
      `The cell holds ${cells} primitive cells. The result stands for its own zone, into which their bands fold.`,
    );
  }
  if (widths.some((width, axis) => width / given[axis] > COARSE_SPACING)) {
    notes.push(
      `The potential is that of ${
        given.join(" × ")
      } k-points, which are few for this cell. The result stands for it; ` +
        "more k-points will move the bands.",
    );
  }
  if (bandGap && bandGap.width < LEAST_GAP) {
    notes.push(
      "The ground state's k-points have a gap, but the bands touch or overlap elsewhere. The result stands for their " +
        "potential and Fermi level; a metal needs more k-points.",
    );
  }
  return {
    ...ground,
    bands: { ...path, energies, ...spins && { spins } },
    ...bandGap && bandGap.width >= LEAST_GAP && { bandGap },
    ...counts &&
      {
        densityOfStates: {
          kpoints: [...counts],
          ...statesOf(tetrahedraOf(converged.problem.structure, counts, grid!), levels, electronsInState(ground)),
        },
      },
    notes,
    seconds: { ...ground.seconds, ...job.seconds() },
  };
}

/** Between as many bands as the ground state fills and the next. Its width is negative if they overlap. */
function gapAmong({ gap, occupations }: DftResult, levels: number[][][], kpoints: number[][]): BandResult["bandGap"] {
  const filled = occupations.map(([set]) => set.filter((share) => share > 0.5).length);
  if (!gap || Math.max(...filled) >= levels[0][0].length) return undefined;
  const tops = kpoints.map((_, k) => Math.max(...levels.map((sets, spin) => sets[k][filled[spin] - 1] ?? -Infinity)));
  const bottoms = kpoints.map((_, k) => Math.min(...levels.map((sets, spin) => sets[k][filled[spin]])));
  const homo = tops.reduce((a, b) => Math.max(a, b)), lumo = bottoms.reduce((a, b) => Math.min(a, b));
  return {
    width: lumo - homo,
    direct: tops.reduce((least, top, k) => Math.min(least, bottoms[k] - top), Infinity),
    homo,
    lumo,
    homoKpoint: kpoints[tops.indexOf(homo)],
    lumoKpoint: kpoints[bottoms.indexOf(lumo)],
  };
}

function statesOf(
  tetrahedra: number[][],
  levels: number[][][],
  electrons: number,
): Omit<NonNullable<BandResult["densityOfStates"]>, "kpoints"> {
  const leastOf = (band: number): number =>
    levels.flat().reduce((least, set) => Math.min(least, set.at(band)!), Infinity);
  const step = Math.max(DOS_STEP, (leastOf(-1) - leastOf(0)) / MOST_DOS_STEPS), low = leastOf(0) - 10 * step;
  const length = Math.floor((leastOf(-1) - low) / step + 0.5),
    energies = Array.from({ length }, (_, k) => low + k * step);
  // At each energy, and half a step to either side.
  const below = levels.map((sets) =>
    countStates(tetrahedra, sets, low - step / 2, step / 2, 2 * length + 1).map((bands) => electrons * bands)
  );
  return {
    energies,
    states: below.map((own) => energies.map((_, k) => (own[2 * k + 2] - own[2 * k]) / step)),
    integrated: below.map((own) => energies.map((_, k) => own[2 * k + 1])),
  };
}
