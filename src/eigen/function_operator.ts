import { largestSize } from "../core/arrays.ts";
import { InputError } from "../core/errors.ts";
import { fused, type FusedOperator, type Update } from "../linalg/operator.ts";
import { Block } from "../native/block.ts";
import type { MatrixFunction } from "./matrix.ts";

/** The user's function on blocks, between two diagonal `scales`. It is tried on two vectors first, and refused unless it is linear and Hermitian. */
export function functionOperator(matrix: MatrixFunction, name: string, scales?: Float64Array): FusedOperator {
  const { size, complex = false } = matrix, parts = complex ? 2 : 1;
  if (typeof matrix.apply !== "function") throw new InputError(`apply of ${name} is not a function`, "Give one");
  const product = (x: Float64Array): Float64Array => {
    for (let at = 0; scales && at < x.length; at++) x[at] *= scales[Math.floor(at / parts)];
    const y = new Float64Array(x.length), returned: unknown = matrix.apply(x, y);
    if (returned instanceof Promise || Array.isArray(returned) || (ArrayBuffer.isView(returned) && returned !== y)) {
      throw new InputError(
        `the function of ${name} returns its result`,
        "Write the product into its second argument, at once",
      );
    }
    for (let at = 0; at < y.length; at++) {
      if (!Number.isFinite(y[at])) {
        throw new InputError(`the function of ${name} gives ${y[at]}`, "Give finite numbers");
      }
      if (scales) y[at] *= scales[Math.floor(at / parts)];
    }
    return y;
  };
  checkHermitian(product, parts * size, name);

  const update = (x: Block, y: Block, { alpha, beta = 0, gamma = 0, source, factors }: Update): void => {
    const numbers = x.isComplex ? 2 : 1;
    using column = new Block(x.device, size, 1, x.scalar);
    for (let j = 0; j < x.width; j++) {
      column.copyColumns(0, x, j, [1]);
      const input = column.read(), output = new Float64Array(input.length);
      // A real matrix takes the real and imaginary parts of a complex vector in turn.
      for (let part = 0, step = numbers / parts; part < step; part++) {
        const result = product(step === 1 ? input.slice() : input.filter((_, at) => at % 2 === part));
        for (let k = 0, at = part; k < result.length; k++, at += step) {
          output[at] = alpha * result[k] + beta * input[at];
        }
      }
      if (gamma !== 0) {
        column.copyColumns(0, y, j, [gamma]);
        const kept = column.read();
        for (let at = 0; at < output.length; at++) output[at] += kept[at];
      }
      column.write(output);
      if (source) column.copyColumns(0, source, j, [factors?.[j] ?? 1], true);
      y.copyColumns(j, column, 0, [1]);
    }
  };
  return fused(update);
}

/** Re(uᴴ A v) = Re(vᴴ A u) for two vectors without structure shows both, since a linear map is Hermitian if that holds for all. */
function checkHermitian(product: (x: Float64Array) => Float64Array, length: number, name: string): void {
  const [u, v] = [1, 2].map((seed) =>
    new Float64Array(length).map((_, k) => (Math.sin((k + seed / 3) * 12.9898) * 43758.5453) % 1)
  );
  const [au, av] = [u, v].map((x) => product(x.slice()));
  const unit = Math.max(largestSize(au), largestSize(av));
  if (unit === 0) {
    throw new InputError(`the function of ${name} leaves y zero`, "Write the product into the entries of y");
  }
  const dot = (x: Float64Array, y: Float64Array): number => x.reduce((sum, entry, k) => sum + entry * (y[k] / unit), 0);
  const size = Math.sqrt(au.reduce((sum, entry, k) => sum + (entry / unit) ** 2 + (av[k] / unit) ** 2, 0));
  if (Math.abs(dot(u, av) - dot(v, au)) > 1e-9 * size) {
    throw new InputError(
      `the function of ${name} is not a Hermitian matrix`,
      "Give one that is linear, with u·A v = A u·v",
    );
  }
}
