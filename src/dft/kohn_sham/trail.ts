// The last few geometries of a path, from which the density and the orbitals of the next are extrapolated.
//
// Both are kept as values on a mesh that goes with the atoms. The density is kept less that of the free atoms.

import { addTo, scale } from "../../core/arrays.ts";
import { PointGrid } from "../../fem/point_grid.ts";
import { solveHermitian } from "../../linalg/dense.ts";
import { combine, norm, plus, scaled } from "../../linalg/matrix3.ts";
import { Block, scalarOf } from "../../native/block.ts";
import { Ranks } from "../../native/ranks.ts";
import type { Discretisation } from "../discretisation.ts";
import { resampling } from "../resampling.ts";
import { spinsOf, type System, totalOf } from "../system.ts";
import { inDouble } from "./atomic_start.ts";
import type { KohnShamModel } from "./model.ts";
import type { Bands } from "./orbitals.ts";

interface Geometry {
  mesh: Discretisation;
  system: System;
  layout: string;
  deformation: Float64Array;
  /** In single precision, by `keyOf` their k-point and spin. */
  orbitals: Map<string, { vectors: Block; occupations: Float64Array }>;
}

const DEPTH = 4;
/** In bohr: the move of each atom that changes a state as much as its own error does. */
const NOISE = 3e-5;
/** In bohr: a strain counts as the move of an atom this far away. */
const STRAIN_ARM = 4;
/** In bohr. After a longer move of any atom, the free atoms are the better start. */
const FURTHEST = 1;
/** In hartree/bohr² for each electron: the error of a start, over the square of the move that it leaves out. */
const STIFFNESS = 0.01;

export class Trail implements Disposable {
  /** The latest first. */
  #geometries: Geometry[] = [];

  /** `deformation` is the density less that of the free atoms. */
  add(mesh: Discretisation, model: KohnShamModel, deformation: Float64Array): void {
    const { system, solver: { bands } } = model, world = Ranks.world();
    if (!isAlike(this.#geometries[0], mesh, model)) this.#keep(0);
    // The earlier ones only save time, so they leave most of the memory to the run.
    const bytes = bands.reduce(
      (sum, { vectors }) => sum + vectors!.rows * vectors!.width * (vectors!.isComplex ? 8 : 4),
      0,
    );
    this.#keep(Math.min(DEPTH - 1, Math.floor(system.device.over(world).freeMemory() / 4 / world.max(bytes))));
    const orbitals = new Map(bands.map((one) => {
      const { device, rows, width, isComplex } = one.vectors!,
        vectors = new Block(device, rows, width, scalarOf(isComplex, true));
      vectors.copyColumns(0, one.vectors!, 0, one.energies.map(() => 1));
      return [keyOf(one), { vectors, occupations: one.occupations }];
    }));
    this.#geometries.unshift({
      mesh,
      system,
      layout: JSON.stringify(model.basis.layout.counts),
      deformation,
      orbitals,
    });
  }

  /**
   * Gives the model its first orbitals, and returns its first density and the error to expect of that. Nothing is
   * returned if no earlier geometry is near. From another mesh only the density is taken.
   */
  start(
    mesh: Discretisation,
    model: KohnShamModel,
    free: Float64Array,
  ): { density: Float64Array; error?: number } | undefined {
    const [last] = this.#geometries, { system, solver } = model;
    if (!last || `${last.mesh.combination}` !== `${mesh.combination}`) return undefined;
    const moves = this.#geometries.map((earlier) => movesBetween(earlier.mesh, mesh));
    if (moves[0].some((move) => norm(move) > FURTHEST)) return undefined;
    const normalised = (density: Float64Array): Float64Array =>
      scale(density, system.electrons / system.grid.integral(totalOf(system, density)));
    if (!isAlike(last, mesh, model)) return { density: normalised(addTo(resampled(last, mesh, system), free)) };
    const { weights, missed } = extrapolation(moves, system.structure.atomicNumbers.length), density = free.slice();
    this.#geometries.forEach(({ deformation }, k) => addTo(density, deformation, weights[k]));
    for (const bands of solver.bands) this.#startOrbitals(bands, weights);
    const isWhole = !model.basis.layout.pools.max(Number(solver.bands.some(({ vectors }) => !vectors)));
    return { density: normalised(density), ...isWhole && { error: STIFFNESS * system.electrons * missed } };
  }

  [Symbol.dispose](): void {
    this.#keep(0);
  }

  #keep(count: number): void {
    for (const { orbitals } of this.#geometries.splice(count)) {
      for (const { vectors } of orbitals.values()) vectors[Symbol.dispose]();
    }
  }

  /** Orbitals are fixed only up to a rotation, so it is the projectors on them that are summed, and applied to the last. */
  #startOrbitals(bands: Bands, weights: number[]): void {
    const [last, ...earlier] = this.#geometries.map(({ orbitals }) => orbitals.get(keyOf(bands)));
    if (!last) return;
    const { vectors, occupations } = last, ones = occupations.map(() => 1);
    using sum = vectors.similar();
    const isWhole = earlier.every((one) => one);
    sum.copyColumns(0, vectors, 0, ones.map(() => isWhole ? weights[0] : 1));
    if (isWhole && earlier.length > 0) {
      using weighted = vectors.similar();
      bands.hamiltonian.mass.apply(vectors, weighted);
      earlier.forEach((one, k) =>
        sum.addProduct(one!.vectors, one!.vectors.width, scale(one!.vectors.gram(weighted), weights[k + 1]))
      );
    }
    Object.assign(bands, { vectors: inDouble(sum), occupations, energies: ones.fill(Infinity) });
  }
}

/** Whether the cells are the same, and split over the ranks in the same way. */
function isAlike(earlier: Geometry | undefined, mesh: Discretisation, { basis }: KohnShamModel): boolean {
  return earlier?.mesh.layouts === mesh.layouts && earlier.layout === JSON.stringify(basis.layout.counts);
}

/** Rounding decides whether half a turn is π or -π. */
function keyOf({ hamiltonian: { angles }, spin }: Bands): string {
  return `${spin} ${angles.map((angle) => Math.round(1e7 * (angle / (2 * Math.PI) + 1)) % 1e7)}`;
}

/** For each axis, by how many of the frame's vectors each atom has moved, to its nearest image. */
function shiftsBetween(from: Discretisation, to: Discretisation): number[][] {
  return to.axes.map(({ places, vacuum }, axis) =>
    places.map((place, atom) => place - from.axes[axis].places[atom]).map((shift) =>
      vacuum === undefined ? shift - Math.round(shift) : shift
    )
  );
}

function meanOf(values: number[]): number {
  return values.reduce((a, b) => a + b) / values.length;
}

/** In bohr: that of each atom, without what all have in common, and then three for the strain. */
function movesBetween(from: Discretisation, to: Discretisation): number[][] {
  const shifts = shiftsBetween(from, to), means = shifts.map(meanOf);
  return [
    ...shifts[0].map((_, atom) => combine(shifts.map((along, axis) => along[atom] - means[axis]), to.frame)),
    ...to.frame.map((vector, axis) => scaled(plus(vector, from.frame[axis], -1), STRAIN_ARM / norm(vector))),
  ] as number[][];
}

/**
 * Weights w with the sum 1 that make the first three powers of the moves d cancel as far as they can, without lifting
 * the noise: they minimise Σ wᵢ wⱼ (s + s² + s³) + Σ (noise wᵢ)², where s = dᵢ·dⱼ for each atom. That sum is `missed`.
 */
function extrapolation(moves: number[][][], atoms: number): { weights: number[]; missed: number } {
  const all = moves.map((move) => move.flat()), size = all.length;
  const kernel = Float64Array.from(all.flatMap((a, i) =>
    all.map((b, j) => {
      const s = a.reduce((sum, entry, k) => sum + entry * b[k], 0) / atoms;
      return s + s * s + s * s * s + (i === j ? NOISE ** 2 : 0);
    })
  ));
  const { values, vectors } = solveHermitian(size, kernel)!;
  const loads = values.map((value, k) => all.reduce((sum, _, i) => sum + vectors[i * size + k], 0) / value);
  const solution = all.map((_, i) => loads.reduce((sum, load, k) => sum + load * vectors[i * size + k], 0));
  const missed = 1 / solution.reduce((a, b) => a + b);
  return { weights: solution.map((entry) => entry * missed), missed };
}

/** On another mesh, shifted as the atoms are in the mean. */
function resampled(
  { mesh: from, system: before, deformation }: Geometry,
  to: Discretisation,
  system: System,
): Float64Array {
  const shifts = shiftsBetween(from, to).map(meanOf);
  const [old, own] = [from, to].map(({ box, frame }) => {
    const spans = frame.map((vector, axis) => norm(box.edges[axis]) / norm(vector));
    return { spans, starts: box.fractionsOf(0, 0, 0).map((fraction, axis) => -fraction * spans[axis]) };
  });
  const planes = system.grid.axes.map(({ points }, axis) =>
    points.map((x) => (own.starts[axis] + own.spans[axis] * x - shifts[axis] - old.starts[axis]) / old.spans[axis])
  );
  const grid = new PointGrid(before.grid.box, before.grid.rule.points.length);
  using map = resampling(system.device, grid, planes);
  const result = new Float64Array(system.spins * system.grid.count), parts = spinsOf(system, result);
  spinsOf({ ...before, grid }, before.grid.gather(deformation, true)!).forEach((part, spin) =>
    parts[spin].set(map.of(part))
  );
  return result;
}
