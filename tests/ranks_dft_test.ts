// Finite elements and orbital-free DFT under mpirun, against the same runs on one rank.

import { chooseLayout } from "../src/dft/kohn_sham/layout.ts";
import { Box } from "../src/fem/box.ts";
import { below, deepEqual, equal, match, ok, throws, within } from "./support/assert.ts";
import { dataTest, ROOT } from "./support/data.ts";
import { dftFolder, QUICK } from "./support/dft_inputs.ts";
import { buildExecutor, onExecutor } from "./support/executor.ts";
import { cases, LONG, longTest } from "./support/long.ts";
import { mpirun, onRanks } from "./support/ranks.ts";
import { runCase } from "./support/ranks_dft.ts";
import { Workspace } from "./support/run.ts";

const split = (kpoints, bands, domains, more) => ({ layout: { kpoints, bands, domains }, ...more });
const alone = new Map();

/** Each run is a case's name and more options. Their accuracy is 1e-6. */
async function agreeOn(count, runs) {
  const results = await onRanks(count, "ranks_dft.ts", JSON.stringify(runs));
  for (const [k, [name, more]] of runs.entries()) {
    if (!alone.has(name)) alone.set(name, await runCase(name));
    const numbersOf = ({ forces, stress, fermiLevel, atomicMoments, fields, bands }) =>
      [forces, stress, fermiLevel, atomicMoments, fields?.density, fields?.orbitals[0]?.values, bands?.energies].map((
        part,
      ) => part ?? 0);
    const ours = results[k], expected = alone.get(name), what = `${name} ${JSON.stringify(more)}`;
    within(ours.freeEnergy, expected.freeEnergy, 2e-7, what);
    within(numbersOf(ours), numbersOf(expected), 2e-5, what);
    deepEqual(ours.mesh, expected.mesh);
    deepEqual(ours.layout, more?.layout ?? ours.layout);
  }
  return results;
}

Deno.test("ranks: split maps and operators are those of one rank, and block floating point keeps its bound", async () => {
  for (const count of cases([4], [2, 3, 5, 6])) {
    const { maps, operators, formats } = await onRanks(count, "ranks_parts.ts", LONG ? "40" : "8");
    below(maps, 1e-11);
    below(operators, 1e-12);
    formats.forEach(({ bytes, lost, steps }, k) => {
      // Three groups of rows in five vectors. The infinity takes its three neighbours with it, and no other number.
      deepEqual([bytes, lost], [3 * 5 * (4 + k), [4, 9, 14, 19]]);
      ok(steps > 0.2 && steps <= 1, `${steps} steps`);
    });
  }
});

dataTest("ranks: two agree with one by k-points, bands and domains, and twelve-bit halos keep the energy", async () => {
  const filter = { eigensolver: "r-chfsi" };
  const [whole, short, preconditioned] = await agreeOn(2, [
    ["gamma", split(1, 1, 2, filter)],
    ["gamma", split(1, 1, 2, { ...filter, haloBits: 12 })],
    ["gamma", split(1, 1, 2, { haloBits: 12 })],
    ["crystal", split(2, 1, 1, { mixing: "lrdma", splitting: true })],
    ["spinors", split(1, 1, 2)],
    ["slab", split(1, 2, 1)],
    ["path", split(1, 1, 2, { haloBits: 12 })],
    ["film"],
    ...cases([], [["bands", split(2, 1, 1)], ["crystal", split(1, 2, 1, filter)]]),
  ]);
  for (const { freeEnergy } of [short, preconditioned]) within(freeEnergy, whole.freeEnergy, 1e-8);
  ok(short.bytes < whole.bytes && short.scfIterations === whole.scfIterations);
});

dataTest(
  "ranks: three and four agree with one, also with idle ranks, and resume each other's checkpoints",
  async () => {
    using folder = new Workspace();
    const [orbitals, density] = ["a", "b"].map((name) => `${folder.path}/${name}`);
    // The crystal has two k-points.
    const [first, second] = await agreeOn(3, [["gamma", { save: orbitals }], ["metal", { save: density }], [
      "crystal",
      split(3, 1, 1),
    ]]);
    const resumed = await agreeOn(4, [
      ["gamma", split(1, 2, 2, { load: orbitals })],
      ["metal", { load: density }],
      ["molecule", split(1, 1, 4)],
      ...cases([], [["spinors", split(1, 2, 2)], ["bands", split(1, 2, 2)], ["slab", split(2, 1, 2)], ["film"]]),
    ]);
    [first, second].forEach(({ steps }, k) => deepEqual(resumed[k].steps.slice(0, 2), steps.slice(0, 2)));
    deepEqual((await runCase("metal", { load: density })).steps.slice(0, 2), second.steps.slice(0, 2));
  },
);

Deno.test("ranks: an error of one pool reaches all, and unlike LAPACKs are refused", async () => {
  const caught = await onRanks(2, "ranks_dft.ts", JSON.stringify([["hot", split(2, 1, 1)], ["hot"]]));
  for (const { message } of caught) match(message, /too many states are occupied/);
  if (Deno.build.arch !== "x86_64") return;
  using folder = dftFolder();
  const on = (core) => ["env", `OPENBLAS_CORETYPE=${core}`, `${ROOT}pafnuty`, "dft", "h.xyz", ...QUICK];
  const { code, stderr } = await mpirun(1, [...on("Haswell"), ":", "-n", "1", ...on("Prescott")], { cwd: folder.path });
  equal(code, 2, stderr);
  match(stderr, /OpenBLAS libraries round differently/);
});

longTest("ranks: more ranks than bricks, and ranks on GPUs, agree with one", async () => {
  await agreeOn(7, [["metal"], ["spinors", split(1, 1, 7)], ["gamma", split(1, 7, 1)]]);
  await buildExecutor();
  using folder = dftFolder();
  const args = ["dft", "si2.xyz", ...QUICK, "--degree", "3", "--cell-size", "2.6", "--forces", "--xc", "pbe"];
  const expected = await folder.json(...args), options = { cwd: folder.path, env: onExecutor({ CHECKS: 0 }) };
  const { code, stdout, stderr } = await mpirun(4, [`${ROOT}pafnuty`, ...args, "--layout", "1,2,2", "--json"], options);
  equal(code, 0, stderr);
  equal(JSON.parse(stdout).device, "cuda");
  within(JSON.parse(stdout).freeEnergy, expected.freeEnergy, 1e-4);
});

Deno.test("ranks: the layout follows the work, and one that cannot be is refused", () => {
  const boxOf = (cells) => {
    const breaks = Array.from({ length: cells + 1 }, (_, k) => k / cells);
    return new Box([0, 0, 0], [[9, 0, 0], [0, 9, 0], [0, 0, 9]], [breaks, breaks, breaks], Array(3).fill("periodic"));
  };
  const chosen = (ranks, cells, kpoints, states, free = Infinity, wanted = {}) => {
    const work = {
      box: boxOf(cells),
      degree: 8,
      kpoints: Array(kpoints).fill({ isReal: kpoints === 1 }),
      states,
      spins: 1,
    };
    return Object.values(chooseLayout(ranks, work, free, wanted));
  };
  deepEqual(chosen(4, 3, 40, 16), [4, 1, 1]);
  deepEqual(chosen(2, 7, 1, 144), [1, 1, 2]);
  ok(chosen(64, 3, 1, 400)[1] > 1);
  // A pool of one rank would need 2.6 GB for the work on its k-point.
  deepEqual([chosen(4, 7, 4, 144), chosen(4, 7, 4, 144, 1.3e9)[0]], [[4, 1, 1], 1]);
  deepEqual(chosen(12, 7, 1, 144, Infinity, { kpoints: 3, bands: 2 }), [3, 2, 2]);
  throws(() => chosen(4, 7, 1, 8, Infinity, { bands: 3 }), /does not fit 4 ranks/);
  throws(() => chosen(9, 2, 1, 8, Infinity, { domains: 9 }), /2 × 2 × 2 cells is too small/);
});
