import { AXES, cross } from "./matrix3.ts";
import { gaussLegendre } from "./quadrature.ts";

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

/** ∂(rˡ Yₗₘ)/∂xₖ is a sum of the rˡ⁻¹ Y of l - 1. For each k: the places of both Y and the factor, by rising l. */
let gradientTerms: { uppers: Int32Array; lowers: Int32Array; factors: Float64Array }[] | undefined;

/** Adds Σ factor ∇(rˡ Yₗₘ) at a unit vector, whose harmonics are `values`, to three numbers from `at` on. */
export function addSolidGradient(
  highest: number,
  factors: Float64Array,
  values: Float64Array,
  sums: Float64Array,
  at: number,
): void {
  const terms = gradientTerms ??= [0, 1, 2].map(gradientTermsAlong), end = (highest + 1) * (highest + 1);
  for (let k = 0; k < 3; k++) {
    const { uppers, lowers, factors: own } = terms[k];
    let sum = 0;
    for (let n = 0; n < own.length && uppers[n] < end; n++) sum += own[n] * factors[uppers[n]] * values[lowers[n]];
    sums[at + k] += sum;
  }
}

/** Calls visit(unit vector, weight, its harmonics) for a rule that is exact for their products, also times x̂. */
function overSphere(visit: (unit: number[], weight: number, values: Float64Array) => void): void {
  const turns = 2 * MAX_HARMONIC + 2, values = new Float64Array(NORMS.length);
  for (const [point, weight] of gaussLegendre(MAX_HARMONIC + 1)) {
    for (let turn = 0; turn < turns; turn++) {
      const z = 2 * point - 1, angle = 2 * Math.PI * turn / turns, across = Math.sqrt(1 - z * z);
      const unit = [across * Math.cos(angle), across * Math.sin(angle), z];
      realHarmonics(MAX_HARMONIC, unit[0], unit[1], z, values);
      visit(unit, 4 * Math.PI * weight / turns, values);
    }
  }
}

/** For x, y and z, the real matrix ⟨Yₗₘ|L|Yₗₙ⟩/i by rows, where L = -i r × ∇. */
export function angularMomentum(l: number): Float64Array[] {
  const size = 2 * l + 1, matrices = AXES.map(() => new Float64Array(size * size));
  overSphere((unit, weight, values) => {
    for (let n = 0; n < size; n++) {
      const gradient = new Float64Array(3);
      addSolidGradient(l, values.map((_, at) => Number(at === l * l + n)), values, gradient, 0);
      cross(unit, [...gradient]).forEach((turned, axis) => {
        for (let m = 0; m < size; m++) matrices[axis][m * size + n] -= weight * values[l * l + m] * turned;
      });
    }
  });
  return matrices.map((matrix) => matrix.map((entry) => Math.abs(entry) > 1e-10 ? entry : 0));
}

/** By Gauss's theorem a factor is (2l + 1) ∫ Y x̂ₖ Y' dΩ. */
function gradientTermsAlong(axis: number): NonNullable<typeof gradientTerms>[number] {
  const size = NORMS.length;
  const integrals = new Float64Array(size * size), degreeOf = (at: number): number => Math.floor(Math.sqrt(at));
  overSphere((unit, weight, values) => {
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < i; j++) integrals[i * size + j] += weight * unit[axis] * values[i] * values[j];
    }
  });
  const kept = Int32Array.from(integrals.keys()).filter((at) => Math.abs(integrals[at]) > 1e-10);
  return {
    uppers: kept.map((at) => Math.floor(at / size)),
    lowers: kept.map((at) => at % size),
    factors: Float64Array.from(kept, (at) => (2 * degreeOf(Math.floor(at / size)) + 1) * integrals[at]),
  };
}
