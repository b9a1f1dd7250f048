import type { Block } from "../native/block.ts";
import type { FusedOperator, Operator } from "./operator.ts";

export interface CgOptions {
  /** Stop at |b - A x| ≤ tolerance·|b|. */
  tolerance: number;
  maxIterations: number;
  /** Positive definite, and near the inverse of A. */
  preconditioner: Operator;
  onIteration?: (iteration: number, residual: number) => Promise<void>;
}

export interface CgResult {
  converged: boolean;
  iterations: number;
  /** |b - A x| / |b|, computed anew from x. */
  residual: number;
}

/** Conjugate gradients for one vector, from what `x` holds. A may be singular, if b is in its range. */
export async function cg(matrix: FusedOperator, b: Block, x: Block, options: CgOptions): Promise<CgResult> {
  const { tolerance, maxIterations, preconditioner, onIteration } = options;
  using r = b.similar();
  using direction = b.similar();
  using work = b.similar();
  const scale = Math.sqrt(b.realDots()[0]), relative = (): number => Math.sqrt(r.realDots()[0]) / scale;
  if (scale === 0) return x.mix([b], [0]), { converged: true, iterations: 0, residual: 0 };

  // The recurrence's residual drifts from the true one, so the iteration starts afresh for as long as that helps.
  for (let iterations = 0, before = Infinity;;) {
    matrix.update(x, r, { alpha: -1, source: b });
    let residual = relative();
    if (!(residual > tolerance && residual < before / 2) || iterations === maxIterations) {
      return { converged: residual <= tolerance, iterations, residual };
    }
    before = residual;
    for (let last = Infinity, best = residual; residual > tolerance && iterations < maxIterations;) {
      preconditioner.apply(r, work);
      const [product] = r.realDots(work);
      direction.mix([work, direction], [1, product / last]);
      matrix.apply(direction, work);
      const length = product / direction.realDots(work)[0];
      if (!(length > 0 && length < Infinity)) break;
      x.mix([x, direction], [1, length]);
      r.mix([r, work], [1, -length]);
      last = product;
      residual = relative();
      iterations++;
      await onIteration?.(iterations, residual);
      // In a singular system, rounding feeds the null space until the iteration diverges.
      best = Math.min(best, residual);
      if (residual > 1e3 * best) break;
    }
  }
}
