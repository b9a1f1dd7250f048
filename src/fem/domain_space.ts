// Operators on blocks that hold each rank's own nodes. The inner cells work while the halo travels. The cells at a cut
// follow, and what they add to the halo goes back to its owners.

import { fused, type FusedOperator } from "../linalg/operator.ts";
import { RowExchange, runsFor } from "../linalg/row_exchange.ts";
import { Shelf } from "../linalg/scratch.ts";
import { compress, sparseOperator } from "../linalg/sparse.ts";
import type { Device } from "../native/device.ts";
import type { Box } from "./box.ts";
import { type Cell, DomainNodes, type Image } from "./domain_nodes.ts";
import { isReal } from "./mesh.ts";
import { type Cells, type Form, Space } from "./space.ts";

/** An unknown is a node's value times the root of its weight, so that the mass matrix is near the identity. */
export class DomainSpace implements Disposable {
  readonly device: Device;
  readonly nodes: DomainNodes;
  /** From an unknown to its node's value, for the rows of all ranks. */
  readonly scales: Float64Array;
  /** This rank's, in the order in which `operator` takes their coefficients. */
  readonly cells: Cell[];
  /** The other ranks' rows that those reach, rising. */
  readonly haloRows: Int32Array;
  readonly #owned = new DisposableStack();
  readonly #shelf = this.#owned.use(new Shelf());
  readonly #inner?: Space<Cells>;
  readonly #outer?: Space<Cells & { ghosts: Image[] }>;
  readonly #halo?: RowExchange;
  /** For each set of Bloch phases: from the halo to the ghosts' values, and its adjoint. */
  readonly #ghostMaps = new Map<string, FusedOperator[]>();

  /** Each of the device's ranks gets a domain. */
  constructor(device: Device, box: Box, degree: number) {
    const { ranks } = this.device = device,
      nodes = this.nodes = new DomainNodes(box, degree, ranks),
      owned = this.#owned;
    const { inner = [], outer = [] } = Object.groupBy(
      nodes.cells[ranks.index],
      (cell) => nodes.hasGhosts(cell) ? "outer" : "inner",
    );
    this.scales = nodes.scales();
    this.cells = [...inner, ...outer];
    if (inner.length > 0) this.#inner = owned.use(new Space(device, nodes.meshOf(inner)));
    if (outer.length > 0) {
      const started = nodes.reachedBy(inner);
      this.#inner?.leaveRows(started.map((flag) => 1 - flag));
      this.#outer = owned.use(new Space(device, nodes.meshOf(outer)));
      this.#outer.leaveRows(started);
    }
    this.haloRows = Int32Array.from(new Set(this.#outer?.mesh.ghosts.map(({ row }) => row))).sort();
    if (ranks.count > 1) {
      this.#halo = owned.use(new RowExchange(device, ...runsFor(ranks, nodes.starts, this.haloRows)));
    }
  }

  /** With Gauss's rule. With `bits`, the halos of single precision travel in block floating point. */
  operator(form: Omit<Form, "quadrature" | "scales">, bits?: number): FusedOperator & Disposable {
    const owned = new DisposableStack(), halo = this.#halo, { degree, first } = this.nodes;
    const [inner, outer] = [this.#inner, this.#outer].map((space, k) => {
      const skipped = k * (this.#inner?.mesh.cells ?? 0) * (degree + 2) ** 3;
      return owned.use(
        space?.operator({
          ...form,
          quadrature: "gauss",
          weighted: form.weighted?.subarray(skipped),
          field: form.field?.subarray(3 * skipped),
          scales: this.scales.subarray(first),
        }),
      );
    });
    const sizes = outer ? [this.haloRows.length, this.#outer!.mesh.ghosts.length, this.#outer!.mesh.ghosts.length] : [];
    const [toGhosts, fromGhosts] = outer ? this.#mapsFor(form.angles ?? [0, 0, 0]) : [];
    const whole = fused((x, y, terms) => {
      const [message, values, sums] = sizes.map((rows, slot) =>
        this.#shelf.block(this.device, rows, x.width, x.scalar, slot)
      );
      halo?.start(x, message, { bits });
      inner?.update(x, y, terms);
      halo?.finish();
      if (outer) {
        toGhosts.apply(message, values);
        this.#outer!.setHalo(values, sums);
        outer.update(x, y, terms);
        fromGhosts.apply(sums, message);
      }
      halo?.run(message, y, { back: true, add: true, bits });
    });
    return { ...whole, [Symbol.dispose]: (): void => owned.dispose() };
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  #mapsFor(angles: number[]): FusedOperator[] {
    if (this.#ghostMaps.has(`${angles}`)) return this.#ghostMaps.get(`${angles}`)!;
    const { ghosts } = this.#outer!.mesh, complex = !isReal(angles);
    const places = new Map([...this.haloRows].map((row, place) => [row, place]));
    const own = Int32Array.from(ghosts.keys()), ofHalo = Int32Array.from(ghosts, ({ row }) => places.get(row)!);
    const maps = [1, -1].map((sign) => {
      const values = Float64Array.from(ghosts.flatMap(({ row, shift }) => {
        const angle = sign * angles.reduce((sum, ofPeriod, axis) => sum + ofPeriod * (shift >> axis & 1), 0);
        return [Math.cos(angle), Math.sin(angle)].slice(0, complex ? 2 : 1).map((part) => part * this.scales[row]);
      }));
      const matrix = sign > 0
        ? compress({ rows: own, columns: ofHalo, values, complex }, own.length, places.size)
        : compress({ rows: ofHalo, columns: own, values, complex }, places.size, own.length);
      return this.#owned.use(sparseOperator(this.device, matrix));
    });
    return this.#ghostMaps.set(`${angles}`, maps).get(`${angles}`)!;
  }
}
