import { ofFirstRank, solveHermitian, type Spectrum } from "../linalg/dense.ts";
import { Block, scalarOf } from "../native/block.ts";
import { notDefinite, type Pencil, unscaledNorms } from "./pencil.ts";

/** The rounding error of single precision, with the growth of a sum. */
const SINGLE_ERROR = 2e-7;
/** Past this growth of a basis vector in the rotation, rounding in the projected matrices spoils orthogonality. */
const MAX_GROWTH = 3e6;

/** A block of vectors in double precision, and their residuals. */
export class Subspace implements Disposable {
  vectors: Block;
  /** A X - B X diag(values). */
  residuals: Block;
  /** B X, which without B is X itself. */
  weighted: Block;
  /** Infinite for a vector that is still random. */
  values: Float64Array;
  /** The length of each residual, and of each vector. */
  residualNorms: Float64Array = new Float64Array();
  norms: Float64Array;
  readonly #pencil: Pencil;
  /** For a pencil that has been scaled: S, its inverse, and the norms without it. */
  readonly #unscaled?: { scales: Block; inverse: Block; norms: number[] };
  #unscaledErrors?: Float64Array;
  #seed = 100;

  /** Of so many random vectors, or on blocks that stay the caller's. */
  constructor(pencil: Pencil, start: number | Record<"vectors" | "residuals" | "weighted", Block>) {
    this.#pencil = pencil;
    if (pencil.scales) {
      const [scales, inverse] = [pencil.scales, pencil.scales.map((scale) => 1 / scale)].map((all) =>
        Block.from(pencil.device, all)
      );
      this.#unscaled = { scales, inverse, norms: unscaledNorms(pencil, inverse) };
    }
    const given = typeof start === "number" ? undefined : start;
    this.vectors = given?.vectors ??
      new Block(pencil.device, pencil.size, start as number, scalarOf(pencil.complex)).randomise(this.#seed++);
    this.residuals = given?.residuals ?? this.vectors.similar();
    this.weighted = given?.weighted ?? (pencil.b ? this.vectors.similar() : this.vectors);
    this.values = new Float64Array(this.width).fill(Infinity);
    this.norms = this.values.map(() => Math.sqrt(pencil.size));
  }

  get width(): number {
    return this.vectors.width;
  }

  /** Of a pencil whose norms are 1. */
  backwardErrors(): Float64Array {
    return this.values.map((value, j) =>
      Math.max(this.residualNorms[j] / ((1 + Math.abs(value)) * this.norms[j]), this.#unscaledErrors?.[j] ?? 0)
    );
  }

  /** Computes the residuals of vectors that are normalised in B. */
  setValues(values: Float64Array): void {
    const { a, b } = this.#pencil, { vectors, weighted, residuals } = this;
    this.values = values;
    b?.operator.apply(vectors, weighted);
    a.operator.update(vectors, residuals, { alpha: 1, source: weighted, factors: values.map((value) => -value) });
    this.residualNorms = residuals.realDots().map(Math.sqrt);
    this.norms = b ? vectors.realDots().map(Math.sqrt) : values.map(() => 1);
    if (this.#unscaled === undefined) return;
    const { scales, inverse, norms: [normA, normB] } = this.#unscaled;
    const lengths = (block: Block, there: Block, back: Block): Float64Array => {
      block.scaleRows(there);
      const squares = block.realDots();
      block.scaleRows(back);
      return squares.map(Math.sqrt);
    };
    const ofVectors = lengths(vectors, scales, inverse);
    this.#unscaledErrors = lengths(residuals, inverse, scales).map((length, j) =>
      length / (normA + Math.abs(values[j]) * normB) / ofVectors[j]
    );
  }

  /** After `setValues` with those of another matrix, moves each value to its vector's Rayleigh quotient. */
  followMatrix(): void {
    const { vectors, weighted, residuals } = this, shifts = residuals.realDots(vectors);
    residuals.copyColumns(0, weighted, 0, shifts.map((shift) => -shift), true);
    this.values = this.values.map((value, j) => value + shifts[j]);
  }

  /**
   * Rotates the vectors to Ritz vectors, without making them orthogonal first. Vectors that have become dependent are
   * replaced. `accuracy` is the error that the rotation may add to the first `count`, and thus picks its precision.
   */
  rayleighRitz(count = this.width, accuracy = 0): void {
    this.setValues(this.project(count, accuracy));
  }

  /** The same without the new residuals. It returns the values, of which the lowest can stay `unsolved`. */
  project(count = this.width, accuracy = 0, unsolved = 0): Float64Array {
    const { a, b } = this.#pencil, { vectors, weighted, residuals: products, width } = this;
    for (let attempt = 0;; attempt++) {
      b?.operator.apply(vectors, weighted);
      a.operator.apply(vectors, products);
      const overlap = vectors.gram(weighted, { hermitian: true }), parts = overlap.length / width ** 2;
      const lengths = this.values.map((_, j) => Math.sqrt(Math.abs(overlap[parts * j * (width + 1)])) || 1);
      const balance = (matrix: Float64Array): Float64Array =>
        matrix.map((entry, at) =>
          entry / lengths[Math.floor(at / parts / width)] / lengths[Math.floor(at / parts) % width]
        );
      const rotate = (matrix: Float64Array, mixed: boolean): void =>
        vectors.rotate(matrix.map((entry, at) => entry / lengths[Math.floor(at / parts / width)]), mixed);

      const projected = balance(vectors.gram(products, { hermitian: true })), { ranks } = vectors.device;
      const ritz = ofFirstRank(solveHermitian(width, projected, balance(overlap), unsolved), ranks);
      const mixing = ritz && offDiagonalNorms(ritz.vectors, width);
      if (mixing?.every((norm) => norm < MAX_GROWTH)) {
        rotate(
          ritz!.vectors,
          mixing.every((norm, j) => SINGLE_ERROR * norm < (j < count ? accuracy : 1000 * accuracy)),
        );
        return ritz!.values;
      }
      const spread = ofFirstRank(solveHermitian(width, balance(overlap).map((entry) => -entry))!, ranks);
      if (b && (attempt === 8 || spread.values[width - 1] > 1e-6)) throw notDefinite(b);
      if (attempt === 8) throw new RangeError("the subspace cannot be made orthogonal");
      const { matrix, rank } = orthogonalising(spread);
      rotate(matrix, false);
      vectors.randomise(this.#seed++, rank);
    }
  }

  /** Adds random vectors. The residuals are then out of date. */
  grow(width: number): void {
    const old = this.vectors, generalised = this.weighted !== old;
    this.release();
    this.vectors = new Block(old.device, old.rows, width, old.scalar).randomise(this.#seed++, old.width);
    this.vectors.copyColumns(0, old, 0, this.values.map(() => 1));
    old[Symbol.dispose]();
    this.residuals = this.vectors.similar();
    this.weighted = generalised ? this.vectors.similar() : this.vectors;
    this.values = new Float64Array(width).map((_, j) => this.values[j] ?? Infinity);
    this.norms = this.values.map((_, j) => this.norms[j] ?? Math.sqrt(old.rows));
  }

  /** Frees all but the vectors. */
  release(): void {
    this.residuals[Symbol.dispose]();
    if (this.weighted !== this.vectors) this.weighted[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    this.release();
    this.#unscaled?.scales[Symbol.dispose]();
    this.#unscaled?.inverse[Symbol.dispose]();
    this.vectors[Symbol.dispose]();
  }
}

function offDiagonalNorms(matrix: Float64Array, width: number): Float64Array {
  const parts = matrix.length / width ** 2, squares = new Float64Array(width);
  for (let at = 0; at < matrix.length; at++) {
    const entry = Math.floor(at / parts);
    if (entry % (width + 1) !== 0) squares[entry % width] += matrix[at] ** 2;
  }
  return squares.map(Math.sqrt);
}

/** From the spectrum of minus an overlap matrix: V Λ^(-1/2). What is below rounding stays small, and is not lost. */
function orthogonalising({ values, vectors }: Spectrum): { matrix: Float64Array; rank: number } {
  const width = values.length, parts = vectors.length / width ** 2, floor = 1e-15 * -values[0] || 1;
  const matrix = vectors.map((entry, at) =>
    entry / Math.sqrt(Math.max(floor, -values[Math.floor(at / parts) % width]))
  );
  return { matrix, rank: values.filter((value) => -value > floor).length };
}
