// Small runs of Green iteration. As a script it runs those that its arguments name, and the first rank prints their
// results. Any other argument is a checkpoint, which gets one more step.

import { groundState, isFirstRank } from "../../mod.ts";
import { atomicDensity } from "../../src/dft/atomic_density.ts";
import { Functional } from "../../src/dft/functional.ts";
import { halves } from "../../src/dft/green/cells.ts";
import { greenModel } from "../../src/dft/green/model.ts";
import { mixerOf } from "../../src/dft/mixing.ts";
import { runScf } from "../../src/dft/scf.ts";
import { Ranks } from "../../src/native/ranks.ts";
import { structureOf } from "./dft_cases.ts";
import { job, partsOf } from "./green.ts";
import { readGth } from "./pseudo.ts";

const gth = (...elements) => elements.map((element) => readGth(element, "GTH-PADE"));

async function green(rows, options) {
  const all = { method: "green", allElectron: !options.pseudopotentials, accuracy: 1e-2, ...options };
  const { freeEnergy, eigenvalues, mesh, fields } = await groundState(structureOf("", ...rows), all);
  const sampled = fields && [...fields.density, ...fields.orbitals[0].values.map(Math.abs)];
  return { freeEnergy, lowest: eigenvalues[0][0][0], mesh, sampled };
}

export const CASES = {
  bare: (more) =>
    green(["H 0.1 0 0", "H 0.3 0.3 -0.6"], { fields: { spacing: 1.5, orbitals: [{ state: 0 }] }, ...more }),
  projectors: () => green(["Mg 0 0 0"], { pseudopotentials: [readGth(12, "GTH-PADE-q2")] }),
  molecule: () => green(["O 0 0 0", "H 0.9 0.3 0", "H -0.5 0.8 0.1"], { pseudopotentials: gth(8, 1), mixing: "lrdm" }),
  deflation: () => green(["He 0 0 0"], { green: { iteration: "deflation" } }),
  subtraction: () =>
    green(["He 0 0 0"], { green: { quadrature: "subtraction", eigenvalueUpdate: "gradient" }, vacuum: 8 }),
  idle: () => onFewCells({}),
  "idle deflation": () => onFewCells({ green: { iteration: "deflation" } }),
};

/** Steps on two cells and then on three, which leaves ranks with none. */
async function onFewCells(options) {
  const pseudopotentials = [readGth(12, "GTH-PADE-q2")];
  using parts = await partsOf(structureOf("", "Mg 0 0 0"), { pseudopotentials, accuracy: 1e-2, degree: 6, ...options });
  using functional = new Functional(parts.device, parts.system.functional, 1);
  using models = new DisposableStack();
  const problem = { ...parts.system, device: parts.device.over(Ranks.world()) };
  const two = halves({ low: [-5, -4, -4.5], high: [5, 4.5, 4] }, 0);
  let coarse, steps;
  for (const cells of [two, [two[0], ...halves(two[1], 1)]]) {
    const model = models.use(await greenModel(problem, functional, parts.resolution, cells, parts.settings, job));
    const start = coarse ? await model.solver.inherit(coarse.solver, [0, 1, 1], job) : atomicDensity(model.system);
    ({ steps } = await runScf(model, start, mixerOf(model, "anderson"), {
      tolerance: 1e-6,
      maxIterations: 30,
      steps: [],
    }, job));
    coarse = model;
  }
  return { freeEnergy: steps.at(-1).freeEnergy, lowest: coarse.solver.spectrum.energies[0] };
}

/** So many more steps of "bare". It gives the steps so far if those do not do, and else the result. */
export function resumed(file, maxIterations, fresh = false) {
  const resume = fresh ? undefined : { content: Deno.readFileSync(file) };
  const onCheckpoint = (content) => Deno.writeFile(file, content);
  return CASES.bare({ resume, onCheckpoint, maxIterations }).catch((error) =>
    error.best?.steps ?? Promise.reject(error)
  );
}

if (import.meta.main) {
  const results = [];
  for (const name of Deno.args) results.push(await (CASES[name]?.() ?? resumed(name, 1)));
  Ranks.world().agree("results", results);
  if (isFirstRank()) console.log(JSON.stringify(results));
}
