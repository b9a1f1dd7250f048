// What a sum over the points misses of the convolution with each near cell's polynomial. For each Gaussian of the kernel
// it is the exact integral less the cell's own rule, and both are tensor products.

import { AXES } from "../../linalg/matrix3.ts";
import type { Block } from "../../native/block.ts";
import type { Device } from "../../native/device.ts";
import type { CellMesh } from "./cell_mesh.ts";
import { planesOf } from "./cell_mesh.ts";
import { CellProducts, ProductList, TERMS } from "./cell_products.ts";
import { type Cuboid, distanceBetween, sidesOf } from "./cells.ts";
import { GaussianIntegrals, rungOf, sharpnessOf, weightOf } from "./gaussian_sum.ts";

/** The Gaussians of a panel. Each has its integral, then its sum. */
const RUNGS = TERMS / 2;
/** A source is near within this many times its longest side. */
const NEAR = 0.8;
/** A cell's rule integrates the Gaussians whose t is below this over its longest side. */
const SMOOTH = 0.8;
/** A Gaussian is nothing beyond this many widths. */
const REACH = 2.8;
/** Sums over the rungs beyond a panel's end after so many. */
const TAIL_RUNGS = 60;

/** A row of weights: of the Gaussians from a rung up, or of what a point gives itself if they end below that rung. */
interface Row {
  rung: number;
  diagonal: boolean;
}

export class NearQuadrature implements Disposable {
  readonly #products: CellProducts;
  readonly #rows: Row[] = [];

  /** Blocks hold values times the roots of the weights. */
  constructor(device: Device, mesh: CellMesh) {
    const { allCells, cells, rule } = mesh;
    const list = new ProductList(rule.points.length), panelsOf = gaussianPanels(list, rule);
    const longest = allCells.map((cell) => Math.max(...sidesOf(cell)));
    cells.forEach((target, own) => {
      const sides = sidesOf(target), planes = planesOf(target, rule.points);
      const inner: Cuboid = { low: planes.map((all) => all[0]), high: planes.map((all) => all.at(-1)!) };
      // From here on, a Gaussian about one of the target's points meets no other point and no other cell.
      const end = RUNGS * Math.ceil(rungOf(REACH / (rule.points[0] * Math.min(...sides))) / RUNGS);
      allCells.forEach((source, number) => {
        const gap = distanceBetween(inner, source);
        if (gap >= NEAR * longest[number]) return;
        const first = RUNGS * Math.floor(Math.ceil(rungOf(SMOOTH / longest[number])) / RUNGS);
        for (let rung = first; rung < Math.min(end, rungOf(REACH / gap)); rung += RUNGS) {
          list.add(number, panelsOf(target, source, rung), this.#rowOf(rung, false));
        }
      });
      const diagonals = sides.map((side) =>
        list.panel(
          `own ${side}`,
          (set) => rule.weights.forEach((weight, i) => (set(i, i, 0, 1), set(i, i, 1, side * weight))),
        )
      );
      list.add(mesh.numbers[own], diagonals, this.#rowOf(end, true));
      list.endTarget();
    });
    this.#products = new CellProducts(device, mesh, list);
  }

  add(kappa: number, x: Block, y: Block): void {
    const weights = new Float64Array(TERMS * this.#rows.length);
    this.#rows.forEach(({ rung, diagonal }, row) => {
      for (let k = 0, at = TERMS * row; k < (diagonal ? TAIL_RUNGS : RUNGS); k++) {
        const weight = weightOf(rung + k, kappa);
        if (diagonal) {
          // The sharper Gaussians are δ functions. The sums of the others hold the point itself, which the plan leaves out.
          weights[at] += weight * (Math.sqrt(Math.PI) / sharpnessOf(rung + k)) ** 3;
          weights[at + 1] += weightOf(rung - 1 - k, kappa);
        } else weights[at + 2 * k] = weight, weights[at + 2 * k + 1] = -weight;
      }
    });
    this.#products.add(weights, x, y);
  }

  [Symbol.dispose](): void {
    this.#products[Symbol.dispose]();
  }

  #rowOf(rung: number, diagonal: boolean): number {
    const known = this.#rows.findIndex((row) => row.rung === rung && row.diagonal === diagonal);
    return known >= 0 ? known : this.#rows.push({ rung, diagonal }) - 1;
  }
}

/** Intervals that lie alike share a panel. */
function gaussianPanels(
  list: ProductList,
  { points, weights }: CellMesh["rule"],
): (target: Cuboid, source: Cuboid, rung: number) => number[] {
  const integrals = new GaussianIntegrals(points), exact = new Float64Array(points.length);
  return (target, source, rung) =>
    AXES.map((axis) => {
      const side = source.high[axis] - source.low[axis];
      const start = (target.low[axis] - source.low[axis]) / side, ratio = (target.high[axis] - target.low[axis]) / side;
      const key = `${rung} ${Math.round(1e9 * Math.log(side))} ${Math.round(1e9 * start)} ${
        Math.round(1e9 * Math.log(ratio))
      }`;
      return list.panel(key, (set) => {
        for (let k = 0; k < RUNGS; k++) {
          const t = side * sharpnessOf(rung + k);
          points.forEach((point, i) => {
            const x = start + ratio * point;
            integrals.of(x, t, exact).forEach((integral, j) => {
              const factor = side * Math.sqrt(ratio * weights[i] / weights[j]);
              set(i, j, 2 * k, factor * integral);
              set(i, j, 2 * k + 1, factor * weights[j] * Math.exp(-((t * (x - points[j])) ** 2)));
            });
          });
        }
      });
    });
}
