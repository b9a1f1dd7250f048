// ./dev bench [--only PART] [--tabi PATH] [--peer NAME=PATH:SETTING,...] [--plot FILE.svg] [--runs N]

import { benchDftEfficiency, benchDftTraffic } from "./ranks_dft.ts";
import { cpus } from "node:os";
import { resolve } from "node:path";
import { Arguments } from "../src/cli/command.ts";
import { checkChoice } from "../src/core/validate.ts";
import { benchDft, benchDftMixing, benchDftScaling } from "./dft.ts";
import { benchEigenpairs } from "./eigen.ts";
import { benchOperator, benchPoisson } from "./fem.ts";
import { benchFirstRun } from "./first_run.ts";
import { benchGpuKernels } from "./gpu_kernels.ts";
import { benchBenzene, benchConvolution, benchGreen } from "./green.ts";
import { benchOrbitalFree } from "./orbital_free.ts";
import { benchPoissonBoltzmann, benchPoissonBoltzmannScaling } from "./pb.ts";
import { benchSumEfficiency, benchSumTraffic } from "./ranks_sum.ts";
import { benchBesidePw, benchSpinorStep } from "./spinors.ts";
import { benchSum, benchSumKernels, benchSumScaling, type Peer } from "./sum.ts";
import { benchWorkflows } from "./workflows.ts";

const args = new Arguments("bench", {
  operands: [],
  flags: {
    only: { value: "PART", help: "one part (all)", repeatable: true },
    runs: { value: "N", help: "runs of each command, of which the median counts (3)" },
    tabi: { value: "PATH", help: "TABI-PB's executable, with NanoShaper beside it or on PATH" },
    peer: { value: "NAME=PATH:SETTING,...", help: "another summation program", repeatable: true },
    plot: { value: "FILE.svg", help: "draw the summation times" },
  },
}, Deno.args);
const pathOf = (path?: string): string | undefined => path && resolve(Deno.env.get("INIT_CWD") ?? ".", path);
const peers = args.all("peer").map((text): Peer => {
  const [, name, path, settings] = text.match(/^([^=]+)=(.+):([^:]+)$/) ?? [];
  if (name === undefined) throw new Error("Write --peer NAME=PATH:SETTING,...");
  return { name, path: pathOf(path)!, settings: settings.split(",") };
});
const folder = Deno.makeTempDirSync(), runs = args.number("runs") ?? 3;
const PARTS: Record<string, () => void | Promise<void>> = {
  "pb": () => benchPoissonBoltzmann(folder, runs, pathOf(args.text("tabi"))),
  "pb-scaling": () => benchPoissonBoltzmannScaling(folder),
  "sum": () => benchSum(folder, runs, peers, pathOf(args.text("plot"))),
  "sum-kernels": benchSumKernels,
  "eigs": () => benchEigenpairs(runs),
  "operator": benchOperator,
  "poisson": benchPoisson,
  "dft": () => benchDft(folder, runs),
  "dft-scaling": () => benchDftScaling(folder),
  "dft-mixing": benchDftMixing,
  "spinors": () => benchSpinorStep(folder),
  "spinors-molecule": () => benchBesidePw(folder, "I2"),
  "spinors-cell": () => benchBesidePw(folder, "I16"),
  "convolution": benchConvolution,
  "green": () => benchGreen(folder),
  "benzene": () => benchBenzene(folder),
  "workflows": () => benchWorkflows(folder, runs),
  "orbital-free": () => benchOrbitalFree(folder, [1, 3, 4, 6, 10, 0]),
  "orbital-free-large": () => benchOrbitalFree(folder, [14]),
  "first-run": () => benchFirstRun(folder, runs),
  "gpu-kernels": () => benchGpuKernels(folder),
  "sum-scaling": () => benchSumScaling(folder, runs),
  "ranks-dft": () => benchDftEfficiency(folder, runs),
  "ranks-dft-traffic": () => benchDftTraffic(folder),
  "ranks-sum": () => benchSumEfficiency(folder, runs),
  "ranks-sum-traffic": () => benchSumTraffic(folder),
};

console.log(`${cpus()[0].model}, ${navigator.hardwareConcurrency} cores`);
try {
  for (const name of args.has("only") ? args.all("only") : Object.keys(PARTS)) {
    await PARTS[checkChoice("the part", name, Object.keys(PARTS))]();
  }
} finally {
  Deno.removeSync(folder, { recursive: true });
}
