// The boundary integral equations, with u and v constant on each flat triangle. "centroid" collocates them and drops
// the self term. "galerkin" averages them over each triangle. The unknowns are scaled as in node_patch.ts.

import type { Operator } from "../linalg/operator.ts";
import { Block } from "../native/block.ts";
import type { Device } from "../native/device.ts";
import { chooseCubeNow } from "../summation/cube.ts";
import { COULOMB, RadialKernel } from "../summation/kernel.ts";
import { Plan, type PlanSettings } from "../summation/plan.ts";
import { StoredPoints } from "../summation/points.ts";
import { Tree } from "../summation/tree.ts";
import type { SurfaceMesh } from "../surface/mesh.ts";
import { BoundaryOperator, type GalerkinTriangles, InterfaceKernel, NODE_WIDTH } from "./boundary_operator.ts";
import { atomSummation, type BoundarySystem, type SolverSettings, type SurfaceValues } from "./boundary_system.ts";
import type { Charges } from "./charges.ts";
import type { Medium } from "./medium.ts";
import { Panels } from "./panels.ts";
import { CENTROID_RULE, pairRule, type Rule, THREE_POINT_RULE, triangleRule } from "./triangle_rules.ts";

/** Triangles further apart than this many times the sum of their radii need only three points each. */
const CLOSENESS = 2;
/** The most points in a leaf of the multipole method. */
const CUBE_LEAF_SIZE = 128;

export class PanelSystem implements BoundarySystem {
  readonly nodes: Tree;
  readonly preconditioner: Operator;
  readonly matrix: BoundaryOperator;
  readonly area: number;

  readonly #owned: DisposableStack;
  readonly #device: Device;
  readonly #medium: Medium;
  readonly #atomSummation: PlanSettings;
  readonly #panels: Panels;
  /** u and v over their unknowns. */
  readonly #scales: [number, number];
  readonly #kernel: InterfaceKernel;
  /** For the integrals between a triangle and the atoms, and the tree of its points. */
  readonly #rule: Rule;
  readonly #tree: Tree;

  constructor(mesh: SurfaceMesh, medium: Medium, settings: SolverSettings, device: Device) {
    using owned = new DisposableStack();
    const ratio = medium.epsOut / medium.epsIn, order = settings.gaussOrder;
    // The singular rules need the flat normals. Collocation takes those of TABI-PB, whose energies it reproduces.
    const panels = new Panels(mesh, order ? "flat" : "interpolated");
    const treeOf = (rule: Rule): Tree => owned.use(Tree.of(device, panels.points(rule), settings.leafSize));
    const centroids = this.nodes = treeOf(CENTROID_RULE);
    this.area = panels.areas.reduce((sum, area) => sum + area, 0);
    this.#device = device;
    this.#medium = medium;
    this.#atomSummation = atomSummation(settings);
    this.#panels = panels;
    this.#scales = [2 / (1 + ratio), 2 / (1 + 1 / ratio)];
    this.#kernel = owned.use(new InterfaceKernel(device, ratio, medium.kappa));
    this.#rule = order ? triangleRule(order) : CENTROID_RULE;
    this.#tree = order ? treeOf(this.#rule) : centroids;

    let points = centroids, galerkin: GalerkinTriangles | undefined;
    if (order) {
      const rules = [0, 1, 2, 3].map((shared) => pairRule(shared, order));
      points = owned.use(treeOfCubes(device, panels.points(order === 1 ? this.#rule : THREE_POINT_RULE)));
      galerkin = { centroids, corners: centroids.pick(panels.corners, 9), rules, closeness: CLOSENESS };
    }
    using plan = new Plan(device, points, points, settings.summation);
    using nodes = Block.from(device, centroids.pick(this.#rows(), NODE_WIDTH), NODE_WIDTH);
    this.matrix = owned.use(new BoundaryOperator(plan, this.#kernel, nodes, galerkin));
    this.preconditioner = this.matrix.preconditioner(settings.preconditioner);
    this.#owned = owned.move();
  }

  /** The means of S1 and S2 over each triangle. */
  sourceTerms(charges: Charges): Float64Array {
    using plan = new Plan(this.#device, this.#tree, charges.tree, this.#atomSummation);
    using kernel = new RadialKernel(this.#device, COULOMB, { gradient: true });
    const fields = plan.sum(kernel, charges.values.map((charge) => charge / this.#medium.epsIn));
    const { normals, areas } = this.#panels, terms = new Float64Array(2 * areas.length);
    this.#forEachPoint((i, at, weight) => {
      terms[2 * i] += weight * fields[at];
      for (let axis = 0; axis < 3; axis++) terms[2 * i + 1] += weight * normals[3 * i + axis] * fields[at + 1 + axis];
    });
    return this.nodes.pick(terms, 2);
  }

  reactionPotentials(charges: Charges, own: Float64Array): Float64Array {
    const unknowns = this.nodes.collect(own, 2);
    const { normals, areas } = this.#panels, [uScale, vScale] = this.#scales;
    const layers = new Float64Array(4 * this.#tree.count);
    this.#forEachPoint((i, at, weight) => {
      const share = weight * areas[i] / (4 * Math.PI), dipole = share * uScale * unknowns[2 * i];
      layers[at] = share * vScale * unknowns[2 * i + 1];
      for (let axis = 0; axis < 3; axis++) layers[at + 1 + axis] = dipole * normals[3 * i + axis];
    });
    using plan = new Plan(this.#device, charges.tree, this.#tree, this.#atomSummation);
    const fields = plan.sum(this.#kernel, layers);
    return charges.values.map((_, k) => fields[4 * k]);
  }

  surfaceValues(unknowns: Float64Array): SurfaceValues {
    const half = (first: number): Float64Array =>
      this.#panels.atVertices(this.#panels.areas.map((_, i) => this.#scales[first] * unknowns[2 * i + first]));
    return { potential: half(0), normalDerivative: half(1) };
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  /** `at` is where the point's four strengths or fields start. */
  #forEachPoint(visit: (panel: number, at: number, weight: number) => void): void {
    const size = this.#rule.length;
    for (let point = 0; point < this.#tree.count; point++) {
      visit(Math.floor(point / size), 4 * point, this.#rule[point % size][2]);
    }
  }

  #rows(): Float64Array {
    const { normals, areas } = this.#panels, nodes = new Float64Array(NODE_WIDTH * areas.length).fill(1);
    for (let i = 0, at = 0; i < areas.length; i++, at += NODE_WIDTH) {
      for (let axis = 0; axis < 3; axis++) nodes[at + axis] = normals[3 * i + axis];
      for (let half = 0; half < 2; half++) nodes[at + 3 + half] = this.#scales[half] * areas[i] / (4 * Math.PI);
    }
    return nodes;
  }
}

function treeOfCubes(device: Device, points: Float64Array): Tree {
  const cube = chooseCubeNow(device, new StoredPoints(points, "point"), CUBE_LEAF_SIZE);
  return Tree.of(device, points, CUBE_LEAF_SIZE, { cube });
}
