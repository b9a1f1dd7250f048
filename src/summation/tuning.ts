// Settings for a tolerance: a first guess that suits charges of both signs, and finer ones for when a check fails.

import type { PlanSettings, SumMethod } from "./plan.ts";

/** The highest degree of each treecode. */
export const MAX_DEGREES: Partial<Record<SumMethod, number>> = {
  "dual": 19,
  "particle-cluster": 19,
  "cluster-particle": 19,
  "hermite": 9,
  "taylor-particle-cluster": 19,
  "taylor-cluster-particle": 19,
};

/** Below this tolerance, single precision leaves no room for any other error. */
const SINGLE_LIMIT = 1e-6;
const FINEST_ACCURACY = 1e-14;

const digitsOf = (tolerance: number): number => -Math.log10(tolerance);

/** About the number of proxies of a cube. */
function rankFor(tolerance: number): number {
  return (1.9 * digitsOf(tolerance) + 2) ** 2;
}

export function directIsQuicker(sources: number, targets: number, tolerance: number): boolean {
  const rank = rankFor(tolerance), speed = tolerance >= SINGLE_LIMIT ? 3 : 1;
  // In direct pairs: the work for each point, and that of finding the proxies.
  return sources * targets < (500 + 20 * rank / speed) * (sources + targets) + 2e7 + 20 * rank ** 3;
}

/** `costliness` is the time of a pair over that of a Coulomb pair. */
export function leafSizeFor({ method, degree = 0 }: PlanSettings, tolerance: number, costliness: number): number {
  if (method === "direct") return 256;
  if (method === "multipole") return Math.round((2 * rankFor(tolerance) + 200) / Math.sqrt(costliness));
  return method.startsWith("taylor") ? 256 : Math.min(512, Math.max(64, (degree + 1) ** 3));
}

export function firstSettings(method: SumMethod, tolerance: number): PlanSettings {
  const digits = digitsOf(tolerance), precision = tolerance >= SINGLE_LIMIT ? "real32" : "real64";
  if (method === "direct") return { method, precision: "real64" };
  if (method === "multipole") return { method, precision, accuracy: (digits > 8 ? 0.08 : 0.14) * tolerance };
  const theta = digits <= 8 ? 0.7 : 0.5;
  if (method.startsWith("taylor")) {
    return {
      method,
      precision: "real64",
      theta: digits <= 6 ? 0.5 : 0.3,
      degree: Math.ceil(digits <= 6 ? 2 * digits - 1 : 1.3 * digits),
    };
  }
  const degree = Math.ceil((digits <= 8 ? 1.15 : 0.95) * digits);
  return method === "hermite"
    ? { method, precision: "real64", theta, degree: degree >> 1 }
    : { method, precision, theta, degree };
}

/** Settings that should bring an error down to `wanted`, or nothing if there are no finer ones. */
export function finerSettings(settings: PlanSettings, error: number, wanted: number): PlanSettings | undefined {
  const { method, accuracy, degree = 0, theta = 0 } = settings;
  // The far field was dropped as negligible beside near sources that turn out to have no strength.
  if (accuracy !== undefined && accuracy > 1e-280 && error === Infinity) {
    return { method, precision: "real64", accuracy: accuracy * 1e-20 };
  }
  if (!Number.isFinite(error)) {
    return settings.precision === "real32" ? { ...settings, precision: "real64" } : undefined;
  }
  const gain = Math.max(3, 2 * error / wanted);
  if (accuracy !== undefined) {
    const finest = accuracy < FINEST_ACCURACY ? 1e-300 : FINEST_ACCURACY, finer = Math.max(finest, accuracy / gain);
    // Whatever magnifies the far field's error magnifies rounding too.
    const precision = finer >= SINGLE_LIMIT / 2 ? settings.precision : "real64";
    return accuracy > finest ? { method, precision, accuracy: finer } : undefined;
  }
  const higher = Math.min(
    degree + Math.ceil(Math.log10(gain) * (method === "hermite" ? 0.6 : method.startsWith("taylor") ? 2 : 1.2)),
    MAX_DEGREES[method] ?? 0,
  );
  if (higher > degree) return { method, theta, degree: higher, precision: "real64" };
  return theta > 0.15 ? { ...settings, precision: "real64", theta: theta / 2 } : undefined;
}
