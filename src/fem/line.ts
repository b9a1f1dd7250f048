// Elements along one axis, from which the operators of an unrefined mesh are made. Matrices are stored by rows.

import { range } from "../core/integers.ts";
import { solveHermitian, type Spectrum } from "../linalg/dense.ts";
import { derivativeMatrix, lagrangeValues } from "../linalg/lagrange.ts";
import { gaussLegendre } from "../linalg/quadrature.ts";
import { lineMatrices, type Quadrature, type Rule, ruleOf } from "./element.ts";

export interface Matrix {
  rows: number;
  columns: number;
  entries: Float64Array;
}

/** Its ends hold zero, are free, or are each other's image times 1 or -1. */
export type Ends = "dirichlet" | "natural" | "periodic" | "antiperiodic";

export function matrixOf(
  rows: number,
  columns: number,
  entry: (row: number, column: number) => number = () => 0,
): Matrix {
  return {
    rows,
    columns,
    entries: new Float64Array(rows * columns).map((_, at) => entry(Math.floor(at / columns), at % columns)),
  };
}

export function identity(size: number): Matrix {
  return matrixOf(size, size, (row, column) => Number(row === column));
}

export function transposed({ rows, columns, entries }: Matrix): Matrix {
  return matrixOf(columns, rows, (row, column) => entries[column * columns + row]);
}

/** The entries in these rows and columns. */
export function partOf(matrix: Matrix, rows: number[], columns: number[] = range(0, matrix.columns)): Matrix {
  return matrixOf(rows.length, columns.length, (i, j) => matrix.entries[rows[i] * matrix.columns + columns[j]]);
}

export function multiply(a: Matrix, b: Matrix): Matrix {
  const result = matrixOf(a.rows, b.columns), { entries, columns } = result;
  for (let i = 0; i < a.rows; i++) {
    for (let k = 0; k < a.columns; k++) {
      const factor = a.entries[i * a.columns + k];
      for (let j = 0; factor !== 0 && j < columns; j++) entries[i * columns + j] += factor * b.entries[k * columns + j];
    }
  }
  return result;
}

export function gaussRule(order: number): Rule {
  const rows = gaussLegendre(order);
  return { points: rows.map(([point]) => point), weights: rows.map(([, weight]) => weight) };
}

/** Continuous polynomials between `breaks`, each cell with a degree of its own. */
export class Line {
  readonly breaks: number[];
  readonly degrees: number[];
  readonly size: number;
  readonly #ends: Ends;
  readonly #starts: number[] = [0];

  constructor(breaks: number[], degrees: number | number[], ends: Ends) {
    this.breaks = breaks;
    this.degrees = typeof degrees === "number" ? breaks.slice(1).map(() => degrees) : degrees;
    for (const degree of this.degrees) this.#starts.push(this.#starts.at(-1)! + degree);
    this.size = this.#starts.at(-1)! + { dirichlet: -1, natural: 1, periodic: 0, antiperiodic: 0 }[ends];
    this.#ends = ends;
  }

  /** From the unknowns to the values at `points` within each of so many cells, from `first` on. */
  valuesAt(points: number[], first = 0, cells: number = this.degrees.length): Matrix {
    const result = matrixOf(cells * points.length, this.size);
    for (let cell = 0; cell < cells; cell++) {
      const nodes = ruleOf(this.degrees[first + cell]).points;
      points.forEach((x, q) => {
        const values = lagrangeValues(nodes, x), row = (cell * points.length + q) * this.size;
        this.#forNodes(first + cell, (i, unknown, sign) => result.entries[row + unknown] += sign * values[i]);
      });
    }
    return result;
  }

  /** To the slopes at `points` within every cell. */
  slopesAt(points: number[]): Matrix {
    const result = matrixOf(this.degrees.length * points.length, this.size);
    const known = new Map([...new Set(this.degrees)].map((degree) => {
      const nodes = ruleOf(degree).points, atNodes = derivativeMatrix(nodes);
      return [
        degree,
        points.map((x) => lagrangeValues(nodes, x)).map((values) =>
          nodes.map((_, i) => values.reduce((sum, value, k) => sum + value * atNodes[k][i], 0))
        ),
      ];
    }));
    this.degrees.forEach((degree, cell) =>
      known.get(degree)!.forEach((slopes, q) => {
        const row = (cell * points.length + q) * this.size, width = this.breaks[cell + 1] - this.breaks[cell];
        this.#forNodes(cell, (i, unknown, sign) => result.entries[row + unknown] += sign * slopes[i] / width);
      })
    );
    return result;
  }

  /** The modes of -d²/dx², each with ∫ u² = 1. A constant has exactly the level 0. */
  modes(quadrature: Quadrature = "gauss"): Spectrum {
    const of = (part: "mass" | "stiffness", power: number): Float64Array =>
      this.#assemble((degree) => lineMatrices(degree, quadrature)[part], power).entries;
    const spectrum = solveHermitian(this.size, of("stiffness", -1), of("mass", 1))!;
    if (this.#ends === "periodic" || this.#ends === "natural") spectrum.values[0] = 0;
    return spectrum;
  }

  /** ∫ uᵢ duⱼ/dx, which the nodes' own rule gives exactly. */
  slopes(): Matrix {
    return this.#assemble((degree) => {
      const { points, weights } = ruleOf(degree);
      return derivativeMatrix(points).map((row, i) => row.map((entry) => weights[i] * entry));
    }, 0);
  }

  #assemble(ofUnitCell: (degree: number) => number[][], power: number): Matrix {
    const result = matrixOf(this.size, this.size),
      known = new Map([...new Set(this.degrees)].map((degree) => [degree, ofUnitCell(degree)]));
    this.degrees.forEach((degree, cell) => {
      const local = known.get(degree)!, factor = (this.breaks[cell + 1] - this.breaks[cell]) ** power;
      this.#forNodes(
        cell,
        (i, row, first) =>
          this.#forNodes(
            cell,
            (j, column, second) => result.entries[row * this.size + column] += first * second * factor * local[i][j],
          ),
      );
    });
    return result;
  }

  #forNodes(cell: number, visit: (node: number, unknown: number, sign: number) => void): void {
    const fixed = this.#ends === "dirichlet";
    for (let i = 0; i <= this.degrees[cell]; i++) {
      const place = this.#starts[cell] + i - Number(fixed), wraps = place === this.size;
      if (!(fixed && (wraps || place < 0))) {
        visit(i, place % this.size, wraps && this.#ends === "antiperiodic" ? -1 : 1);
      }
    }
  }
}
