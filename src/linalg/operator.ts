import type { Block } from "../native/block.ts";

/** A linear map between blocks on a device. */
export interface Operator {
  /** Sets y = A x. */
  apply(x: Block, y: Block): void;
}
