// Maps between cells that are sums of tensor products. See pf_cell_products_create.

import type { Block } from "../../native/block.ts";
import type { Device } from "../../native/device.ts";
import { Handle } from "../../native/handle.ts";
import { check, native } from "../../native/library.ts";
import type { CellMesh } from "./cell_mesh.ts";
import { Imports } from "./cell_shares.ts";

/** The matrices of a panel, and the weights of a row. */
export const TERMS = 16;

/** Gathers the products of one target after another. */
export class ProductList {
  readonly order: number;
  readonly starts: number[] = [0];
  readonly products: number[] = [];
  readonly panels: Float32Array[] = [];
  readonly #known = new Map<string, number>();

  constructor(order: number) {
    this.order = order;
  }

  /** The number of the panel with this key. If it is new, `fill` sets its entries that are not zero. */
  panel(key: string, fill: (set: (row: number, column: number, term: number, value: number) => void) => void): number {
    let number = this.#known.get(key);
    if (number === undefined) {
      const { order } = this, entries = new Float32Array(order * order * TERMS);
      fill((row, column, term, value) => entries[(row * order + column) * TERMS + term] = value);
      this.#known.set(key, number = this.panels.push(entries) - 1);
    }
    return number;
  }

  add(source: number, [x, y, z]: number[], weights: number): void {
    this.products.push(source, x, y, z, weights);
  }

  endTarget(): void {
    this.starts.push(this.products.length / 5);
  }
}

/** The targets are this rank's. The sources are any cells of a mesh, by their numbers among all. */
export class CellProducts implements Disposable {
  readonly #imports: Imports;
  /** A rank may have no cells. */
  readonly #handle?: Handle;

  constructor(device: Device, from: CellMesh, { order, starts, products, panels }: ProductList) {
    const size = order * order * TERMS, entries = new Float32Array(panels.length * size);
    panels.forEach((panel, k) => entries.set(panel, k * size));
    const sources = Int32Array.from(new Set(products.filter((_, at) => at % 5 === 0))).sort();
    this.#imports = new Imports(device, from.cells.length, from.each, from.homesOf(sources));
    if (sources.length === 0) return;
    const places = new Map(Array.from(sources, (number, place) => [number, place]));
    const counts = Int32Array.of(starts.length - 1, sources.length, panels.length);
    const own = Int32Array.from(products, (entry, at) => at % 5 === 0 ? places.get(entry)! : entry);
    this.#handle = new Handle((result) =>
      native().pf_cell_products_create(device.pointer, order, counts, Int32Array.from(starts), own, entries, result)
    );
  }

  add(weights: ArrayLike<number>, x: Block, y: Block): void {
    this.#imports.with(x, (sources) => {
      if (!this.#handle) return;
      const numbers = Float64Array.from(weights);
      check(native().pf_cell_products_add(this.#handle.pointer, numbers, numbers.length, sources.pointer, y.pointer));
    });
  }

  [Symbol.dispose](): void {
    this.#handle?.[Symbol.dispose]();
    this.#imports[Symbol.dispose]();
  }
}
