// One orbital's values at the Gauss points.

import { Line } from "../fem/line.ts";
import { overGrid } from "../fem/point_grid.ts";
import { TensorMap } from "../fem/tensor_map.ts";
import { Block } from "../native/block.ts";
import type { KohnShamModel } from "./kohn_sham/model.ts";
import type { FilledLevels } from "./kohn_sham/orbitals.ts";

/** The real part, and the imaginary one if the state is complex. A spinor has both for up, and then for down. */
export function orbitalValues(
  { system: { device, grid: { box, brick, rule, count }, spinors }, basis, solver }: KohnShamModel,
  levels: FilledLevels,
  state: number,
): Float64Array[] {
  const { complex } = levels, components = spinors ? 2 : 1, nodes = basis.onBrick;
  const parts = Array.from({ length: (complex ? 2 : 1) * components }, () => new Float64Array(count));
  const lines = brick.first.map((first, axis) =>
    new Line(box.breaks[axis].slice(first, first + brick.counts[axis] + 1), basis.degree, "natural")
  );
  using map = new TensorMap(device, lines.map((line) => line.valuesAt(rule.points)));
  const planes = nodes.axes.map(({ places }) => [...places.keys()]),
    [xs, ys, zs] = nodes.axes.map(({ places }) => places);
  for (const { vectors, hamiltonian: { angles } } of solver.bands.filter((own) => own === levels)) {
    const [as, bs, cs] = nodes.axes.map(({ places, wraps }, axis) =>
      places.map((_, node) => wraps && node === places.length - 1 ? angles[axis] : 0)
    );
    using one = new Block(basis.device, vectors!.rows, 1, vectors!.scalar);
    one.copyColumns(0, vectors!, state, [1]);
    const unknowns = nodes.take(one, nodes.rounds(one)[0])?.read();
    if (unknowns) {
      // The imaginary part is the real one of the state turned back by a quarter.
      parts.forEach((values, part) =>
        map.of(
          overGrid(planes, (i, j, k) => {
            if ((xs[i] | ys[j] | zs[k]) < 0) return 0;
            const row = nodes.placeAt(xs[i], ys[j], zs[k]),
              scale = basis.space.scales[nodes.rows[row]],
              angle = as[i] + bs[j] + cs[k] - part % 2 * Math.PI / 2;
            if (!complex) return scale * unknowns[row] * Math.cos(angle);
            const at = 2 * (components * row + (part >> 1));
            return scale * (unknowns[at] * Math.cos(angle) - unknowns[at + 1] * Math.sin(angle));
          }),
          false,
          values,
        )
      );
    }
  }
  return parts.map((values) => basis.layout.alike.sum(values));
}
