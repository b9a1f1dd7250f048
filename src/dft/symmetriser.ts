// Averages a field over a group, as a density from the irreducible k-points needs. The cells need not share the
// group's symmetry, so this is done on the field's Fourier coefficients. Waves too short for the orbitals stay as they are.

import type { SymmetryOperation } from "../atoms/symmetry.ts";
import { addTo } from "../core/arrays.ts";
import { gaussRule, identity, type Matrix, matrixOf, partOf } from "../fem/line.ts";
import type { PointGrid } from "../fem/point_grid.ts";
import { TensorMap } from "../fem/tensor_map.ts";
import { lagrangeValues } from "../linalg/lagrange.ts";
import {
  apply,
  AXES,
  combine,
  determinant,
  dot,
  type Matrix3,
  norm,
  plus,
  scaled,
  type Vector3,
} from "../linalg/matrix3.ts";
import type { Device } from "../native/device.ts";

export class Symmetriser implements Disposable {
  readonly #grid: PointGrid;
  /** From cosines and sines along each periodic axis to the points. Wave m has the place `middles` + m, and -m its sine. */
  readonly #map: TensorMap;
  readonly #sizes: number[];
  readonly #middles: number[];
  /** Each takes fractions ξ to `rotation` ξ + `shift`, and leaves those along open axes. `turn` is what it does to m. */
  readonly #operations: { rotation: Matrix3; shift: Vector3; turn: Matrix3 }[];
  readonly #highest: number;

  /** `highest` is the shortest wave that is averaged, in turns for each bohr. */
  constructor(device: Device, grid: PointGrid, highest: number, operations: SymmetryOperation[]) {
    const { box } = this.#grid = grid;
    this.#highest = highest;
    const middles = this.#middles = AXES.map((axis) =>
      box.isPeriodic(axis) ? Math.floor(this.#highest * norm(box.edges[axis]) + 1e-6) : 0
    );
    const matrices = AXES.map((axis) =>
      partOf(
        box.isPeriodic(axis) ? wavesAlong(grid, axis, middles[axis]) : identity(grid.wholeSizes[axis]),
        grid.planes[axis],
      )
    );
    this.#map = new TensorMap(device, matrices);
    this.#sizes = matrices.map(({ columns }) => columns);
    this.#operations = operations.map(({ cartesianRotation, translation, reversesMoments }) => ({
      turn: cartesianRotation.map((row) =>
        scaled(row, Math.sign(determinant(cartesianRotation)) * (reversesMoments ? -1 : 1))
      ),
      rotation: box.duals.map((dual) => box.edges.map((edge) => Math.round(dot(dual, apply(cartesianRotation, edge))))),
      shift: apply(box.duals, plus(plus(apply(cartesianRotation, box.origin), translation), box.origin, -1))
        .map((shift, axis) => box.isPeriodic(axis) ? shift : 0),
    }));
  }

  apply(field: Float64Array): void {
    this.#average([field]);
  }

  /** To x, y and z of an axial vector that time reversal reverses. */
  applyToMagnetisation(components: Float64Array[]): void {
    this.#average(components);
  }

  #average(fields: Float64Array[]): void {
    const { box, wholeAxes: axes, ranks } = this.#grid,
      [nx, ny, nz] = this.#sizes,
      [mx, my, mz] = this.#middles,
      share = 1 / this.#operations.length;
    const waves = fields.map((field) => {
      const real = ranks.sum(this.#map.of(this.#grid.weighted(field), true));
      return this.#turn([real, new Float64Array(real.length)], false);
    });
    const changes = waves.map((parts) => parts.map(({ length }) => new Float64Array(length)));
    const { length } = fields, sums = new Float64Array(2 * length);
    for (let i = ranks.index - mx; i < nx - mx; i += ranks.count) {
      for (let j = -my, at = (i + mx) * ny * nz; j < ny - my; j++) {
        for (let k = -mz; k < nz - mz; k++, at++) {
          const wave = [i, j, k].map((m, axis) => box.isPeriodic(axis) ? m : 0);
          if (norm(combine(wave, box.duals)) > this.#highest * (1 - 1e-4)) continue;
          // With ρ(W ξ + t) = ρ(ξ), the coefficient of the row m is that of m W times exp(-2πi m·t).
          sums.fill(0);
          for (const { rotation: [a, b, c], shift, turn } of this.#operations) {
            const from = ((i * a[0] + j * b[0] + k * c[0] + mx) * ny + i * a[1] + j * b[1] + k * c[1] + my) * nz +
              i * a[2] + j * b[2] + k * c[2] + mz;
            const angle = -2 * Math.PI * (i * shift[0] + j * shift[1] + k * shift[2]),
              cosine = Math.cos(angle),
              sine = Math.sin(angle);
            for (let n = 0; n < length; n++) {
              const re = waves[n][0][from], im = waves[n][1][from];
              for (let to = 0; to < length; to++) {
                const factor = length === 1 ? 1 : turn[to][n];
                sums[2 * to] += factor * (cosine * re - sine * im);
                sums[2 * to + 1] += factor * (cosine * im + sine * re);
              }
            }
          }
          const volume = [i, j, k].reduce(
            (product, plane, axis) => box.isPeriodic(axis) ? product : product * axes[axis].weights[plane],
            box.volume,
          );
          for (let n = 0; n < sums.length; n++) {
            changes[n >> 1][n & 1][at] = (share * sums[n] - waves[n >> 1][n & 1][at]) / volume;
          }
        }
      }
    }
    for (const part of changes.flat()) ranks.sum(part);
    fields.forEach((field, n) => addTo(field, this.#map.of(this.#turn(changes[n], true)[0])));
  }

  [Symbol.dispose](): void {
    this.#map[Symbol.dispose]();
  }

  /** From the integrals with cosines and sines to those with exp(-2πi m ξ), or from such waves' factors to theirs. */
  #turn([re, im]: Float64Array[], back: boolean): Float64Array[] {
    this.#sizes.forEach((size, axis) => {
      const stride = this.#sizes.slice(axis + 1).reduce((a, b) => a * b, 1), middle = this.#middles[axis];
      for (let at = 0; at < re.length && middle > 0; at++) {
        const m = Math.floor(at / stride) % size - middle, mirror = at - 2 * m * stride;
        if (m <= 0) continue;
        const a = re[at], b = im[at], c = re[mirror], d = im[mirror];
        if (back) re[at] = a + c, im[at] = b + d, re[mirror] = d - b, im[mirror] = a - c;
        else re[at] = a + d, im[at] = b - c, re[mirror] = a - d, im[mirror] = b + c;
      }
    });
    return [re, im];
  }
}

/** Each wave as the nearest polynomials of the cells, so that its integrals are exact in cells that are too wide for it. */
function wavesAlong({ box, rule, wholeSizes: sizes }: PointGrid, axis: number, middle: number): Matrix {
  const order = rule.points.length, result = matrixOf(sizes[axis], 2 * middle + 1);
  for (let cell = 0; cell < box.counts[axis]; cell++) {
    const width = box.widthOf(axis, 0, cell),
      { points, weights } = gaussRule(order + 4 + Math.ceil(2 * middle * width));
    points.forEach((x, q) => {
      const shapes = lagrangeValues(rule.points, x), turn = 2 * Math.PI * (box.breaks[axis][cell] + width * x);
      for (let m = -middle; m <= middle; m++) {
        const wave = weights[q] * (m < 0 ? Math.sin(-m * turn) : Math.cos(m * turn));
        shapes.forEach((shape, i) =>
          result.entries[(cell * order + i) * result.columns + middle + m] += wave * shape / rule.weights[i]
        );
      }
    });
  }
  return result;
}
