import type { DftFields } from "./fields.ts";
import type { DftLayout } from "./kohn_sham/layout.ts";
import type { ScfStep } from "./scf.ts";

/** A ground state, in Hartree atomic units. Energies are those of one cell. */
export interface DftResult {
  /** The one that was used. */
  method: "fe" | "green" | "orbital-free";
  /** The settings of the orbital-free method. It has no k-points or eigenvalues, and `fermiLevel` is its chemical potential. */
  orbitalFree?: { kinetic: string; lambda: number; referenceDensity?: number; solver: string };
  /** False only in the `best` of a ConvergenceError. */
  converged: boolean;
  /** F = E - TS. */
  freeEnergy: number;
  /** E. */
  internalEnergy: number;
  /** -TS. */
  entropyTerm: number;
  /** -∂F/∂R of each atom, in hartree/bohr. Present if asked for, and the run has converged. */
  forces?: number[][];
  /** ∂F/∂ε over the volume, in hartree/bohr³: positive under tension. Present as `forces` is. */
  stress?: number[][];
  /** Present if a `Calculator` was allowed rough forces: about what they may be off by, in hartree/bohr. */
  forceError?: number;
  /** Levels count from the vacuum's, or in a crystal from the mean electrostatic potential. */
  fermiLevel: number;
  /** Between the highest filled level and the lowest empty one of all k-points and spins. A metal has none. */
  gap?: { width: number; homo: number; lumo: number };
  /** In Bohr magnetons: ∫ (ρ↑ - ρ↓), and ∫ |ρ↑ - ρ↓|. With noncollinear spin, |∫ m| and ∫ |m|. */
  magneticMoment: number;
  /** See `magneticMoment`. */
  absoluteMoment: number;
  /** ∫ m, if the spin is noncollinear. */
  momentVector?: number[];
  /** Each atom's share of that, by Hirshfeld's weights. */
  atomicMoments?: number[][];
  /** Present if the states are spinors. There is then one set of them, and each holds one electron. */
  spinors?: { soc: boolean };
  /** The number of those that are treated. */
  electrons: number;
  /** Those that were solved, in fractions of the reciprocal vectors. The weights sum to 1. */
  kpoints: { fractions: number[]; weight: number }[];
  /** [spin][k-point][state], rising. Empty states are less converged than filled ones. */
  eigenvalues: number[][][];
  /** The same states' occupations, from 0 to 1. */
  occupations: number[][][];
  /** Its names in libxc. */
  functional: string[];
  /** Of the Fermi-Dirac filling, in K. */
  temperature: number;
  /** The one that was asked for, in hartree for each atom. */
  accuracy: number;
  /** What the accuracy came to. `cells` are those along each axis, or for Green iteration their one number. `vacuum` is in bohr, and counts only along open axes. */
  mesh: { degree: number; cells: number[]; unknowns: number; points: number; vacuum: number };
  /** How the work was split, if there are several ranks. */
  layout?: DftLayout;
  /** The number of `steps`. */
  scfIterations: number;
  /** Of the self-consistent loop, with those before a checkpoint. */
  steps: ScfStep[];
  /** Present if the options ask for them and the run has converged. */
  fields?: DftFields;
  /** What the user should know about this result. Each says whether it stands. */
  notes: string[];
  /** Wall time by phase, and `total`. */
  seconds: Record<string, number>;
}

export function electronsInState({ eigenvalues, spinors }: Pick<DftResult, "eigenvalues" | "spinors">): number {
  return spinors ? 1 : 2 / eigenvalues.length;
}
