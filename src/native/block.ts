import type { Device } from "./device.ts";
import { Handle } from "./handle.ts";
import { check, native } from "./library.ts";

/** In the order of pf_scalar. A complex number is its real part, then its imaginary part. */
export const SCALARS = ["real32", "real64", "complex64", "complex128"] as const;
export type Scalar = typeof SCALARS[number];

/** Equal noise on each rank would have a symmetry. */
const RANK_SEED = 100_003;

export function scalarOf(complex: boolean, single = false): Scalar {
  return SCALARS[2 * Number(complex) + Number(!single)];
}

/** The vectors whose entries in a row fill a cache line. */
export function panelWidth(complex: boolean, single: boolean): number {
  return (single ? 16 : 8) / (complex ? 2 : 1);
}

/**
 * `width` vectors of `rows` entries on a device, with the vector index fastest. A new block is zero. Each of the
 * device's ranks has rows of its own, and inner products run over them all.
 */
export class Block extends Handle {
  readonly device: Device;
  readonly rows: number;
  readonly width: number;
  readonly scalar: Scalar;

  /** With an `owner`, it is a view of that one's memory. */
  constructor(device: Device, rows: number, width = 1, scalar: Scalar = "real64", owner?: Block) {
    super((result) =>
      owner
        ? native().pf_block_view(owner.pointer, rows, result)
        : native().pf_block_create(device.pointer, SCALARS.indexOf(scalar), rows, width, result)
    );
    this.device = device;
    this.rows = rows;
    this.width = width;
    this.scalar = scalar;
  }

  /** A real64 block with these entries. */
  static from(device: Device, values: Float64Array, width = 1): Block {
    return new Block(device, values.length / width, width).write(values);
  }

  /** A zero block of the same shape and type. */
  similar(): Block {
    return new Block(this.device, this.rows, this.width, this.scalar);
  }

  /** The same entries in fewer and wider rows. The memory lasts until both are disposed of. */
  view(rows: number): Block {
    return new Block(this.device, rows, this.rows / rows * this.width, this.scalar, this);
  }

  clear(): void {
    check(native().pf_block_clear(this.pointer));
  }

  write(values: Float64Array | Float32Array): this {
    const stored =
      (this.#isSingle && values instanceof Float64Array ? new Float32Array(values) : values) as Float64Array<
        ArrayBuffer
      >;
    check(native().pf_block_write(this.pointer, stored, BigInt(stored.byteLength)));
    return this;
  }

  /** `result` takes the entries of a block in double precision, in place of a new array. */
  read(result?: Float64Array): Float64Array {
    const stored = result as Float64Array<ArrayBuffer> ??
      new (this.#isSingle ? Float32Array : Float64Array)(this.rows * this.#numbersInRow);
    check(native().pf_block_read(this.pointer, stored, BigInt(stored.byteLength)));
    return stored instanceof Float64Array ? stored : new Float64Array(stored);
  }

  /** The first vectors of a block in double precision, times a factor. They share one buffer. */
  readColumns(count: number, factor = 1): Float64Array[] {
    const length = this.isComplex ? 2 * this.rows : this.rows, all = new Float64Array(count * length);
    check(native().pf_block_read_columns(this.pointer, count, factor, all, BigInt(all.length)));
    return Array.from({ length: count }, (_, j) => all.subarray(j * length, (j + 1) * length));
  }

  /** conj(x)·y for each vector y of this block and the same vector x of each of `blocks`. */
  dots(blocks: readonly Block[]): Float64Array {
    const products = new Float64Array(blocks.length * this.#numbersInRow);
    check(native().pf_block_dots(pointers(blocks), blocks.length, this.pointer, products, products.length));
    return this.device.ranks.sum(products);
  }

  /** Sets this block to a sum of `blocks`, which may include it. `factors` is laid out like the result of `dots`. */
  combine(blocks: readonly Block[], factors: ArrayLike<number>): void {
    const numbers = Float64Array.from(factors);
    check(native().pf_block_combine(pointers(blocks), blocks.length, this.pointer, numbers, numbers.length));
  }

  /** Sets this block to `x`, which may be itself, with each row times its entry of the real64 vector `factors`. */
  scaleRows(factors: Block, x: Block = this): void {
    check(native().pf_block_scale_rows(factors.pointer, x.pointer, this.pointer));
  }

  /** Sets this block to a sum of `blocks`, which may include it, with one real factor for each. */
  mix(blocks: readonly Block[], factors: readonly number[]): void {
    const numbers = this.#numbersInRow, all = new Float64Array(blocks.length * numbers);
    for (let at = 0; at < all.length; at += this.isComplex ? 2 : 1) all[at] = factors[Math.floor(at / numbers)];
    this.combine(blocks, all);
  }

  /** The real part of conj(x)·y for each vector y of this block. By default, their squared lengths. */
  realDots(x: Block = this): Float64Array {
    return this.dots([x]).filter((_, at) => !this.isComplex || at % 2 === 0);
  }

  /** Sets or adds to the vectors from `first` on: those of `from` from `fromFirst` on, each times its factor. */
  copyColumns(first: number, from: Block, fromFirst: number, factors: ArrayLike<number>, add = false): void {
    const numbers = Float64Array.from(factors);
    check(native().pf_block_copy_columns(from.pointer, fromFirst, this.pointer, first, numbers, numbers.length, +add));
  }

  /** Fills the vectors from `first` on with numbers in (-1, 1). */
  randomise(seed: number, first = 0): this {
    check(native().pf_block_randomise(this.pointer, first, seed + RANK_SEED * this.device.ranks.index));
    return this;
  }

  /** Xᴴ Y by rows, where X is this block's first `count` vectors. */
  gram(
    y: Block,
    { count = this.width, hermitian = false }: { count?: number; hermitian?: boolean } = {},
  ): Float64Array {
    const matrix = new Float64Array(count * y.#numbersInRow);
    check(native().pf_block_gram(this.pointer, count, y.pointer, +hermitian, matrix, matrix.length));
    return this.device.ranks.sum(matrix);
  }

  /** X ← X Q. With `mixed`, all but Q's diagonal is applied in single precision. */
  rotate(matrix: Float64Array, mixed = false): void {
    check(native().pf_block_rotate(this.pointer, matrix as Float64Array<ArrayBuffer>, matrix.length, +mixed));
  }

  /** Adds X C to this block, where X is the first `count` vectors of `x`. */
  addProduct(x: Block, count: number, matrix: Float64Array): void {
    check(
      native().pf_block_add_product(x.pointer, count, matrix as Float64Array<ArrayBuffer>, matrix.length, this.pointer),
    );
  }

  get isComplex(): boolean {
    return this.scalar.startsWith("complex");
  }

  get #isSingle(): boolean {
    return this.scalar === "real32" || this.scalar === "complex64";
  }

  get #numbersInRow(): number {
    return this.isComplex ? 2 * this.width : this.width;
  }
}

function pointers(blocks: readonly Block[]): BigUint64Array<ArrayBuffer> {
  return BigUint64Array.from(blocks, (block) => Deno.UnsafePointer.value(block.pointer));
}
