// Rules on [0, 1], as rows of a point and its weight, with the points rising.

/** Legendre's polynomial of a degree, and the one before it. */
function legendre(degree: number, x: number): [number, number] {
  let value = x, before = 1;
  for (let n = 1; n < degree; n++) [before, value] = [value, ((2 * n + 1) * x * value - n * before) / (n + 1)];
  return [value, before];
}

/** By Newton's method on the Legendre polynomial. */
export function gaussLegendre(order: number): number[][] {
  return Array.from({ length: order }, (_, root) => {
    let x = Math.cos(Math.PI * (root + 0.75) / (order + 0.5)), slope = 0;
    for (let step = 0; step < 8; step++) {
      const [value, before] = legendre(order, x);
      slope = order * (x * value - before) / (x * x - 1);
      x -= value / slope;
    }
    return [(1 - x) / 2, 1 / ((1 - x * x) * slope * slope)];
  });
}

/** The roots of x Pₙ - Pₙ₋₁, whose derivative is (n + 1) Pₙ. The ends and the middle are exact. */
export function gaussLobatto(order: number): number[][] {
  const n = order - 1;
  return Array.from({ length: order }, (_, root) => {
    let x = 2 * root === n ? 0 : Math.cos(Math.PI * root / n);
    for (let step = 0; step < 12; step++) {
      const [value, before] = legendre(n, x);
      x -= (x * value - before) / (order * value);
    }
    return [(1 - x) / 2, 1 / (n * order * legendre(n, x)[0] ** 2)];
  });
}
