import { InputError } from "../core/errors.ts";
import { JOB_KEYS, type JobOptions } from "../core/job.ts";
import { checkChoice, checkInteger, checkKeys, checkRange } from "../core/validate.ts";
import { norm } from "../linalg/matrix3.ts";
import type { DeviceOptions } from "../native/device.ts";
import { isAlongZ } from "./atomic_density.ts";
import type { DftFieldOptions } from "./fields.ts";
import type { GreenOptions } from "./green/options.ts";
import type { Pseudopotential, Structure } from "./inputs.ts";
import { type DftLayout, LAYOUT_KEYS } from "./kohn_sham/layout.ts";
import { EIGENSOLVERS } from "./kohn_sham/orbitals.ts";
import { MIXINGS } from "./mixing.ts";
import type { OrbitalFreeOptions } from "./orbital_free/options.ts";
import type { ScfStep } from "./scf.ts";

/** The settings of a ground state. */
export interface DftOptions extends JobOptions {
  /** Spectral finite elements, Green iteration for a molecule in the LDA, or the same elements without orbitals. Default "fe". */
  method?: "fe" | "green" | "orbital-free";
  /** The kinetic functional of the orbital-free method, and its expert settings. */
  orbitalFree?: OrbitalFreeOptions;
  /** Expert settings of Green iteration. */
  green?: GreenOptions;
  /** One for each element. Give either these or `allElectron`. */
  pseudopotentials?: Pseudopotential[];
  /** Treats every electron, around bare nuclei. */
  allElectron?: boolean;
  /** "pbe", "pz", "pw92", "vwn", or names of libxc. Default: that of the pseudopotentials, or else "pbe", or for Green iteration "pz". */
  xc?: string;
  /** Along each reciprocal vector. Default 1, 1, 1. */
  kpoints?: readonly number[];
  /** In steps of the grid, which otherwise holds Γ. */
  kshift?: readonly number[];
  /** Whether k-points that symmetry makes alike are solved once. Default true. */
  symmetry?: boolean;
  /** Of the Fermi-Dirac filling, in K. Default 500. */
  temperature?: number;
  /** The net charge. Default 0. */
  charge?: number;
  /** Default: "none" without moments. With them "collinear", unless they leave the z axis or there is `soc`. */
  spin?: "none" | "collinear" | "noncollinear";
  /** Spin-orbit coupling, from fully relativistic pseudopotentials. Default false. */
  soc?: boolean;
  /** A Cartesian vector. The starting moments turn together so that z goes there, and the spin is noncollinear. */
  spinAxis?: readonly number[];
  /** In hartree for each atom. Default 1e-4. */
  accuracy?: number;
  /** Default "ldos". */
  mixing?: "ldos" | "anderson" | "kerker" | "lrdm" | "lrdma";
  /** Default "preconditioned". */
  eigensolver?: "preconditioned" | "r-chfsi";
  /** Whether the loop leaves full states unsolved within their span, until its end. Default false. */
  splitting?: boolean;
  /** With 2, the first steps solve the orbitals with elements of a lower degree. Default: 2 for spinors, and else 1. */
  grids?: number;
  /** How finite elements split their work over several ranks. What is left out is chosen for speed. */
  layout?: Partial<DftLayout>;
  /**
   * With 8, 10, 12, 14 or 16, the eigensolver's halos and preconditioned vectors travel in block floating point.
   * Default 32, which is single precision.
   */
  haloBits?: number;
  /** Of each k-point and spin, at the least. */
  states?: number;
  /** Of the elements, from 2 to 8. Default: by the accuracy. */
  degree?: number;
  /** The edge of the cells at the atoms, in bohr. Default: by the accuracy. */
  cellSize?: number;
  /** Beyond the outermost atoms along open axes, in bohr. Default: by the accuracy. */
  vacuum?: number;
  /** Steps of this call on one mesh. Default 100. */
  maxIterations?: number;
  /** Called after each step of the self-consistent loop, with all so far. */
  onStep?: (steps: readonly ScfStep[]) => void;
  /** Called and awaited after each step, on the first rank only, with bytes from which `resume` goes on. */
  onCheckpoint?: (content: Uint8Array) => void | Promise<void>;
  /** A checkpoint of the same structure and physics. `file` is its name in messages. */
  resume?: { content: Uint8Array; file?: string };
  /** With it, the result has the density and more on a uniform grid. */
  fields?: DftFieldOptions;
  /** Whether the result has `forces`. Default false. */
  forces?: boolean;
  /** Whether the result has `stress`, which only a crystal has. Default false. */
  stress?: boolean;
  /** Where to compute. */
  device?: DeviceOptions;
}

export type DftSettings =
  & DftOptions
  & Required<
    Pick<
      DftOptions,
      | "method"
      | "kpoints"
      | "kshift"
      | "symmetry"
      | "temperature"
      | "charge"
      | "spin"
      | "accuracy"
      | "mixing"
      | "eigensolver"
      | "maxIterations"
    >
  >;

const SPINS = ["none", "collinear", "noncollinear"] as const;
export const METHODS = ["fe", "green", "orbital-free"] as const;

const KEYS = [
  "method green orbitalFree pseudopotentials allElectron xc kpoints kshift symmetry temperature charge spin soc",
  "spinAxis accuracy mixing eigensolver layout haloBits splitting grids states degree cellSize vacuum maxIterations",
  "onStep onCheckpoint resume fields forces stress device",
].flatMap((line) => line.split(" "));

export function spinOf(
  structure: Structure,
  { spin: given, soc, spinAxis }: Pick<DftOptions, "spin" | "soc" | "spinAxis">,
): DftSettings["spin"] {
  const hasMoments = structure.moments?.some((moment) => moment !== 0);
  const turns = spinAxis !== undefined || (hasMoments && (soc || !isAlongZ(structure)));
  const spin = checkChoice("the spin", given ?? (turns ? "noncollinear" : hasMoments ? "collinear" : "none"), SPINS);
  if (soc && spin === "collinear") {
    throw new InputError(
      "spin-orbit coupling mixes the spins, so they cannot be collinear",
      "Make the spin noncollinear, or none if there is no magnetism",
    );
  }
  if (spinAxis === undefined) return spin;
  if (
    spinAxis?.length !== 3 || !spinAxis.every(Number.isFinite) || !(norm(spinAxis) > 0 && norm(spinAxis) < Infinity)
  ) {
    throw new InputError("the spin axis is not a direction", "Give three numbers that are not all zero, such as 1,0,0");
  }
  if (spin === "noncollinear") return spin;
  throw new InputError(`a run whose spin is ${spin} has no spin axis`, "Make the spin noncollinear");
}

export function checkDftOptions(structure: Structure, options: DftOptions): DftSettings {
  checkKeys(options, [...KEYS, ...JOB_KEYS]);
  if ((options.pseudopotentials === undefined) !== (options.allElectron === true)) {
    throw new InputError(
      options.allElectron ? "an all-electron run takes no pseudopotentials" : "there are no pseudopotentials",
      "Give either pseudopotentials, one for each element, or allElectron: true",
    );
  }
  const method = checkChoice("the method", options.method ?? "fe", METHODS);
  if (method !== "green" && Object.values(options.green ?? {}).some((value) => value !== undefined)) {
    throw new InputError("finite elements take no settings of Green iteration", "Choose the method green too");
  }
  if (method !== "orbital-free" && Object.values(options.orbitalFree ?? {}).some((value) => value !== undefined)) {
    throw new InputError("only orbital-free DFT takes a kinetic functional or its settings", "Choose that method too");
  }
  if (options.soc && method !== "fe") {
    throw new InputError(`the method ${method} has no spin-orbit coupling`, "Use the method fe");
  }
  const { degree, cellSize, vacuum, states, charge = 0 } = options, periods = structure.periodic.filter(Boolean).length;
  if (degree !== undefined) checkInteger("the degree", degree, 2, 8);
  if (options.grids !== undefined) checkInteger("the number of grids", options.grids, 1, 2);
  checkKeys(options.layout ?? {}, LAYOUT_KEYS);
  for (const [key, count] of Object.entries(options.layout ?? {})) {
    checkInteger(`the layout's ${key}`, count ?? 1, 1, 1e7);
  }
  if (![8, 10, 12, 14, 16, 32].includes(options.haloBits ?? 32)) {
    throw new InputError(`halos cannot have ${options.haloBits} bits`, "Give 8, 10, 12, 14, 16 or 32");
  }
  if (method !== "fe" && (options.layout ?? options.haloBits) !== undefined) {
    throw new InputError(`the method ${method} takes no layout or bits of halos`, "Leave them out");
  }
  if (cellSize !== undefined) checkRange("the cell size in bohr", cellSize, 1e-4, 10);
  if (vacuum !== undefined) checkRange("the vacuum in bohr", vacuum, 6, 200);
  if (states !== undefined) checkInteger("the number of states", states, 1, 20_000);
  if (checkRange("the charge", charge, -1e4, 1e4) !== 0 && (periods === 1 || periods === 2)) {
    throw new InputError(
      `a charged ${periods === 1 ? "wire" : "slab"} has no finite energy`,
      "Leave it neutral, or make all three axes periodic",
    );
  }
  if (options.stress && periods < 3 && method === "fe") {
    throw new InputError(
      "only a crystal has a stress",
      "Ask for the forces alone, or make all three axes periodic",
    );
  }
  return {
    ...options,
    method,
    haloBits: options.haloBits === 32 ? undefined : options.haloBits,
    charge,
    kpoints: options.kpoints ?? [1, 1, 1],
    kshift: options.kshift ?? [0, 0, 0],
    symmetry: options.symmetry ?? true,
    temperature: checkRange("the temperature in K", options.temperature ?? 500, 1, 1e5),
    spin: spinOf(structure, options),
    accuracy: checkRange("the accuracy", options.accuracy ?? 1e-4, 1e-6, 1e-2),
    mixing: checkChoice("the mixing", options.mixing ?? "ldos", MIXINGS),
    eigensolver: checkChoice("the eigensolver", options.eigensolver ?? "preconditioned", EIGENSOLVERS),
    maxIterations: checkInteger("the iteration limit", options.maxIterations ?? 100, 1, 10_000),
  };
}
