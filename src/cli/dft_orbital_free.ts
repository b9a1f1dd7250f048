// The flags of `dft` that only the orbital-free method takes, and its ions without --pseudo.

import { symbolOf } from "../atoms/periodic_table.ts";
import type { Pseudopotential } from "../atoms/pseudopotential.ts";
import { InputError } from "../core/errors.ts";
import { goodwinNeedsHeine } from "../dft/orbital_free/goodwin_needs_heine.ts";
import { KINETICS, type OrbitalFreeOptions, SOLVERS, STARTS } from "../dft/orbital_free/options.ts";
import type { Arguments, Flag } from "./command.ts";
import type { ChosenIons } from "./dft_ions.ts";

export const ORBITAL_FREE_FLAGS: Record<string, Flag> = {
  "kinetic": { value: "NAME", help: `for orbital-free: ${KINETICS.join(", ")} (wgc)` },
  "lambda": { value: "L", help: "for tfvw: the share of von Weizsäcker's energy, such as 0.2 or 1/9 (1)" },
  "reference-density": {
    value: "RHO",
    help: "of a kinetic kernel, in 1/bohr³ (a crystal's mean, else the bulk metal's)",
  },
  "kernel-terms": { value: "M", help: "expert, for wgc: the partial fractions of each kernel, 4 to 6 (6)" },
  "solver": { value: "NAME", help: `expert, for orbital-free: ${SOLVERS.join(", ")} (lbfgs)` },
  "start": { value: STARTS.join("|"), help: "expert, for orbital-free: the first density (atoms)" },
};

export function orbitalFreeOptionsOf(args: Arguments): OrbitalFreeOptions {
  const [, above, below] = /^(\d+)\/(\d+)$/.exec(args.text("lambda") ?? "") ?? [];
  return {
    kinetic: args.text<"wgc">("kinetic"),
    lambda: below ? Number(above) / Number(below) : args.number("lambda"),
    referenceDensity: args.number("reference-density"),
    kernelTerms: args.number("kernel-terms"),
    solver: args.text<"lbfgs">("solver"),
    start: args.text<"atoms">("start"),
  };
}

export function analyticIons(elements: number[]): ChosenIons {
  const aluminium = goodwinNeedsHeine() as Pseudopotential, { atomicNumber, origin, valence } = aluminium;
  const missing = elements.filter((element) => element !== atomicNumber).map(symbolOf);
  if (missing.length > 0) {
    throw new InputError(
      `orbital-free DFT needs a local pseudopotential for ${missing.join(", ")}, and has one of its own only for Al`,
      "Give --pseudo with a .lps or .recpot file for each element, or --all-electron",
    );
  }
  return {
    options: { pseudopotentials: [aluminium] },
    sources: { Al: { ...origin, valence } },
    files: [],
    notes: ["With no --pseudo, aluminium has the potential of Goodwin, Needs and Heine. The result stands for it."],
  };
}

/** For a ground state that failed with this message. */
export function orbitalFreeAdvice(message: string, args: Arguments): string {
  if (message.includes("diverges")) {
    return "Give a --reference-density near the metal's own, or a --kinetic with fewer terms";
  }
  if ((args.text("solver") ?? "lbfgs") !== "lbfgs" || args.text("start") === "uniform") {
    return "Leave --solver and --start out";
  }
  if (message.includes("no better") || message.includes("excited")) return "Try another --accuracy or --kinetic";
  return args.has("checkpoint") ? "Run again to go on" : "Raise --max-iterations";
}
