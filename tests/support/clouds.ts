// The point sets on which sums are tested and timed.

import { randomFrom, randomValues } from "./random.ts";

export interface Cloud {
  points: Float64Array;
  charges: Float64Array;
}

type Random = () => number;

const uniform = (random: Random): number[] => [2 * random() - 1, 2 * random() - 1, 2 * random() - 1];
const normal = (random: Random): number => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());

function onSphere(random: Random, radius: number): number[] {
  const z = 2 * random() - 1, turn = 2 * Math.PI * random(), across = Math.sqrt(1 - z * z);
  return [radius * across * Math.cos(turn), radius * across * Math.sin(turn), radius * z];
}

const SHAPES: Record<string, (random: Random) => number[]> = {
  cube: uniform,
  gaussian: (random) => [normal(random), normal(random), normal(random)],
  // Cut off at a radius of 100.
  plummer: (random) => onSphere(random, ((0.99985 * random()) ** (-2 / 3) - 1) ** -0.5),
  sphere: (random) => onSphere(random, 1),
  slab: (random) => uniform(random).map((x, axis) => axis === 2 ? x / 50 : x),
  rod: (random) => uniform(random).map((x, axis) => axis === 0 ? 10 * x : x / 20),
  clumps: (random) => uniform(random).with(0, random() + (random() < 0.5 ? 0 : 1e6)),
  distant: (random) => uniform(random).map((x, axis) => x + [1e7, -3e6, 12345.678][axis]),
};

export const CLOUDS: string[] = [...Object.keys(SHAPES), "lattice"];

/** About `count` points with charges of both signs. */
export function makeCloud(name: string, count: number, seed = 1): Cloud {
  if (name === "lattice") return rockSalt(Math.round(Math.cbrt(count) / 2) * 2);
  const random = randomFrom(seed), points = new Float64Array(3 * count);
  for (let k = 0; k < count; k++) points.set(SHAPES[name](random), 3 * k);
  return { points, charges: randomValues(count, seed + 1000) };
}

function rockSalt(side: number): Cloud {
  const points = new Float64Array(3 * side ** 3), charges = new Float64Array(side ** 3);
  for (let k = 0; k < charges.length; k++) {
    const indices = [Math.floor(k / side ** 2), Math.floor(k / side) % side, k % side];
    points.set(indices.map((index) => 2 * index / side), 3 * k);
    charges[k] = (indices[0] + indices[1] + indices[2]) % 2 === 0 ? 1 : -1;
  }
  return { points, charges };
}
