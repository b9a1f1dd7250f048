import type { Job } from "../core/job.ts";
import { solveLargeHermitian, type Spectrum } from "../linalg/dense.ts";
import { Block, scalarOf } from "../native/block.ts";
import { notDefinite, type PencilPart, type UnitPencil } from "./pencil.ts";
import { Subspace } from "./subspace.ts";

/** The condition number of a B whose lowest eigenvalue is lost in rounding. */
const SINGULAR = 2e14;

/** The lowest pairs, by LAPACK on the full matrices. */
export async function solveDensely(pencil: UnitPencil, count: number, tolerance: number, job: Job): Promise<Subspace> {
  const { size, a, b } = pencil, parts = pencil.complex ? 2 : 1;
  const spectrum = await solveLargeHermitian(job, size, entriesOf(pencil, a), b && entriesOf(pencil, b));
  if (spectrum === undefined) throw notDefinite(b!);
  // Rounding lets a singular matrix through Cholesky's method half the time. The vectors give B⁻¹ = X Xᴴ, and so its trace.
  if (b && !(spectrum.vectors.reduce((sum, entry) => sum + entry * entry, 0) < SINGULAR)) {
    throw notDefinite(b, "it is singular but for rounding");
  }
  const subspace = new Subspace(pencil, count);
  const adopt = ({ values, vectors }: Spectrum, scales?: Float64Array): number => {
    subspace.vectors.write(new Float64Array(parts * size * count).map((_, at) => {
      const within = at % (parts * count);
      return vectors[(at - within) / count * size + within] * (scales?.[Math.floor(within / parts)] ?? 1);
    }));
    subspace.setValues(values.slice(0, count));
    return subspace.backwardErrors().reduce((most, error) => Math.max(most, error));
  };
  const error = adopt(spectrum);
  if (b === undefined || error <= tolerance / 10) return subspace;

  // Factoring a nearly singular B is exact only for the highest pairs. In -B x = μ (A - σ B) x, those are the lowest.
  const [lowest] = spectrum.values, matrix = entriesOf(pencil, a), mass = entriesOf(pencil, b);
  const spread = Math.max(spectrum.values[Math.min(count, size - 1)] - lowest, 1e-3 * Math.abs(lowest));
  for (const shift of [1, 100, 1e4].map((distance) => lowest - distance * spread)) {
    const inverted = await solveLargeHermitian(
      job,
      size,
      mass.map((entry) => -entry),
      matrix.map((entry, at) => entry - shift * mass[at]),
    );
    if (inverted === undefined) continue;
    const { values, vectors } = inverted;
    const better = adopt(
      { values: values.map((mu) => shift - 1 / mu), vectors },
      values.map((mu) => 1 / Math.sqrt(-mu)),
    );
    if (!(better < error)) adopt(spectrum);
    break;
  }
  return subspace;
}

function entriesOf({ device, size, complex }: UnitPencil, { operator }: PencilPart): Float64Array {
  const parts = complex ? 2 : 1, entries = new Float64Array(parts * size * size);
  for (let k = 0; k < size; k++) entries[parts * k * (size + 1)] = 1;
  using identity = new Block(device, size, size, scalarOf(complex)).write(entries);
  using product = identity.similar();
  operator.apply(identity, product);
  return product.read();
}
