import { Device, instructionSets } from "../src/native/device.ts";
import { CoulombKernel } from "../src/summation/kernel.ts";
import { Plan } from "../src/summation/plan.ts";
import { Tree } from "../src/summation/tree.ts";
import { below, ok, relativeError, throws } from "./support/assert.ts";
import { randomValues } from "./support/random.ts";

/** The potential and its gradient at each target. */
function directSum(targets, sources, charges) {
  const fields = new Float64Array(4 * targets.length / 3);
  for (let i = 0; 3 * i < targets.length; i++) {
    for (let j = 0; j < charges.length; j++) {
      const x = targets[3 * i] - sources[3 * j], y = targets[3 * i + 1] - sources[3 * j + 1];
      const z = targets[3 * i + 2] - sources[3 * j + 2], r = Math.sqrt(x * x + y * y + z * z);
      if (r === 0) continue;
      fields[4 * i] += charges[j] / r;
      fields[4 * i + 1] -= charges[j] * x / r ** 3;
      fields[4 * i + 2] -= charges[j] * y / r ** 3;
      fields[4 * i + 3] -= charges[j] * z / r ** 3;
    }
  }
  return fields;
}

function treeSum(targets, sources, charges, settings, options = {}) {
  using device = new Device(options);
  using targetTree = new Tree(targets, 24);
  using sourceTree = new Tree(sources, 24);
  using plan = new Plan(device, targetTree, sourceTree, { theta: 0.7, precision: "real64", ...settings });
  using kernel = new CoulombKernel(device, { gradient: true });
  return { fields: plan.sum(kernel, charges), evaluations: plan.evaluations() };
}

const targets = randomValues(3 * 3000, 1), sources = randomValues(3 * 4000, 2), charges = randomValues(4000, 3);
const exact = directSum(targets, sources, charges);

Deno.test("summation: every instruction set and precision agrees with the direct sum", () => {
  for (const instructionSet of instructionSets()) {
    const error = (settings) =>
      relativeError(treeSum(targets, sources, charges, settings, { instructionSet }).fields, exact);
    below(error({ degree: 1, theta: 0 }), 1e-13, instructionSet);
    below(error({ degree: 1, theta: 0, precision: "real32" }), 2e-5, instructionSet);
    below(error({ degree: 3, precision: "real32" }), 1e-4, instructionSet);
  }
});

Deno.test("summation: the error falls geometrically with the degree, with the far field in use", () => {
  let previous = 0.1;
  for (const degree of [1, 2, 3, 4]) {
    const { fields, evaluations } = treeSum(targets, sources, charges, { degree });
    ok(Object.values(evaluations).every((count) => count > 0));
    below(relativeError(fields, exact), previous / 4);
    previous = relativeError(fields, exact);
  }
});

Deno.test("summation: flat, collinear, repeated, distant and missing points", () => {
  const shapes = [
    (x, at) => at % 3 === 2 ? 0.5 : x,
    (x, at) => at % 3 > 0 ? 1 : x,
    (x) => Math.round(2 * x),
    (x) => x + 1e6,
  ];
  for (const shape of shapes) {
    const points = sources.slice(0, 4500).map(shape), some = charges.slice(0, 1500);
    below(relativeError(treeSum(points, points, some, { degree: 5 }).fields, directSum(points, points, some)), 1e-4);
  }
  const none = new Float64Array(0);
  ok(treeSum(targets, none, none, { degree: 2 }).fields.every((value) => value === 0));
  ok(treeSum(none, sources, charges, { degree: 2 }).fields.length === 0);
  throws(() => new Tree(Float64Array.of(0, NaN, 0), 8), /not finite/);
});
