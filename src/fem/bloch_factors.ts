// A mode of a uniform periodic axis is the same in each cell but for a phase. So the matrix from the modes to the points
// is a small block for each phase, and then a sum over the phases for each point of a cell. With C cells of p modes, that
// takes C + 2 p products for each point in place of C p.

import { type Matrix, matrixOf, multiply, transposed } from "./line.ts";

/** The share of a mode that may lie in other phases, by rounding. */
const STRAY = 1e-9;

/** The columns of `matrix` are the modes, and its rows the points of each cell in turn. Nothing if modes have mixed. */
export function blochFactors(matrix: Matrix, cells: number): [first: Matrix, second: Matrix] | undefined {
  const { rows, columns } = matrix, order = rows / cells, second = matrixOf(rows, rows);
  // Hartley's transform, whose waves k and cells - k share a phase.
  for (let row = 0; row < rows; row++) {
    for (let k = 0; k < cells; k++) {
      const angle = 2 * Math.PI * k * Math.floor(row / order) / cells;
      second.entries[row * rows + k * order + row % order] = (Math.cos(angle) + Math.sin(angle)) / Math.sqrt(cells);
    }
  }
  const first = multiply(transposed(second), matrix), { entries } = first;
  const phases = Int32Array.from({ length: rows }, (_, row) => Math.floor(row / order)).map((k) =>
    Math.min(k, cells - k)
  );
  for (let mode = 0; mode < columns; mode++) {
    const squares = new Float64Array(cells);
    phases.forEach((phase, row) => squares[phase] += entries[row * columns + mode] ** 2);
    const most = Math.max(...squares), own = squares.indexOf(most);
    // The slope of the constant is only rounding.
    if (squares.some((square, phase) => phase !== own && square > STRAY ** 2 * Math.max(most, rows))) return undefined;
    phases.forEach((phase, row) => phase !== own && (entries[row * columns + mode] = 0));
  }
  return [first, second];
}
