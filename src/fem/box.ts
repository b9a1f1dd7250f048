export const BOUNDARIES = ["dirichlet", "periodic", "natural"] as const;
/** On both faces across an axis: given values, the opposite face's, or no flux. */
export type Boundary = "dirichlet" | "periodic" | "natural";

/** x, y and z. */
export type Vector = readonly [number, number, number];

const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (
  a: Vector,
  b: Vector,
): Vector => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** A parallelepiped, cut by planes along each edge into base cells. A point's fractions run from 0 to 1 along the edges. */
export class Box {
  readonly origin: Vector;
  readonly edges: Vector[];
  /** The planes' fractions along each edge, from 0 to 1. */
  readonly breaks: number[][];
  readonly boundaries: Boundary[];
  /** Of base cells. */
  readonly counts: number[];
  readonly volume: number;
  /** The gradient of each fraction. */
  readonly duals: Vector[];

  constructor(origin: Vector, edges: Vector[], breaks: number[][], boundaries: Boundary[]) {
    this.origin = origin;
    this.edges = edges;
    this.breaks = breaks;
    this.boundaries = boundaries;
    this.counts = breaks.map(({ length }) => length - 1);
    const determinant = dot(edges[0], cross(edges[1], edges[2]));
    this.volume = Math.abs(determinant);
    this.duals = edges.map((_, axis): Vector => {
      const [x, y, z] = cross(edges[(axis + 1) % 3], edges[(axis + 2) % 3]);
      return [x / determinant, y / determinant, z / determinant];
    });
  }

  isPeriodic(axis: number): boolean {
    return this.boundaries[axis] === "periodic";
  }

  /** Whether the axis is periodic, with all its cells alike. */
  isUniform(axis: number): boolean {
    return this.isPeriodic(axis) && this.breaks[axis].every((x, k) => Math.abs(x - k / this.counts[axis]) < 1e-10);
  }

  /** The product of two fractions' gradients. What rounding leaves of a right angle is dropped. */
  metric(a: number, b: number): number {
    const product = dot(this.duals[a], this.duals[b]);
    return Math.abs(product) > 1e-15 * Math.hypot(...this.duals[a]) * Math.hypot(...this.duals[b]) ? product : 0;
  }

  /** The fraction at `coordinate`, which counts the cells of a level. Each level halves the cells of the one before. */
  fractionAt(axis: number, level: number, coordinate: number): number {
    const breaks = this.breaks[axis], inBase = coordinate / (1 << level);
    const base = Math.min(Math.floor(inBase), breaks.length - 2);
    return breaks[base] + (inBase - base) * (breaks[base + 1] - breaks[base]);
  }

  /** The fraction that a cell spans. */
  widthOf(axis: number, level: number, index: number): number {
    const breaks = this.breaks[axis], base = index >> level;
    return (breaks[base + 1] - breaks[base]) / (1 << level);
  }

  /** The inverse of `fractionAt` at level 0. */
  coordinateOf(axis: number, fraction: number): number {
    const breaks = this.breaks[axis];
    let low = 0, high = breaks.length - 1;
    while (high - low > 1) {
      const middle = low + high >> 1;
      if (breaks[middle] <= fraction) low = middle;
      else high = middle;
    }
    return low + (fraction - breaks[low]) / (breaks[high] - breaks[low]);
  }

  /** One Cartesian component of the point at three fractions. */
  position(component: number, a: number, b: number, c: number): number {
    const { edges } = this;
    return this.origin[component] + a * edges[0][component] + b * edges[1][component] + c * edges[2][component];
  }

  fractionsOf(x: number, y: number, z: number): number[] {
    return this.duals.map((dual) => dot(dual, [x - this.origin[0], y - this.origin[1], z - this.origin[2]]));
  }
}
