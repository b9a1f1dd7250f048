// Maps within each cell's polynomial: to the cells of a finer mesh, and to derivatives. Blocks hold values times the
// roots of the weights.

import { derivativeMatrix, lagrangeValues } from "../../linalg/lagrange.ts";
import { AXES } from "../../linalg/matrix3.ts";
import { Block } from "../../native/block.ts";
import type { Device } from "../../native/device.ts";
import type { CellMesh } from "./cell_mesh.ts";
import { CellProducts, ProductList, TERMS } from "./cell_products.ts";
import { sidesOf } from "./cells.ts";

export class CellMap implements Disposable {
  readonly #products: CellProducts;
  readonly #rows: number;

  private constructor(device: Device, from: CellMesh, list: ProductList) {
    this.#products = new CellProducts(device, from, list);
    this.#rows = (list.starts.length - 1) * from.each;
  }

  /** Both meshes have the same rule. `parents` holds the coarse cell around each fine one, of all ranks. */
  static transfer(device: Device, coarse: CellMesh, fine: CellMesh, parents: number[]): CellMap {
    const { points, weights } = fine.rule, list = new ProductList(points.length);
    fine.cells.forEach((cell, k) => {
      const number = parents[fine.numbers[k]], parent = coarse.allCells[number], sides = sidesOf(parent);
      const panels = sidesOf(cell).map((side, axis) => {
        const start = (cell.low[axis] - parent.low[axis]) / sides[axis], ratio = side / sides[axis];
        return list.panel(
          `${start.toFixed(9)} ${ratio.toFixed(9)}`,
          (set) =>
            points.forEach((x, i) =>
              lagrangeValues(points, start + ratio * x).forEach((value, j) =>
                set(i, j, 0, value * Math.sqrt(ratio * weights[i] / weights[j]))
              )
            ),
        );
      });
      list.add(number, panels, 0);
      list.endTarget();
    });
    return new CellMap(device, coarse, list);
  }

  /** -½∇², as it stands or by parts as ½∇ᵀ∇. Each axis is a term. */
  static kinetic(device: Device, mesh: CellMesh, form: "laplacian" | "gradient"): CellMap {
    const { points, weights } = mesh.rule, list = new ProductList(points.length);
    const slopes = derivativeMatrix(points).map((row, i) =>
      row.map((entry, j) => entry * Math.sqrt(weights[i] / weights[j]))
    );
    const entryAt = (i: number, j: number): number =>
      slopes.reduce((sum, row, k) => sum + (form === "gradient" ? row[i] : -slopes[i][k]) * row[j] / 2, 0);
    mesh.cells.forEach((cell, k) => {
      const panels = sidesOf(cell).map((side, axis) =>
        list.panel(`${axis} ${side}`, (set) =>
          points.forEach((_, i) => {
            for (const term of AXES) set(i, i, term, 1);
            points.forEach((_, j) => set(i, j, axis, entryAt(i, j) / side ** 2));
          }))
      );
      list.add(mesh.numbers[k], panels, 0);
      list.endTarget();
    });
    return new CellMap(device, mesh, list);
  }

  of(x: Block): Block {
    const y = new Block(x.device, this.#rows, x.width);
    this.#products.add(new Float64Array(TERMS).fill(1), x, y);
    return y;
  }

  [Symbol.dispose](): void {
    this.#products[Symbol.dispose]();
  }
}
