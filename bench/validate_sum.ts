// The tolerance of `planSum` against a plain direct sum, over kernels and clouds.

import { parsePqr, planSum } from "../mod.ts";
import { relativeError } from "../tests/support/norms.ts";
import { type Cloud, CLOUDS, makeCloud } from "../tests/support/clouds.ts";
import * as judge from "../tests/support/direct_sum.ts";
import { printHeader, printRow } from "./timing.ts";

const TOLERANCES = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-10, 1e-12];
const KERNELS: Record<string, judge.TestKernel> = {
  "coulomb": judge.COULOMB,
  "yukawa 0.01": judge.yukawa(0.01),
  "yukawa 0.5": judge.yukawa(0.5),
  "yukawa 10": judge.yukawa(10),
  "yukawa 200": judge.yukawa(200),
  "regularized 0.005": judge.regularized(0.005),
  "sine π": judge.sine(Math.PI),
  "gaussian 0.2": judge.gaussian(0.2),
  "function: ln r": judge.LOGARITHM,
};

/** A protein of 16,090 atoms, shrunk to the size of the other clouds. */
function protein(): Cloud {
  const { positions, charges } = parsePqr(Deno.readFileSync("/usr/share/apbs/examples/misc/achbp.pqr"));
  return { points: positions.map((x) => x / 40), charges };
}

/** Prints the range of error over tolerance, and returns whether it stays from `least` to 1. */
async function sweep(
  label: string,
  { points, charges }: Cloud,
  known: judge.TestKernel,
  least: number,
): Promise<boolean> {
  const take = judge.sampler(charges.length, 400), exact = judge.directPotentials(known, take(points), points, charges);
  const ratios: number[] = [], start = performance.now();
  for (const tolerance of TOLERANCES) {
    using plan = await planSum(points, { kernel: known.kernel, tolerance, method: "multipole" });
    ratios.push(relativeError(take((await plan.apply({ charges })).potentials), exact) / tolerance);
  }
  const [low, high] = [Math.min(...ratios), Math.max(...ratios)], passed = low >= least && high <= 1;
  printRow(
    label,
    low.toPrecision(2),
    high.toPrecision(2),
    ((performance.now() - start) / 1000).toFixed(1),
    passed ? "" : "FAILED",
  );
  return passed;
}

export async function validateSum(): Promise<boolean> {
  const outcomes: boolean[] = [];
  printHeader("Case", "Least error / tolerance", "Most", "Seconds", "");
  for (const name of [...CLOUDS, "protein"]) {
    const cloud = name === "protein" ? protein() : makeCloud(name, 50_000);
    for (const [label, known] of Object.entries(KERNELS)) {
      outcomes.push(
        await sweep(`${name}, ${label}`, cloud, known, 0).catch((
          error,
        ) => (printRow(name, label, error.message), false)),
      );
    }
  }
  for (const name of ["cube", "sphere", "plummer"]) {
    outcomes.push(await sweep(`${name}, coulomb, 1e6 points`, makeCloud(name, 1e6), judge.COULOMB, 0.01));
  }
  return outcomes.every(Boolean);
}
