import { Block, type Scalar } from "../native/block.ts";
import type { Device } from "../native/device.ts";

/** Blocks that an operator keeps between calls, for as long as their shape stays the same. */
export class Scratch implements Disposable {
  #blocks: Block[] = [];

  like({ device, rows, width, scalar }: Block, count: number): Block[] {
    return this.shaped(device, rows, width, scalar, count);
  }

  shaped(device: Device, rows: number, width: number, scalar: Scalar, count: number): Block[] {
    const [first] = this.#blocks;
    if (first?.rows !== rows || first.width !== width || first.scalar !== scalar) this[Symbol.dispose]();
    while (this.#blocks.length < count) this.#blocks.push(new Block(device, rows, width, scalar));
    return this.#blocks.slice(0, count);
  }

  [Symbol.dispose](): void {
    for (const block of this.#blocks.splice(0)) block[Symbol.dispose]();
  }
}

/** Blocks of several shapes that are kept between calls. Only the last few that were asked for stay. */
export class Shelf implements Disposable {
  static readonly #MOST = 12;
  readonly #blocks = new Map<string, Block>();

  /** Blocks of one shape differ by their `slot`. */
  block(device: Device, rows: number, width: number, scalar: Scalar, slot = 0): Block {
    const blocks = this.#blocks, key = `${rows} ${width} ${scalar} ${slot}`, found = blocks.get(key);
    const dropped = found ? key : blocks.size === Shelf.#MOST ? blocks.keys().next().value! : "";
    if (!found) blocks.get(dropped)?.[Symbol.dispose]();
    blocks.delete(dropped);
    return blocks.set(key, found ?? new Block(device, rows, width, scalar)).get(key)!;
  }

  [Symbol.dispose](): void {
    for (const block of this.#blocks.values()) block[Symbol.dispose]();
    this.#blocks.clear();
  }
}
