import { dealCells } from "../src/dft/green/cell_shares.ts";
import { firstCells } from "../src/dft/green/cells.ts";
import { below, deepEqual, equal, ok, within } from "./support/assert.ts";
import { LONG } from "./support/long.ts";
import { onRanks } from "./support/ranks.ts";
import { CASES, resumed } from "./support/ranks_green.ts";
import { Workspace } from "./support/run.ts";

const known = {};
const onOneRank = (name) => known[name] ??= CASES[name]();

/** The runs have an accuracy of 1e-2. They differ only by rounding, of which the sums' is in single precision. */
function agree(found, { freeEnergy, lowest, mesh, sampled }) {
  within([found.freeEnergy, found.lowest], [freeEnergy, lowest], 2e-5);
  deepEqual(found.mesh, mesh);
  if (sampled) within(found.sampled, sampled, 1e-4);
}

Deno.test("ranks: the cells of a chain are dealt out evenly, in stretches along it", () => {
  const nuclei = Array.from({ length: 24 }, (_, k) => [0.3 * (k % 2), 2.5 * k, 0]);
  const cells = firstCells(nuclei, 30, { aspect: 4.5, longest: Infinity });
  for (const ranks of [1, 2, 3, 7, 16, cells.length + 2]) {
    const owners = dealCells(cells, ranks);
    const shares = Array.from({ length: ranks }, (_, rank) => cells.filter((_, k) => owners[k] === rank));
    ok(shares.every(({ length }) => Math.abs(length - cells.length / ranks) < 1));
    const middles = shares.map((share) => share.map(({ low, high }) => (low[1] + high[1]) / 2));
    if (ranks <= 3) middles.slice(1).forEach((own, k) => below(Math.max(...middles[k]), Math.min(...own) + 1e-9));
  }
});

for (const [count, quick] of [[2, ["projectors"]], [3, ["bare"]], [4, ["idle"]]]) {
  Deno.test(`ranks: Green iteration on ${count} agrees with one`, async () => {
    const names = LONG ? Object.keys(CASES) : quick, results = await onRanks(count, "ranks_green.ts", ...names);
    for (const [k, name] of names.entries()) agree(results[k], await onOneRank(name));
  });
}

Deno.test("ranks: a checkpoint of Green iteration goes from one rank to two, and back", async () => {
  using folder = new Workspace();
  const file = `${folder.path}/checkpoint`;
  await resumed(file, 1, true);
  const copy = `${folder.path}/${folder.write("copy", Deno.readFileSync(file))}`;
  const [steps] = await onRanks(2, "ranks_green.ts", file);
  equal(steps.length, 2);
  within(steps[1].freeEnergy, (await resumed(copy, 1))[1].freeEnergy, 2e-5);
  // The density is the end of the file, but for its checksum.
  const tailOf = (name) => [...new Float64Array(Deno.readFileSync(name).slice(-32 - 8 * 4000, -32).buffer)];
  within(tailOf(file), tailOf(copy), 1e-5);
  within((await resumed(file, 100)).freeEnergy, (await onOneRank("bare")).freeEnergy, 1e-3);
});
