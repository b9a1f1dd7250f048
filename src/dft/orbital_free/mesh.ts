// From the accuracy to the degree, the cells and the vacuum. The mesh itself is that of the Kohn-Sham method.

import { reducedFrameOf } from "../../atoms/lattice.ts";
import { InputError } from "../../core/errors.ts";
import { gibibytes } from "../../core/text.ts";
import { AXES, dot, norm, vectorAt } from "../../linalg/matrix3.ts";
import { Ranks } from "../../native/ranks.ts";
import { type Discretisation, discretise, follow, OF_CELLS, OF_VACUUM } from "../discretisation.ts";
import { layoutOf } from "../mesh_axis.ts";
import { cellSizeFor, WAVE_STEP, WAVES } from "../resolution.ts";
import { remembered } from "../species.ts";
import type { System } from "../system.ts";
import { typicalDensity } from "./metals.ts";
import type { OrbitalFreeSettings } from "./options.ts";

type Atoms = Pick<System, "device" | "structure" | "species">;

const DEGREES = [6, 7, 8];
/** The estimate is a mean over directions. A crystal has its waves in a few, which can meet the cells this much worse. */
const COHERENCE = 3;
/** In hartree: the chemical potential that the first vacuum is chosen for. */
export const USUAL_LEVEL = -0.09;
/** In bohr and in 1/bohr²: an atom's density falls from this radius on, where 4π r² ρ is about 1. */
const SURFACE = 3, LEAST_VACUUM = 8, MOST_VACUUM = 40;
/** Beyond it, cells grow by this share of the distance. A kernel's potentials still ripple there. */
const GROWTH = 0.3;
/** For each point, in bytes: without derivatives, and with them. */
const OF_ENERGY = 310, OF_DERIVATIVES = 500;
/** In hartree: what a gas adds to the stiffness λ q² of u. */
const STIFFNESS = 2, RADIAL_STEP = 0.02;

/** λ times the electrons at each wave number, in the linear response of a gas to one ion: u(q) = -2 u₀ V(q)/(λ q² + c). */
const responseOf = remembered((one, lambda: number) => {
  const samples = new Float64Array(one.localReach / RADIAL_STEP).map((_, k) =>
    one.local!((k + 0.5) * RADIAL_STEP) + one.charge
  );
  return new Float64Array(WAVES).map((_, n) => {
    const q = (n + 0.5) * WAVE_STEP, half = q * RADIAL_STEP / 2;
    let sum = 0;
    for (let k = 0; k < samples.length; k++) sum += samples[k] * Math.sin((2 * k + 1) * half);
    // The same midpoint sum of the constant gives the Coulomb tail's transform, and takes the sum's error out.
    const potential = 4 * Math.PI / q * RADIAL_STEP * (sum - one.charge / (2 * Math.sin(half)));
    const wave = 2 * potential / (lambda * q * q + STIFFNESS);
    return lambda * typicalDensity(one) * (q * wave) ** 2 * WAVE_STEP / (2 * Math.PI ** 2);
  });
});
const sizeOf = remembered((one, lambda: number, degree: number, tolerance: number) =>
  cellSizeFor(responseOf(one, lambda), degree, tolerance)
);

export function meshOf(atoms: Atoms, settings: OrbitalFreeSettings, vacuum: number): Discretisation {
  const { structure, species } = atoms, { lambda, allElectron, accuracy } = settings, all = [...species.values()];
  if (allElectron) {
    const heaviest = Math.max(...all.map(({ charge }) => charge));
    // The cusp is Z/λ, and the density there about Z³/λ^(3/2). A steeper cusp is also integrated worse.
    const tolerance = accuracy * Math.min(1, lambda);
    const cellSize = settings.cellSize ??
      Math.min(0.3 * Math.min(1, 2 * lambda) / heaviest, 20 * Math.sqrt(tolerance) * lambda ** 0.75 / heaviest ** 2);
    const mesh = discretise(structure, species, accuracy, { degree: settings.degree, cellSize, vacuum });
    checkMemory(
      atoms,
      settings,
      mesh.box.counts.reduce((points, count) => points * count * orderOf(mesh.degree, settings), 1),
    );
    return mesh;
  }
  // With a small λ the ions' cores all but empty, which has shorter waves than the linear response.
  const tolerance = OF_CELLS * accuracy / COHERENCE * Math.min(1, lambda);
  const frame = reducedFrameOf(structure),
    lengths = AXES.map((axis) => {
      if (structure.periodic[axis]) return norm(frame[axis]);
      const places = Float64Array.from(
        structure.atomicNumbers,
        (_, atom) => dot(frame[axis], vectorAt(structure.positions, atom)),
      )
        .sort();
      // Cells grow in a gap, as they do in the vacuum.
      return places.reduce((sum, place, k) => sum + Math.min(place - (places[k - 1] ?? -Infinity), 2 * vacuum), 0) -
        vacuum;
    });
  const { degree, cellSize, points } = (settings.degree ? [settings.degree] : DEGREES).map((degree) => {
    const cellSize = settings.cellSize ?? Math.min(...all.map((one) => sizeOf(one, lambda, degree, tolerance)));
    const points = lengths.reduce(
      (count, length) => count * Math.ceil(length / cellSize) * orderOf(degree, settings),
      1,
    );
    return { degree, cellSize, points };
  }).reduce((best, next) => next.points < best.points ? next : best);
  checkMemory(atoms, settings, points);
  const mesh = discretise(structure, species, accuracy, { degree, cellSize, vacuum });
  const grading = { size: cellSize, radius: SURFACE, growth: GROWTH };
  const axes = mesh.axes.map((axis) => ({ ...axis, gradings: axis.gradings.map(() => grading) }));
  // A cell may be skewed, or become so, and its modes then need uniform periodic axes.
  const layouts = axes.map((axis, k) =>
    structure.periodic[k]
      ? { ...mesh.layouts[k], uniform: true, counts: [Math.ceil(axis.length / cellSize * (1 - 1e-9))] }
      : layoutOf(axis, false)
  );
  return follow({ ...mesh, axes, layouts }, structure)!;
}

/** The Gauss points along a cell's edge. The fewest that hold ∫ u² exactly are enough, but at a nucleus. */
export function orderOf(degree: number, { allElectron }: Pick<OrbitalFreeSettings, "allElectron">): number {
  return degree + (allElectron ? 2 : 1);
}

/** u falls as exp(-κ r) with κ² = -2μ/λ, and a wall costs about λ κ times 4π r² ρ there. */
export function vacuumFor(level: number, { lambda, accuracy }: OrbitalFreeSettings): number {
  const decay = Math.sqrt(-2 * level / lambda);
  const vacuum = SURFACE + Math.log(lambda * decay / (OF_VACUUM * accuracy)) / (2 * decay);
  return level < 0 ? Math.ceil(Math.min(MOST_VACUUM, Math.max(LEAST_VACUUM, vacuum))) : Infinity;
}

function checkMemory({ device, structure }: Atoms, { forces, stress }: OrbitalFreeSettings, points: number): void {
  const world = Ranks.world(), needed = points * (forces || stress ? OF_DERIVATIVES : OF_ENERGY);
  const free = world.count * device.over(world).freeMemory();
  if (needed <= free && points / world.count < 2 ** 31) return;
  throw new InputError(
    `the mesh of ${structure.atomicNumbers.length} atoms needs ${gibibytes(needed)} of memory, and ${
      gibibytes(free)
    } are free`,
    "Use fewer atoms or a smaller cell, or a looser accuracy",
  );
}
