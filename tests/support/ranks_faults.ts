// Under mpirun: FAULT RANK. That rank, or "all", goes wrong in this way while the others compute.

import { relax } from "../../mod.ts";
import { launch } from "../../src/native/launch.ts";
import { Ranks } from "../../src/native/ranks.ts";
import { cluster, lennardJones } from "./model_energies.ts";

const [fault, rank] = Deno.args, isFaulty = rank === "all" || Number(rank) === launch().index;
const controller = new AbortController(), energies = lennardJones(), bad = new Error("it went wrong");

const FAULTS = {
  "throw": () => Promise.reject(bad),
  "timer": () =>
    new Promise(() =>
      setTimeout(() => {
        throw bad;
      })
    ),
  "exit": () => Deno.exit(7),
  "end": () => Promise.reject(bad),
  "kill": () => Deno.kill(Deno.pid, "SIGKILL"),
};

let calls = 0;
const source = {
  async compute(structure, wanted) {
    if (isFaulty && ++calls === 3) await FAULTS[fault]?.();
    // A halo, which only neighbours wait for.
    const ranks = Ranks.world(), lengths = [0, 1, 2].map((other) => Math.abs(other - ranks.index) === 1 ? 1e4 : 0);
    ranks.exchange(lengths.map((length) => new Float64Array(length)), lengths);
    return energies.compute(structure, wanted);
  },
};
const onCheckpoint = (content) => Deno.writeFile("draft", content).then(() => Deno.rename("draft", "checkpoint"));
const onProgress = () => fault === "abort" && calls === 2 && controller.abort();

if (fault === "early" && isFaulty) throw bad;
if (fault !== "absent" || !isFaulty) {
  await relax(cluster(0.3), source, { signal: controller.signal, onProgress, ...fault === "kill" && { onCheckpoint } })
    .catch(
      (error) => {
        if (fault === "abort") return relax(cluster(0.1), energies);
        if (fault !== "end") throw error;
      },
    );
}
