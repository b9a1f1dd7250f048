import { addTo, scale } from "../../core/arrays.ts";
import { isReal } from "../../fem/mesh.ts";
import type { TensorMap } from "../../fem/tensor_map.ts";
import { fused, type FusedOperator, type NativeOperator } from "../../linalg/operator.ts";
import type { Block } from "../../native/block.ts";
import { magnetisationOf } from "../spin_fields.ts";
import { spinsOf, type System, totalOf } from "../system.ts";
import type { Nonlocal } from "../terms/nonlocal.ts";
import { type Basis, PANELS } from "./basis.ts";
import { componentsOf, forComponents, onSpinors } from "./spinors.ts";

/** V, and for a magnet's spinors x, y, z of the B in B·σ: at each point of each cell, and times its weight. */
export interface LocalPart {
  weighted: Float64Array;
  field?: Float64Array;
}

/** One for each spin that has states of its own. */
export function localPartsOf(system: System, basis: Basis, potential: Float64Array): LocalPart[] {
  const byCell = (values: Float64Array): Float64Array => basis.byCell(system.grid.weighted(values));
  if (system.spins < 4) return spinsOf(system, potential).map((part) => ({ weighted: byCell(part) }));
  const field = new Float64Array(3 * basis.cellWeights.length);
  magnetisationOf(system, potential).map(byCell).forEach((values, axis) => {
    for (let at = 0; at < values.length; at++) field[3 * at + axis] = values[at] / 4;
  });
  return [{ weighted: scale(byCell(totalOf(system, potential)), 1 / 4), field }];
}

export interface StateMatrix extends FusedOperator, Disposable {
  /** The same for a rank's share of the bands. */
  onShares: FusedOperator;
}

/** The operators of one k-point. */
export class Hamiltonian implements Disposable {
  readonly angles: number[];
  readonly spinors: boolean;
  readonly complex: boolean;
  /** This rank's rows of a state. */
  readonly size: number;
  readonly mass: FusedOperator;
  /** Near the inverse of the kinetic energy plus `shift`. */
  readonly preconditioner: FusedOperator;
  readonly shift: number;
  /** Of a spinor, it takes the components. */
  readonly toGrid: TensorMap;
  readonly basis: Basis;
  readonly #haloBits?: number;
  readonly #nonlocal?: NativeOperator;
  readonly #owned = new DisposableStack();

  /** `angles` are the Bloch phases of one period along each axis. */
  constructor(basis: Basis, nonlocal: Nonlocal | undefined, angles: number[], spinors = false, haloBits?: number) {
    const owned = this.#owned;
    this.angles = angles;
    this.spinors = spinors;
    this.complex = spinors || !isReal(angles);
    this.size = (spinors ? 2 : 1) * basis.size;
    this.basis = basis;
    this.#haloBits = haloBits;
    this.mass = this.#onSplitStates(owned.use(this.#cells(0, { weighted: basis.cellWeights })));
    this.#nonlocal = owned.use(nonlocal?.operator(angles));
    this.preconditioner = this.#onStates(basis.preconditioner(angles, owned, haloBits));
    this.shift = basis.shift;
    this.toGrid = owned.use(basis.interpolation(angles));
  }

  /** H - shift B. */
  matrix({ weighted, field }: LocalPart, shift: number): StateMatrix {
    const shifted = addTo(weighted.slice(), this.basis.cellWeights, -shift);
    const local = this.#cells(0.5, { weighted: shifted, field }, this.#haloBits);
    const whole = fused((x, y, terms) => {
      local.update(x, y, terms);
      this.#nonlocal?.update(x, y, { alpha: terms.alpha, gamma: 1 });
    });
    return {
      ...this.#onSplitStates(whole),
      onShares: this.#onStates(whole),
      [Symbol.dispose]: (): void => local[Symbol.dispose](),
    };
  }

  /** The matrix of a local potential alone, among some states. */
  couplings(local: LocalPart, vectors: Block): Float64Array {
    using form = this.#cells(0, local), product = vectors.similar();
    this.#onSplitStates(form).apply(vectors, product);
    return vectors.gram(product, { hermitian: true });
  }

  /** As `map` does, summed over a spinor's components. */
  addProducts(map: TensorMap, x: Block, y: Block, factors: Float64Array, sums: Block): void {
    if (!this.spinors) return this.basis.addProducts(map, x, y, factors, sums);
    using first = componentsOf(x), second = x === y ? undefined : componentsOf(y);
    this.basis.addProducts(map, first, second ?? first, forComponents(factors, x.width), sums);
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  #onStates(operator: FusedOperator): FusedOperator {
    return this.spinors ? onSpinors(operator) : operator;
  }

  #onSplitStates(operator: FusedOperator): FusedOperator {
    return this.basis.byBands.operator(this.#onStates(operator), PANELS);
  }

  #cells(stiffness: number, local: LocalPart, bits?: number): FusedOperator & Disposable {
    return this.basis.space.operator({ stiffness, ...local, angles: this.angles }, bits);
  }
}
