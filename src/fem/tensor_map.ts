import { NativeOperator } from "../linalg/operator.ts";
import { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import { Handle } from "../native/handle.ts";
import { check, native } from "../native/library.ts";
import type { Matrix } from "./line.ts";

/** Each entry of the inner grid is its factor, which is one number or two, times its source among a block's rows. */
export interface Folding {
  rows: number;
  sources: Int32Array;
  factors: Float64Array;
}

type Numbers = Float64Array<ArrayBuffer>;

/** A matrix along each axis of a grid whose last axis is the fastest. With a folding it takes blocks, and else fields. */
export class TensorMap extends Handle {
  readonly #device: Device;
  /** Of the inner grid, and of the outer. */
  readonly #sizes: number[];
  readonly #shapes: Omit<Matrix, "entries">[];
  #blocks?: Block[];

  constructor(device: Device, axes: Matrix[], folding?: Folding) {
    const [inner, outer] = (["columns", "rows"] as const).map((side) => Int32Array.from(axes, (axis) => axis[side]));
    const entries = new Float64Array(axes.reduce((sum, axis) => sum + axis.entries.length, 0));
    axes.reduce((at, axis) => (entries.set(axis.entries, at), at + axis.entries.length), 0);
    const sizes = [inner, outer].map(([x, y, z]) => x * y * z), parts = folding ? folding.factors.length / sizes[0] : 1;
    if (folding && (folding.sources.length !== sizes[0] || (parts !== 1 && parts !== 2))) {
      throw new RangeError("the folding does not fit the grid");
    }
    const sources = folding?.sources as Int32Array<ArrayBuffer> ?? null, factors = folding?.factors as Numbers ?? null;
    super((result) =>
      native().pf_tensor_create(
        device.pointer,
        outer,
        inner,
        entries,
        folding?.rows ?? 0,
        sources,
        factors,
        parts - 1,
        result,
      )
    );
    this.#device = device;
    this.#sizes = sizes;
    this.#shapes = axes.map(({ rows, columns }) => ({ rows, columns }));
  }

  apply(x: Block, y: Block, transposed = false): void {
    check(native().pf_tensor_apply(this.pointer, x.pointer, y.pointer, +transposed));
  }

  /** Speeds `apply` up, if an axis's matrix is the square `second` times `first`, and both are mostly zero. */
  factor(axis: number, first: Matrix, second: Matrix): void {
    const { rows, columns } = this.#shapes[axis];
    if (first.entries.length !== rows * columns || second.entries.length !== rows * rows) {
      throw new RangeError("the factors do not fit the axis");
    }
    check(native().pf_tensor_factor(this.pointer, axis, first.entries as Numbers, second.entries as Numbers));
  }

  /** `apply` for a field on the host. */
  of(field: Float64Array, transposed = false, result?: Float64Array): Float64Array {
    const blocks = this.#blocks ??= this.#sizes.map((size) => new Block(this.#device, size));
    this.apply(blocks[+transposed].write(field), blocks[+!transposed], transposed);
    return blocks[+!transposed].read(result);
  }

  /** Tᴴ diag(weights) T, which follows what `weights` holds. It only sets its product or, with gamma 1, adds it. */
  form(weights: Block): NativeOperator {
    return new NativeOperator((result) => native().pf_tensor_form_create(this.pointer, weights.pointer, result));
  }

  /** Adds Σ factor Re(conj(T x) T y) over the vectors to each column of `sums`, which has its own row of `factors`. */
  addProducts(x: Block, y: Block, factors: Float64Array, sums: Block): void {
    check(
      native().pf_tensor_add_products(
        this.pointer,
        x.pointer,
        y.pointer,
        factors as Numbers,
        factors.length,
        sums.pointer,
      ),
    );
  }

  override [Symbol.dispose](): void {
    for (const block of this.#blocks ?? []) block[Symbol.dispose]();
    super[Symbol.dispose]();
  }
}
