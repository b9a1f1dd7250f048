// Sums and Poisson-Boltzmann on ranks of one thread: efficiency, memory and traffic.

import type { Cost } from "./ranks_sum_run.ts";
import { mpirunFor, percent, printHeader, printRow, ROOT, timeCommand } from "./timing.ts";

const CASES = { "1e6 points": "1e6", "achbp": "/usr/share/apbs/examples/misc/achbp.pqr" };

function costOn(count: number, input: string, purpose: "time" | "memory", folder: string): Cost {
  const script = [Deno.execPath(), "run", "--quiet", "--no-config", "-A", `${ROOT}bench/ranks_sum_run.ts`, input];
  return JSON.parse(timeCommand([...mpirunFor(count), ...script, purpose], 1, folder).stdout);
}

/** One rank and two take turns, and the best run of each counts. */
export function benchSumEfficiency(folder: string, runs: number): void {
  printHeader("Case", "Seconds on 1 rank", "On 2", "Efficiency");
  for (const [name, input] of Object.entries(CASES)) {
    const pairs = Array.from(
      { length: runs },
      () => [1, 2].map((count) => costOn(count, input, "time", folder).seconds),
    );
    const [one, two] = [0, 1].map((k) => Math.min(...pairs.map((pair) => pair[k])));
    printRow(name, one.toFixed(2), two.toFixed(2), percent(one / two / 2, 0));
  }
}

/** The ranks may outnumber the cores, since nothing is timed. */
export function benchSumTraffic(folder: string): void {
  const megabytes = (bytes: number): string => (bytes / 2 ** 20).toFixed(2);
  printHeader(
    "Case",
    "Ranks",
    "MB held",
    "Of one",
    "Messages a step",
    "Their MB",
    "Reductions",
    "Their MB",
    "MB in all",
  );
  for (const [name, input] of Object.entries({ ...CASES, "8e6 points": "8e6" })) {
    let alone: Cost | undefined;
    for (const count of name in CASES ? [1, 2, 4, 8, 16] : [1, 4]) {
      const cost = costOn(count, input, "memory", folder), { step, whole } = cost;
      alone ??= cost;
      printRow(
        name,
        count,
        cost.megabytes.toFixed(0),
        percent(cost.megabytes / alone.megabytes, 0),
        step.messages,
        megabytes(step.messageBytes),
        step.collectives,
        megabytes(step.collectiveBytes),
        megabytes(whole.messageBytes + whole.collectiveBytes),
      );
    }
  }
}
