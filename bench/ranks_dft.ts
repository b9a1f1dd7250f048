// Finite elements and orbital-free DFT on ranks of one thread: efficiency, memory and traffic.

import { formatXyz } from "../mod.ts";
import { DATA } from "../tests/support/data.ts";
import { AL, fcc, localPath } from "../tests/support/metals.ts";
import { PSEUDO } from "./pw.ts";
import type { DftTraffic } from "./ranks_dft_run.ts";
import { mpirunFor, percent, printHeader, printRow, ROOT, timeCommand, type Timed } from "./timing.ts";

const CASES: Record<string, string[]> = {
  "si64": [`${DATA}/dft/si64/structure.xyz`, "--pseudo", PSEUDO],
  "si8, 4³ k-points": [`${DATA}/dft/si8-displaced/structure.xyz`, "--pseudo", PSEUDO, "--kpoints", "4,4,4"],
  "Orbital-free, 2,047 atoms": ["al.xyz", "--method", "orbital-free", "--pseudo", localPath("")],
};

function timeOn(count: number, args: string[], folder: string): Timed {
  const command = [`${ROOT}pafnuty`, ...args, "--threads", "1", "--device", "cpu", "--json", "--quiet"];
  return timeCommand([...count > 1 ? mpirunFor(count) : [], ...command], 1, folder);
}

/** Whole commands. One rank and two take turns, and the best run of each counts. */
export function benchDftEfficiency(folder: string, runs: number): void {
  Deno.writeTextFileSync(`${folder}/al.xyz`, formatXyz(fcc(7.5075, 8, AL, 1)));
  Deno.writeTextFileSync(`${folder}/two.txt`, "0 0 0 1\n1 0 0 1\n");
  const [idle, idleRank] = [1, 4].map((count) => timeOn(count, ["sum", "two.txt"], folder).megabytes);
  printHeader("Case", "Seconds on 1 rank", "On 2", "Efficiency", "MB on 1", "On each of 4", "Share");
  for (const [name, args] of Object.entries(CASES)) {
    const pairs = Array.from({ length: runs }, () => [1, 2].map((count) => timeOn(count, ["dft", ...args], folder)));
    const [one, two] = [0, 1].map((k) => Math.min(...pairs.map((pair) => pair[k].seconds)));
    const whole = pairs[0][0].megabytes - idle, part = timeOn(4, ["dft", ...args], folder).megabytes - idleRank;
    const memory = [whole.toFixed(0), part.toFixed(0), percent(part / whole, 0)];
    printRow(name, one.toFixed(1), two.toFixed(1), percent(one / two / 2, 0), ...memory);
  }
}

/** The ranks may outnumber the cores, since nothing is timed. */
export function benchDftTraffic(folder: string): void {
  const script = [Deno.execPath(), "run", "--quiet", "--no-config", "-A", `${ROOT}bench/ranks_dft_run.ts`];
  const megabytes = (bytes: number, decimals = 1): string => (bytes / 2 ** 20).toFixed(decimals);
  const ofRun = ["Run: messages", "MB", "Reductions", "MB"];
  printHeader("Domains", "Ghost nodes", "Product: messages", "MB", "Preconditioner: messages", "MB", ...ofRun);
  for (const count of [2, 4, 8, 16]) {
    const { ghosts, product, preconditioner, run }: DftTraffic = JSON.parse(
      timeCommand([...mpirunFor(count), ...script], 1, folder).stdout,
    );
    printRow(
      count,
      ghosts,
      ...[product, preconditioner].flatMap(({ messages, messageBytes }) => [messages, megabytes(messageBytes)]),
      ...[run.messages, megabytes(run.messageBytes, 0), run.collectives, megabytes(run.collectiveBytes, 0)],
    );
  }
}
