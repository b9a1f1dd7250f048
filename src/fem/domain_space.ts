// Operators on blocks that hold each rank's own nodes. The inner cells act on those directly, while the ghosts travel.
// The cells at a cut then act on a small block of their own, whose rows go back to their owners as sums.

import { range } from "../core/integers.ts";
import { fused, type FusedOperator, setOtherTerms } from "../linalg/operator.ts";
import { RowExchange, RowExchanges, Runs } from "../linalg/row_exchange.ts";
import { Shelf } from "../linalg/scratch.ts";
import type { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import type { Domain } from "./domain.ts";
import { DomainNodes } from "./domain_nodes.ts";
import { type Cells, type Form, Space } from "./space.ts";

/** So many vectors get their ghosts at a time. */
const CHUNK = 32;

/** An unknown is a node's value times the root of its weight, so that the mass matrix is near the identity. */
export class DomainSpace implements Disposable {
  readonly device: Device;
  readonly nodes: DomainNodes;
  /** From an unknown to its node's value, for the ghosts too. */
  readonly scales: Float64Array;
  readonly #owned = new DisposableStack();
  readonly #shelf = this.#owned.use(new Shelf());
  readonly #inner?: Space<Cells>;
  readonly #outer?: Space<Cells>;
  readonly #outerScales: Float64Array;
  /** To the outer cells' rows, and to all rows with the ghosts. One rank has neither. */
  readonly #halo?: RowExchange;
  readonly #extension?: RowExchanges;

  constructor(device: Device, domain: Domain, degree: number) {
    const nodes = this.nodes = new DomainNodes(domain, degree), { size, inner, outer } = nodes, owned = this.#owned;
    this.device = device = device.over(domain.ranks);
    this.scales = nodes.scales();
    const reached = nodes.rowsOf(outer), rows: number[] = [], places = new Int32Array(reached.length);
    reached.forEach((isReached, row) => isReached && (places[row] = rows.push(row) - 1));
    this.#outerScales = Float64Array.from(rows, (row) => this.scales[row]);
    if (inner.length > 0) this.#inner = owned.use(new Space(device, nodes.meshOf(inner, size, (row) => row)));
    if (outer.length > 0) {
      this.#outer = owned.use(new Space(device, nodes.meshOf(outer, rows.length, (row) => places[row])));
    }
    if (domain.ranks.count === 1) return;
    const { index } = domain.ranks, asked = this.#rowsAskedFor(), own = rows.filter((row) => row < size);
    const planFor = (kept: Runs, count: number): [Runs[], Runs[]] => [
      asked.with(index, kept),
      nodes.ghosts.map(({ length }) => new Runs().add((count += length) - length, length))
        .with(index, new Runs().add(0, count - (reached.length - size))),
    ];
    this.#halo = owned.use(new RowExchange(device, ...planFor(Runs.of(own), own.length)));
    this.#extension = owned.use(new RowExchanges(device, ...planFor(new Runs().add(0, size), size)));
  }

  /** A field with so many points along a cell's edge, in the order in which `operator` takes it. */
  byCell(inOrder: Float64Array, n: number): Float64Array {
    const result = new Float64Array(inOrder.length), { inner, outer, domain } = this.nodes;
    const [, ny, nz] = domain.counts.map((count) => n * count);
    let at = 0;
    for (const [i, j, k] of [...inner, ...outer]) {
      const corner = n * ((i * ny + j) * nz + k);
      for (let x = 0; x < n; x++) {
        for (let y = 0; y < n; y++) for (let z = 0; z < n; z++) result[at++] = inOrder[corner + (x * ny + y) * nz + z];
      }
    }
    return result;
  }

  /** With Gauss's rule. With `bits`, the halos of single precision travel in block floating point. */
  operator(form: Omit<Form, "quadrature" | "scales">, bits?: number): FusedOperator & Disposable {
    const owned = new DisposableStack(), halo = this.#halo, { inner: { length }, degree } = this.nodes;
    const [inner, outer] = [this.#inner, this.#outer].map((space, k) => {
      const skipped = k * length * (degree + 2) ** 3;
      return owned.use(
        space?.operator({
          ...form,
          quadrature: "gauss",
          weighted: form.weighted?.subarray(skipped),
          field: form.field?.subarray(3 * skipped),
          scales: k === 0 ? this.scales : this.#outerScales,
        }),
      );
    });
    const whole = fused((x, y, terms) => {
      const [from, to] = range(0, outer ? 2 : 0).map((slot) => this.#room(this.#outerScales.length, x.width, x, slot));
      halo?.start(x, from, { bits });
      if (inner) inner.update(x, y, terms);
      else if (!setOtherTerms(x, y, terms)) y.clear();
      halo?.finish();
      outer?.update(from, to, { alpha: terms.alpha });
      halo?.run(to, y, { back: true, add: true, bits });
    });
    return { ...whole, [Symbol.dispose]: (): void => owned.dispose() };
  }

  /** Visits the same few vectors of some blocks at a time, with the ghosts' rows after their own. */
  withGhosts(blocks: Block[], visit: (parts: Block[], first: number) => void): void {
    if (!this.#extension) return visit(blocks, 0);
    const { rows, width } = blocks[0], factor = rows / this.nodes.size, plan = this.#extension.times(factor);
    for (let first = 0; first < width; first += CHUNK) {
      const end = Math.min(width, first + CHUNK);
      const shares = new Int32Array(2 * this.device.ranks.count).map((_, at) => at % 2 ? end : first);
      const parts = blocks.map((block, k) => {
        const part = this.#room(factor * this.scales.length, end - first, block, 2 + k);
        return plan.run(block, part, { shares }), part;
      });
      visit(parts, first);
    }
  }

  /** The row of each point of the whole grid, if those of all domains follow one another. */
  wholeOrder(): Int32Array {
    const { order, axes, domain: { ranks } } = this.nodes, [, ny, nz] = axes.map(({ fractions }) => fractions.length);
    if (ranks.count === 1) return order;
    const [xs, ys, zs] = axes.map(({ planes, owned }) => planes.slice(0, owned)),
      points = new Int32Array(this.nodes.size);
    xs.forEach((x, i) =>
      ys.forEach((y, j) => zs.forEach((z, k) => points[order[this.nodes.pointAt(i, j, k)]] = (x * ny + y) * nz + z))
    );
    const whole = new Int32Array(axes[0].fractions.length * ny * nz);
    let row = 0;
    for (const part of ranks.gather(points)) for (let at = 0; at < part.length; at++) whole[part[at]] = row++;
    return whole;
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  #room(rows: number, width: number, { scalar }: Block, slot: number): Block {
    return this.#shelf.block(this.device, rows, width, scalar, slot);
  }

  /** For each rank, the own rows that are its ghosts. */
  #rowsAskedFor(): Runs[] {
    const { nodes } = this, { axes, ghosts, order } = nodes;
    const wanted = ghosts.map((points) => Int32Array.from(points.flat(), (place, at) => axes[at % 3].planes[place]));
    return this.device.ranks.exchange(wanted).map((planes) => {
      const places = planes.map((plane, at) => plane - axes[at % 3].planes[0]);
      return Runs.of(
        range(0, places.length / 3).map((k) =>
          order[nodes.pointAt(places[3 * k], places[3 * k + 1], places[3 * k + 2])]
        ),
      );
    });
  }
}
