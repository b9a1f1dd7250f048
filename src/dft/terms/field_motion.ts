// The motion of the electric field's energy, -∫ |∇φ|²/8π. Its tensor is Maxwell's, T = (∇φ ⊗ ∇φ - ½ |∇φ|²)/4π.

import { gradientTensor, momentsOf, type Motion } from "../../fem/motion.ts";
import type { PointGrid } from "../../fem/point_grid.ts";
import { lagrangeValues } from "../../linalg/lagrange.ts";
import { AXES, combine, dot, plus, scaled } from "../../linalg/matrix3.ts";

/** `slopes` are those of φ by the box's fractions. */
export function addFieldMotion(grid: PointGrid, slopes: Float64Array[], motion: Motion): void {
  const { box, brick: { place, shape } } = grid;
  for (const a of AXES) {
    for (const b of AXES.slice(a)) {
      const tensor = gradientTensor(box, a, b, -(a === b ? 1 : 2) / (8 * Math.PI));
      motion.addTensor(momentsOf(grid, slopes[a], slopes[b]), tensor);
    }
    for (const side of box.isPeriodic(a) ? [] : [0, 1]) {
      if (place[a] === side * (shape[a] - 1)) addWall(grid, slopes, motion, a, side);
    }
  }
}

/** Beyond a wall there is no charge, so T has no divergence, and all of that space adds -∮ Υ·T n. */
function addWall(
  { box, rule, axes, sizes, planes }: PointGrid,
  slopes: Float64Array[],
  motion: Motion,
  axis: number,
  side: number,
): void {
  const order = rule.points.length,
    strides = [sizes[1] * sizes[2], sizes[2], 1],
    ends = lagrangeValues(rule.points, side);
  const [b, c] = AXES.filter((other) => other !== axis), normal = scaled(box.duals[axis], (2 * side - 1) * box.volume);
  const steps = [motion.cornerAt(1, 0, 0), motion.cornerAt(0, 1, 0), motion.cornerAt(0, 0, 1)], own = [0, 0, 0];
  for (let j = 0; j < sizes[b]; j++) {
    for (let k = 0; k < sizes[c]; k++) {
      const first = side * (sizes[axis] - order) * strides[axis] + j * strides[b] + k * strides[c];
      for (let a = 0; a < 3; a++) {
        own[a] = 0;
        for (let q = 0; q < order; q++) own[a] += ends[q] * slopes[a][first + q * strides[axis]];
      }
      const field = combine(own, box.duals), weight = -axes[b].weights[j] * axes[c].weights[k] / (4 * Math.PI);
      const pull = plus(scaled(field, dot(field, normal)), normal, -dot(field, field) / 2);
      const corner = side * box.counts[axis] * steps[axis] + Math.floor(planes[b][j] / order) * steps[b] +
        Math.floor(planes[c][k] / order) * steps[c];
      for (let n = 0, y = rule.points[j % order], z = rule.points[k % order]; n < 4; n++) {
        const share = weight * (n >> 1 ? y : 1 - y) * (n & 1 ? z : 1 - z),
          at = corner + (n >> 1) * steps[b] + (n & 1) * steps[c];
        for (let i = 0; i < 3; i++) motion.corners[at + i] += share * pull[i];
      }
    }
  }
}
