import { planSum } from "../mod.ts";

// A crystal of rock salt, 40 ions along each edge.
const side = 40, points = new Float64Array(3 * side ** 3), charges = new Float64Array(side ** 3);
for (let ion = 0; ion < charges.length; ion++) {
  const cell = [Math.floor(ion / side ** 2), Math.floor(ion / side) % side, ion % side];
  points.set(cell, 3 * ion);
  charges[ion] = (-1) ** (cell[0] + cell[1] + cell[2]);
}
const middle = (side ** 2 + side + 1) * side / 2;

using plan = await planSum(points, { tolerance: 1e-6 });
const bare = await plan.apply({ charges });
console.log(`Madelung constant ${(-bare.potentials[middle]).toFixed(4)}`);
const screened = await plan.apply({ charges }, { kernel: (r: number): number => Math.exp(-r / 2) / r });
console.log(`with screening    ${(-screened.potentials[middle]).toFixed(4)}`);
