// The potential anywhere, from u and v on the surface. By Green's identity, with the charges' own potential S,
//
//   inside:  φ = S + ∫(G0 v - ∂G0/∂n u),     outside:  φ = ∫(∂Gκ/∂n u - Gκ v ε_in/ε_out).
//
// The quadrature fails within an edge of the surface. There φ is a parabola along the normal, from the surface's own
// value and slope to the value at a point that is clear of it.

import { checkMolecule, type Molecule } from "../atoms/molecule.ts";
import { COULOMB_KCAL } from "../atoms/units.ts";
import { Job, JOB_KEYS, type JobOptions } from "../core/job.ts";
import { checkChoice, checkKeys } from "../core/validate.ts";
import type { DeviceOptions } from "../native/device.ts";
import { loadLibrary } from "../native/library.ts";
import { nextTurn } from "../native/turns.ts";
import { type Grid, GridPoints } from "../summation/grid.ts";
import { StoredPoints } from "../summation/points.ts";
import type { Fields, Strengths } from "../summation/strengths.ts";
import { planSum } from "../summation/sum_plan.ts";
import { windingNumbers } from "../surface/containment.ts";
import { measure } from "../surface/measure.ts";
import { findComponents } from "../surface/mesh.ts";
import { checkMedium } from "./medium.ts";
import { type Foot, NearSurface } from "./near_surface.ts";
import type { SolvationResult } from "./solvation_result.ts";

/** The settings of {@link solvationPotential}. */
export interface PotentialOptions extends JobOptions {
  /** "reaction" leaves out the charges' own potential in a uniform dielectric `epsIn`. Default "total". */
  part?: "total" | "reaction";
  /** Where to compute. */
  device?: DeviceOptions;
}

const SUM_TOLERANCE = 2e-5;
/** The points that are taken at once. */
const BATCH = 1 << 21;

/**
 * The potential in kcal/mol/e at points (x, y, z of each) or on a grid, from the `result` for this molecule. At the very
 * place of a charge, its own infinite term is left out.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { solvationEnergy, solvationPotential } from "@pafnuty/pafnuty/solvation";
 *
 * const ion = { positions: Float64Array.of(0, 0, 0), charges: Float64Array.of(1), radii: Float64Array.of(2) };
 * const result = await solvationEnergy(ion, { epsOut: 80, salt: 0 });
 * const [potential] = await solvationPotential(ion, result, Float64Array.of(5, 0, 0));
 * assert(Math.abs(potential / (332.0637 / (80 * 5)) - 1) < 0.01);
 * ```
 */
export async function solvationPotential(
  molecule: Molecule,
  result: Pick<SolvationResult, "surface" | "settings">,
  targets: Float64Array | Grid,
  options: PotentialOptions = {},
): Promise<Float64Array> {
  checkKeys(options, ["part", "device", ...JOB_KEYS]);
  checkMolecule(molecule);
  const total = checkChoice("the part", options.part ?? "total", ["total", "reaction"]) === "total",
    job = new Job(options);
  const points = targets instanceof Float64Array ? new StoredPoints(targets, "target") : new GridPoints(targets);
  const field = new SurfaceField(molecule, result, options), potentials = new Float64Array(points.count);
  using _turn = (await nextTurn()).take();
  await loadLibrary(job);
  await job.phase("potential", `${points.count} points`, async () => {
    for (let first = 0; first < points.count; first += BATCH) {
      const batch = new Float64Array(3 * Math.min(BATCH, points.count - first));
      for (let k = 0; 3 * k < batch.length; k++) batch.set(points.at(first + k), 3 * k);
      potentials.set(await field.at(batch, total), first);
      await job.report((first + BATCH) / points.count);
    }
  });
  return potentials;
}

class SurfaceField {
  readonly #molecule: Molecule;
  readonly #surface: SolvationResult["surface"];
  readonly #options: PotentialOptions;
  readonly #epsIn: number;
  readonly #ratio: number;
  readonly #kappa: number;
  readonly #areas: Float64Array;
  readonly #near: NearSurface;

  constructor(
    molecule: Molecule,
    { surface, settings }: Pick<SolvationResult, "surface" | "settings">,
    options: PotentialOptions,
  ) {
    const { epsIn, epsOut, kappa } = checkMedium(settings);
    [this.#molecule, this.#surface, this.#options] = [molecule, surface, options];
    [this.#epsIn, this.#ratio, this.#kappa] = [epsIn, epsOut / epsIn, kappa];
    this.#areas = measure(surface.mesh, findComponents(surface.mesh), "curved").vertexAreas;
    this.#near = new NearSurface(surface.mesh, this.#areas);
  }

  async at(points: Float64Array, total: boolean): Promise<Float64Array> {
    // A point beside the surface is replaced by one at the clearance, on the same side.
    const clear = points.slice(), feet: Foot[] = [], owners: number[] = [];
    for (let k = 0; 3 * k < points.length; k++) {
      const foot = this.#near.footOf(points[3 * k], points[3 * k + 1], points[3 * k + 2]);
      if (foot === undefined) continue;
      this.#moveClear(foot, clear.subarray(3 * k, 3 * k + 3));
      feet.push(foot);
      owners.push(k);
    }
    const inside = windingNumbers(this.#surface.mesh, clear);
    feet.forEach(({ height }, k) => inside[owners[k]] = Number(height < 0));
    const values = await this.#layerPotentials(clear, inside);
    await this.#interpolate(feet, owners, points, values);

    // The values are now the reaction potential inside and the total one outside.
    const others = indicesWhere(inside, total);
    const own = await this.#chargeField(pick(points, others), false);
    others.forEach((index, k) => values[index] += (total ? 1 : -1) * own.potentials[k]);
    return values;
  }

  /** In a narrow gap it stops half way across, and lowers the foot's clearance to that. */
  #moveClear(foot: Foot, point: Float64Array): void {
    const start = point.slice(), side = foot.height < 0 ? -1 : 1;
    for (;; foot.clearance *= 0.7) {
      const step = side * Math.max(foot.clearance, Math.abs(foot.height)) - foot.height;
      for (let axis = 0; axis < 3; axis++) point[axis] = start[axis] + step * foot.normal[axis];
      const there = this.#near.footOf(point[0], point[1], point[2]);
      if (step === 0 || there === undefined || side * there.height > 0.6 * foot.clearance || foot.clearance < 1e-3) {
        return;
      }
    }
  }

  async #layerPotentials(points: Float64Array, inside: Int32Array): Promise<Float64Array> {
    const { mesh, potential, normalDerivative } = this.#surface, values = new Float64Array(inside.length);
    for (const inner of [true, false]) {
      const indices = indicesWhere(inside, inner), [ofV, ofU] = inner ? [1, -1] : [-1 / this.#ratio, 1];
      const weights = this.#areas.map((area) => area / (4 * Math.PI));
      const { potentials } = await this.#sum(mesh.positions, pick(points, indices), inner ? 0 : this.#kappa, false, {
        charges: weights.map((weight, i) => ofV * weight * normalDerivative[i]),
        dipoles: mesh.normals.map((normal, at) =>
          ofU * weights[Math.floor(at / 3)] * potential[Math.floor(at / 3)] * normal
        ),
      });
      indices.forEach((index, k) => values[index] = potentials[k]);
    }
    return values;
  }

  /** Takes the values at the clearance back to the points themselves. */
  async #interpolate(feet: Foot[], owners: number[], points: Float64Array, values: Float64Array): Promise<void> {
    const { potential, normalDerivative } = this.#surface;
    const places = pick(points, owners).map((x, at) =>
      x - feet[Math.floor(at / 3)].height * feet[Math.floor(at / 3)].normal[at % 3]
    );
    const { potentials: own, gradients } = await this.#chargeField(places, true);
    feet.forEach(({ vertices, weights, height, normal, clearance }, k) => {
      const between = (array: Float64Array): number =>
        vertices.reduce((sum, vertex, i) => sum + weights[i] * array[vertex], 0);
      const ownSlope = normal.reduce((sum, n, axis) => sum + n * gradients![3 * k + axis], 0), inner = height < 0;
      const value = between(potential) - (inner ? own[k] : 0);
      const slope = inner ? between(normalDerivative) - ownSlope : between(normalDerivative) / this.#ratio;
      const end = (inner ? -1 : 1) * Math.max(clearance, Math.abs(height));
      values[owners[k]] = value + slope * height + (values[owners[k]] - value - slope * end) * (height / end) ** 2;
    });
  }

  #chargeField(points: Float64Array, gradient: boolean): Promise<Fields> {
    const charges = this.#molecule.charges.map((charge) => COULOMB_KCAL * charge / this.#epsIn);
    return this.#sum(this.#molecule.positions, points, 0, gradient, { charges }, SUM_TOLERANCE / 10);
  }

  async #sum(
    sources: Float64Array,
    targets: Float64Array,
    kappa: number,
    gradient: boolean,
    strengths: Strengths,
    tolerance = SUM_TOLERANCE,
  ): Promise<Fields> {
    const { signal, device } = this.#options;
    using plan = await planSum(sources, { targets, kernel: { name: "yukawa", kappa }, tolerance, signal, device });
    return await plan.apply(strengths, { gradient, signal });
  }
}

function indicesWhere(inside: Int32Array, wanted: boolean): number[] {
  const indices: number[] = [];
  for (let k = 0; k < inside.length; k++) if (inside[k] > 0 === wanted) indices.push(k);
  return indices;
}

function pick(points: Float64Array, indices: number[]): Float64Array {
  const picked = new Float64Array(3 * indices.length);
  for (let at = 0; at < picked.length; at++) picked[at] = points[3 * indices[Math.floor(at / 3)] + at % 3];
  return picked;
}
