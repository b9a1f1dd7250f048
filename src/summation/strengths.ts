// Between the caller's separate arrays and the rows that a plan reads and writes.

import { InputError } from "../core/errors.ts";
import { checkKeys } from "../core/validate.ts";

/** What the sources carry: either array, or both. */
export interface Strengths {
  /** One for each source. */
  charges?: Float64Array;
  /** x, y, z for each source. A dipole m at y adds m·∇_y G. */
  dipoles?: Float64Array;
}

/** What the targets get. */
export interface Fields {
  /** One for each target. */
  potentials: Float64Array;
  /** x, y, z for each target, if they were asked for. */
  gradients?: Float64Array;
}

const MAX_VECTORS = 1024;
const MAX_STRENGTH = 1e100;

export interface PackedStrengths {
  /** The vectors side by side, in a row for each source. */
  rows: Float64Array;
  dipoles: boolean;
  /** The l2 norm of each vector. */
  norms: number[];
  /** The most that any strength exceeds the mean of its kind, as a factor. */
  peak: number;
}

/** Checks the strengths, and lays them side by side in a row for each source. */
export function packStrengths(
  vectors: readonly Strengths[],
  sources: number,
): PackedStrengths {
  if (!Array.isArray(vectors) || vectors.length < 1 || vectors.length > MAX_VECTORS) {
    throw new InputError(`there are ${vectors?.length} vectors of strengths`, `Give an array of 1 to ${MAX_VECTORS}`);
  }
  const norms: number[] = [];
  let peak = 0;
  for (const vector of vectors) {
    if ((vector?.charges ?? vector?.dipoles) === undefined) {
      throw new InputError("the sources have neither charges nor dipoles", "Give { charges }, { dipoles } or both");
    }
    checkKeys(vector, ["charges", "dipoles"]);
    const sizes = [
      ...vector.charges === undefined ? [] : [measure(vector.charges, "charge", sources, 1)],
      ...vector.dipoles === undefined ? [] : [measure(vector.dipoles, "dipole", sources, 3)],
    ];
    norms.push(Math.hypot(...sizes.map(([norm]) => norm)));
    peak = Math.max(peak, ...sizes.map(([, factor]) => factor));
  }
  const dipoles = vectors.some((vector) => vector.dipoles !== undefined), inputs = dipoles ? 4 : 1;
  const width = vectors.length * inputs;
  if (width === 1) return { rows: vectors[0].charges!, dipoles, norms, peak };
  const rows = new Float64Array(sources * width);
  vectors.forEach((vector: Strengths, v) => {
    for (let j = 0, at = v * inputs; j < sources; j++, at += width) {
      if (vector.charges) rows[at] = vector.charges[j];
      for (let axis = 0; vector.dipoles && axis < 3; axis++) rows[at + 1 + axis] = vector.dipoles[3 * j + axis];
    }
  });
  return { rows, dipoles, norms, peak };
}

/**
 * The norm and the peak. It throws unless the values are usable. They are not an object's fields, because with those
 * V8 15.0 now and then gave the norm of the second call for the first too.
 */
function measure(values: Float64Array, name: string, sources: number, each: number): Float64Array {
  if (!(values instanceof Float64Array) || values.length !== each * sources) {
    const cause = values instanceof Float64Array ? `have ${values.length} numbers` : "are not a Float64Array";
    throw new InputError(
      `the ${name}s ${cause}`,
      `Give a Float64Array of ${each * sources} for the ${sources} sources`,
    );
  }
  let total = 0, squares = 0, largest = 0;
  for (let at = 0; at < values.length; at++) {
    const size = Math.abs(values[at]);
    total += size;
    squares += size * size;
    if (size <= largest) continue;
    if ((largest = size) <= MAX_STRENGTH) continue;
    const cause = `the ${name} of source ${Math.floor(at / each) + 1} holds ${values[at]}`;
    throw new InputError(cause, `Give finite values within ±${MAX_STRENGTH}`);
  }
  return Float64Array.of(Math.sqrt(squares), largest * values.length / total || 0);
}

export function unpackFields(rows: Float64Array, vectors: number, gradient: boolean): Fields[] {
  const outputs = gradient ? 4 : 1, width = vectors * outputs, targets = rows.length / width;
  if (width === 1) return [{ potentials: rows }];
  return Array.from({ length: vectors }, (_, v): Fields => {
    const potentials = new Float64Array(targets), gradients = new Float64Array(gradient ? 3 * targets : 0);
    for (let i = 0, at = v * outputs; i < targets; i++, at += width) {
      potentials[i] = rows[at];
      for (let axis = 0; gradient && axis < 3; axis++) gradients[3 * i + axis] = rows[at + 1 + axis];
    }
    return gradient ? { potentials, gradients } : { potentials };
  });
}
