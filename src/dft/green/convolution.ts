// ∫ exp(-κ|x - y|)/|x - y| f(y) dy at the points of a mesh. One plan serves every κ, since the dual tree's Lagrange
// proxies do not depend on the kernel. Blocks hold values times the roots of the weights, so that a product is a dot.
// The tree splits its leaves over the ranks by their work, and the mesh its cells, so some rows move between the two.

import { Block } from "../../native/block.ts";
import type { Device } from "../../native/device.ts";
import { type Kernel, RadialKernel } from "../../summation/kernel.ts";
import { Plan, type PlanSettings } from "../../summation/plan.ts";
import { StoredPoints } from "../../summation/points.ts";
import { SumKernels } from "../../summation/sum_kernels.ts";
import { Tree } from "../../summation/tree.ts";
import { type CellMesh, positionsOf } from "./cell_mesh.ts";
import { Imports } from "./cell_shares.ts";
import { NearQuadrature } from "./near_quadrature.ts";

export const QUADRATURES = ["near-cells", "subtraction"] as const;

export interface ConvolutionSettings {
  /** What mends the sum at the kernel's pole. With "none" nothing does. */
  quadrature: typeof QUADRATURES[number] | "none";
  plan: PlanSettings;
}

/** In bohr: α of the Gaussian exp(-r²/α²) that is subtracted from a density. */
const SUBTRACTED_WIDTH = 1;
const LEAF_SIZE = 100;

export class Convolution implements Disposable {
  readonly mesh: CellMesh;
  readonly plan: Plan;
  /** Of the weights, and their inverses. */
  readonly roots: Block;
  readonly inverseRoots: Block;
  readonly #device: Device;
  readonly #owned = new DisposableStack();
  readonly #treeRows: Imports;
  readonly #near?: NearQuadrature;
  /** For subtraction: the weights, and what multiplies a density at its own point. */
  readonly #subtraction?: { weights: Block; ofDensity: Block };

  constructor(device: Device, mesh: CellMesh, { quadrature, plan }: ConvolutionSettings) {
    const owned = this.#owned,
      positions = positionsOf(mesh.allCells, mesh.rule),
      tree = owned.use(Tree.of(device, positions, LEAF_SIZE));
    const numbers = tree.pick(new Float64Array(tree.count).map((_, number) => number));
    this.#treeRows = owned.use(new Imports(device, mesh.count, 1, mesh.homesOf(numbers, mesh.each)));
    this.#device = device;
    this.mesh = mesh;
    this.plan = owned.use(new Plan(device, tree, tree, plan));
    this.roots = owned.use(Block.from(device, mesh.weights.map(Math.sqrt)));
    this.inverseRoots = owned.use(Block.from(device, mesh.weights.map((weight) => 1 / Math.sqrt(weight))));
    if (quadrature === "near-cells") this.#near = owned.use(new NearQuadrature(device, mesh));
    if (quadrature === "subtraction") {
      const points = new StoredPoints(positions, "source");
      using gaussian = new SumKernels((r) => Math.exp(-((r / SUBTRACTED_WIDTH) ** 2)) / r, points, points, 1e-6);
      const weights = owned.use(Block.from(device, mesh.weights)), ofDensity = owned.use(weights.similar());
      this.#sum(gaussian.compile(device, { dipoles: false, gradient: false }), weights, ofDensity);
      ofDensity.write(ofDensity.read().map((sum) => 2 * Math.PI * SUBTRACTED_WIDTH ** 2 - sum));
      this.#subtraction = { weights, ofDensity };
    }
  }

  /** Sets y. Vectors side by side share the kernel's evaluations. */
  apply(kappa: number, x: Block, y: Block): void {
    using kernel = new RadialKernel(this.#device, { formula: kappa > 0 ? "yukawa" : "coulomb", p: kappa });
    using work = x.similar();
    work.scaleRows(this.roots, x);
    using sums = this.#subtraction && kappa > 0 ? this.#withSumsOfWeights(kernel, work, y) : undefined;
    if (!sums) this.#sum(kernel, work, y);
    y.scaleRows(this.roots);
    this.#near?.add(kappa, x, y);
    if (!this.#subtraction) return;
    // Σ (f(y) - f(x)) w G + f(x) ∫ G.
    work.scaleRows(sums ?? this.#subtraction.ofDensity, x);
    y.mix([y, work, x], sums ? [1, -1, 4 * Math.PI / kappa ** 2] : [1, 1, 0]);
  }

  /** Solves (-∇² + shift) φ = 4π density, for a field on the host. */
  potentialOf(density: Float64Array, shift = 0): Promise<Float64Array> {
    using x = Block.from(this.#device, density);
    using y = x.similar();
    x.scaleRows(this.roots);
    this.apply(Math.sqrt(shift), x, y);
    y.scaleRows(this.inverseRoots);
    return Promise.resolve(y.read());
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  #sum(kernel: Kernel, charges: Block, sums: Block): void {
    this.#treeRows.map(charges, sums, (from, to) => this.plan.applyOwn(kernel, from, to));
  }

  /** Sets y to the sums of the charges, and returns those of the weights. */
  #withSumsOfWeights(kernel: RadialKernel, charges: Block, y: Block): Block {
    const { weights } = this.#subtraction!,
      { rows, width } = charges,
      ones = Array(width).fill(1),
      sums = weights.similar();
    using both = new Block(this.#device, rows, width + 1);
    using found = both.similar();
    both.copyColumns(0, charges, 0, ones);
    both.copyColumns(width, weights, 0, [1]);
    this.#sum(kernel, both, found);
    y.copyColumns(0, found, 0, ones);
    sums.copyColumns(0, found, width, [1]);
    return sums;
  }
}
