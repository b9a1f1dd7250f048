// ./dev bench [--runs N] [--tabi PATH]

import { cpus } from "node:os";
import { Arguments } from "../src/cli/command.ts";
import { benchPoissonBoltzmann } from "./pb.ts";

const args = new Arguments("bench", {
  operands: [],
  flags: {
    runs: { value: "N", help: "runs of each command, of which the median counts (3)" },
    tabi: { value: "PATH", help: "TABI-PB's executable, with NanoShaper beside it or on PATH" },
  },
}, Deno.args);
const pathOf = (flag: string): string | undefined =>
  args.has(flag)
    ? Deno.realPathSync(args.text(flag)!.replace(/^(?!\/)/, `${Deno.env.get("INIT_CWD") ?? "."}/`))
    : undefined;

const processor = cpus()[0].model;
console.log(`${processor}, ${navigator.hardwareConcurrency} cores`);
const folder = Deno.makeTempDirSync();
try {
  benchPoissonBoltzmann(folder, args.number("runs") ?? 3, pathOf("tabi"));
} finally {
  Deno.removeSync(folder, { recursive: true });
}
