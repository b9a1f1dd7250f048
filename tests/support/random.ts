/** Seeded numbers, uniform in [0, 1). */
export function randomFrom(seed: number): () => number {
  let state = seed;
  return () => {
    state = state + 0x9e3779b9 | 0;
    let mixed = Math.imul(state ^ state >>> 16, 0x85ebca6b);
    mixed = Math.imul(mixed ^ mixed >>> 13, 0xc2b2ae35);
    return ((mixed ^ mixed >>> 16) >>> 0) / 2 ** 32;
  };
}

/** Seeded numbers, uniform in [-1, 1). */
export function randomValues(count: number, seed: number): Float64Array {
  const random = randomFrom(seed);
  return new Float64Array(count).map(() => 2 * random() - 1);
}
