// One sum of so many points, or the solvation energy of a file, on whatever ranks run it. The first prints what it cost.

import { planSum, solvationEnergy } from "../mod.ts";
import { Job } from "../src/core/job.ts";
import { parsePqr } from "../src/formats/pqr.ts";
import { loadLibrary } from "../src/native/library.ts";
import { Ranks, type Traffic } from "../src/native/ranks.ts";
import { makeCloud } from "../tests/support/clouds.ts";

/** Each number is the largest of any rank. */
export interface Cost {
  seconds: number;
  /** The peak of the resident memory, less what the process held with its input before the work. */
  megabytes: number;
  /** Of the whole work, and of one more sum or one iteration of GMRES. */
  whole: Traffic;
  step: Traffic;
  phases: Record<string, number>;
}

const megabytesOf = (key: string): number =>
  Number(Deno.readTextFileSync("/proc/self/status").match(`${key}:\\s*(\\d+)`)![1]) / 1024;

function between(before: Traffic, after: Traffic): Traffic {
  const keys = Object.keys(after) as (keyof Traffic)[];
  return Object.fromEntries(keys.map((key) => [key, ranks.max(after[key] - before[key])])) as unknown as Traffic;
}

await loadLibrary(new Job());
const ranks = Ranks.world(), device = { kind: "cpu", threads: 1 } as const, [input, purpose] = Deno.args;
const cloud = Number(input) > 0 ? makeCloud("cube", Number(input)) : undefined;
const molecule = cloud ? undefined : parsePqr(Deno.readFileSync(input));
if (purpose === "memory") {
  // A small sum brings in the code, and the buffers that do not grow with the input.
  const { points, charges } = makeCloud("cube", 10_000);
  using small = await planSum(points, { device, method: "multipole" });
  await small.apply({ charges });
}
// This resets the peak.
Deno.writeTextFileSync("/proc/self/clear_refs", "5");
ranks.sum(0);
const atRest = megabytesOf("VmRSS"), first = Ranks.traffic(), start = performance.now(), marks: Traffic[] = [];

using plan = cloud && await planSum(cloud.points, { device });
const { seconds: phases } = plan ? await plan.apply({ charges: cloud!.charges }) : await solvationEnergy(molecule!, {
  device,
  onProgress: ({ detail }) => void (/iteration [23],/.test(detail) && marks.push(Ranks.traffic())),
});
const seconds = (performance.now() - start) / 1000, megabytes = megabytesOf("VmHWM") - atRest, last = Ranks.traffic();
if (plan) {
  await plan.apply({ charges: cloud!.charges });
  marks.push(last, Ranks.traffic());
}
const cost: Cost = {
  seconds: ranks.max(seconds),
  megabytes: ranks.max(megabytes),
  whole: between(first, last),
  step: between(marks.at(-2)!, marks.at(-1)!),
  phases,
};
if (ranks.index === 0) console.log(JSON.stringify(cost));
