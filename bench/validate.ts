// ./dev validate [NAME...]

import { validateApbsExamples } from "./validate_apbs.ts";
import { validateDft } from "./validate_dft.ts";
import { validateForces } from "./validate_forces.ts";
import { validateGreen } from "./validate_green.ts";
import { validateCluster, validateOrbitalFree } from "./validate_orbital_free.ts";
import { validatePoissonBoltzmann } from "./validate_pb.ts";
import { validateSpinors } from "./validate_spinors.ts";
import { validateSum } from "./validate_sum.ts";
import { validateBands, validateDynamics, validateEos, validateRelax } from "./validate_workflows.ts";

const PARTS: Record<string, () => Promise<boolean>> = {
  pb: validatePoissonBoltzmann,
  sum: validateSum,
  apbs: validateApbsExamples,
  dft: validateDft,
  green: validateGreen,
  forces: validateForces,
  relax: validateRelax,
  md: validateDynamics,
  bands: validateBands,
  eos: validateEos,
  spinors: validateSpinors,
  "orbital-free": validateOrbitalFree,
  cluster: validateCluster,
};

for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(PARTS)) {
  if (!Object.hasOwn(PARTS, name)) throw new Error(`Choose among: ${Object.keys(PARTS).join(", ")}`);
  if (!await PARTS[name]()) Deno.exitCode = 1;
}
