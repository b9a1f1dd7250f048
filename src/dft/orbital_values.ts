// One orbital's values at the Gauss points.

import { Line } from "../fem/line.ts";
import { overGrid } from "../fem/point_grid.ts";
import { TensorMap } from "../fem/tensor_map.ts";
import { AXES } from "../linalg/matrix3.ts";
import { Block } from "../native/block.ts";
import type { KohnShamModel } from "./kohn_sham/model.ts";
import type { Bands } from "./kohn_sham/orbitals.ts";

/** The real part, and the imaginary one if the state is complex. A spinor has both for up, and then for down. */
export function orbitalValues(
  { system: { device, grid: { box, rule } }, basis }: KohnShamModel,
  { vectors, hamiltonian: { angles, complex, size } }: Bands,
  state: number,
): Float64Array[] {
  using one = new Block(device, size, 1, vectors!.scalar);
  one.copyColumns(0, vectors!, state, [1]);
  const unknowns = one.read(), { sizes: [nx, ny, nz], order, scales, degree } = basis;
  // Along a periodic axis the first plane of nodes comes again, one Bloch phase on.
  const lines = AXES.map((axis) => new Line(box.breaks[axis], degree, box.isPeriodic(axis) ? "natural" : "dirichlet"));
  const planes = lines.map(({ size }) => Array.from({ length: size }, (_, k) => k));
  using map = new TensorMap(device, lines.map((line) => line.valuesAt(rule.points)));
  // The imaginary part is the real one of the state turned back by a quarter.
  const components = size / basis.size;
  return Array.from({ length: (complex ? 2 : 1) * components }, (_, part) =>
    map.of(overGrid(planes, (i, j, k) => {
      const row = order[(i % nx * ny + j % ny) * nz + k % nz];
      const angle = -(part % 2) * Math.PI / 2 + (i === nx ? angles[0] : 0) + (j === ny ? angles[1] : 0) +
        (k === nz ? angles[2] : 0);
      if (!complex) return scales[row] * unknowns[row] * Math.cos(angle);
      const at = 2 * (components * row + (part >> 1));
      return scales[row] * (unknowns[at] * Math.cos(angle) - unknowns[at + 1] * Math.sin(angle));
    })));
}
