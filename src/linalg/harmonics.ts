export const MAX_HARMONIC = 4;

/** √((2l + 1)/4π (l - m)!/(l + m)!), times √2 unless m is 0, at l² + l + m. */
const NORMS = new Float64Array((MAX_HARMONIC + 1) ** 2).map((_, at) => {
  const l = Math.floor(Math.sqrt(at)), m = Math.abs(at - l * l - l);
  let square = (2 * l + 1) / (4 * Math.PI) * (m === 0 ? 1 : 2);
  for (let k = l - m + 1; k <= l + m; k++) square /= k;
  return Math.sqrt(square);
});

/** Sets values[l² + l + m] to the real spherical harmonics of a unit vector, for l up to `highest`. */
export function realHarmonics(highest: number, x: number, y: number, z: number, values: Float64Array): void {
  // Loops over many points mostly need no more than these.
  if (highest === 2) {
    values[0] = NORMS[0], values[1] = NORMS[3] * y, values[2] = NORMS[2] * z, values[3] = NORMS[3] * x;
    values[4] = 6 * NORMS[8] * x * y, values[5] = 3 * NORMS[7] * y * z, values[6] = NORMS[6] * (1.5 * z * z - 0.5);
    values[7] = 3 * NORMS[7] * x * z, values[8] = 3 * NORMS[8] * (x * x - y * y);
    return;
  }
  // (x + iy)ᵐ, and Legendre's Pₘᵐ over sinᵐ θ.
  for (let m = 0, cosine = 1, sine = 0, first = 1; m <= highest; m++) {
    for (let l = m, before = 0, legendre = first; l <= highest; l++) {
      const at = l * l + l,
        factor = NORMS[at + m] * legendre,
        next = ((2 * l + 1) * z * legendre - (l + m) * before) / (l + 1 - m);
      values[at - m] = factor * sine;
      values[at + m] = factor * cosine;
      before = legendre, legendre = next;
    }
    const turned = x * cosine - y * sine;
    sine = x * sine + y * cosine, cosine = turned, first *= 2 * m + 1;
  }
}

/** For x, y and z, the real matrix ⟨Yₗₘ|L|Yₗₙ⟩/i by rows, where L = -i r × ∇. A negative m is a sine. */
export function angularMomentum(l: number): Float64Array[] {
  const size = 2 * l + 1, [x, y, z] = [0, 1, 2].map(() => new Float64Array(size * size));
  const set = (matrix: Float64Array, m: number, n: number, entry: number): void => {
    matrix[(l + m) * size + l + n] = entry, matrix[(l + n) * size + l + m] = -entry;
  };
  for (let m = 0; m < l; m++) {
    const raising = Math.sqrt((l - m) * (l + m + 1) / (m === 0 ? 2 : 4));
    set(x, -m - 1, m, -raising), set(y, m + 1, m, raising), set(z, -m - 1, m + 1, m + 1);
    if (m > 0) set(x, m + 1, -m, raising), set(y, -m - 1, -m, raising);
  }
  return [x, y, z];
}
