// The settings of the orbital-free method, and what it refuses.

import { InputError } from "../../core/errors.ts";
import { checkChoice, checkInteger, checkKeys, checkRange } from "../../core/validate.ts";
import type { Structure } from "../inputs.ts";
import type { DftOptions, DftSettings } from "../options.ts";

/** The settings of the method "orbital-free". */
export interface OrbitalFreeOptions {
  /** Thomas-Fermi and von Weizsäcker alone, or with the kernel of Wang and Teter, or of Wang, Govind and Carter without or with its term K₁₁. Default "wgc". */
  kinetic?: "tfvw" | "wt" | "wgc" | "wgc-full";
  /** For "tfvw": the share of von Weizsäcker's energy. Default 1. */
  lambda?: number;
  /** The kernel's ρ₀, in 1/bohr³. Default: a crystal's mean density, and otherwise that of the bulk metal. */
  referenceDensity?: number;
  /** The partial fractions in each kernel of "wgc" and "wgc-full": 4, 5 or 6. Default 6. */
  kernelTerms?: number;
  /** Default "lbfgs". */
  solver?: "lbfgs" | "staggered" | "newton" | "fixed-point";
  /** The first density. Default "atoms". */
  start?: "atoms" | "uniform";
}

export type OrbitalFreeSettings =
  & DftSettings
  & Required<Omit<OrbitalFreeOptions, "referenceDensity">>
  & Pick<OrbitalFreeOptions, "referenceDensity">;

export const KINETICS = ["tfvw", "wt", "wgc", "wgc-full"] as const;
export const SOLVERS = ["lbfgs", "staggered", "newton", "fixed-point"] as const;
export const STARTS = ["atoms", "uniform"] as const;
const MAX_ITERATIONS = 500, LEAVE_OUT = "Leave that out, or use the method fe";

/** `given` are the options without their defaults. */
export function checkOrbitalFreeOptions(
  structure: Structure,
  settings: DftSettings,
  given: DftOptions,
): OrbitalFreeSettings {
  const own = settings.orbitalFree ?? {}, { lambda, referenceDensity, kernelTerms } = own;
  checkKeys(own, ["kinetic", "lambda", "referenceDensity", "kernelTerms", "solver", "start"]);
  const kinetic = checkChoice("the kinetic functional", own.kinetic ?? "wgc", KINETICS);
  const refusals: [applies: unknown, what: string, remedy?: string][] = [
    [
      settings.kpoints.some((count) => count !== 1) || settings.kshift.some((shift) => shift !== 0),
      "k-points: it has no orbitals, and the density has the cell's own period",
      "Leave them out: a small cell is already converged",
    ],
    [
      settings.spin !== "none",
      "spin: its kinetic functionals are those of an unpolarised gas",
      given.spin ? LEAVE_OUT : "Set the spin to none to ignore the file's moments, or use the method fe",
    ],
    [given.temperature !== undefined, "electronic temperature: its kinetic functionals are those of 0 K"],
    [given.mixing, "mixing of densities", "Choose its solver instead"],
    [given.eigensolver ?? given.states ?? (given.splitting || undefined), "states to solve for"],
    [settings.fields?.orbitals?.length, "orbitals"],
  ];
  const [, what, remedy = LEAVE_OUT] = refusals.find(([applies]) => applies) ?? [];
  if (what) throw new InputError(`orbital-free DFT has no ${what}`, remedy);
  if (lambda !== undefined && lambda !== 1 && kinetic !== "tfvw") {
    throw new InputError(`the kernel of ${kinetic} needs all of von Weizsäcker's energy`, "Give lambda only with tfvw");
  }
  if (referenceDensity !== undefined && kinetic === "tfvw") {
    throw new InputError("tfvw has no reference density", "Leave it out, or choose a functional with a kernel");
  }
  if (kernelTerms !== undefined && !kinetic.startsWith("wgc")) {
    throw new InputError(`${kinetic} has no choice of the kernel's terms`, "Give them only with wgc or wgc-full");
  }
  if (settings.allElectron && kinetic.startsWith("wgc")) {
    throw new InputError(
      `${kinetic} is a series about a uniform gas, and diverges at a bare nucleus`,
      "Choose the kinetic functional tfvw, or give local pseudopotentials",
    );
  }
  if (settings.stress && structure.periodic.includes(false)) {
    throw new InputError("only a crystal has a stress", "Ask for the forces alone, or make all three axes periodic");
  }
  if (referenceDensity !== undefined) checkRange("the reference density in 1/bohr³", referenceDensity, 1e-4, 10);
  return {
    ...settings,
    kinetic,
    lambda: checkRange("lambda", lambda ?? 1, 0.05, 10),
    referenceDensity,
    kernelTerms: checkInteger("the number of the kernel's terms", kernelTerms ?? 6, 4, 6),
    solver: checkChoice("the solver", own.solver ?? "lbfgs", SOLVERS),
    start: checkChoice("the start", own.start ?? "atoms", STARTS),
    maxIterations: given.maxIterations ?? MAX_ITERATIONS,
  };
}

/** What a checkpoint must share with a run, beside the settings of every method. */
export function kineticIdentityOf({ method, orbitalFree = {} }: DftOptions): Record<string, string> {
  const { kinetic = "wgc", lambda = 1, referenceDensity = "automatic", kernelTerms = 6 } = orbitalFree;
  return method !== "orbital-free" ? {} : {
    "kinetic functional": kinetic,
    "lambda": String(lambda),
    "reference density": String(referenceDensity),
    "number of the kernel's terms": String(kernelTerms),
  };
}
