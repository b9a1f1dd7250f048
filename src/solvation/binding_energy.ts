import { checkMolecule, type Molecule } from "../atoms/molecule.ts";
import { ConvergenceError, InputError } from "../core/errors.ts";
import { JOB_KEYS } from "../core/job.ts";
import { checkKeys } from "../core/validate.ts";
import type { SurfaceShape } from "../surface/mesher.ts";
import { combinedEnergy, type CombinedOptions, type CombinedResult } from "./combined_energy.ts";
import { MEDIUM_KEYS, type MediumOptions } from "./medium.ts";
import { placeParts } from "./parts.ts";
import type { SolvationResult } from "./solvation_result.ts";

/** The settings of {@link bindingEnergy}. Here `absoluteTolerance` defaults to 0.5 kcal/mol. */
export interface BindingOptions extends MediumOptions, SurfaceShape, CombinedOptions {}

/** Energies are in kcal/mol, and are those of the complex less those of its two parts. */
export interface BindingResult {
  /** The sum of `solvationEnergy` and `coulombEnergy`. It is negative if electrostatics favours binding. */
  bindingEnergy: number;
  /** How far that can be from the model's exact energy. Null with one mesh. */
  errorEstimate: number | null;
  solvationEnergy: number;
  coulombEnergy: number;
  /** False only in the `best` of a ConvergenceError. */
  converged: boolean;
  complex: SolvationResult;
  parts: SolvationResult[];
  notes: string[];
  seconds: Record<string, number>;
}

/** Below kT. A binding energy can be near zero, so that no relative tolerance could be met. */
const DEFAULT_ABSOLUTE_TOLERANCE = 0.5;

/** The electrostatic energy of bringing two rigid parts together from far apart, in the solvent. */
export async function bindingEnergy(
  complex: Molecule,
  a: Molecule,
  b: Molecule,
  options: BindingOptions = {},
): Promise<BindingResult> {
  checkKeys(options, [
    ...MEDIUM_KEYS,
    "probe",
    "cavities",
    "tolerance",
    "absoluteTolerance",
    "scale",
    "maxIterations",
    "device",
    ...JOB_KEYS,
  ]);
  [complex, a, b].forEach(checkMolecule);
  if (options.scale !== undefined && (options.tolerance ?? options.absoluteTolerance) !== undefined) {
    throw new InputError("a scale and a tolerance each choose the mesh", "Give only one of them");
  }
  const { parts, moved } = placeParts(complex, a, b), { epsIn, epsOut, salt, temperature, probe, cavities } = options;
  const terms = [complex, ...parts].map((molecule, k) => ({
    molecule,
    factor: k === 0 ? 1 : -1,
    epsIn,
    epsOut,
    salt,
    temperature,
    probe,
    cavities,
  }));
  const describe = ({ energy, terms: [whole, ...others], ...rest }: CombinedResult): BindingResult => ({
    bindingEnergy: energy,
    ...rest,
    complex: whole,
    parts: others,
    notes: [
      ...whole.notes,
      ...moved ? ["The parts are not where they are in the complex, so they were moved there."] : [],
    ],
  });
  try {
    return describe(
      await combinedEnergy(terms, {
        ...options,
        absoluteTolerance: options.absoluteTolerance ?? DEFAULT_ABSOLUTE_TOLERANCE,
      }),
    );
  } catch (error) {
    throw error instanceof ConvergenceError ? new ConvergenceError(error.message, describe(error.best)) : error;
  }
}
