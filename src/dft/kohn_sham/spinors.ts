// A block of spinors has the rows 2 node + spin. So dense products take it as it is, and all that acts on the nodes
// takes it as a complex block of twice the width: the up components, and then the down ones.

import { fused, type FusedOperator, type Operator } from "../../linalg/operator.ts";
import type { Block } from "../../native/block.ts";

/** A view, which the caller disposes of. */
export function componentsOf(spinors: Block): Block {
  return spinors.view(spinors.rows / 2);
}

/** The same operator for spinors, from one for their components. */
export function onSpinors(operator: FusedOperator): FusedOperator {
  return fused((x, y, terms) => {
    using from = componentsOf(x), to = componentsOf(y), source = terms.source && componentsOf(terms.source);
    operator.update(from, to, { ...terms, source, factors: terms.factors && forComponents(terms.factors, x.width) });
  });
}

/** Each row of `width` factors, for the up components and then the down ones. */
export function forComponents(factors: Float64Array, width: number): Float64Array {
  return new Float64Array(2 * factors.length).map((_, at) =>
    factors[Math.floor(at / (2 * width)) * width + at % width]
  );
}

/** The components up + down and down + i up, whose squares are ψ†(1 + σx)ψ and ψ†(1 + σy)ψ. */
export function acrossZ(components: Block): Block {
  const result = components.similar(), width = components.width / 2, ones = new Float64Array(width).fill(1);
  result.copyColumns(0, components, width, ones);
  result.copyColumns(width, components, 0, ones);
  const repeated = (factor: number[], count: number): number[] => Array(count).fill(factor).flat();
  result.combine([components, result], [...repeated([1, 0], 3 * width), ...repeated([0, 1], width)]);
  return result;
}

/** ⟨σ⟩ of each spinor. `mass` takes spinors. */
export function spinsOfStates(spinors: Block, mass: Operator): number[][] {
  using weighted = spinors.similar();
  mass.apply(spinors, weighted);
  using x = componentsOf(spinors), y = componentsOf(weighted), turnedX = acrossZ(x), turnedY = acrossZ(y);
  const along = y.realDots(x), across = turnedY.realDots(turnedX), { width } = spinors;
  return Array.from({ length: width }, (_, j) => {
    const norm = along[j] + along[width + j];
    return [across[j] / norm - 1, across[width + j] / norm - 1, (along[j] - along[width + j]) / norm];
  });
}
