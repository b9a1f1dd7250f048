// Full square matrices on the host, stored by rows. A complex entry is two numbers.

import { InputError } from "../core/errors.ts";
import type { Job } from "../core/job.ts";
import type { Device } from "../native/device.ts";
import { check, native } from "../native/library.ts";
import { monitored } from "../native/monitor.ts";
import type { Ranks } from "../native/ranks.ts";
import { NativeOperator } from "./operator.ts";

export const MAX_DENSE_SIZE = 20_000;

/** The rising eigenvalues, and a matrix with their vectors as columns. */
export interface Spectrum {
  values: Float64Array;
  vectors: Float64Array;
}

type Numbers = Float64Array<ArrayBuffer>;

/**
 * All pairs of A x = λ B x, or nothing if B is not positive definite. Both matrices are overwritten.
 * With B, the lowest can be left `unsolved`: they are then a basis of their span, with its Rayleigh quotients.
 */
export function solveHermitian(size: number, a: Float64Array, b?: Float64Array, unsolved = 0): Spectrum | undefined {
  const { operands, result } = problemOf(size, a, b, unsolved);
  check(native().pf_hermitian_solve(...operands, null));
  return result();
}

/** The same on another thread. */
export async function solveLargeHermitian(
  job: Job,
  size: number,
  a: Float64Array,
  b?: Float64Array,
): Promise<Spectrum | undefined> {
  const { operands, result } = problemOf(size, a, b);
  await monitored(job, (monitor) => native().pf_hermitian_solve_async(...operands, monitor));
  return result();
}

function problemOf(size: number, a: Float64Array, b?: Float64Array, unsolved = 0): {
  operands: [number, number, number, Numbers, Numbers | null, Numbers, Int32Array<ArrayBuffer>];
  result: () => Spectrum | undefined;
} {
  const parts = a.length / (size * size), values = new Float64Array(size), definite = new Int32Array(1);
  if ((parts !== 1 && parts !== 2) || (b ?? a).length !== a.length) throw new RangeError("a matrix has the wrong size");
  return {
    operands: [size, parts - 1, unsolved, a as Numbers, b as Numbers ?? null, values, definite],
    result: () => definite[0] ? { values, vectors: a } : undefined,
  };
}

export function denseOperator(device: Device, size: number, values: Float64Array): NativeOperator {
  const parts = values.length / (size * size);
  if (parts !== 1 && parts !== 2) throw new RangeError("a matrix has the wrong size");
  return new NativeOperator((result) =>
    native().pf_dense_create(device.pointer, size, values as Numbers, parts - 1, result)
  );
}

/** Equal levels can be mixed at will, and unlike processors would each mix them in their own way. */
export function ofFirstRank<Found extends Spectrum | undefined>(spectrum: Found, ranks: Ranks): Found {
  if (spectrum) ranks.broadcast(spectrum.values), ranks.broadcast(spectrum.vectors);
  return spectrum;
}

/** Ranks repeat small solves, and then have to take the same branches. So their LAPACKs must round alike. */
export function checkSameRounding(ranks: Ranks): void {
  if (ranks.count === 1) return;
  const size = 48,
    matrix = new Float64Array(size * size).map((_, at) => 1 / (1 + (at % size) * Math.floor(at / size) % 17));
  if (ranks.areAlike(solveHermitian(size, matrix)!.vectors)) return;
  throw new InputError(
    "the ranks' OpenBLAS libraries round differently",
    "Install the same one on all hosts, and give OPENBLAS_CORETYPE one value, such as Haswell for AVX2",
  );
}
