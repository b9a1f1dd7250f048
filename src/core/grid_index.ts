import { withRoom } from "./arrays.ts";

/** Numbers the nodes of an unbounded integer grid in the order of their first use, so that empty space is free. */
export class GridIndex {
  count = 0;
  /** i, j, k of each numbered node. */
  nodes: Int32Array<ArrayBuffer> = new Int32Array(3 * 1024);
  /** Open addressing; holds a node's number plus one, or 0. */
  #slots = new Int32Array(4096);

  /** The node's number, or -1 if it has none. */
  find(i: number, j: number, k: number): number {
    return this.#slots[this.#slotOf(i, j, k)] - 1;
  }

  /** The node's number; a new node gets the next one. */
  insert(i: number, j: number, k: number): number {
    const slot = this.#slotOf(i, j, k);
    if (this.#slots[slot] !== 0) return this.#slots[slot] - 1;
    const node = this.count++;
    this.nodes = withRoom(this.nodes, 3 * this.count);
    this.nodes[3 * node] = i;
    this.nodes[3 * node + 1] = j;
    this.nodes[3 * node + 2] = k;
    this.#slots[slot] = node + 1;
    if (2 * this.count > this.#slots.length) this.#rehash();
    return node;
  }

  #slotOf(i: number, j: number, k: number): number {
    const slots = this.#slots, nodes = this.nodes, mask = slots.length - 1;
    const hash = Math.imul(i, 0x9e3779b1) + Math.imul(j, 0x85ebca77) + Math.imul(k, 0xc2b2ae3d) | 0;
    let slot = (hash ^ hash >>> 15) & mask;
    for (; slots[slot] !== 0; slot = slot + 1 & mask) {
      const at = 3 * (slots[slot] - 1);
      if (nodes[at] === i && nodes[at + 1] === j && nodes[at + 2] === k) break;
    }
    return slot;
  }

  #rehash(): void {
    const nodes = this.nodes;
    this.#slots = new Int32Array(2 * this.#slots.length);
    for (let node = 0; node < this.count; node++) {
      this.#slots[this.#slotOf(nodes[3 * node], nodes[3 * node + 1], nodes[3 * node + 2])] = node + 1;
    }
  }
}
