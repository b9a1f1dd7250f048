// The experiment of the paper on R-ChFSI, section 4.1: an inexact filter stalls ChFSI at the size of its error.

import { Filter } from "../src/eigen/filter.ts";
import { Subspace } from "../src/eigen/subspace.ts";
import { denseOperator, solveHermitian } from "../src/linalg/dense.ts";
import { Block } from "../src/native/block.ts";
import { Device } from "../src/native/device.ts";
import { below, ok } from "./support/assert.ts";
import { cases } from "./support/long.ts";
import { randomValues } from "./support/random.ts";

const SIZE = 1000, WANTED = 10;
const A = Array.from({ length: SIZE }, (_, j) => j < WANTED ? 1 + j / 3 : 5 + 0.2 * (j - WANTED));

/** Symmetric noise of norm 1. It has no favourite basis, so the other matrices may as well be diagonal. */
const NOISE = (() => {
  const random = randomValues(SIZE * SIZE, 1),
    symmetric = random.map((value, at) => value + random[at % SIZE * SIZE + Math.floor(at / SIZE)]);
  const { values } = solveHermitian(SIZE, symmetric.slice()), norm = Math.max(-values[0], values[SIZE - 1]);
  return symmetric.map((entry) => entry / norm);
})();

/** The sine of the largest angle to the true subspace, or a little more, after 125 filters of degree 8. */
async function angleAfter(plain, matrixError, inverseError) {
  using owned = new DisposableStack();
  const device = owned.use(new Device()), masses = A.map((_, j) => inverseError ? 1 + 4 * j / (SIZE - 1) : 1);
  const dense = (diagonal, error = 0) =>
    owned.use(
      denseOperator(
        device,
        SIZE,
        NOISE.map((entry, at) => error * entry + (at % (SIZE + 1) ? 0 : diagonal[at % SIZE])),
      ),
    );
  const pencil = {
    device,
    size: SIZE,
    complex: false,
    a: { operator: dense(A) },
    b: inverseError ? { operator: dense(masses) } : undefined,
  };
  const inverse = inverseError ? dense(masses.map((mass) => 1 / mass), inverseError) : undefined;
  const operator = { matrix: dense(A, matrixError), inverse, factor: 1 },
    values = A.map((value, j) => value / masses[j]);
  const subspace = owned.use(new Subspace(pencil, WANTED)), filter = owned.use(new Filter(subspace.vectors, false));
  const interval = {
    cutoff: (values[WANTED - 1] + values[WANTED]) / 2,
    upper: values[SIZE - 1] + (inverseError ? 2 : 0.1),
    degree: 8,
  };
  for (let step = 0; step < 125; step++) {
    const usesResiduals = !plain && subspace.values[WANTED - 1] < interval.cutoff;
    for (const [first, count] of [[0, 8], [8, 2]]) {
      ok(await filter.run(subspace, operator, { ...interval, first, count, plain: !usesResiduals }, async () => {}));
    }
    subspace.rayleighRitz();
  }
  return Math.sqrt(subspace.vectors.read().subarray(WANTED * WANTED).reduce((sum, entry) => sum + entry * entry, 0));
}

for (const [name, errorsOf] of [["A", (error) => [error, 0]], ["the inverse of B", (error) => [0, error]]]) {
  Deno.test(`with an error in ${name}, ChFSI stalls at its size and R-ChFSI does not`, async () => {
    for (const error of cases([1e-2], [1e-4])) {
      const stalled = await angleAfter(true, ...errorsOf(error));
      ok(stalled > error / 30 && stalled < 10 * error, `ChFSI reached ${stalled} with the error ${error}`);
      below(
        await angleAfter(false, ...errorsOf(error)),
        name !== "A" && error === 1e-2 ? 1e-7 : 1e-12,
        `the angle with ${error}`,
      );
    }
  });
}

Deno.test("a rotation in mixed precision is as exact as its off-diagonal part is small", () => {
  using device = new Device();
  for (const [scalar, parts] of [["real64", 1], ["complex128", 2]]) {
    const rows = 301, width = 37, entries = randomValues(parts * rows * width, 1);
    const q = randomValues(parts * width * width, 2).map((value, at) =>
      Math.floor(at / parts) % (width + 1) ? 1e-4 * value : value
    );
    const expected = entries.map((_, at) => {
      const row = Math.floor(at / parts / width), column = Math.floor(at / parts) % width;
      let sum = 0;
      for (let k = 0; k < width; k++) {
        const x = parts * (row * width + k), y = parts * (k * width + column);
        if (parts === 1) sum += entries[x] * q[y];
        else {sum += at % 2
            ? entries[x] * q[y + 1] + entries[x + 1] * q[y]
            : entries[x] * q[y] - entries[x + 1] * q[y + 1];}
      }
      return sum;
    });
    for (const mixed of [false, true]) {
      using block = new Block(device, rows, width, scalar).write(entries);
      block.rotate(q, mixed);
      const error = block.read().reduce((most, value, at) => Math.max(most, Math.abs(value - expected[at])), 0);
      ok(mixed ? error > 1e-13 && error < 1e-9 : error < 1e-14, `the error is ${error}`);
    }
  }
});
