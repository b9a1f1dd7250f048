// Under mpirun: what each rank gets of its host, and the workflows on model energies. It prints a list of all ranks'.

import { InputError, ipiClient, isFirstRank, molecularDynamics, planSum, relax, solvationEnergy } from "../../mod.ts";
import { Device } from "../../src/native/device.ts";
import { Ranks } from "../../src/native/ranks.ts";
import { cluster, lennardJones } from "./model_energies.ts";

const messageOf = (work) => Promise.try(work).then(() => "", (error) => `${error.name}: ${error.message}`);
const ranks = Ranks.world(), found = {};

{
  using device = new Device();
  Object.assign(found, { threads: device.threads, set: device.instructionSet, memory: device.freeMemory() });
}

// Only the first rank has a checkpoint to resume from.
let saved, frames = 0;
const dynamics = (steps, options) =>
  molecularDynamics(cluster(0.1), lennardJones(), { steps, thermostat: "langevin", ...options });
await dynamics(3, { onFrame: () => void frames++, onCheckpoint: (content) => void (saved = { content }) });
found.frames = frames;
found.resumed = (await dynamics(6, { resume: saved })).positions;
found.straight = (await dynamics(6)).positions;
// Each rank's timers would interleave these in its own way.
const order = [], pause = () => new Promise((resolve) => setTimeout(resolve, ranks.index));
await Promise.all([1, 2].map((seed) => dynamics(2, { seed, onProgress: () => order.push(seed), onFrame: pause })));
found.order = order.join("");
found.seeds = await messageOf(() => dynamics(1, { seed: ranks.index }));

const controller = new AbortController(), relaxing = (options) => relax(cluster(0.3), lennardJones(), options);
found.aborted = await messageOf(() => relaxing({ signal: controller.signal, onFrame: () => controller.abort() }));
const late = new AbortController(),
  onProgress = () => ranks.index === 2 && late.abort(new DOMException("late", "TimeoutError"));
found.late = await messageOf(() => relaxing({ signal: late.signal, onProgress }));
found.refused = await messageOf(() => relaxing({ onCheckpoint: () => Promise.reject(new InputError("full", "Tidy")) }));

// A solvation that one rank aborts, and then two others and a sum, all started together.
const ion = (radius) => ({
  positions: new Float64Array(3),
  charges: Float64Array.of(1),
  radii: Float64Array.of(radius),
});
const stop = new AbortController(), options = { scale: 1, salt: 0, epsOut: 1e6 };
const stopping = { ...options, signal: stop.signal, onProgress: () => ranks.index === 1 && stop.abort() };
found.together = await Promise.all([
  messageOf(() => solvationEnergy(ion(2), stopping)).then((message) => message.split(":")[0]),
  ...[2, 3].map(async (radius) => Math.round(-(await solvationEnergy(ion(radius), options)).solvationEnergy / 10)),
  planSum(Float64Array.of(0, 0, 0, 2, 0, 0)).then(async (plan) =>
    (await plan.apply({ charges: Float64Array.of(1, 4) })).potentials[0]
  ),
]);

// The server's side of one geometry, a few bytes at a time.
const word = (text) => text.padEnd(12), { positions } = cluster(0.2);
let script = await new Blob([word("POSDATA"), new Float64Array(18), Int32Array.of(7), positions, word("GETFORCE")])
  .bytes();
found.written = 0;
const connection = {
  read(bytes) {
    const part = script.subarray(0, Math.min(bytes.length, 5));
    bytes.set(part), script = script.subarray(part.length);
    return Promise.resolve(part.length || null);
  },
  write: ({ length }) => Promise.resolve((found.written += length, length)),
};
found.served = (await ipiClient(cluster(0), lennardJones(), isFirstRank() ? connection : undefined)).freeEnergy;

// An error that the script takes ends nothing.
addEventListener("unhandledrejection", (event) => event.preventDefault());
if (ranks.index === 1) Promise.reject(new Error("taken"));
await new Promise((resolve) => setTimeout(resolve, 5));

const all = ranks.gather(new TextEncoder().encode(JSON.stringify(found)));
if (isFirstRank()) console.log(`[${all.map((text) => new TextDecoder().decode(text))}]`);
