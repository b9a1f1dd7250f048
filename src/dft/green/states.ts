// Functions that carry their kinetic energy with them, so that nothing is ever differentiated: if u is the convolution
// of f with exp(-κr)/2πr, then -½∇²u = f - ½κ²u.

import type { Job } from "../../core/job.ts";
import { ofFirstRank, solveHermitian } from "../../linalg/dense.ts";
import { Block } from "../../native/block.ts";
import type { Convolution } from "./convolution.ts";
import type { Potential } from "./potential.ts";

/** So many functions share the evaluations of a kernel, if their κ² are within this factor. */
const TOGETHER = 4, ALIKE = 2.5;
/** In hartree: the least ½κ². */
const SHALLOWEST = 0.08;
/** A combination whose squared length is below this share of its parts' is dropped. */
const DEPENDENT = 1e-6;

export class States implements Disposable {
  readonly values: Block;
  /** -½∇² of them. */
  readonly kinetic: Block;

  constructor(values: Block, kinetic: Block = values.similar()) {
    this.values = values;
    this.kinetic = kinetic;
  }

  get count(): number {
    return this.values.width;
  }

  /** The solutions of (-½∇² - energy) u = source. An energy may be moved, so that others can share its kernel. */
  static async solve(convolution: Convolution, sources: Block, energies: Float64Array, job: Job): Promise<States> {
    const { device, rows } = sources, depths = sharedDepths(energies), result = new States(sources.similar());
    for (let first = 0, count; first < depths.length; first += count) {
      count = depths.slice(first, first + TOGETHER).filter((depth) => depth === depths[first]).length;
      using x = new Block(device, rows, count);
      using y = x.similar();
      x.copyColumns(0, sources, first, Array(count).fill(1));
      convolution.apply(Math.sqrt(2 * depths[first]), x, y);
      result.values.copyColumns(first, y, 0, Array(count).fill(1 / (2 * Math.PI)));
      await job.report((first + count) / depths.length);
    }
    result.kinetic.combine([sources, result.values], [...depths.map(() => 1), ...depths.map((depth) => -depth)]);
    return result;
  }

  /** The same functions as convolutions on this mesh, which makes values and kinetic energies agree. */
  async convolved(convolution: Convolution, energies: Float64Array, job: Job): Promise<States> {
    using sources = this.values.similar();
    sources.combine([this.kinetic, this.values], [...energies.map(() => 1), ...sharedDepths(energies)]);
    return await States.solve(convolution, sources, energies, job);
  }

  /** These, then the others'. */
  beside(others: States): States {
    const result = new States(new Block(this.values.device, this.values.rows, this.count + others.count));
    for (const part of ["values", "kinetic"] as const) {
      result[part].copyColumns(0, this[part], 0, Array(this.count).fill(1));
      result[part].copyColumns(this.count, others[part], 0, Array(others.count).fill(1));
    }
    return result;
  }

  /** `matrix` has a row for each of these, and `count` columns. */
  times(matrix: Float64Array, count: number): States {
    return new States(new Block(this.values.device, this.values.rows, count)).add(this, matrix);
  }

  add(others: States, matrix: Float64Array): this {
    this.values.addProduct(others.values, others.count, matrix);
    this.kinetic.addProduct(others.kinetic, others.count, matrix);
    return this;
  }

  /** An orthonormal basis of their span. */
  orthonormal(): States {
    const size = this.count, overlaps = this.values.gram(this.values, { hermitian: true });
    const scales = new Float64Array(size).map((_, i) =>
      overlaps[i * (size + 1)] > 0 ? overlaps[i * (size + 1)] ** -0.5 : 0
    );
    const balanced = overlaps.map((entry, at) => entry * scales[Math.floor(at / size)] * scales[at % size]);
    const { values, vectors } = ofFirstRank(solveHermitian(size, balanced)!, this.values.device.ranks);
    const first = values.findIndex((value) => value > DEPENDENT), kept = size - first;
    const matrix = new Float64Array(size * kept).map((_, at) => {
      const i = Math.floor(at / kept), j = first + at % kept;
      return scales[i] * vectors[i * size + j] / Math.sqrt(values[j]);
    });
    return this.times(matrix, kept);
  }

  /** The lowest Ritz pairs in their span. */
  lowest(potential: Potential, count: number): { states: States; energies: Float64Array } {
    using basis = this.orthonormal();
    using products = potential.times(basis.values, basis.kinetic);
    const size = basis.count, matrix = symmetric(basis.values.gram(products), size);
    const { values, vectors } = ofFirstRank(solveHermitian(size, matrix)!, products.device.ranks);
    return {
      states: basis.times(vectors.filter((_, at) => at % size < count), count),
      energies: values.slice(0, count),
    };
  }

  [Symbol.dispose](): void {
    this.values[Symbol.dispose]();
    this.kinetic[Symbol.dispose]();
  }
}

/** A matrix of the quadrature is symmetric only to the mesh's error. */
export function symmetric(matrix: Float64Array, size: number): Float64Array {
  return matrix.map((entry, at) => (entry + matrix[at % size * size + Math.floor(at / size)]) / 2);
}

/** ½κ² for rising energies. */
function sharedDepths(energies: Float64Array): Float64Array {
  const depths = energies.map((energy) => Math.max(SHALLOWEST, -energy));
  for (let first = 0, count; first < depths.length; first += count) {
    count = depths.slice(first, first + TOGETHER).findLastIndex((depth) => depth * ALIKE >= depths[first]) + 1;
    depths.fill(Math.sqrt(depths[first] * depths[first + count - 1]), first, first + count);
  }
  return depths;
}
