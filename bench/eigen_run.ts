// One timed solve in a process of its own: eigen_run.ts oscillator|hydrogen mixed|double. It prints JSON.

import { eigenpairs, type EigenResult, hexMesh, meshEigenpairs } from "../mod.ts";
import { oscillator } from "../tests/support/oscillator.ts";

const [problem, precision] = Deno.args as [string, "mixed" | "double"];
let result: EigenResult, exact: ArrayLike<number>, bytesBefore: number;
if (problem === "oscillator") {
  const { matrix, spectrum } = oscillator(48);
  bytesBefore = Deno.memoryUsage().rss;
  [result, exact] = [await eigenpairs(matrix, { count: 100, precision }), spectrum];
} else {
  const mesh = hexMesh({ box: 50, divisions: 4, degree: 5, refine: [{ point: [0, 0, 0], size: 0.4 }] });
  bytesBefore = Deno.memoryUsage().rss;
  result = await meshEigenpairs(mesh, (x, y, z) => -1 / Math.hypot(x, y, z), { count: 5, precision });
  exact = [-1 / 2, -1 / 8, -1 / 8, -1 / 8, -1 / 8];
}
console.log(JSON.stringify({
  seconds: result.seconds.total,
  filterSeconds: result.seconds.filter,
  error: Math.max(...result.eigenvalues.map((value, j) => Math.abs(value - exact[j]))),
  residual: Math.max(...result.residuals),
  bytesBefore,
  subspaceBytes: 8 * result.subspace * result.vectors[0].length,
}));
