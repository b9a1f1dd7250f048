// The eigensolver in both precisions, beside SciPy's eigsh. Times run from the matrix in memory to the pairs in memory.
// The best run counts, since a virtual machine can take a fifth of a second to hand a process its first memory.

import { printHeader, printRow, ROOT, timeCommand } from "./timing.ts";

/** ARPACK's tolerance is relative to the eigenvalue, so this one gives a backward error of 1e-8. */
const SCIPY = `
import json, time
import numpy as np, scipy.sparse as sparse
from scipy.sparse.linalg import eigsh
n = 48; h = 12 / (n + 1); x = -6 + h * np.arange(1, n + 1)
lines = [sparse.diags([-0.5 / h**2, 1 / h**2 + k / 2 * x**2, -0.5 / h**2], [-1, 0, 1], (n, n)) for k in (1, 1.21, 1.69)]
a = sparse.kronsum(sparse.kronsum(lines[2], lines[1]), lines[0]).tocsr()
exact = np.sort(sum(np.ix_(*[np.linalg.eigvalsh(line.toarray()) for line in lines])).ravel())
start = time.perf_counter()
values, vectors = eigsh(a, 100, which="SA", tol=1e-8 * exact[-1] / exact[99])
seconds = time.perf_counter() - start
residual = np.linalg.norm(a @ vectors - vectors * values, axis=0) / (exact[-1] + values)
print(json.dumps({"seconds": seconds, "error": abs(np.sort(values) - exact[:100]).max(), "residual": residual.max()}))
`;

export function benchEigenpairs(runs: number): void {
  printHeader(
    "Problem",
    "Program",
    "Backward error",
    "Error of the levels",
    "Seconds",
    "In the filter",
    "MB",
    "Copies of the subspace",
  );
  const report = (problem: string, program: string, commands: string[][]): void => {
    const { residual, error, seconds, filterSeconds, megabytes, bytesBefore, subspaceBytes } =
      commands.map((command) => {
        const { stdout, megabytes } = timeCommand(command, 1, ROOT);
        return { ...JSON.parse(stdout), megabytes };
      }).sort((a, b) => a.seconds - b.seconds)[0];
    const copies = problem === "oscillator" && subspaceBytes
      ? ((megabytes * 2 ** 20 - bytesBefore) / subspaceBytes).toFixed(1)
      : "";
    printRow(
      problem,
      program,
      residual.toExponential(0),
      error.toExponential(0),
      seconds.toFixed(2),
      filterSeconds?.toFixed(2) ?? "",
      megabytes.toFixed(0),
      copies,
    );
  };
  for (const problem of ["oscillator", "hydrogen"]) {
    for (const precision of ["mixed", "double"]) {
      const command = [Deno.execPath(), "run", "--allow-ffi", "--allow-read", "bench/eigen_run.ts", problem, precision];
      report(problem, `Pafnuty, ${precision}`, Array(runs).fill(command));
    }
    if (problem === "oscillator") report(problem, "SciPy eigsh", [["/usr/bin/python3", "-c", SCIPY]]);
  }
}
