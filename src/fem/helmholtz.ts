// The operator -∇² + shift on a mesh, and its preconditioners.

import { withRoom } from "../core/arrays.ts";
import { ChebyshevInverse } from "../linalg/chebyshev_inverse.ts";
import { estimateSpectrum } from "../linalg/lanczos.ts";
import { diagonalOperator, type NativeOperator, type Operator } from "../linalg/operator.ts";
import { compress, sparseOperator } from "../linalg/sparse.ts";
import { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import type { Quadrature } from "./element.ts";
import { fastDiagonalisation } from "./fast_diagonalisation.ts";
import { weightedValues } from "./field.ts";
import { Mesh } from "./mesh.ts";
import { Space } from "./space.ts";

export const PRECONDITIONERS = ["multigrid", "chebyshev-jacobi", "jacobi"] as const;
export type Preconditioner = typeof PRECONDITIONERS[number];

export class Helmholtz implements Disposable {
  readonly space: Space;
  readonly matrix: NativeOperator;
  readonly #quadrature: Quadrature;
  readonly #shift: number;
  readonly #owned = new DisposableStack();

  constructor(device: Device, mesh: Mesh, quadrature: Quadrature, shift: number) {
    this.#quadrature = quadrature;
    this.#shift = shift;
    this.space = this.#owned.use(new Space(device, mesh));
    const weighted = shift === 0 ? undefined : weightedValues(mesh, "κ²", shift, quadrature);
    this.matrix = this.#owned.use(this.space.operator({ quadrature, stiffness: 1, weighted }));
  }

  /** For one real vector. It lives as long as this does. */
  preconditioner(kind: Preconditioner): Operator {
    if (kind === "jacobi") return diagonalOperator(this.#inverseDiagonal());
    return kind === "multigrid" ? this.#multigrid() : this.#chebyshev(6, 60);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  #inverseDiagonal(): Block {
    const diagonal = this.space.diagonal(this.#quadrature, this.#shift);
    return this.#owned.use(Block.from(this.space.device, diagonal.map((entry) => 1 / entry)));
  }

  /** It damps the modes within a factor `range` of the highest. */
  #chebyshev(steps: number, range: number): Operator {
    const { device, mesh } = this.space, inverse = this.#inverseDiagonal();
    const { upper } = estimateSpectrum(
      { device, size: mesh.unknowns, complex: false },
      16,
      this.matrix,
      diagonalOperator(inverse),
    );
    const high = upper > 1e-9 ? 1.05 * upper : 1;
    return this.#owned.use(new ChebyshevInverse(this.matrix, inverse, [high / range, high], steps));
  }

  /** A V-cycle: to degree 1, then up the octree by levels. The base cells are inverted outright, at any degree. */
  #multigrid(): Operator {
    const { device, mesh } = this.space, { degree, tree } = mesh, owned = this.#owned, { matrix } = this;
    if (tree.depth === 0) return owned.use(fastDiagonalisation(this.space, this.#quadrature, this.#shift));
    const smoother = this.#chebyshev(degree + 2, 4 + 2 * degree * degree);
    const coarse = new Mesh(degree > 1 ? tree : tree.coarsened(), 1);
    if (coarse.unknowns === 0) return smoother;
    const below = owned.use(new Helmholtz(device, coarse, degree > 1 ? "gauss" : this.#quadrature, this.#shift))
      .#multigrid();
    const [up, down] = transfers(device, coarse, mesh).map((operator) => owned.use(operator));
    const [residual, change, coarseResidual, coarseChange] = [mesh, mesh, coarse, coarse]
      .map(({ unknowns }) => owned.use(new Block(device, unknowns)));
    return {
      apply(b: Block, x: Block): void {
        smoother.apply(b, x);
        matrix.update(x, residual, { alpha: -1, source: b });
        down.apply(residual, coarseResidual);
        below.apply(coarseResidual, coarseChange);
        up.update(coarseChange, x, { alpha: 1, gamma: 1 });
        matrix.update(x, residual, { alpha: -1, source: b });
        smoother.apply(residual, change);
        x.mix([x, change], [1, 1]);
      },
    };
  }
}

/** The interpolation from a coarse mesh's unknowns to a fine one's, and its transpose. */
function transfers(device: Device, coarse: Mesh, fine: Mesh): NativeOperator[] {
  const { fractions } = fine.numbering;
  let rows = new Int32Array(0), columns = new Int32Array(0), values = new Float64Array(0), count = 0, row = 0;
  const add = (node: number, weight: number): void => {
    if (node >= coarse.unknowns || Math.abs(weight) < 1e-9) return;
    if (count === rows.length) {
      [rows, columns, values] = [
        withRoom(rows, count + 64),
        withRoom(columns, count + 64),
        withRoom(values, count + 64),
      ];
    }
    rows[count] = row;
    columns[count] = node;
    values[count++] = weight;
  };
  for (; row < fine.unknowns; row++) {
    coarse.forEachTerm([fractions[3 * row], fractions[3 * row + 1], fractions[3 * row + 2]], add);
  }
  [rows, columns, values] = [rows.subarray(0, count), columns.subarray(0, count), values.subarray(0, count)];
  return [
    sparseOperator(device, compress({ rows, columns, values }, fine.unknowns, coarse.unknowns)),
    sparseOperator(device, compress({ rows: columns, columns: rows, values }, coarse.unknowns, fine.unknowns)),
  ];
}
