// A matrix that is never stored: the lowest levels of a Heisenberg ring of 14 spins, H = Σ Sᵢ·Sᵢ₊₁.

import { eigenpairs } from "../mod.ts";

const SPINS = 14;

/** Each bit of a state's number is one spin. */
function apply(x: Float64Array, y: Float64Array): void {
  for (let spin = 0; spin < SPINS; spin++) {
    const pair = 1 << spin | 1 << (spin + 1) % SPINS;
    for (let state = 0; state < x.length; state++) {
      const parallel = (state & pair) === 0 || (state & pair) === pair;
      y[state] += parallel ? x[state] / 4 : x[state ^ pair] / 2 - x[state] / 4;
    }
  }
}

const { eigenvalues } = await eigenpairs({ size: 2 ** SPINS, apply }, { count: 4 });
console.log(`A singlet and a triplet: ${eigenvalues.map((level) => level.toFixed(8)).join(", ")}`);
