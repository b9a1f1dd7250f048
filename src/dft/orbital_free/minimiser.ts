// The default solver: limited-memory BFGS, from the preconditioner. The energy falls with every step.

import type { Block } from "../../native/block.ts";
import type { Search } from "./search.ts";

const DEPTH = 6;

/** A step, the change of the gradient with it, and their product. */
interface Secant {
  step: Block;
  change: Block;
  product: number;
}

export async function* minimise(search: Search): AsyncGenerator<void> {
  const { root, gradient, before } = search, direction = search.block(), spare: Secant[] = [];
  /** The latest first. */
  const secants: Secant[] = [];
  for (;;) {
    direction.mix([gradient], [-1]);
    const shares = secants.map(({ step, change, product }) => {
      const share = direction.realDots(step)[0] / product;
      direction.mix([direction, change], [1, -share]);
      return share;
    });
    search.precondition(direction, direction);
    secants.toReversed().forEach(({ step, change, product }) =>
      direction.mix([direction, step], [1, shares.pop()! - direction.realDots(change)[0] / product])
    );
    if (!await search.descend(direction)) {
      if (secants.length === 0) return;
      spare.push(...secants.splice(0));
      continue;
    }
    yield;
    const next = secants.length === DEPTH
      ? secants.pop()!
      : spare.pop() ?? { step: search.block(), change: search.block(), product: 0 };
    next.step.mix([root, before.root], [1, -1]);
    next.change.mix([gradient, before.gradient], [1, -1]);
    [next.product] = next.step.realDots(next.change);
    (next.product > 0 ? secants : spare).unshift(next);
  }
}
