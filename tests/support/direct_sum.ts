// The judge of the fast sums: a plain loop in double precision that shares no code with the library.

import type { SumKernel } from "../../mod.ts";
import { randomFrom } from "./random.ts";

type Profile = (r: number) => number;

export interface TestKernel {
  kernel: SumKernel;
  /** G and, where a test needs them, G' and G''. */
  value: Profile;
  slope?: Profile;
  curvature?: Profile;
}

export const yukawa = (kappa: number): TestKernel => ({
  kernel: { name: "yukawa", kappa },
  value: (r) => Math.exp(-kappa * r) / r,
  slope: (r) => -Math.exp(-kappa * r) * (1 + kappa * r) / r ** 2,
  curvature: (r) => Math.exp(-kappa * r) * (2 + 2 * kappa * r + (kappa * r) ** 2) / r ** 3,
});

export const COULOMB: TestKernel = { ...yukawa(0), kernel: { name: "coulomb" }, value: (r) => 1 / r };

export const regularized = (width: number): TestKernel => ({
  kernel: { name: "regularized-coulomb", width },
  value: (r) => 1 / Math.sqrt(r * r + width * width),
  slope: (r) => -r / (r * r + width * width) ** 1.5,
  curvature: (r) => (2 * r * r - width * width) / (r * r + width * width) ** 2.5,
});

export const sine = (k: number): TestKernel => ({
  kernel: { name: "sine", kappa: k },
  value: (r) => Math.sin(k * r) / r,
  slope: (r) => k * Math.cos(k * r) / r - Math.sin(k * r) / r ** 2,
  curvature: (r) => (2 - (k * r) ** 2) * Math.sin(k * r) / r ** 3 - 2 * k * Math.cos(k * r) / r ** 2,
});

export const gaussian = (width: number): TestKernel => {
  const value: Profile = (r) => Math.exp(-r * r / (2 * width * width));
  return {
    kernel: { name: "gaussian", width },
    value,
    slope: (r) => -r / width ** 2 * value(r),
    curvature: (r) => (r * r / width ** 4 - 1 / width ** 2) * value(r),
  };
};

/** The same kernel, given to the library as a function. */
export const asFunction = (known: TestKernel): TestKernel => ({ ...known, kernel: known.value });

export const LOGARITHM: TestKernel = {
  kernel: Math.log,
  value: Math.log,
  slope: (r) => 1 / r,
  curvature: (r) => -1 / r ** 2,
};

/** The potentials, summed with compensation. */
export function directPotentials(
  { value }: TestKernel,
  targets: Float64Array,
  sources: Float64Array,
  charges: Float64Array,
): Float64Array {
  return new Float64Array(targets.length / 3).map((_, i) => {
    let sum = 0, lost = 0;
    for (let j = 0; j < charges.length; j++) {
      const x = targets[3 * i] - sources[3 * j], y = targets[3 * i + 1] - sources[3 * j + 1];
      const z = targets[3 * i + 2] - sources[3 * j + 2], r = Math.sqrt(x * x + y * y + z * z);
      const term = (r > 0 ? charges[j] * value(r) : 0) - lost, next = sum + term;
      lost = next - sum - term;
      sum = next;
    }
    return sum;
  });
}

export function directFields(
  { value, slope, curvature }: TestKernel,
  targets: Float64Array,
  sources: Float64Array,
  { charges, dipoles }: { charges?: Float64Array; dipoles?: Float64Array },
): { potentials: Float64Array; gradients: Float64Array } {
  const potentials = new Float64Array(targets.length / 3), gradients = new Float64Array(targets.length), u = [0, 0, 0];
  for (let i = 0; i < potentials.length; i++) {
    for (let j = 0; 3 * j < sources.length; j++) {
      for (let k = 0; k < 3; k++) u[k] = targets[3 * i + k] - sources[3 * j + k];
      const r = Math.sqrt(u[0] * u[0] + u[1] * u[1] + u[2] * u[2]), q = charges?.[j] ?? 0;
      if (r === 0) continue;
      let along = 0;
      for (let k = 0; k < 3; k++) along += (u[k] /= r) * (dipoles?.[3 * j + k] ?? 0);
      const first = slope!(r), second = dipoles ? curvature!(r) : 0;
      potentials[i] += q * value(r) - along * first;
      for (let k = 0; k < 3; k++) {
        gradients[3 * i + k] += (q * first - along * second) * u[k] -
          first / r * ((dipoles?.[3 * j + k] ?? 0) - along * u[k]);
      }
    }
  }
  return { potentials, gradients };
}

/** Takes the rows of `count` seeded places from any array with a row for each of `total` points. */
export function sampler(total: number, count: number): (array: Float64Array) => Float64Array {
  const random = randomFrom(77),
    places = Array.from({ length: count }, (_, k) => Math.floor((k + random()) * total / count));
  return (array) => {
    const width = array.length / total;
    return Float64Array.from(places.flatMap((place) => [...array.subarray(width * place, width * (place + 1))]));
  };
}
