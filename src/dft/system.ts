import type { RadialLookup } from "../atoms/radial_lookup.ts";
import type { Structure } from "../atoms/structure.ts";
import { addTo } from "../core/arrays.ts";
import { identity } from "../fem/line.ts";
import type { Motion } from "../fem/motion.ts";
import type { PointGrid } from "../fem/point_grid.ts";
import type { Points } from "../fem/points.ts";
import { type SphereFunctions, Spheres } from "../fem/spheres.ts";
import { SplitMap } from "../fem/split_map.ts";
import { AXES } from "../linalg/matrix3.ts";
import type { Shelf } from "../linalg/scratch.ts";
import type { Device } from "../native/device.ts";
import type { AtomMotion } from "./atom_motion.ts";
import type { Species } from "./species.ts";

/** The atoms of a run, and the points at which its fields live. A field with spin holds all the points of each in turn. */
export interface AtomsAndPoints<Grid extends Points = Points> {
  device: Device;
  structure: Structure;
  species: Map<number, Species>;
  grid: Grid;
  electrons: number;
  /** The fields of a density: one, up and down, or the four of spin_fields.ts. */
  spins: 1 | 2 | 4;
  /** Whether the states have two components. They do with four fields, and with spin-orbit coupling. */
  spinors?: boolean;
  soc?: boolean;
}

/** The same on finite elements. */
export interface System extends AtomsAndPoints<PointGrid> {
  /** In bohr: the edge of the cells at the atoms of each element. */
  cellSizes: Map<number, number>;
}

/** One term of the energy that depends on the density alone. */
export interface DensityTerm {
  /** Returns the energy, and adds its derivative to the potential. */
  add(density: Float64Array, potential: Float64Array): number | Promise<number>;
}

/** One that has forces and a stress. */
export interface MovingTerm extends DensityTerm {
  /** Adds to the potential as `add` does, and gives the energy's derivatives at fixed values of the density. */
  addMotion(density: Float64Array, potential: Float64Array, motion: Motion, atoms: AtomMotion): void | Promise<void>;
}

/** For each element that has functions: those around its atoms. They last until the next element's are asked for. */
export function* spheresOf(
  { device, structure: { atomicNumbers, positions }, species, grid }: AtomsAndPoints<PointGrid>,
  functionsOf: (one: Species) => SphereFunctions | undefined,
  isWanted: (atom: number, reach: number) => boolean = () => true,
): Generator<Spheres> {
  for (const [element, atoms] of Map.groupBy(atomicNumbers.keys(), (atom) => atomicNumbers[atom])) {
    const functions = functionsOf(species.get(element)!);
    const wanted = functions ? atoms.filter((atom) => isWanted(atom, functions.radials[0].lookup.reach)) : [];
    if (wanted.length === 0) continue;
    using spheres = new Spheres(device, grid, functions!, positions, wanted);
    yield spheres;
  }
}

/** The sum of a radial function around every atom, each times its weight. */
export function superposition(
  system: AtomsAndPoints,
  radialOf: (one: Species) => RadialLookup | undefined,
  weights?: ArrayLike<number>,
): Float64Array {
  const { structure: { atomicNumbers, positions }, species, grid } = system, field = new Float64Array(grid.count);
  for (const [element, atoms] of Map.groupBy(atomicNumbers.keys(), (atom) => atomicNumbers[atom])) {
    const radial = radialOf(species.get(element)!);
    if (radial) grid.addAround(system.device, radial, positions, atoms, field, weights);
  }
  return field;
}

export function spinsOf({ grid, spins }: AtomsAndPoints, field: Float64Array): Float64Array[] {
  return Array.from({ length: spins }, (_, spin) => field.subarray(spin * grid.count, (spin + 1) * grid.count));
}

/** Up plus `sign` times down, or the sum of four fields. Without spin it is the field itself. */
export function totalOf(system: AtomsAndPoints, field: Float64Array, sign = 1): Float64Array {
  const [first, ...others] = spinsOf(system, field);
  return others.length > 0 ? others.reduce((sum, part) => addTo(sum, part, sign), first.slice()) : first;
}

export function ionicCharge({ structure, species }: Pick<System, "structure" | "species">): number {
  return structure.atomicNumbers.reduce((sum, element) => sum + species.get(element)!.charge, 0);
}

/** To a field's slope by one fraction of the box. */
export function derivativeAlong(
  { device, grid }: Pick<System, "device" | "grid">,
  along: number,
  shelf?: Shelf,
): SplitMap {
  const matrices = grid.wholeSizes.map((size, axis) => axis === along ? grid.derivative(axis) : identity(size));
  return new SplitMap(device, grid.brick, matrices, grid.cuts, grid.cuts, shelf);
}

export function slopesOf(system: System, field: Float64Array): Float64Array[] {
  return AXES.map((axis) => {
    using derivative = derivativeAlong(system, axis);
    return derivative.of(field);
  });
}
