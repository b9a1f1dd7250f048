import type { Block } from "../native/block.ts";
import { Handle } from "../native/handle.ts";
import { check, native } from "../native/library.ts";

/** A linear map between blocks on a device. */
export interface Operator {
  /** Sets y = A x. */
  apply(x: Block, y: Block): void;
}

/** y = alpha A x + beta x + gamma y + source diag(factors). What is absent is zero, but `factors` are ones. */
export interface Update {
  alpha: number;
  beta?: number;
  gamma?: number;
  source?: Block;
  factors?: Float64Array;
}

/** An operator that does a whole step of a recurrence in one pass over memory. */
export interface FusedOperator extends Operator {
  update(x: Block, y: Block, terms: Update): void;
}

/** It takes blocks of any width and precision. */
export class NativeOperator extends Handle implements FusedOperator {
  apply(x: Block, y: Block): void {
    this.update(x, y, { alpha: 1 });
  }

  update(x: Block, y: Block, { alpha, beta = 0, gamma = 0, source, factors }: Update): void {
    const numbers = source ? (factors ?? new Float64Array(y.width).fill(1)) as Float64Array<ArrayBuffer> : null;
    const terms = [alpha, beta, gamma, source?.pointer ?? null, numbers, numbers?.length ?? 0] as const;
    check(native().pf_operator_apply(this.pointer, x.pointer, y.pointer, ...terms));
  }
}

export function scaled(matrix: FusedOperator, factor: number): FusedOperator {
  return {
    apply: (x: Block, y: Block): void => matrix.update(x, y, { alpha: factor }),
    update: (x: Block, y: Block, terms: Update): void => matrix.update(x, y, { ...terms, alpha: factor * terms.alpha }),
  };
}

/** `factors` is a real64 vector. */
export function diagonalOperator(factors: Block): Operator {
  return { apply: (x: Block, y: Block): void => y.scaleRows(factors, x) };
}
