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
  const { device, scalar } = vectors, components = vectors.rows / from.size;
  const raised = new Block(device, components * to.size, vectors.width, scalar);
  using owned = new DisposableStack();
  const steps = AXES.map((axis) => stepAlong(axis, from, to, angles)).map((matrix) => ({
    operator: owned.use(sparseOperator(device, matrix)),
    columns: matrix.width,
    rows: matrix.starts.length - 1,
  }));
  const raise = (part: Block): Block =>
    steps.reduce((before, { operator, rows, columns }) => {
      const after = new Block(device, components * rows, part.width, scalar);
      using x = before.view(columns), y = after.view(rows);
      operator.apply(x, y);
      if (before !== part) before[Symbol.dispose]();
      return after;
    }, part);
  for (const round of from.onBrick.rounds(vectors)) {
    const part = from.onBrick.take(vectors, round);
    using own = part && raise(part);
    to.onBrick.addBack(own, raised, round);
  }
  return raised;
}

/** Between the steps, rows are the nodes' values in the grid's order. Those on the brick's upper faces stay zero. */
function stepAlong(axis: number, from: Basis, to: Basis, angles: number[]): CompressedRows {
  const complex = !isReal(angles), parts = complex ? 2 : 1, low = from.degree, high = to.degree;
  const product = (sizes: number[]): number => sizes.reduce((a, b) => a * b, 1);
  const [before, after] = [from, to].map(({ onBrick }) => onBrick.axes.map(({ planes }) => planes.length));
  const outer = product(after.slice(0, axis)), inner = product(before.slice(axis + 1));
  const old = before[axis], planes = after[axis], length = low + 1, rows = outer * planes * inner;
  const starts = new Int32Array(rows + 1).map((_, row) => row * length), { places, wraps } = from.onBrick.axes[axis];
  const columns = new Int32Array(rows * length), values = new Float64Array(parts * rows * length);
  const scaleOf = ({ space, onBrick }: Basis, row: number): number => space.scales[onBrick.rows[row]];
  to.onBrick.axes[axis].places.slice(0, -1).forEach((plane, node) => {
    const first = Math.floor(node / high) * low;
    lagrangeValues(ruleOf(low).points, ruleOf(high).points[node % high]).forEach((shape, term) => {
      const source = places[first + term], angle = wraps && first + term === places.length - 1 ? angles[axis] : 0;
      if (plane < 0 || source < 0) return;
      const real = shape * Math.cos(angle), imaginary = shape * Math.sin(angle);
      for (let a = 0; a < outer; a++) {
        for (let b = 0; b < inner; b++) {
          const place = (a * planes + plane) * inner + b, origin = (a * old + source) * inner + b;
          const row = axis === 2 ? to.onBrick.order[place] : place, at = row * length + term;
          const column = columns[at] = axis === 0 ? from.onBrick.order[origin] : origin;
          const factor = axis === 0 ? scaleOf(from, column) : axis === 2 ? 1 / scaleOf(to, row) : 1;
          values[parts * at] = factor * real;
          if (complex) values[2 * at + 1] = factor * imaginary;
        }
      }
    });
  });
  return { width: outer * old * inner, starts, columns, values, complex };
}
