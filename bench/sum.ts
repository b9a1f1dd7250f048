// The Coulomb potential of 1e6 charges at themselves: time against achieved error, threads, and size.

import { type ApplyOptions, planSum, type SumKernel } from "../mod.ts";
import { formatNpy, parseNpy } from "../src/formats/npy.ts";
import { type Cloud, makeCloud } from "../tests/support/clouds.ts";
import { COULOMB, directPotentials, sampler } from "../tests/support/direct_sum.ts";
import { relativeError } from "../tests/support/norms.ts";
import { plotPanels, type Series } from "./plot.ts";
import { printHeader, printRow, ROOT, timeCommand } from "./timing.ts";

/** Another program, run as `PATH IN OUT SETTING`. See docs/performance.md. */
export interface Peer {
  name: string;
  path: string;
  settings: string[];
}

const TOLERANCES = ["1e-2", "1e-3", "1e-4", "1e-5", "1e-6", "1e-7", "1e-8", "1e-9", "1e-10", "1e-11"];

function writeCloud(folder: string, { points, charges }: Cloud): void {
  const rows = new Float64Array(4 * charges.length).map((_, at) =>
    at % 4 < 3 ? points[at - (at >> 2)] : charges[at >> 2]
  );
  const [start, header, values] = formatNpy(rows, [charges.length, 4]);
  Deno.writeFileSync(`${folder}/in.bin`, values);
  Deno.writeFileSync(`${folder}/in.npy`, Uint8Array.of(...start, ...header));
  Deno.writeFileSync(`${folder}/in.npy`, values, { append: true });
}

/** The median time from the points in memory to the potentials in memory, in a new process each time. */
function timeOurs(folder: string, runs: number, ...flags: string[]): { seconds: number; megabytes: number } {
  const command = [`${ROOT}pafnuty`, "sum", "in.npy", "--output", "out.npy", "--json", ...flags];
  return median(runs, () => {
    const { stdout, megabytes } = timeCommand(command, 1, folder), { total, read, write } = JSON.parse(stdout).seconds;
    return { seconds: total - read - write, megabytes };
  });
}

function median<Run extends { seconds: number }>(runs: number, run: () => Run): Run {
  return Array.from({ length: runs }, run).sort((a, b) => a.seconds - b.seconds)[runs >> 1];
}

export function benchSum(folder: string, runs: number, peers: Peer[], plot?: string): void {
  const panels = new Map<string, Series[]>();
  if (peers.length === 0) console.log("\nNo other summation program is present. Give them with --peer.");
  printHeader("Cloud", "Program", "Setting", "Error", "Seconds");
  for (const name of ["cube", "sphere", "plummer"]) {
    const cloud = makeCloud(name, 1e6), take = sampler(1e6, 1000), series: Series[] = [];
    const exact = directPotentials(COULOMB, take(cloud.points), cloud.points, cloud.charges);
    const record = (program: string, setting: string, seconds: number, potentials: Float64Array): void => {
      const error = relativeError(take(potentials), exact);
      if (series.at(-1)?.name !== program) series.push({ name: program, points: [] });
      series.at(-1)!.points.push({ error, seconds });
      printRow(name, program, setting, error.toExponential(1), seconds.toFixed(2));
    };
    writeCloud(folder, cloud);
    for (const tolerance of TOLERANCES) {
      const { seconds } = timeOurs(folder, runs, "--tolerance", tolerance);
      record("Pafnuty", tolerance, seconds, parseNpy(Deno.readFileSync(`${folder}/out.npy`)).values);
    }
    for (const { name: program, path, settings } of peers) {
      for (const setting of settings) {
        const printed = timeCommand([path, "in.bin", "out.bin", setting], 1, folder).stdout;
        record(
          program,
          setting,
          Number(printed.trim().split("\n").at(-1)),
          new Float64Array(Deno.readFileSync(`${folder}/out.bin`).buffer),
        );
      }
    }
    panels.set(name, series);
  }
  if (plot !== undefined) Deno.writeTextFileSync(plot, plotPanels(panels));
}

export function benchSumScaling(folder: string, runs: number): void {
  printHeader("Points in a cube", "Tolerance", "Threads", "Seconds", "Bytes a point");
  for (const count of [1e6, 1e7]) {
    writeCloud(folder, makeCloud("cube", count));
    for (const tolerance of count === 1e6 ? ["1e-3", "1e-6", "1e-9"] : ["1e-3", "1e-6"]) {
      for (const threads of count === 1e6 ? ["1", "2"] : ["2"]) {
        const { seconds, megabytes } = timeOurs(folder, runs, "--tolerance", tolerance, "--threads", threads);
        printRow(
          count.toExponential(),
          tolerance,
          threads,
          seconds.toFixed(2),
          (megabytes * 2 ** 20 / count).toFixed(0),
        );
      }
    }
  }
}

/** In this process, since a kernel that is a function has no command line. */
export async function benchSumKernels(): Promise<void> {
  const { points, charges } = makeCloud("cube", 1e6);
  const cases: [string, SumKernel, ApplyOptions?, number?][] = [
    ["coulomb", { name: "coulomb" }],
    ["coulomb, with gradients", { name: "coulomb" }, { gradient: true }],
    ["coulomb, four vectors", { name: "coulomb" }, {}, 4],
    ["yukawa, κ = 0.5", { name: "yukawa", kappa: 0.5 }],
    ["the same as a function", (r: number): number => Math.exp(-0.5 * r) / r],
    ["yukawa, κ = 100", { name: "yukawa", kappa: 100 }],
    ["sine, κ = π", { name: "sine", kappa: Math.PI }],
    ["gaussian, width 0.2", { name: "gaussian", width: 0.2 }],
  ];
  printHeader("Kernel, 1e6 points in a cube", "Seconds for 1e-3", "1e-6", "1e-9");
  for (const [label, kernel, options, vectors = 1] of cases) {
    const times: string[] = [];
    for (const tolerance of [1e-3, 1e-6, 1e-9]) {
      const start = performance.now();
      using plan = await planSum(points, { kernel, tolerance });
      await plan.applyMany(Array.from({ length: vectors }, () => ({ charges })), options);
      times.push(((performance.now() - start) / 1000).toFixed(2));
    }
    printRow(label, ...times);
  }
}
