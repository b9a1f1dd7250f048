// What the commands for other programs' input files share.

import type { Molecule } from "../atoms/molecule.ts";
import { ConvergenceError, InputError, type InputLocation } from "../core/errors.ts";
import { parsePqr } from "../formats/pqr.ts";
import { quote } from "../formats/text.ts";
import { checkMedium, type MediumOptions } from "../solvation/medium.ts";
import { checkShape } from "../surface/mesher.ts";
import type { Arguments, Flag } from "./command.ts";
import { exists, fileKey, readInput } from "./files.ts";
import { MEMORY_FLAG } from "./molecule_flags.ts";

export interface Physics extends Required<MediumOptions> {
  probe: number;
}

/** An entry of `results`. Energies are in kJ/mol. */
export interface EnergyEntry {
  label: string;
  /** Null for a number that exists only on a grid. */
  kJPerMol: number | null;
  errorEstimate: number | null;
  converged: boolean;
  coulombKJPerMol?: number;
}

const TOLERANCE = 0.005, CREASED_TOLERANCE = 0.05;
/** In Å. A smaller probe leaves creases between the atoms, at which meshes converge slowly. */
const SMOOTHING_PROBE = 0.75;
const FEW_ATOMS = 100;

export const ACCURACY_FLAGS: Record<string, Flag> = {
  tolerance: {
    value: "X",
    help: `relative error of each energy (${TOLERANCE}; ${CREASED_TOLERANCE} for proteins with srad 0)`,
  },
  scale: { value: "S", help: "or: solve on one mesh, with edges about 1/S Å long" },
  ...MEMORY_FLAG,
};

export const CREASED_NOTE =
  `A probe below ${SMOOTHING_PROBE} Å leaves creases, at which meshes converge slowly, so above ${FEW_ATOMS} atoms ` +
  `the tolerance is ${CREASED_TOLERANCE}. Give --tolerance for another.`;

/** Whether the usual tolerance would take too long. */
export function convergesSlowly({ charges }: Molecule, { probe }: Physics): boolean {
  return probe < SMOOTHING_PROBE && charges.length > FEW_ATOMS;
}

export function defaultTolerance(slow: boolean): number {
  return slow ? CREASED_TOLERANCE : TOLERANCE;
}

export function checkExclusive(args: Arguments, flags: string[]): void {
  const given = flags.filter((flag) => args.has(flag)).map((flag) => `--${flag}`);
  if (given.length > 1) throw new InputError(`${given.join(" and ")} each choose the mesh`, "Give only one of them");
}

export function tuningNote(keywords: string[]): string[] {
  if (keywords.length === 0) return [];
  return [`Pafnuty chooses its own meshes and sums, so these do not change the energies: ${keywords.join(", ")}.`];
}

/** Each file once. A name is sought from the working directory, and then from the folder of the file that gives it. */
export function readMolecules(references: { path: string; location: InputLocation }[]): Molecule[] {
  const known = new Map<string, Molecule>();
  return references.map(({ path, location }) => {
    const beside = path.startsWith("/") ? path : location.file!.replace(/[^/]*$/, "") + path;
    const file = [path, beside].flatMap((name) => [name, name.replaceAll("\\", "/")]).find(exists);
    if (file === undefined) {
      const remedy = "Give its path from the working directory, or from the folder of this file";
      throw new InputError(`there is no file ${quote(path)}`, remedy, location);
    }
    const key = fileKey(file)!;
    if (!known.has(key)) known.set(key, parsePqr(readInput(file), file));
    return known.get(key)!;
  });
}

export function checkPhysics(physics: Physics, location: InputLocation): Physics {
  located(location, () => [checkMedium(physics), checkShape(physics)]);
  return physics;
}

/** Runs a check of the library, whose errors do not know where the values were read. */
export function located<Result>(location: InputLocation, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.message.slice(0, -`. ${error.remedy}.`.length), error.remedy, location);
  }
}

/** The result, or the best one so far with the reason why it is not good enough. */
export async function attempt<Result>(work: Promise<Result>): Promise<{ result: Result; failure?: string }> {
  try {
    return { result: await work };
  } catch (error) {
    if (!(error instanceof ConvergenceError)) throw error;
    return { result: error.best, failure: error.message };
  }
}
