// The derivative of an integral over a box when space moves by Υ, and the points of its quadrature with it.
//
// Υ is trilinear in each cell, so all that it needs of a field is its integrals with the eight corners' shapes.

import { apply, AXES, IDENTITY, type Matrix3, plus, scaled, type Vector3 } from "../linalg/matrix3.ts";
import { check, native } from "../native/library.ts";
import type { Ranks } from "../native/ranks.ts";
import type { Box } from "./box.ts";
import type { PointGrid } from "./point_grid.ts";

/** Of a field or a product of two: for each cell, with the last axis fastest, and each corner 4 x + 2 y + z of it. */
export function momentsOf({ box, brick, rule, axes }: PointGrid, a: Float64Array, b?: Float64Array): Float64Array {
  const moments = new Float64Array(brick.counts.reduce((size, count) => size * count, 8));
  const weights = Float64Array.of(
    ...axes[0].weights.map((weight) => box.volume * weight),
    ...axes[1].weights,
    ...axes[2].weights,
  );
  const grid = Int32Array.of(...brick.counts, rule.points.length), length = Math.min(a.length, b?.length ?? Infinity);
  check(native().pf_corner_moments(grid, Float64Array.from(rule.points), weights, a, b ?? null, length, moments));
  return brick.amongAll(moments, 8);
}

/** In the motion of ∫ ∇u·∇v, the tensor that goes with the product of their slopes by the fractions a and b, times `factor`. */
export function gradientTensor(box: Box, a: number, b: number, factor = 1): Matrix3 {
  const [first, second] = [box.duals[a], box.duals[b]];
  return IDENTITY.map((unit, i) =>
    scaled(plus(plus(scaled(unit, box.metric(a, b)), second, -first[i]), first, -second[i]), factor)
  );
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
  /** From a cell's first corner to each of its eight. */
  readonly #offsets: Int32Array;

  constructor(box: Box, centres: number) {
    this.box = box;
    this.corners = new Float64Array(box.counts.reduce((size, count) => size * (count + 1), 3));
    this.centres = new Float64Array(3 * centres);
    this.#offsets = new Int32Array(8).map((_, corner) => this.cornerAt(corner >> 2, corner >> 1 & 1, corner & 1));
  }

  /** For ranks that have each added their own part. */
  sumOver(ranks: Ranks): void {
    for (const part of [this.corners, this.centres, this.virial]) ranks.sum(part);
  }

  /** The place of a corner's first number. */
  cornerAt(i: number, j: number, k: number): number {
    const { counts } = this.box;
    return 3 * ((i * (counts[1] + 1) + j) * (counts[2] + 1) + k);
  }

  /** Adds ∫ f Σ Tᵢⱼ ∂Υᵢ/∂xⱼ, from the moments of f. By default that is ∫ f div Υ, the change of the weights. */
  addTensor(moments: Float64Array, tensor: Matrix3 = IDENTITY): void {
    const { box: { duals, breaks, counts: [nx, ny, nz] }, corners } = this, offsets = this.#offsets;
    const [ax, ay, az, bx, by, bz, cx, cy, cz] = duals.flatMap((dual) => apply(tensor, dual));
    let total = 0;
    for (let i = 0, at = 0; i < nx; i++) {
      for (let j = 0; j < ny; j++) {
        const u = 1 / (breaks[0][i + 1] - breaks[0][i]), v = 1 / (breaks[1][j + 1] - breaks[1][j]);
        for (let k = 0, first = this.cornerAt(i, j, 0); k < nz; k++, first += 3, at += 8) {
          const w = 1 / (breaks[2][k + 1] - breaks[2][k]);
          for (let corner = 0; corner < 8; corner++) {
            // The slopes of the corner's shape by the three fractions.
            const own = moments[at + corner], to = first + offsets[corner];
            const a = (corner & 4 ? u : -u) * (own + moments[at + (corner ^ 4)]);
            const b = (corner & 2 ? v : -v) * (own + moments[at + (corner ^ 2)]);
            const c = (corner & 1 ? w : -w) * (own + moments[at + (corner ^ 1)]);
            corners[to] += a * ax + b * bx + c * cx;
            corners[to + 1] += a * ay + b * by + c * cy;
            corners[to + 2] += a * az + b * bz + c * cz;
            total += own;
          }
        }
      }
    }
    this.addVirial(tensor, total);
  }

  /** Adds ∫ f `direction`·Υ to the corners alone. */
  addPull(moments: Float64Array, direction: Vector3): void {
    const { box: { counts: [nx, ny, nz] }, corners } = this, offsets = this.#offsets, [x, y, z] = direction;
    for (let row = 0, at = 0; row < nx * ny; row++) {
      for (let k = 0, first = this.cornerAt(Math.floor(row / ny), row % ny, 0); k < nz; k++, first += 3) {
        for (let corner = 0; corner < 8; corner++, at++) {
          const to = first + offsets[corner];
          corners[to] += moments[at] * x, corners[to + 1] += moments[at] * y, corners[to + 2] += moments[at] * z;
        }
      }
    }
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
}
