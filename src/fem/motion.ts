// The derivative of an integral over a box when space moves by Υ, and the points of its quadrature with it.
//
// Υ is trilinear in each cell, so all that it needs of a field is its integrals with the eight corners' shapes.

import { apply, AXES, IDENTITY, type Matrix3, type Vector3 } from "../linalg/matrix3.ts";
import type { Box } from "./box.ts";
import type { PointGrid } from "./point_grid.ts";

/** Of a field or a product of two: for each cell, with the last axis fastest, and each corner 4 x + 2 y + z of it. */
export function momentsOf({ box, rule, axes, sizes }: PointGrid, a: Float64Array, b?: Float64Array): Float64Array {
  const [nx, ny, nz] = box.counts, moments = new Float64Array(8 * nx * ny * nz), order = rule.points.length;
  const whole = Float64Array.from(axes[2].weights), rising = whole.map((weight, k) => weight * rule.points[k % order]);
  for (let i = 0, at = 0; i < sizes[0]; i++) {
    for (let j = 0; j < sizes[1]; j++) {
      const weight = box.volume * axes[0].weights[i] * axes[1].weights[j];
      const x = rule.points[i % order], y = rule.points[j % order];
      let cell = (Math.floor(i / order) * ny + Math.floor(j / order)) * nz;
      for (let k = 0; k < whole.length; cell++) {
        let sum = 0, high = 0;
        for (const end = k + order; k < end; k++, at++) {
          const value = b ? a[at] * b[at] : a[at];
          sum += whole[k] * value, high += rising[k] * value;
        }
        addToCorners(moments, 8 * cell, x, y, weight * sum, weight * high);
      }
    }
  }
  return moments;
}

/** Of a line at (x, y) within a cell, from its integral and that times z. */
function addToCorners(moments: Float64Array, at: number, x: number, y: number, sum: number, high: number): void {
  const low = sum - high, w00 = (1 - x) * (1 - y), w01 = (1 - x) * y, w10 = x * (1 - y), w11 = x * y;
  moments[at] += w00 * low, moments[at + 1] += w00 * high, moments[at + 2] += w01 * low, moments[at + 3] += w01 * high;
  moments[at + 4] += w10 * low, moments[at + 5] += w10 * high, moments[at + 6] += w11 * low;
  moments[at + 7] += w11 * high;
}

/** The derivatives of an energy by the places of the cells' corners and of some centres, and by a strain of them all. */
export class Motion {
  readonly box: Box;
  /** Cartesian, three for each corner with the last axis fastest. Both ends of a periodic axis have their own. */
  readonly corners: Float64Array;
  /** At a fixed mesh. */
  readonly centres: Float64Array;
  /** By rows: the factor of ∂Υᵢ/∂xⱼ, if that is the same everywhere. */
  readonly virial: Float64Array = new Float64Array(9);

  constructor(box: Box, centres: number) {
    this.box = box;
    this.corners = new Float64Array(box.counts.reduce((size, count) => size * (count + 1), 3));
    this.centres = new Float64Array(3 * centres);
  }

  /** The place of a corner's first number. */
  cornerAt(i: number, j: number, k: number): number {
    const { counts } = this.box;
    return 3 * ((i * (counts[1] + 1) + j) * (counts[2] + 1) + k);
  }

  /** Adds ∫ f Σ Tᵢⱼ ∂Υᵢ/∂xⱼ, from the moments of f. By default that is ∫ f div Υ, the change of the weights. */
  addTensor(moments: Float64Array, tensor: Matrix3 = IDENTITY): void {
    const { box, corners } = this, along = Float64Array.from(box.duals.flatMap((dual) => apply(tensor, dual)));
    let total = 0;
    this.#forCorners((from, to, i, j, k) => {
      total += moments[from];
      for (let axis = 0; axis < 3; axis++) {
        const bit = 4 >> axis, width = box.widthOf(axis, 0, axis === 0 ? i : axis === 1 ? j : k);
        const slope = (from & bit ? 1 : -1) * (moments[from] + moments[from ^ bit]) / width;
        for (let c = 0; c < 3; c++) corners[to + c] += slope * along[3 * axis + c];
      }
    });
    this.addVirial(tensor, total);
  }

  /** Adds ∫ f `direction`·Υ to the corners alone. */
  addPull(moments: Float64Array, direction: Vector3): void {
    const { corners } = this;
    this.#forCorners((from, to) => {
      for (let c = 0; c < 3; c++) corners[to + c] += moments[from] * direction[c];
    });
  }

  addVirial(tensor: Matrix3, factor = 1): void {
    for (const i of AXES) for (const j of AXES) this.virial[3 * i + j] += factor * tensor[i][j];
  }

  /**
   * For ∫ v·(Υ - Υ(centre)), whose part at the corners is a pull: `sums` holds ∫ v, and then by rows ∫ v ⊗ (x - centre).
   */
  addAround(centre: number, sums: Float64Array): void {
    for (const c of AXES) this.centres[3 * centre + c] -= sums[c];
    for (let at = 0; at < 9; at++) this.virial[at] += sums[3 + at];
  }

  #forCorners(visit: (moment: number, corner: number, i: number, j: number, k: number) => void): void {
    const [nx, ny, nz] = this.box.counts;
    for (let i = 0, at = 0; i < nx; i++) {
      for (let j = 0; j < ny; j++) {
        for (let k = 0; k < nz; k++) {
          for (let c = 0; c < 8; c++) visit(at++, this.cornerAt(i + (c >> 2), j + (c >> 1 & 1), k + (c & 1)), i, j, k);
        }
      }
    }
  }
}
