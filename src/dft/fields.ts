// The density, the magnetisation and chosen orbitals on a uniform grid, for viewers.

import { InputError } from "../core/errors.ts";
import { gibibytes } from "../core/text.ts";
import { checkChoice, checkInteger, checkKeys, checkRange } from "../core/validate.ts";
import { AXES, norm, scaled, type Vector3 } from "../linalg/matrix3.ts";
import { Ranks } from "../native/ranks.ts";
import type { KohnShamModel, Problem } from "./kohn_sham/model.ts";
import { SPARE } from "./spare_states.ts";
import { orbitalValues } from "./orbital_values.ts";
import { uniformSampler } from "./resampling.ts";
import { lengthsOf, magnetisationOf } from "./spin_fields.ts";
import { totalOf } from "./system.ts";

/** One orbital, by its place in `eigenvalues`. */
export interface OrbitalChoice {
  /** Counted from 0; or of this k-point and spin, the highest that holds electrons or the next. */
  state: number | "homo" | "lumo";
  /** Counted from 0. Default 0. */
  kpoint?: number;
  /** Default "up". */
  spin?: "up" | "down";
}

/** What to put on a uniform grid, beside the density and the magnetisation. */
export interface DftFieldOptions {
  /** The longest step of the grid, in bohr. Default 0.2. */
  spacing?: number;
  /** Default none. */
  orbitals?: OrbitalChoice[];
}

/** Values at origin + i steps[0] + j steps[1] + k steps[2], with k fastest. The grid covers the box once. */
export interface DftFields {
  /** In bohr. */
  origin: number[];
  /** Three vectors in bohr. Along periodic axes they follow the lattice's shortest vectors. */
  steps: number[][];
  /** The number of points along each. */
  counts: number[];
  /** Of the electrons that are treated, in 1/bohr³. */
  density: Float64Array;
  /** ρ↑ - ρ↓ if the spin is collinear, and the length of m if it is noncollinear. */
  magnetisation?: Float64Array;
  /** x, y and z of m, if the spin is noncollinear. */
  magnetisationVector?: Float64Array[];
  /** In the order asked for, each with ∫ values² = 1. Of a complex orbital or a spinor, `values` is the modulus. */
  orbitals: { state: number; energy: number; complex: boolean; values: Float64Array }[];
}

const SPACING = 0.2, MAX_POINTS = 1e8, MAX_STATES = 20_000;
/** A state with more than this occupation holds electrons. */
const HELD = 0.01;

/** Returns the number of states that the orbitals need. */
export function checkFieldOptions(
  options: DftFieldOptions,
  { spins, spinors }: Pick<Problem, "spins" | "spinors">,
  kpoints: number,
): number {
  checkKeys(options, ["spacing", "orbitals"]);
  checkRange("the spacing of the grid in bohr", options.spacing ?? SPACING, 0.005, 2);
  return (options.orbitals ?? []).reduce((states, choice) => {
    checkKeys(choice, ["state", "kpoint", "spin"]);
    const { state, kpoint = 0, spin = "up" } = choice;
    if (checkChoice("an orbital's spin", spin, ["up", "down"]) === "down" && spins !== 2) {
      if (spinors) throw new InputError("a spinor has both spins, so none is down", "Choose it by its number alone");
      throw new InputError("an orbital of spin down is asked for in a run without spin", "Make the spin collinear");
    }
    if (checkInteger("an orbital's k-point", kpoint, 0, Infinity) >= kpoints) {
      throw new InputError(
        `an orbital's k-point is not among the ${kpoints} that are solved`,
        "Choose an earlier one. Those that symmetry makes alike count once",
      );
    }
    if (state === "homo" || state === "lumo") return states;
    return Math.max(states, checkInteger("an orbital's state", state, 0, MAX_STATES - 1) + 1);
  }, 0);
}

/** The points along each edge, if there is room for them. */
export function fieldCounts(
  { device, spins }: Pick<Problem, "device" | "spins">,
  box: { edges: readonly Vector3[] },
  options: DftFieldOptions,
): number[] {
  const counts = box.edges.map((edge) => Math.ceil(norm(edge) / (options.spacing ?? SPACING)));
  // Four more fields are working space.
  const points = counts[0] * counts[1] * counts[2], bytes = 8 * points * (spins + (options.orbitals?.length ?? 0) + 4);
  if (points <= MAX_POINTS && bytes <= device.over(Ranks.world()).freeMemory()) return counts;
  throw new InputError(
    `a grid of ${counts.join(" × ")} points is too large: its fields need ${gibibytes(bytes)}`,
    "Give a wider spacing",
  );
}

/** A spin without electrons gives its lowest state for both names. */
export function stateOf({ state }: OrbitalChoice, occupations: Float64Array): number {
  const held = occupations.findLastIndex((occupation) => occupation > HELD);
  if (state === "homo") return Math.max(0, held);
  return state === "lumo" ? Math.min(held + 1, occupations.length - SPARE) : state;
}

export function sampleFields(
  model: KohnShamModel,
  density: Float64Array,
  counts: number[],
  { orbitals = [] }: DftFieldOptions,
): DftFields {
  const { system, solver } = model, { device, grid, spins } = system;
  using map = uniformSampler(device, grid, counts);
  const vector = spins === 4
    ? magnetisationOf(system, density).map((component) => map.of(component))
    : spins === 1 && system.structure.moments
    ? AXES.map(() => new Float64Array(counts[0] * counts[1] * counts[2]))
    : undefined;
  return {
    origin: [...grid.box.origin],
    steps: grid.box.edges.map((edge, axis) => [...scaled(edge, 1 / counts[axis])]),
    counts,
    // Between its points, a polynomial can dip below zero.
    density: map.of(totalOf(system, density)).map((value) => Math.max(0, value)),
    magnetisation: spins === 2 ? map.of(totalOf(system, density, -1)) : vector && lengthsOf(vector),
    ...vector && { magnetisationVector: vector },
    orbitals: orbitals.map((choice) => {
      const bands = solver.levels.filter(({ spin }) => spin === Number(choice.spin === "down"))[choice.kpoint ?? 0];
      const state = stateOf(choice, bands.occupations);
      const parts = orbitalValues(model, bands, state).map((part) => map.of(part)), complex = parts.length > 1;
      const values = complex
        ? parts.reduce((length, part) => length.map((value, at) => Math.hypot(value, part[at])))
        : parts[0];
      return { state, energy: bands.energies[state], complex, values };
    }),
  };
}
