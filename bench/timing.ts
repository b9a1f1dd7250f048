// Runs whole commands under GNU time, and prints tables.

export const ROOT: string = decodeURIComponent(new URL("..", import.meta.url).pathname);

export interface Timed {
  stdout: string;
  /** The median of the runs. */
  seconds: number;
  /** The peak resident memory of the largest process. */
  megabytes: number;
}

export function timeCommand(command: string[], runs: number, cwd: string, env: Record<string, string> = {}): Timed {
  const results = Array.from({ length: runs }, (): Timed => {
    const start = performance.now();
    const { success, stdout, stderr } = new Deno.Command("/usr/bin/time", { args: ["-f", "%M", ...command], cwd, env })
      .outputSync();
    const seconds = (performance.now() - start) / 1000, messages = new TextDecoder().decode(stderr).trim();
    if (!success) throw new Error(`${command.join(" ")} failed:\n${messages}`);
    return { stdout: new TextDecoder().decode(stdout), seconds, megabytes: Number(messages.split("\n").at(-1)) / 1024 };
  });
  return results.sort((a, b) => a.seconds - b.seconds)[runs >> 1];
}

/** The words before a command. The ranks may outnumber the cores. */
export function mpirunFor(count: number): string[] {
  return ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", String(count)];
}

export function printHeader(...cells: string[]): void {
  console.log();
  printRow(...cells);
  printRow(...cells.map(() => "---"));
}

export function printRow(...cells: (string | number)[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function percent(fraction: number, decimals = 2): string {
  return `${(100 * Math.abs(fraction)).toFixed(decimals)}%`;
}
