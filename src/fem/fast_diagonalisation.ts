import { solveHermitian, type Spectrum } from "../linalg/dense.ts";
import { NativeOperator } from "../linalg/operator.ts";
import { native } from "../native/library.ts";
import { lineMatrices, type Quadrature } from "./element.ts";
import type { Mesh } from "./mesh.ts";
import type { Space } from "./space.ts";

/**
 * The inverse of -∇² + shift on a mesh with no refinement, from the modes of each axis. In a skewed box it leaves out
 * the mixed derivatives. If the operator is singular, it leaves out the constant.
 */
export function fastDiagonalisation({ mesh, device }: Space, quadrature: Quadrature, shift: number): NativeOperator {
  const axes = [0, 1, 2].map((axis) => modesAlong(mesh, axis, quadrature));
  const sizes = Int32Array.from(axes, ({ values }) => values.length);
  const spectra = new Float64Array(sizes.reduce((sum, n) => sum + n + n * n, 0));
  let filled = 0;
  for (const part of axes.flatMap(({ values, vectors }) => [values, vectors])) {
    spectra.set(part, filled);
    filled += part.length;
  }
  const nodes = unknownsInOrder(mesh, sizes);
  return new NativeOperator((result) =>
    native().pf_fast_diagonalisation_create(device.pointer, sizes, spectra, nodes, shift, result)
  );
}

/** Each axis takes a third of the volume's factor, so that the product of the three mass matrices is the mesh's. */
function modesAlong({ box, degree }: Mesh, axis: number, quadrature: Quadrature): Spectrum {
  const line = lineMatrices(degree, quadrature), boundary = box.boundaries[axis], intervals = degree * box.counts[axis];
  const n = intervals + { dirichlet: -1, periodic: 0, natural: 1 }[boundary], side = Math.cbrt(box.volume);
  const mass = new Float64Array(n * n), stiffness = new Float64Array(n * n);
  const rowOf = (node: number): number => boundary === "dirichlet" ? node - 1 : node % n;
  for (let cell = 0; cell < box.counts[axis]; cell++) {
    const width = box.widthOf(axis, 0, cell);
    for (let i = 0; i <= degree; i++) {
      for (let j = 0; j <= degree; j++) {
        const row = rowOf(degree * cell + i), column = rowOf(degree * cell + j);
        if (Math.min(row, column) < 0 || Math.max(row, column) === n) continue;
        mass[row * n + column] += side * width * line.mass[i][j];
        stiffness[row * n + column] += side * box.metric(axis, axis) / width * line.stiffness[i][j];
      }
    }
  }
  const spectrum = solveHermitian(n, stiffness, mass)!;
  if (boundary !== "dirichlet") spectrum.values[0] = 0;
  return spectrum;
}

/** With the last axis fastest. */
function unknownsInOrder(mesh: Mesh, sizes: Int32Array): Int32Array<ArrayBuffer> {
  const { degree, unknowns, tree, numbering: { cellNodes } } = mesh, nodes = new Int32Array(unknowns);
  for (let cell = 0, at = 0; cell < mesh.cells; cell++) {
    const [i, j, k] = mesh.box.boundaries.map((boundary, axis) =>
      degree * tree.cells[4 * cell + 1 + axis] - Number(boundary === "dirichlet")
    );
    for (let x = i; x <= i + degree; x++) {
      for (let y = j; y <= j + degree; y++) {
        for (let z = k; z <= k + degree; z++, at++) {
          if (cellNodes[at] < unknowns) nodes[(x * sizes[1] + y) * sizes[2] + z] = cellNodes[at];
        }
      }
    }
  }
  return nodes;
}
