import { gmres } from "../src/linalg/gmres.ts";
import { Block, SCALARS } from "../src/native/block.ts";
import { Device } from "../src/native/device.ts";
import { below, equal, ok, relativeError, throws } from "./support/assert.ts";
import { randomValues } from "./support/random.ts";

Deno.test("blocks: products and combinations in every scalar type", () => {
  using device = new Device();
  for (const scalar of SCALARS) {
    for (const [rows, width] of [[1, 1], [37, 3], [20_011, 1], [5003, 2]]) {
      const parts = scalar.startsWith("complex") ? 2 : 1, row = width * parts;
      const limit = scalar === "real32" || scalar === "complex64" ? 1e-5 : 1e-13;
      const [x, y] = [1, 2].map((seed) => randomValues(rows * row, seed)), factors = randomValues(2 * row, 3);
      const dots = new Float64Array(row), sum = new Float64Array(x.length);
      for (let at = 0; at < x.length; at += parts) {
        const c = at % row, imaginary = (array, k) => parts === 2 ? array[k + 1] : 0;
        dots[c] += x[at] * y[at] + imaginary(x, at) * imaginary(y, at);
        if (parts === 2) dots[c + 1] += x[at] * y[at + 1] - x[at + 1] * y[at];
        for (const [vector, k] of [[x, c], [y, row + c]]) {
          sum[at] += factors[k] * vector[at] - imaginary(factors, k) * imaginary(vector, at);
          if (parts === 2) sum[at + 1] += factors[k] * vector[at + 1] + factors[k + 1] * vector[at];
        }
      }
      using a = new Block(device, rows, width, scalar).write(x);
      using b = a.similar().write(y);
      below(relativeError(b.dots([a]), dots), limit, scalar);
      b.combine([a, b], factors);
      below(relativeError(b.read(), sum), limit, scalar);
    }
  }
});

Deno.test("blocks: misuse throws and does not crash", () => {
  using device = new Device();
  using short = new Block(device, 3);
  const long = new Block(device, 4);
  throws(() => short.dots([long]), { name: "NativeError" });
  throws(() => short.write(new Float64Array(4)), { name: "NativeError" });
  throws(() => new Block(device, -1), { name: "NativeError" });
  throws(() => new Block(device, 2 ** 31 - 1, 2 ** 31 - 1), { name: "NativeError" });
  long[Symbol.dispose]();
  throws(() => long.read(), /disposed/);
});

Deno.test("GMRES: solves an unsymmetric system, across restarts, and admits failure", async () => {
  const n = 60, entries = randomValues(n * n, 4), solution = randomValues(n, 5);
  const times = (x) =>
    x.map((own, i) => (2 + i) * own + x.reduce((sum, other, j) => sum + entries[i * n + j] * other / 4, 0));
  const matrix = { apply: (x, y) => y.write(times(x.read())) };
  const jacobi = { apply: (x, y) => y.write(x.read().map((value, i) => value / (2 + i))) };
  using device = new Device();
  using b = Block.from(device, times(solution));
  using x = b.similar();
  const steps = [];
  for (const more of [{ restart: 100 }, { restart: 5 }, { restart: 100, preconditioner: jacobi }]) {
    const { converged, iterations } = await gmres(matrix, b, x, { tolerance: 1e-12, maxIterations: 500, ...more });
    ok(converged);
    below(relativeError(x.read(), solution), 1e-10);
    steps.push(iterations);
  }
  below(steps[2], steps[0] / 2);
  const again = await gmres(matrix, b, x, { tolerance: 1e-10, maxIterations: 500, restart: 5, warm: () => 1 });
  equal(again.iterations, 0);
  x.write(solution.map((value, i) => value + 1e-6 * Math.sin(i)));
  const warm = await gmres(matrix, b, x, { tolerance: 1e-12, maxIterations: 500, restart: 100, warm: () => 1 });
  below(warm.iterations, 0.8 * steps[0]);
  below(relativeError(x.read(), solution), 1e-10);
  const short = await gmres(matrix, b, x, { tolerance: 1e-12, maxIterations: 3, restart: 10 });
  equal(short.converged, false);
  below(Math.abs(relativeError(times(x.read()), b.read()) - short.residual), 1e-12);
});
