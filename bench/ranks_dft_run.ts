// Under mpirun: si64 with a domain for each rank. It prints the most that any rank sends, in the run and in one product.

import { Calculator, parseStructure } from "../mod.ts";
import { lastConverged } from "../src/dft/calculator.ts";
import { localPartsOf } from "../src/dft/kohn_sham/hamiltonian.ts";
import type { Operator } from "../src/linalg/operator.ts";
import { Block } from "../src/native/block.ts";
import { Ranks, type Traffic } from "../src/native/ranks.ts";
import { DATA } from "../tests/support/data.ts";
import { pseudopotentialsOf } from "./pw.ts";

export interface DftTraffic extends Record<"run" | "product" | "preconditioner", Traffic> {
  /** The most nodes of other ranks that one reaches. */
  ghosts: number;
}

const world = Ranks.world(), structure = parseStructure(Deno.readFileSync(`${DATA}/dft/si64/structure.xyz`), "a.xyz");
using calculator = new Calculator({
  pseudopotentials: pseudopotentialsOf(structure),
  layout: { domains: world.count },
  device: { threads: 1 },
});

async function trafficOf(work: () => unknown): Promise<Traffic> {
  const before = Ranks.traffic();
  await work();
  const all = Object.entries(Ranks.traffic()).map(([key, count]) => [key, count - before[key as "messages"]] as const);
  return { ...before, ...Object.fromEntries(all.map(([key, count]) => [key, world.max(count)])) };
}

const run = await trafficOf(() => calculator.compute(structure));
const { model: { system, basis, solver: { bands: [{ hamiltonian, vectors }] } }, outcome } = lastConverged(calculator)!;
const [local] = localPartsOf(system, basis, outcome.potential);
using x = new Block(basis.device, basis.size, vectors!.width, "real32"), y = x.similar();
using matrix = hamiltonian.matrix(local, 0);
const ofProduct = (operator: Operator): Promise<Traffic> => trafficOf(() => operator.apply(x, y));
const found: DftTraffic = {
  run,
  product: await ofProduct(matrix),
  preconditioner: await ofProduct(hamiltonian.preconditioner),
  ghosts: world.max(basis.space.haloRows.length),
};
if (world.index === 0) console.log(JSON.stringify(found));
