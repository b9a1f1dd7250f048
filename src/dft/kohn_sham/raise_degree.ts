// The same states in elements of a higher degree on the same cells, by a sparse matrix for each axis in turn.

import { ruleOf } from "../../fem/element.ts";
import { isReal } from "../../fem/mesh.ts";
import { lagrangeValues } from "../../linalg/lagrange.ts";
import { AXES } from "../../linalg/matrix3.ts";
import { type CompressedRows, sparseOperator } from "../../linalg/sparse.ts";
import { Block } from "../../native/block.ts";
import type { Basis } from "./basis.ts";

/** `angles` are their Bloch phases. A spinor's components go alike. */
export function raiseDegree(vectors: Block, from: Basis, to: Basis, angles: number[]): Block {
  const { device, width, scalar } = vectors, components = vectors.rows / from.size;
  return AXES.reduce((before, axis) => {
    const matrix = stepAlong(axis, from, to, angles), rows = matrix.starts.length - 1;
    const after = new Block(device, components * rows, width, scalar);
    using operator = sparseOperator(device, matrix), x = before.view(matrix.width), y = after.view(rows);
    operator.apply(x, y);
    if (before !== vectors) before[Symbol.dispose]();
    return after;
  }, vectors);
}

/** Between the steps, rows are the nodes' values in the grid's order. */
function stepAlong(axis: number, from: Basis, to: Basis, angles: number[]): CompressedRows {
  const complex = !isReal(angles), parts = complex ? 2 : 1, skipped = Number(!to.space.mesh.box.isPeriodic(axis));
  const product = (sizes: number[]): number => sizes.reduce((a, b) => a * b, 1);
  const outer = product(to.sizes.slice(0, axis)), inner = product(from.sizes.slice(axis + 1));
  const old = from.sizes[axis], planes = to.sizes[axis], length = from.degree + 1, rows = outer * planes * inner;
  const starts = new Int32Array(rows + 1).map((_, row) => row * length);
  const columns = new Int32Array(rows * length), values = new Float64Array(parts * rows * length);
  for (let plane = 0; plane < planes; plane++) {
    const node = plane + skipped, first = Math.floor(node / to.degree) * from.degree - skipped;
    lagrangeValues(ruleOf(from.degree).points, ruleOf(to.degree).points[node % to.degree]).forEach((shape, term) => {
      // Past the last plane comes a wall, or the first plane one period on.
      const source = first + term, isInside = source >= 0 && source < old, angle = isInside ? 0 : angles[axis];
      const size = isInside || !skipped ? shape : 0, real = size * Math.cos(angle), imaginary = size * Math.sin(angle);
      for (let a = 0; a < outer; a++) {
        for (let b = 0; b < inner; b++) {
          const place = (a * planes + plane) * inner + b, origin = (a * old + (isInside ? source : 0)) * inner + b;
          const row = axis === 2 ? to.order[place] : place, at = row * length + term;
          const column = columns[at] = axis === 0 ? from.order[origin] : origin;
          const factor = axis === 0 ? from.scales[column] : axis === 2 ? 1 / to.scales[row] : 1;
          values[parts * at] = factor * real;
          if (complex) values[2 * at + 1] = factor * imaginary;
        }
      }
    });
  }
  return { width: outer * old * inner, starts, columns, values, complex };
}
