// From the accuracy to the meshes and the treecode. A cell's error is what halving it changes in its integral of the
// free atoms' potential energy, for the orbitals' energies feel the rule's error in just that integral.

import { reachOf } from "../../atoms/radial_function.ts";
import { RadialLookup } from "../../atoms/radial_lookup.ts";
import { InputError } from "../../core/errors.ts";
import type { Job } from "../../core/job.ts";
import { gibibytes } from "../../core/text.ts";
import type { Rule } from "../../fem/element.ts";
import { gaussRule } from "../../fem/line.ts";
import { AXES, vectorAt } from "../../linalg/matrix3.ts";
import type { PlanSettings } from "../../summation/plan.ts";
import type { Problem } from "../kohn_sham/model.ts";
import { heldShells } from "../resolution.ts";
import type { Species } from "../species.ts";
import { fejerRule, planesOf } from "./cell_mesh.ts";
import { type Cuboid, distanceFrom, firstCells, halves, type RatedCell, refine, sidesOf } from "./cells.ts";
import type { ConvolutionSettings } from "./convolution.ts";
import { IonPotential } from "./ion_potential.ts";
import type { GreenSettings } from "./options.ts";

export interface Resolution extends ConvolutionSettings {
  rule: Rule;
  /** One, or a coarse one and a fine one within it. */
  meshes: RatedCell[][];
  ions: IonPotential;
  vacuum: number;
}

/** The shares of the accuracy for the sum of all cells' errors, the treecode, softened pseudopotentials, the tails beyond the box, and the loop. */
export const OF_CELLS = 1 / 3, OF_TREECODE = 1 / 10, OF_SOFTENING = 1 / 5, OF_TAILS = 1 / 10, OF_SCF = 1 / 50;
/** With subtraction: the share for one cell around hydrogen. */
const OF_EACH_CELL = 1 / 100;
/** Subtraction sums the weights of the whole box, and nothing averages the treecode's error in that. */
const MORE_DEGREES = 3;
/** The error of the coarse mesh over that of the fine one. */
const COARSER = 30;
/** In bohr. Far cells are large and cost little. */
const VACUUM = 30, ASPECT = 4.5;
/** Subtraction gives false states in cells that are flat, or whose points are further apart than so many times 1/κ. */
const SUBTRACTING = { vacuum: 20, aspect: 2.1, spacing: 1.7 };
/** In bytes for each point: of the fields and the near cells, and of each state. */
const OF_FIELDS = 1500, OF_STATE = 160;
/** Dirac's exchange energy is this times ρ^(4/3). */
const EXCHANGE = -0.75 * Math.cbrt(3 / Math.PI);

export async function resolve(problem: Problem, settings: GreenSettings, job: Job): Promise<Resolution> {
  const { device, structure, species, states } = problem, { accuracy, quadrature } = settings, { ranks } = device;
  const all = Array.from(structure.atomicNumbers, (element) => species.get(element)!), bare = !all[0].local;
  const allowed = accuracy * all.length, subtracts = quadrature === "subtraction";
  // By Thomas and Fermi, an atom's energy is 0.77 Z^(7/3). A valence electron's is about 1.
  const relative = allowed / all.reduce((sum, { charge }) => sum + (bare ? 0.77 * charge ** (7 / 3) : charge), 0);
  const order = (settings.degree ?? orderFor(relative) - 1) + 1, rule = subtracts ? fejerRule(order) : gaussRule(order);
  const { vacuum = subtracts ? SUBTRACTING.vacuum : VACUUM } = settings;
  const shape = subtracts
    ? { aspect: SUBTRACTING.aspect, longest: SUBTRACTING.spacing * order / Math.sqrt(-2 * settings.gaugeShift) }
    : { aspect: ASPECT, longest: Infinity };
  const ions = new IonPotential(structure, species, rule, !subtracts),
    integralOf = integrator(problem, ions, rule, subtracts);
  const errorsOf = (cell: Cuboid): number[] => {
    const whole = integralOf(cell);
    return AXES.map((axis) => Math.abs(halves(cell, axis).reduce((sum, half) => sum + integralOf(half), -whole)));
  };
  // The ranks take the cells in turn.
  const rate = <Cell extends Cuboid>(cells: Cell[]): (Cell & { errors: number[] })[] => {
    const errors = new Float64Array(3 * cells.length);
    for (let k = ranks.index; k < cells.length; k += ranks.count) errors.set(errorsOf(cells[k]), 3 * k);
    ranks.sum(errors);
    return cells.map((cell, k) => ({ ...cell, errors: [...errors.subarray(3 * k, 3 * k + 3)] }));
  };
  const bytes = order ** 3 * (OF_FIELDS + OF_STATE * states) / ranks.count, free = device.freeMemory();
  const checkSize = (cells: number): void => {
    if (cells * bytes <= free) return;
    throw new InputError(
      `${states} states on ${cells} cells need ${gibibytes(cells * bytes)} of memory or more${
        ranks.count > 1 ? " on each rank" : ""
      }, and ${gibibytes(free)} are free`,
      "Use fewer atoms, a looser accuracy or the method fe",
    );
  };
  checkSize(8 * all.length + Math.floor((2 * vacuum / shape.longest) ** 3));
  const nuclei = all.map((_, atom) => vectorAt(structure.positions, atom)), meshes: RatedCell[][] = [];
  let cells = rate(firstCells(nuclei, vacuum, shape));
  // Subtraction has a lower order, and takes the thesis's rule: a bound on each cell's integral of V √ρ.
  const ofCell = OF_EACH_CELL * accuracy / Math.max(...all.map(({ charge }) => charge)) ** 2;
  for (const factor of bare ? [1] : [COARSER, 1]) {
    await job.report(0);
    cells = refine(cells, shape, rate, ({ total, worst, cells }) => {
      checkSize(cells);
      return subtracts ? worst <= factor * ofCell : total <= factor * OF_CELLS * allowed;
    });
    meshes.push(cells as RatedCell[]);
  }
  const plan = planFor(OF_TREECODE * relative, subtracts ? MORE_DEGREES : 0);
  return { rule, meshes, ions, vacuum, quadrature, plan };
}

/** A smooth density's energy averages the treecode's errors: it is off by 1e-6 at degree 4, and each degree gains sixfold. */
function planFor(relative: number, moreDegrees: number): PlanSettings {
  const degree = moreDegrees + Math.max(3, Math.ceil(4 + Math.log(1e-6 / relative) / Math.log(6)));
  return { method: "dual", theta: 0.75, degree, precision: relative >= 2e-8 ? "real32" : "real64" };
}

/** The one that takes the least time. The accuracy does not depend on it. */
function orderFor(relative: number): number {
  return Math.min(7, Math.max(4, Math.ceil(1.7 - 0.6 * Math.log10(relative))));
}

/** With `byRoot` it is the integral of V √ρ, which weighs the orbitals' tails more. */
function integrator(
  { structure, species }: Problem,
  ions: IonPotential,
  rule: Rule,
  byRoot: boolean,
): (cell: Cuboid) => number {
  const radials = new Map([...species].map(([element, one]) => [element, radialsOf(one)])),
    { weights } = rule,
    n = weights.length;
  const atoms = Array.from(structure.atomicNumbers, (element, atom) => ({
    position: vectorAt(structure.positions, atom),
    radials: radials.get(element)!,
  }));
  const potential = new Float64Array(n ** 3),
    fields = [0, 1, 2].map(() => potential.slice()),
    [density, nonlocal, core] = fields;
  return (cell) => {
    const [xs, ys, zs] = planesOf(cell, rule.points);
    ions.in(cell, potential);
    for (const field of fields) field.fill(0);
    for (const { position, radials } of atoms) {
      const distance = distanceFrom(cell, position);
      radials.forEach((radial, part) => {
        for (let i = 0, at = 0, field = fields[part]; radial && distance < radial.reach && i < n; i++) {
          for (let j = 0; j < n; j++) {
            const across = (xs[i] - position[0]) ** 2 + (ys[j] - position[1]) ** 2;
            for (let k = 0; k < n; k++) field[at++] += radial.value(Math.sqrt(across + (zs[k] - position[2]) ** 2));
          }
        }
      });
    }
    let sum = 0;
    for (let at = 0; at < potential.length; at++) {
      const total = density[at] + core[at];
      const value = byRoot
        ? potential[at] * Math.sqrt(Math.abs(density[at]))
        : potential[at] * density[at] + nonlocal[at] + EXCHANGE * total * Math.cbrt(total);
      sum += weights[Math.floor(at / n / n)] * weights[Math.floor(at / n) % n] * weights[at % n] * value;
    }
    return sum * sidesOf(cell).reduce((a, b) => a * b);
  };
}

/** The density, twice the projectors' energy for each volume since a state meets each twice, and the core's density. */
function radialsOf(one: Species): (RadialLookup | undefined)[] {
  const { projectors, coreDensity } = one,
    shells = one.local ? heldShells(one) : one.orbitals.map((shell) => ({ ...shell, held: shell.occupation }));
  const terms = shells.flatMap(({ l, held, radial }) =>
    projectors.filter((projector) => projector.l === l).map(({ strength, radial: projector }) => {
      let overlap = 0;
      for (let step = projector.cutoff / 1000, r = step / 2; r < projector.cutoff; r += step) {
        overlap += step * r * r * projector.value(r) * radial.value(r);
      }
      return (r: number): number =>
        2 * held * strength * overlap * projector.value(r) * radial.value(r) / (4 * Math.PI);
    })
  );
  const density = (r: number): number =>
    shells.reduce((sum, { held, radial }) => sum + held * radial.value(r) ** 2, 0) / (4 * Math.PI);
  return [
    new RadialLookup(density, Math.max(...shells.map(({ radial }) => reachOf(radial, 1e-6)))),
    terms.length > 0
      ? new RadialLookup(
        (r) => terms.reduce((sum, term) => sum + term(r), 0),
        Math.max(...projectors.map(({ radial }) => radial.cutoff)),
      )
      : undefined,
    coreDensity && new RadialLookup((r) => coreDensity.value(r), coreDensity.cutoff),
  ];
}
