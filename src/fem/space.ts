import { derivativeMatrix, lagrangeValues } from "../linalg/lagrange.ts";
import { NativeOperator } from "../linalg/operator.ts";
import type { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import { Handle } from "../native/handle.ts";
import { check, native } from "../native/library.ts";
import { lineMatrices, type Quadrature, ruleOf } from "./element.ts";
import type { Mesh } from "./mesh.ts";

/** S (stiffness ∫ ∇v*·∇u + ∫ c v* u) S, which is a Laplacian, a Helmholtz operator, a mass matrix or a Hamiltonian. */
export interface Form {
  quadrature: Quadrature;
  stiffness?: number;
  /** c, as `weightedValues` gives it. */
  weighted?: Float64Array;
  /** x, y, z of a b at each Gauss point, weighted as c is. It adds b·σ to c, for the components of spinors. */
  field?: Float64Array;
  /** The diagonal of S. */
  scales?: Float64Array;
  /** The Bloch phase of a period along each axis. */
  angles?: number[];
}

/** The order of a cell's metric in the native library. */
const PAIRS = [[0, 0], [1, 1], [2, 2], [1, 2], [0, 2], [0, 1]];

/** What an operator needs of a mesh, or of some of its cells. */
export interface Cells extends Pick<Mesh, "degree" | "cells" | "nodes" | "unknowns" | "box"> {
  numbering: Omit<Mesh["numbering"], "masters" | "fractions">;
  tree: Pick<Mesh["tree"], "volumeOf" | "widthOf">;
}

/** A mesh on a device. */
export class Space<Kind extends Cells = Mesh> extends Handle {
  readonly mesh: Kind;
  readonly device: Device;

  constructor(device: Device, mesh: Kind) {
    const { unknowns, cellNodes, constraints: { starts, masters, weights, shifts } } = mesh.numbering;
    const counts = Int32Array.of(mesh.cells, unknowns, mesh.nodes - unknowns, starts.length - 1);
    super((result) =>
      native().pf_space_create(device.pointer, mesh.degree, counts, cellNodes, starts, masters, weights, shifts, result)
    );
    this.mesh = mesh;
    this.device = device;
  }

  /** A form's matrix, never assembled. It gives a row for each unknown, from a row for each unknown or for each node. */
  operator({ quadrature, stiffness = 0, weighted, field, scales, angles }: Form): NativeOperator {
    const { degree, cells, unknowns } = this.mesh, { points, weights } = ruleOf(degree, quadrature);
    const needed = quadrature === "gauss" ? cells * points.length ** 3 : unknowns;
    if (
      weighted && weighted.length < needed || field && field.length < 3 * cells * (degree + 2) ** 3 ||
      scales && scales.length < unknowns
    ) {
      throw new RangeError("a field is too short");
    }
    const nodes = ruleOf(degree).points;
    const rule = Float64Array.from(
      [weights, ...derivativeMatrix(points), ...points.map((x) => lagrangeValues(nodes, x))].flat(),
    );
    const [metrics, c, b, diagonal, phases] = [
      stiffness === 0 ? undefined : this.#metrics(stiffness),
      weighted,
      field,
      scales,
      angles && Float64Array.from(angles),
    ]
      .map((numbers) => numbers as Float64Array<ArrayBuffer> ?? null);
    return new NativeOperator((result) =>
      b
        ? native().pf_spinor_operator_create(this.pointer, rule, metrics, c, b, diagonal, phases, result)
        : native().pf_cell_operator_create(this.pointer, points.length, rule, metrics, c, diagonal, phases, result)
    );
  }

  /** Before any operator is made: at the flagged rows they only add their product, for another space's starts those. */
  leaveRows(flags: Uint8Array<ArrayBuffer>): void {
    check(native().pf_space_leave_rows(this.pointer, flags, flags.length));
  }

  /** From now on its operators take the values of the first fixed nodes from x, and set y to their products there. */
  setHalo(x: Block, y: Block): void {
    check(native().pf_space_set_halo(this.pointer, x.pointer, y.pointer));
  }

  /** Near the diagonal of -∇² + shift, at each unknown: it leaves out mixed derivatives, and couplings between slaves. */
  diagonal(this: Space, quadrature: Quadrature, shift: number): Float64Array {
    const { mesh } = this, { mass, stiffness } = lineMatrices(mesh.degree, quadrature), metrics = this.#metrics(1);
    const m = mass.map((row, i) => row[i]), k = stiffness.map((row, i) => row[i] / m[i]);
    return mesh.assemble((cell) => {
      const [a, b, c] = metrics.subarray(6 * cell), constant = shift * mesh.tree.volumeOf(cell);
      return (x, y, z) => m[x] * m[y] * m[z] * (constant + a * k[x] + b * k[y] + c * k[z]);
    }, 2).subarray(0, mesh.unknowns);
  }

  /** For each cell, its volume times the products of its coordinates' gradients. */
  #metrics(factor: number): Float64Array {
    const { tree, box, cells } = this.mesh, ofBox = PAIRS.map(([a, b]) => factor * box.metric(a, b));
    return new Float64Array(6 * cells).map((_, at) => {
      const cell = Math.floor(at / 6), [a, b] = PAIRS[at % 6];
      return ofBox[at % 6] * tree.volumeOf(cell) / (tree.widthOf(cell, a) * tree.widthOf(cell, b));
    });
  }
}
