// Under mpirun, on the executor: each rank's GPU, and a sum, which another thread runs on it.

import { isFirstRank, planSum } from "../../mod.ts";
import { chooseDevice, Device } from "../../src/native/device.ts";
import { Ranks } from "../../src/native/ranks.ts";

using device = new Device({ kind: "cuda" });
const found = { gpu: chooseDevice().note, memory: device.freeMemory() };
using plan = await planSum(Float64Array.of(0, 0, 0, 2, 0, 0));
[found.potential] = (await plan.apply({ charges: Float64Array.of(1, 3) })).potentials;
const all = Ranks.world().gather(new TextEncoder().encode(JSON.stringify(found)));
if (isFirstRank()) console.log(`[${all.map((text) => new TextDecoder().decode(text))}]`);
