// The choice between the filter and LAPACK, and the result of either.

import { largestSize } from "../core/arrays.ts";
import { ConvergenceError, InputError } from "../core/errors.ts";
import type { Job } from "../core/job.ts";
import { gibibytes } from "../core/text.ts";
import { MAX_DENSE_SIZE } from "../linalg/dense.ts";
import { Block, panelWidth } from "../native/block.ts";
import { solveDensely } from "./dense_solve.ts";
import { FilteredIteration } from "./iteration.ts";
import { MAX_CONDITION } from "./mass_inverse.ts";
import type { EigenResult, EigenSettings } from "./options.ts";
import { normalise, type Pencil, type UnitPencil } from "./pencil.ts";
import { Subspace } from "./subspace.ts";

/** Up to the first size LAPACK is the quicker. Up to the second it takes over once the filter has cost as much. */
const DENSE_SIZES = [300, 4000];
const MAX_WIDTH = 20_000;
/** Blocks as wide as the subspace, and full matrices, at the peak. */
const BLOCKS = 5, MATRICES = 7;

type Run = Pick<EigenResult, "converged" | "method" | "precision" | "iterations" | "products">;

/** `present` turns an eigenvector into what the caller returns. */
export async function solvePencil(
  given: Pencil,
  settings: EigenSettings,
  job: Job,
  present: (vector: Float64Array) => Float64Array = (vector) => vector,
): Promise<EigenResult> {
  const { size, complex, device } = given, { count, method, tolerance } = settings, width = widthFor(given, count);
  const bytes = complex ? 16 : 8, memory = device.freeMemory();
  const needs = { dense: MATRICES * bytes * size * size, filter: bytes * width * (BLOCKS * size + 40 * width) };
  const denseFits = size <= MAX_DENSE_SIZE && needs.dense <= memory;
  const dense = method === "dense" || (method === "auto" && denseFits && (size <= DENSE_SIZES[0] || 3 * width >= size));
  if (dense ? !denseFits : needs.filter > memory || width > MAX_WIDTH) {
    const cause =
      `${count} pairs of size ${size} need ${gibibytes(dense ? needs.dense : needs.filter)} of memory, and ` +
      `${gibibytes(memory)} are free; the most vectors at once are ${MAX_WIDTH}`;
    throw new InputError(cause, dense ? "Choose the method auto" : "Ask for fewer pairs");
  }
  const pencil = await job.phase("bounds", "norms", () => normalise(given, settings.which));

  let run: Run = { converged: false, method: "dense", precision: "double", iterations: 0, products: 0 };
  if (!dense) {
    const budget = method === "auto" && denseFits && size <= DENSE_SIZES[1] ? 3 * size ** 3 : Infinity;
    using subspace = await job.phase("setup", "subspace", () => new Subspace(pencil, width));
    const maxWidth = Math.max(
      width,
      Math.min(2 * width + 1024, Math.floor(size / 2), Math.floor(memory / BLOCKS / bytes / size)),
    );
    run = await iterate(pencil, settings, subspace, maxWidth, budget, job);
    if (run.converged || budget === Infinity || run.iterations >= settings.maxIterations) {
      return await resultOf(pencil, settings, subspace, run, job, present);
    }
  }
  using subspace = await job.phase("dense", "LAPACK", () => solveDensely(pencil, count, tolerance, job));
  const converged = subspace.backwardErrors().every((error) => error <= tolerance);
  return await resultOf(
    pencil,
    settings,
    subspace,
    { ...run, converged, method: "dense", precision: "double" },
    job,
    present,
  );
}

/** A fifth more than is wanted, in whole panels. */
function widthFor({ size, complex }: Pencil, count: number): number {
  const panel = panelWidth(complex, true);
  return Math.min(size, panel * Math.ceil(Math.max(1.2 * count, count + 5) / panel));
}

/** It gives up once it has done `budget` operations. */
async function iterate(
  pencil: UnitPencil,
  settings: EigenSettings,
  subspace: Subspace,
  maxWidth: number,
  budget: number,
  job: Job,
): Promise<Run> {
  const guess = settings.guess.slice(0, settings.count);
  using column = new Block(pencil.device, pencil.size, 1, subspace.vectors.scalar);
  guess.forEach((vector, j) => {
    const largest = largestSize(vector);
    if (largest > 1e-300) subspace.vectors.copyColumns(j, column.write(vector), 0, [1 / largest]);
  });
  using iteration = new FilteredIteration(pencil, settings, subspace, maxWidth, job);
  const prepared = await iteration.prepare();
  if (!prepared && budget === Infinity) {
    const cause =
      `the matrix B is not positive definite, or only just: over its diagonal, its condition number is above ${MAX_CONDITION.toExponential()}`;
    throw new InputError(cause, "If it is definite, choose the method dense", { file: pencil.b!.file });
  }
  const affordable = (): boolean => prepared && iteration.work + 100 * iteration.stepCost < budget;
  if (affordable()) await iteration.start(guess.length);
  const converged = (): boolean => iteration.iterations > 0 && iteration.converged;
  while (!converged() && !iteration.stalled && affordable() && iteration.iterations < settings.maxIterations) {
    await iteration.step();
  }
  const { iterations, products, single } = iteration, method = settings.method === "chfsi" ? "chfsi" : "r-chfsi";
  return { converged: converged(), method, precision: single ? "mixed" : "double", iterations, products };
}

async function resultOf(
  { complex, a, b }: UnitPencil,
  { count, tolerance, maxIterations }: EigenSettings,
  subspace: Subspace,
  run: Run,
  job: Job,
  present: (vector: Float64Array) => Float64Array,
): Promise<EigenResult> {
  const { values } = subspace, massUnit = b?.unit ?? 1, unit = a.unit / massUnit;
  const eigenvalues = Array.from(values.subarray(0, count), (value) => value * unit + 0);
  if (!eigenvalues.every(Number.isFinite)) throw new InputError("the eigenvalues overflow", "Scale the matrices");
  const residuals = [...subspace.backwardErrors().subarray(0, count)], notes = notesOn(subspace, count, unit);
  subspace.release();
  const vectors = await job.phase(
    "vectors",
    "",
    () => subspace.vectors.readColumns(count, 1 / Math.sqrt(massUnit)).map(present),
  );
  const result = {
    eigenvalues,
    vectors,
    complex,
    residuals,
    ...run,
    subspace: subspace.width,
    notes,
    seconds: job.seconds(),
  };
  if (run.converged) return result;
  const worst = residuals.reduce((x, y) => Math.max(x, y));
  const cause = worst <= tolerance
    ? "a lower eigenvalue may still be missing"
    : `the backward error is ${worst.toExponential(1)}`;
  const remedy = run.iterations >= maxIterations
    ? "Allow more iterations, or a looser tolerance"
    : "It has stalled: ask for a looser tolerance";
  throw new ConvergenceError(
    `the eigenpairs did not converge: ${cause} after ${run.iterations} iterations. ${remedy}.`,
    result,
  );
}

/** An eigenvalue lies within about the residual of each value, so a small backward error may still leave few digits. */
function notesOn({ values, residualNorms, norms }: Subspace, count: number, unit: number): string[] {
  const bounds = Array.from({ length: count }, (_, j) => Math.max(residualNorms[j] * norms[j], Number.EPSILON));
  const vague = bounds.filter((bound, j) => bound > 0.01 * Math.abs(values[j]));
  if (vague.length === 0) return [];
  const bound = vague.reduce((a, b) => Math.max(a, b)),
    some = vague.length > 1 ? `${vague.length} eigenvalues are` : "One eigenvalue is";
  const remedy = bound > 1e-14
    ? "A tighter tolerance lowers that"
    : "No tolerance lowers that: it is the rounding of the largest entries";
  return [
    `${some} small beside the matrix, and may be wrong by ${Math.abs(unit * bound).toExponential(1)}. ${remedy}.`,
  ];
}
