// The native side of the boundary integral equations. The formulas are in csrc/solvation/.

import type { Operator } from "../linalg/operator.ts";
import type { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import { Handle } from "../native/handle.ts";
import { check, native } from "../native/library.ts";
import type { Kernel } from "../summation/kernel.ts";
import type { Plan } from "../summation/plan.ts";

/** From a charge q and a dipole m to 4π (K1 q + K2 |m|), and to a vector whose normal part is 4π (K3 q + K4 |m|). */
export class InterfaceKernel extends Handle implements Kernel {
  readonly inputs = 4;
  readonly outputs = 4;

  /** `ratio` is the solvent's dielectric constant over the solute's, and `kappa` is in 1/Å. */
  constructor(device: Device, ratio: number, kappa: number) {
    super((result) => native().pf_kernel_interface(device.pointer, ratio, kappa, result));
  }
}

/** Numbers in a row of the operator's nodes: the normal, the weights of both unknowns and both diagonal entries. */
export const NODE_WIDTH = 7;

/** The system's matrix, for vectors that hold both unknowns of each node in turn. */
export class BoundaryOperator extends Handle implements Operator {
  /** The inverse of the matrix's entries within each leaf of the tree. It is factored on first use. */
  readonly leafInverse: Operator = {
    apply: (x: Block, y: Block): void => check(native().pf_boundary_precondition(this.pointer, x.pointer, y.pointer)),
  };

  constructor(plan: Plan, kernel: InterfaceKernel, nodes: Block) {
    super((result) => native().pf_boundary_create(plan.pointer, kernel.pointer, nodes.pointer, result));
  }

  apply(x: Block, y: Block): void {
    check(native().pf_boundary_apply(this.pointer, x.pointer, y.pointer));
  }
}
