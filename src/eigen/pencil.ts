import { largestSize } from "../core/arrays.ts";
import { InputError } from "../core/errors.ts";
import { estimateSpectrum, type SpectrumEstimate, type VectorSpace } from "../linalg/lanczos.ts";
import { fused, type FusedOperator, scaled, type Update } from "../linalg/operator.ts";
import { Block, scalarOf } from "../native/block.ts";

/** One matrix of A x = λ B x. */
export interface PencilPart {
  operator: FusedOperator;
  /** Roughly, the operations of a product with one vector. */
  cost: number;
  /** Whether single precision would save nothing. */
  alwaysDouble?: boolean;
  /** Of B, if it is known. */
  diagonal?: Float64Array;
  /** Whether B is positive definite, and acts on the wanted vectors nearly as the identity does. */
  nearIdentity?: boolean;
  /** Where it came from. */
  file?: string;
}

export interface Pencil extends VectorSpace {
  a: PencilPart;
  b?: PencilPart;
  /** If A and B are S A₀ S and S B₀ S, the diagonal of S, in powers of two. Backward errors then hold for both pencils. */
  scales?: Float64Array;
}

export const LANCZOS_STEPS = 40;

/** A part over its norm, so that single precision's range and every threshold serve any problem. */
export interface UnitPart extends PencilPart {
  /** Negative if the sign was changed too. */
  unit: number;
  spectrum: SpectrumEstimate;
}

/** Both norms are 1, and the wanted eigenvalues are the lowest. */
export interface UnitPencil extends Pencil {
  a: UnitPart;
  b?: UnitPart;
}

/** The norms of S⁻¹ A S⁻¹ and S⁻¹ B S⁻¹. */
export function unscaledNorms(pencil: Pencil, inverseScales: Block): number[] {
  using work = new Block(pencil.device, pencil.size, 1, scalarOf(pencil.complex));
  return [pencil.a, pencil.b!].map((part) => {
    const update = (x: Block, y: Block, { alpha }: Update): void => {
      work.scaleRows(inverseScales, x);
      part.operator.update(work, y, { alpha });
      y.scaleRows(inverseScales);
    };
    return unitPart(pencil, {
      ...part,
      operator: fused(update),
    }, 1).unit;
  });
}

export function normalise(pencil: Pencil, which: "lowest" | "highest"): UnitPencil {
  return {
    ...pencil,
    a: unitPart(pencil, pencil.a, which === "highest" ? -1 : 1),
    b: pencil.b && unitPart(pencil, pencil.b, 1),
  };
}

/** Lanczos's norm is a little too small, if anything, which only makes backward errors look larger. */
function unitPart(space: VectorSpace, part: PencilPart, sign: number): UnitPart {
  using x = new Block(space.device, space.size, 1, scalarOf(space.complex)).randomise(7);
  using y = x.similar();
  part.operator.apply(x, y);
  const largest = largestSize(y.read());
  if (largest !== 0 && !(largest > 1e-290 && largest < 1e290)) {
    throw new InputError(`a product with the matrix has the entry ${largest}`, "Scale it to within 1e±290", part);
  }
  const rough = sign * (largest || 1);
  const { values, weights, upper } = estimateSpectrum(space, LANCZOS_STEPS, scaled(part.operator, 1 / rough));
  const norm = Math.max(-values[0], values.at(-1)!) || 1, unit = rough * norm;
  return {
    ...part,
    operator: scaled(part.operator, 1 / unit),
    diagonal: part.diagonal?.map((entry) => entry / unit),
    unit,
    spectrum: { values: values.map((value) => value / norm), weights, upper: upper / norm },
  };
}

export function notDefinite({ file }: { file?: string }, evidence = ""): InputError {
  const remedy = "Give a mass matrix whose eigenvalues are all above zero";
  return new InputError(`the matrix B is not positive definite${evidence && `: ${evidence}`}`, remedy, { file });
}
