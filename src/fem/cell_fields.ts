// From a field on the bricks to its values in each rank's own cells.

import { range } from "../core/integers.ts";
import type { Cell } from "./domain_nodes.ts";
import type { PointGrid } from "./point_grid.ts";

/** `cellsOf` gives those that each of the grid's ranks wants. This one's come in the `order` of the same objects. */
export function fieldByCell(
  grid: PointGrid,
  field: Float64Array,
  cellsOf: (rank: number) => Cell[],
  order: Cell[],
): Float64Array {
  const { brick, ranks, sizes: [, ny, nz] } = grid, n = grid.rule.points.length, each = n ** 3;
  const sent = range(0, ranks.count).map((rank) => {
    const cells = cellsOf(rank).filter((cell) => brick.rankOf(cell) === ranks.index);
    const values = new Float64Array(cells.length * each);
    let at = 0;
    for (const cell of cells) {
      const [i, j, k] = cell.map((place, axis) => place - brick.first[axis]), corner = n * ((i * ny + j) * nz + k);
      for (let x = 0; x < n; x++) {
        for (let y = 0; y < n; y++) for (let z = 0; z < n; z++) values[at++] = field[corner + (x * ny + y) * nz + z];
      }
    }
    return values;
  });
  const sources = Map.groupBy(cellsOf(ranks.index), (cell) => brick.rankOf(cell));
  const received = ranks.exchange(sent, sent.map((_, rank) => each * (sources.get(rank)?.length ?? 0)));
  const result = new Float64Array(order.length * each), places = new Map(order.map((cell, k) => [cell, k]));
  for (const [rank, cells] of sources) {
    cells.forEach((cell, k) => result.set(received[rank].subarray(k * each, (k + 1) * each), places.get(cell)! * each));
  }
  return result;
}
