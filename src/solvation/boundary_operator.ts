// The native side of the boundary integral equations. The formulas are in csrc/solvation/.

import type { Operator } from "../linalg/operator.ts";
import { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import { Handle } from "../native/handle.ts";
import { check, native } from "../native/library.ts";
import type { Kernel } from "../summation/kernel.ts";
import type { Plan } from "../summation/plan.ts";
import type { Tree } from "../summation/tree.ts";
import type { Preconditioner } from "./boundary_system.ts";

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

/** What makes the nodes flat triangles, over which the equations are averaged. See pf_boundary_create_galerkin. */
export interface GalerkinTriangles {
  centroids: Tree;
  /** A row of nine for each triangle. */
  corners: Float64Array;
  /** For pairs that share 0, 1, 2 and 3 corners: rows of a point of either triangle and a weight. */
  rules: number[][][];
  /** Pairs take those rules if their centroids are within this many times the sum of their radii. */
  closeness: number;
}

/** The system's matrix, for vectors that hold both unknowns of each node in turn. */
export class BoundaryOperator extends Handle implements Operator {
  constructor(plan: Plan, kernel: InterfaceKernel, nodes: Block, triangles?: GalerkinTriangles) {
    super((result) => {
      const common = [plan.pointer, kernel.pointer, nodes.pointer] as const;
      if (triangles === undefined) return native().pf_boundary_create(...common, result);
      using corners = Block.from(nodes.device, triangles.corners, 9);
      using rules = Block.from(nodes.device, Float64Array.from(triangles.rules.flat(2)), 5);
      const sizes = Int32Array.from(triangles.rules, (rule) => rule.length);
      const own = [triangles.centroids.pointer, corners.pointer, rules.pointer, sizes, triangles.closeness] as const;
      return native().pf_boundary_create_galerkin(...common, ...own, result);
    });
  }

  /** The leaves' blocks are factored on first use. */
  preconditioner(kind: Preconditioner): Operator {
    const solve = kind === "jacobi" ? native().pf_boundary_jacobi : native().pf_boundary_precondition;
    return { apply: (x: Block, y: Block): void => check(solve(this.pointer, x.pointer, y.pointer)) };
  }

  apply(x: Block, y: Block): void {
    check(native().pf_boundary_apply(this.pointer, x.pointer, y.pointer));
  }
}
