import type { Block } from "../native/block.ts";

/** Blocks that an operator keeps between calls, for as long as their shape stays the same. */
export class Scratch implements Disposable {
  #blocks: Block[] = [];

  like(model: Block, count: number): Block[] {
    const [first] = this.#blocks;
    if (first?.rows !== model.rows || first.width !== model.width || first.scalar !== model.scalar) {
      this[Symbol.dispose]();
    }
    while (this.#blocks.length < count) this.#blocks.push(model.similar());
    return this.#blocks.slice(0, count);
  }

  [Symbol.dispose](): void {
    for (const block of this.#blocks.splice(0)) block[Symbol.dispose]();
  }
}
