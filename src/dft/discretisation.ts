// The box and its cells. Their borders are planes, graded along each axis by the distance from the atoms' own planes.

import { frameOf, reducedFrameOf } from "../atoms/lattice.ts";
import type { Structure } from "../atoms/structure.ts";
import { InputError } from "../core/errors.ts";
import { Box, type Vector } from "../fem/box.ts";
import {
  AXES,
  combine,
  dot,
  dualOf,
  type Matrix3,
  norm,
  product,
  scaled,
  transpose,
  vectorAt,
} from "../linalg/matrix3.ts";
import { type Axis, type AxisLayout, type Grading, inOnePeriod, layoutOf, planesOf, serves } from "./mesh_axis.ts";
import { cellSizeFor, kineticEnergyOf, momentumDistribution, vacuumFor } from "./resolution.ts";
import { remembered, type Species } from "./species.ts";

export interface Discretisation {
  box: Box;
  degree: number;

  /** In bohr: the edge of the cells at the atoms of each element. */
  cellSizes: Map<number, number>;

  /** In bohr, beyond the outermost atoms. */
  vacuum: number;
  /** Of a typical electron, in hartree. */
  kineticEnergy: number;

  /** The box's edges follow these vectors. Each is the sum of `frameOf` the structure with a row of `combination`. */
  frame: Matrix3;
  combination: Matrix3;
  axes: Axis[];
  layouts: AxisLayout[];
}

/** What an expert may set in place of the accuracy's own choice. */
export interface Overrides {
  degree?: number;
  cellSize?: number;
  vacuum?: number;
}

/**
 * The shares of the accuracy that go to the cells, the walls, the states left out and the self-consistent loop.
 * The last is so small for the forces, whose error goes as its root.
 */
export const OF_CELLS = 1 / 3, OF_VACUUM = 1 / 4, OF_STATES = 1 / 4, OF_SCF = 1 / 600;
const PSEUDO_DEGREES = [6, 7, 8];
/** A vector of the frame stays unless another is shorter by this share: at first, and once the mesh follows a strain. */
const FIRST_SLACK = 0.04, LATER_SLACK = 0.2;

const momentaOf = remembered(momentumDistribution);
const pseudoCellSize = remembered((one, degree: number, tolerance: number) =>
  cellSizeFor(momentaOf(one), degree, tolerance)
);

export function discretise(
  structure: Structure,
  species: Map<number, Species>,
  accuracy: number,
  overrides: Overrides,
): Discretisation {
  const all = [...species.values()], bare = all.some(({ local }) => !local);
  const vacuum = overrides.vacuum ?? Math.max(...all.map((one) => vacuumFor(one, OF_VACUUM * accuracy)));
  const kineticEnergy = bare ? 1 : Math.max(0.5, ...all.map((one) => kineticEnergyOf(momentaOf(one))));
  const frame = reducedFrameOf(structure, FIRST_SLACK);
  const combination = product(frame, transpose(dualOf(frameOf(structure)))).map((row) => row.map(Math.round));
  const degrees = overrides.degree ? [overrides.degree] : bare ? [bareDegree(all, accuracy)] : PSEUDO_DEGREES;
  const candidates = degrees.map((degree) => {
    const cellSizes = new Map(all.map((one) => [
      one.atomicNumber,
      overrides.cellSize ?? (bare ? nuclearCellSize(one, accuracy) : pseudoCellSize(one, degree, OF_CELLS * accuracy)),
    ]));
    const gradings = Array.from(structure.atomicNumbers, (element): Grading => ({
      size: cellSizes.get(element)!,
      ...bare ? { radius: 0, growth: 1 } : { radius: 1, growth: 0.7 },
    }));
    const axes = AXES.map((axis): Axis => {
      const lengths = lengthsAlong(frame, axis), places = placesAlong(structure, frame, axis);
      return structure.periodic[axis]
        ? { ...lengths, gradings, places: inOnePeriod(places, lengths.length) }
        : { ...lengths, gradings, places, vacuum };
    });
    const layouts = axes.map((axis) => layoutOf(axis, bare)), box = boxOf(frame, axes, layouts);
    return { box, degree, cellSizes, vacuum, kineticEnergy, frame, combination, axes, layouts };
  });
  const nodesOf = ({ box, degree }: Discretisation): number =>
    box.counts.reduce((all, count) => all * count * degree, 1);
  return candidates.reduce((best, next) => nodesOf(next) < nodesOf(best) ? next : best);
}

/** The same cells around the same atoms in other places. Nothing if they no longer suit them. */
export function follow(mesh: Discretisation, structure: Structure): Discretisation | undefined {
  const frame = product(mesh.combination, frameOf(structure));
  const axes = mesh.axes.map((before, axis) => ({
    ...before,
    ...lengthsAlong(frame, axis),
    places: placesAlong(structure, frame, axis).map((place, atom) =>
      structure.periodic[axis] ? place + Math.round(before.places[atom] - place) : place
    ),
  }));
  const reduced = reducedFrameOf({ cell: frame, periodic: structure.periodic }, LATER_SLACK);
  const suits = axes.every((axis, k) =>
    (!structure.periodic[k] || reduced[k] === frame[k]) && serves(axis, mesh.layouts[k])
  );
  return suits ? { ...mesh, frame, axes, box: boxOf(frame, axes, mesh.layouts) } : undefined;
}

export function lengthsAlong(frame: Matrix3, axis: number): Pick<Axis, "length" | "spacing"> {
  const length = norm(frame[axis]);
  return { length, spacing: 1 / norm(dualOf(frame)[axis]) / length };
}

function placesAlong({ atomicNumbers, positions }: Structure, frame: Matrix3, axis: number): number[] {
  const dual = dualOf(frame)[axis];
  return Array.from(atomicNumbers, (_, atom) => dot(dual, vectorAt(positions, atom)));
}

function boxOf(frame: Matrix3, axes: Axis[], layouts: AxisLayout[]): Box {
  const all = axes.map((axis, k) => planesOf(axis, layouts[k]));
  const spans = all.map((planes, k) => axes[k].vacuum === undefined ? 1 : planes.at(-1)! - planes[0]);
  return new Box(
    combine(all.map(([start]) => start), frame) as Vector,
    frame.map((vector, k) => scaled(vector, spans[k]) as Vector),
    all.map((planes, k) => planes.map((plane) => (plane - planes[0]) / spans[k]).with(-1, 1)),
    axes.map(({ vacuum }) => vacuum === undefined ? "periodic" : "dirichlet"),
  );
}

/**
 * A cell from r to e r gains the factor 17 on 1/r with each degree: that is the square of its Bernstein ellipse's size.
 * The error is such a share of the atom's energy, which by Thomas and Fermi is 0.77 Z^(7/3). It gets half of the cells' share, and the cells at the nucleus the rest.
 */
function bareDegree(all: Species[], accuracy: number): number {
  const energy = 0.77 * Math.max(...all.map(({ charge }) => charge)) ** (7 / 3);
  const degree = Math.max(4, Math.ceil(Math.log(2 * energy / (OF_CELLS * accuracy)) / Math.log(17)));
  if (degree <= 8) return degree;
  throw new InputError(
    `all electrons of so heavy an atom cannot be treated to ${accuracy} Ha`,
    "Loosen the accuracy, or use pseudopotentials",
  );
}

/** What the rule misses of the pole at a nucleus goes as Z ρ(0) h², which is as Z⁴ h². */
function nuclearCellSize({ charge }: Species, accuracy: number): number {
  return Math.min(0.3 / charge, 20 * Math.sqrt(accuracy) / charge ** 2);
}
