// A density with noncollinear spin is kept as four fields, (ρ + t·m)/4 for the corners t of a tetrahedron, and its
// potential as V + t·B. As with up and down, the fields then sum to ρ, their products with the potential's to ρ V + m·B,
// and their squares to a norm that no rotation of m changes. So the loop and its mixers treat them all alike.

import { addTo, scale } from "../core/arrays.ts";
import { AXES, type Matrix3 } from "../linalg/matrix3.ts";
import { type AtomsAndPoints, spinsOf } from "./system.ts";

/** As in csrc/dft/local_spin.h. */
const SPIN_CORNERS: Matrix3 = [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]];

/** x, y, z of a density's m. Of a potential it gives 4 B. */
export function magnetisationOf(system: AtomsAndPoints, field: Float64Array): Float64Array[] {
  const parts = spinsOf(system, field);
  return AXES.map((axis) =>
    parts.reduce((sum, part, spin) => addTo(sum, part, SPIN_CORNERS[spin][axis]), new Float64Array(system.grid.count))
  );
}

export function noncollinearDensity(total: Float64Array, magnetisation: Float64Array[]): Float64Array {
  const result = new Float64Array(4 * total.length);
  SPIN_CORNERS.forEach((corner, spin) => {
    const part = result.subarray(spin * total.length, (spin + 1) * total.length);
    part.set(total);
    magnetisation.forEach((component, axis) => addTo(part, component, corner[axis]));
  });
  return scale(result, 1 / 4);
}

export function lengthsOf([x, y, z]: Float64Array[]): Float64Array {
  return x.map((_, at) => Math.sqrt(x[at] * x[at] + y[at] * y[at] + z[at] * z[at]));
}
