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

/** Sets y to all of an update but its product. If there is nothing else, it leaves y as it is and returns false. */
export function setOtherTerms(x: Block, y: Block, { beta = 0, gamma = 0, source, factors }: Update): boolean {
  const each = (factor: number): Float64Array => new Float64Array(y.width).fill(factor);
  if (beta === 0 && gamma === 0 && !source) return false;
  if (gamma !== 0 && gamma !== 1) y.mix([y], [gamma]);
  if (source) y.copyColumns(0, source, 0, factors ?? each(1), gamma !== 0);
  if (beta !== 0) y.copyColumns(0, x, 0, each(beta), gamma !== 0 || source !== undefined);
  return true;
}

export function fused(update: FusedOperator["update"]): FusedOperator {
  return { update, apply: (x: Block, y: Block): void => update(x, y, { alpha: 1 }) };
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
