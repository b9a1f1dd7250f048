import { InputError } from "../core/errors.ts";
import { checkChoice, checkKeys, checkRange } from "../core/validate.ts";
import { COULOMB, type RadialFormula } from "./kernel.ts";

/**
 * G(r), by name or as a smooth function of the distance. The named ones are, in turn,
 * 1/r, exp(-κr)/r, 1/√(r² + w²), sin(κr)/r and exp(-r²/(2w²)).
 */
export type SumKernel =
  | { name: "coulomb" }
  | { name: "yukawa"; kappa: number }
  | { name: "regularized-coulomb"; width: number }
  | { name: "sine"; kappa: number }
  | { name: "gaussian"; width: number }
  | ((distance: number) => number);

export const KERNEL_NAMES = ["coulomb", "yukawa", "regularized-coulomb", "sine", "gaussian"] as const;
const MAX_PARAMETER = 1e30;

/** The native formula of a named kernel. */
export function formulaOf(kernel: Exclude<SumKernel, (distance: number) => number>): RadialFormula {
  if (typeof kernel !== "object" || kernel === null) {
    throw new InputError(
      `the kernel is ${String(kernel)}`,
      'Give a function, or an object such as { name: "coulomb" }',
    );
  }
  checkKeys(kernel, ["name", "kappa", "width"]);
  const name = checkChoice("the kernel", kernel.name, KERNEL_NAMES),
    given = kernel as { kappa?: number; width?: number };
  const wanted = name === "coulomb" ? undefined : name === "yukawa" || name === "sine" ? "kappa" : "width";
  for (const key of ["kappa", "width"] as const) {
    if (key === wanted && given[key] === undefined) {
      throw new InputError(`the ${name} kernel needs a ${key}`, "Give one");
    }
    if (key !== wanted && given[key] !== undefined) {
      throw new InputError(`the ${name} kernel has no ${key}`, "Leave it out, or choose a kernel that has one");
    }
  }
  if (wanted === undefined) return COULOMB;
  const p = checkRange(
    `the kernel's ${wanted}`,
    given[wanted]!,
    name === "gaussian" ? 1 / MAX_PARAMETER : 0,
    MAX_PARAMETER,
  );
  if (name === "gaussian") return { formula: name, p: 1 / (2 * p * p) };
  return name === "sine" || (name === "yukawa" && p > 0) ? { formula: name, p } : { formula: "coulomb", p };
}
