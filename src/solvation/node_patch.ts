// The boundary integral equations, collocated at a mesh's vertices.
// The unknowns are ½(1 + ε) u and ½(1 + 1/ε) v, so that the matrix is near the identity.

import type { Operator } from "../linalg/operator.ts";
import { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import { COULOMB, RadialKernel } from "../summation/kernel.ts";
import { Plan, type PlanSettings } from "../summation/plan.ts";
import { Tree } from "../summation/tree.ts";
import { measure } from "../surface/measure.ts";
import { findComponents, type SurfaceMesh } from "../surface/mesh.ts";
import { BoundaryOperator, InterfaceKernel, NODE_WIDTH } from "./boundary_operator.ts";
import type { Charges } from "./charges.ts";
import type { Medium } from "./medium.ts";
import { atomSummation, type BoundarySystem, type SolverSettings, type SurfaceValues } from "./boundary_system.ts";

/** On a triangular lattice, the sum of w/r falls short of its integral by 3.921 √w: a self term at r = √w/3.921. */
const CORE_PER_ROOT_AREA = 1 / 3.921;

export class NodePatchSystem implements BoundarySystem {
  readonly nodes: Tree;
  readonly preconditioner: Operator;
  readonly matrix: BoundaryOperator;
  readonly area: number;
  readonly residualShares?: Float64Array;

  readonly #owned: DisposableStack;
  readonly #device: Device;
  readonly #medium: Medium;
  readonly #corrected: boolean;
  readonly #atomSummation: PlanSettings;
  readonly #normals: Float64Array;
  /** Each vertex's area over 4π, which the native kernels leave out. */
  readonly #weights: Float64Array;
  /** u and v over their unknowns. */
  readonly #scales: [number, number];
  readonly #kernel: InterfaceKernel;
  /** With ε = 2 and no salt, K2 is the double layer ∂G0/∂n alone. */
  readonly #doubleLayer: InterfaceKernel;

  constructor(mesh: SurfaceMesh, medium: Medium, settings: SolverSettings, device: Device) {
    using owned = new DisposableStack();
    const ratio = medium.epsOut / medium.epsIn, corrected = settings.quadrature === "corrected";
    const { area, vertexAreas } = measure(mesh, findComponents(mesh), corrected ? "curved" : "flat", device.ranks);
    const cores = corrected ? vertexAreas.map((patch) => CORE_PER_ROOT_AREA * Math.sqrt(patch)) : undefined;
    this.nodes = owned.use(Tree.of(device, mesh.positions, settings.leafSize, { cores }));
    const patches = this.nodes.pick(vertexAreas);
    this.area = area;
    // Our meshes crowd their vertices near a shallow charge, where they would drown the rest of the residual.
    if (corrected) this.residualShares = patches.map((patch) => patch * vertexAreas.length / area);
    this.#device = device;
    this.#medium = medium;
    this.#corrected = corrected;
    this.#atomSummation = atomSummation(settings);
    this.#normals = this.nodes.pick(mesh.normals, 3);
    this.#weights = patches.map((patch) => patch / (4 * Math.PI));
    this.#scales = [2 / (1 + ratio), 2 / (1 + 1 / ratio)];
    this.#kernel = owned.use(new InterfaceKernel(device, ratio, medium.kappa));
    this.#doubleLayer = owned.use(new InterfaceKernel(device, 2, 0));
    using plan = new Plan(device, this.nodes, this.nodes, settings.summation);
    using nodes = Block.from(device, this.#rows(plan, ratio), NODE_WIDTH);
    this.matrix = owned.use(new BoundaryOperator(plan, this.#kernel, nodes));
    this.preconditioner = this.matrix.preconditioner(settings.preconditioner);
    this.#owned = owned.move();
  }

  /** S1 and S2 at each vertex: the charges' potential in the solute's dielectric, and its normal derivative. */
  sourceTerms(charges: Charges): Float64Array {
    using plan = new Plan(this.#device, this.nodes, charges.tree, this.#atomSummation);
    using kernel = new RadialKernel(this.#device, COULOMB, { gradient: true });
    const fields = plan.sumOwn(kernel, charges.tree.pick(charges.values).map((charge) => charge / this.#medium.epsIn));
    const n = this.#normals, terms = new Float64Array(2 * this.#weights.length);
    for (let i = 0; i < this.#weights.length; i++) {
      terms[2 * i] = fields[4 * i];
      for (let axis = 0; axis < 3; axis++) terms[2 * i + 1] += n[3 * i + axis] * fields[4 * i + 1 + axis];
    }
    return terms;
  }

  reactionPotentials(charges: Charges, unknowns: Float64Array): Float64Array {
    using plan = new Plan(this.#device, charges.tree, this.nodes, this.#atomSummation);
    const layers = this.#layers(unknowns), fields = plan.sumOwn(this.#kernel, layers);
    const potentials = fields.filter((_, at) => at % 4 === 0);
    if (!this.#corrected) return charges.tree.collect(potentials);
    // From inside, the double layer of 1 is -1. What the rule makes of it is the error that it makes of u's too.
    const ofU = plan.sumOwn(this.#doubleLayer, layers), ofOne = plan.sumOwn(this.#doubleLayer, this.#layers());
    const contrast = this.#medium.epsOut / this.#medium.epsIn - 1;
    return charges.tree.collect(
      potentials.map((potential, k) => potential + contrast * ofU[4 * k] * (1 / Math.max(0.5, -ofOne[4 * k]) - 1)),
    );
  }

  surfaceValues(unknowns: Float64Array): SurfaceValues {
    const half = (first: number): Float64Array =>
      new Float64Array(this.nodes.count).map((_, i) => this.#scales[first] * unknowns[2 * i + first]);
    return { potential: half(0), normalDerivative: half(1) };
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  /** The charge w v and the dipole w u n of each vertex. Without unknowns, those of u = 1 and v = 0. */
  #layers(unknowns?: Float64Array): Float64Array {
    const weights = this.#weights, [uScale, vScale] = this.#scales, layers = new Float64Array(4 * weights.length);
    for (let i = 0; i < weights.length; i++) {
      const u = unknowns ? uScale * unknowns[2 * i] : 1;
      layers[4 * i] = unknowns ? weights[i] * vScale * unknowns[2 * i + 1] : 0;
      for (let axis = 0; axis < 3; axis++) layers[4 * i + 1 + axis] = weights[i] * u * this.#normals[3 * i + axis];
    }
    return layers;
  }

  /**
   * On the surface, the double layer of 1 is -½. The diagonal takes up what the rule lacks of that, which subtracts
   * the singularity in the first equation and conserves charge in the second, whose kernel is the transpose.
   */
  #rows(plan: Plan, ratio: number): Float64Array {
    const weights = this.#weights,
      [uScale, vScale] = this.#scales,
      nodes = new Float64Array(NODE_WIDTH * weights.length);
    const ofOne = this.#corrected ? plan.sumOwn(this.#doubleLayer, this.#layers()) : undefined;
    for (let i = 0, at = 0; i < weights.length; i++, at += NODE_WIDTH) {
      const lack = ofOne ? ofOne[4 * i] + 0.5 : 0;
      for (let axis = 0; axis < 3; axis++) nodes[at + axis] = this.#normals[3 * i + axis];
      nodes[at + 3] = uScale * weights[i];
      nodes[at + 4] = vScale * weights[i];
      nodes[at + 5] = 1 + uScale * (ratio - 1) * lack;
      nodes[at + 6] = 1 + vScale * (1 - 1 / ratio) * lack;
    }
    return nodes;
  }
}
