// Operators on blocks that hold each rank's own nodes. The inner cells act on those directly, while the halos travel.
// The cells at a cut then act on a small block of their own, whose rows go back to their owners as sums.

import { range } from "../core/integers.ts";
import { fused, type FusedOperator, setOtherTerms } from "../linalg/operator.ts";
import { RowExchange, runsFor } from "../linalg/row_exchange.ts";
import { Shelf } from "../linalg/scratch.ts";
import type { Device } from "../native/device.ts";
import type { Box } from "./box.ts";
import { type Cell, DomainNodes } from "./domain_nodes.ts";
import { type Cells, type Form, Space } from "./space.ts";

/** Some cells, and the scales of their block's rows. */
interface Part {
  space: Space<Cells>;
  scales: Float64Array;
}

/** An unknown is a node's value times the root of its weight, so that the mass matrix is near the identity. */
export class DomainSpace implements Disposable {
  readonly device: Device;
  readonly nodes: DomainNodes;
  /** From an unknown to its node's value, for the rows of all ranks. */
  readonly scales: Float64Array;
  /** This rank's, in the order in which `operator` takes their coefficients. */
  readonly cells: Cell[];
  readonly #owned = new DisposableStack();
  readonly #shelf = this.#owned.use(new Shelf());
  readonly #inner?: Part;
  readonly #outer?: Part;
  readonly #halo?: RowExchange;

  /** Each of the device's ranks gets a domain. */
  constructor(device: Device, box: Box, degree: number) {
    const { ranks } = this.device = device, nodes = this.nodes = new DomainNodes(box, degree, ranks);
    const { first, size, starts } = nodes, scales = this.scales = nodes.scales(), owned = this.#owned;
    const { inner = [], outer = [] } = Object.groupBy(
      nodes.cells[ranks.index],
      (cell) => nodes.hasGhosts(cell) ? "outer" : "inner",
    );
    const rows = nodes.rowsOf(outer), places = new Int32Array(rows.length && scales.length);
    rows.forEach((row, place) => places[row] = place);
    const partOf = (cells: Cell[], own: Float64Array, rename: (row: number) => number): Part | undefined =>
      cells.length > 0
        ? { space: owned.use(new Space(device, nodes.meshOf(cells, own.length, rename))), scales: own }
        : undefined;
    this.cells = [...inner, ...outer];
    this.#inner = partOf(inner, scales.subarray(first, first + size), (row) => row - first);
    this.#outer = partOf(outer, Float64Array.from(rows, (row) => scales[row]), (row) => places[row]);
    if (ranks.count > 1) this.#halo = owned.use(new RowExchange(device, ...runsFor(ranks, starts, rows)));
  }

  /** With Gauss's rule. With `bits`, the halos of single precision travel in block floating point. */
  operator(form: Omit<Form, "quadrature" | "scales">, bits?: number): FusedOperator & Disposable {
    const owned = new DisposableStack(), halo = this.#halo, haloRows = this.#outer?.scales.length ?? 0;
    const [inner, outer] = [this.#inner, this.#outer].map((part, k) => {
      const skipped = k * (this.#inner?.space.mesh.cells ?? 0) * (this.nodes.degree + 2) ** 3;
      return owned.use(
        part?.space.operator({
          ...form,
          quadrature: "gauss",
          weighted: form.weighted?.subarray(skipped),
          field: form.field?.subarray(3 * skipped),
          scales: part.scales,
        }),
      );
    });
    const whole = fused((x, y, terms) => {
      const [from, to] = range(0, outer ? 2 : 0).map((slot) =>
        this.#shelf.block(this.device, haloRows, x.width, x.scalar, slot)
      );
      halo?.start(x, from, { bits });
      if (inner) inner.update(x, y, terms);
      else if (!setOtherTerms(x, y, terms)) y.clear();
      halo?.finish();
      outer?.update(from, to, { alpha: terms.alpha });
      halo?.run(to, y, { back: true, add: true, bits });
    });
    return { ...whole, [Symbol.dispose]: (): void => owned.dispose() };
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
