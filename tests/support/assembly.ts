// A plainly assembled finite-element matrix, times vectors. It shares only the mesh's numbering with the product:
// every cell's full matrix is summed point by point, from polynomials in their monomial form.

import { gaussLegendre, gaussLobatto } from "../../src/linalg/quadrature.ts";

function polynomials(degree) {
  const nodes = gaussLobatto(degree + 1).map(([x]) => 2 * x - 1);
  return nodes.map((node, i) => {
    let powers = [1];
    for (const other of nodes.filter((_, j) => j !== i)) {
      powers = [...powers, 0].map((c, n) => ((powers[n - 1] ?? 0) - other * c) / (node - other));
    }
    return {
      value: (x) => powers.reduceRight((sum, c) => sum * (2 * x - 1) + c, 0),
      slope: (x) => 2 * powers.slice(1).reduceRight((sum, c, n) => sum * (2 * x - 1) + (n + 1) * c, 0),
    };
  });
}

const triples = (list) => list.flatMap((a) => list.flatMap((b) => list.map((c) => [a, b, c])));

/** Returns x → A x on complex numbers, for stiffness ∫∇v*·∇u + ∫ c v* u. With "lobatto", c is lumped at the nodes. */
export function assemble(mesh, { quadrature, stiffness, coefficient, angles = [0, 0, 0] }) {
  const { degree, tree, box, nodes, unknowns, numbering: { cellNodes, constraints } } = mesh;
  const basis = triples(polynomials(degree)), n = basis.length;
  const rule = triples(quadrature === "gauss" ? gaussLegendre(degree + 2) : gaussLobatto(degree + 1));
  const shapes = rule.map((point) => {
    const factor = (shape, axis, along) => shape[axis][axis === along ? "slope" : "value"](point[axis][0]);
    return [0, 1, 2, -1].map((along) =>
      Float64Array.from(basis, (shape) => factor(shape, 0, along) * factor(shape, 1, along) * factor(shape, 2, along))
    );
  });
  const matrices = Array.from({ length: mesh.cells }, (_, cell) => {
    const [level, ...index] = tree.cells.subarray(4 * cell, 4 * cell + 4), matrix = new Float64Array(n * n);
    const widths = [0, 1, 2].map((axis) => tree.widthOf(cell, axis));
    rule.forEach((point, q) => {
      const weight = point.reduce((product, [, w], axis) => product * w * widths[axis], box.volume);
      const fractions = point.map(([x], axis) => box.fractionAt(axis, level, index[axis] + x));
      const c = quadrature === "gauss" ? coefficient(...[0, 1, 2].map((k) => box.position(k, ...fractions))) : 0;
      const [gx, gy, gz] = [0, 1, 2].map((k) =>
        shapes[q][0].map((_, i) =>
          widths.reduce((sum, width, axis) => sum + shapes[q][axis][i] * box.duals[axis][k] / width, 0)
        )
      );
      const v = shapes[q][3];
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          matrix[i * n + j] += weight * (stiffness * (gx[i] * gx[j] + gy[i] * gy[j] + gz[i] * gz[j]) + c * v[i] * v[j]);
        }
      }
    });
    return matrix;
  });
  const termsOf = (node) => {
    if (node < nodes) return [[node, 1, 0]];
    const [begin, end] = constraints.starts.subarray(node - nodes);
    return Array.from(constraints.masters.subarray(begin, end), (master, k) => {
      const angle = angles.reduce((sum, part, axis) => sum + part * (constraints.shifts[begin + k] >> axis & 1), 0);
      return [
        master,
        constraints.weights[begin + k] * Math.cos(angle),
        constraints.weights[begin + k] * Math.sin(angle),
      ];
    });
  };
  const terms = Array.from(cellNodes, (node) => termsOf(node).filter(([master]) => master < unknowns));
  return (x) => {
    const y = new Float64Array(2 * unknowns);
    matrices.forEach((matrix, cell) => {
      const re = new Float64Array(n), im = new Float64Array(n);
      for (let j = 0; j < n; j++) {
        for (const [m, c, s] of terms[cell * n + j]) {
          re[j] += c * x[2 * m] - s * x[2 * m + 1];
          im[j] += s * x[2 * m] + c * x[2 * m + 1];
        }
      }
      for (let i = 0; i < n; i++) {
        let a = 0, b = 0;
        for (let j = 0; j < n; j++) {
          a += matrix[i * n + j] * re[j];
          b += matrix[i * n + j] * im[j];
        }
        for (const [m, c, s] of terms[cell * n + i]) {
          y[2 * m] += c * a + s * b;
          y[2 * m + 1] += c * b - s * a;
        }
      }
    });
    if (quadrature === "gauss") return y;
    return y.map((value, at) =>
      value + mesh.weights[at >> 1] * coefficient(...mesh.positions.subarray(3 * (at >> 1), 3 * (at >> 1) + 3)) * x[at]
    );
  };
}
