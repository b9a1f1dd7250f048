// Cuboids that fill a box around a molecule, with every nucleus at a vertex, and their refinement.

import { AXES, type Vector3 } from "../../linalg/matrix3.ts";

export interface Cuboid {
  low: readonly number[];
  high: readonly number[];
}

/** A cell, with its error along each axis and the cell of the last mesh that holds it. */
export interface RatedCell extends Cuboid {
  errors: number[];
  parent: number;
}

/** Bounds on a cell's longest side: over its shortest, and in bohr. */
export interface Shape {
  aspect: number;
  longest: number;
}

/** In bohr, the nuclei's own cells reach this far beyond them. Each shell around those reaches at most GROWTH times further. */
const FIRST_MARGIN = 2, GROWTH = 2.5;
/** No side is longer than this many times the distance from the nuclei plus one bohr. */
const MAX_SPAN = 2;

export function sidesOf({ low, high }: Cuboid): number[] {
  return AXES.map((axis) => high[axis] - low[axis]);
}

export function distanceBetween(a: Cuboid, b: Cuboid): number {
  let squared = 0;
  for (let axis = 0; axis < 3; axis++) {
    squared += Math.max(0, a.low[axis] - b.high[axis], b.low[axis] - a.high[axis]) ** 2;
  }
  return Math.sqrt(squared);
}

export function distanceFrom(cell: Cuboid, point: Vector3): number {
  return distanceBetween(cell, { low: point, high: point });
}

/** `vacuum` is the distance from the outermost nuclei to the box's faces. */
export function firstCells(nuclei: Vector3[], vacuum: number, { aspect, longest }: Shape): Cuboid[] {
  const around = (margin: number): Cuboid => ({
    low: AXES.map((axis) => Math.min(...nuclei.map((nucleus) => nucleus[axis])) - margin),
    high: AXES.map((axis) => Math.max(...nuclei.map((nucleus) => nucleus[axis])) + margin),
  });
  const shells = Math.ceil(Math.log(vacuum / FIRST_MARGIN) / Math.log(GROWTH));
  const boxes = Array.from(
    { length: shells + 1 },
    (_, k) => around(FIRST_MARGIN * (vacuum / FIRST_MARGIN) ** (k / shells)),
  );
  const outer = boxes.slice(1).flatMap((box, k) =>
    cut(box, AXES.map((axis) => [boxes[k].low[axis], boxes[k].high[axis]])).toSpliced(13, 1)
  );
  const inShape = (cell: Cuboid): Cuboid[] => {
    const sides = sidesOf(cell), distance = Math.min(...nuclei.map((nucleus) => distanceFrom(cell, nucleus)));
    const allowed = Math.min(MAX_SPAN * (distance + 1), aspect * Math.min(...sides), longest);
    return Math.max(...sides) <= allowed ? [cell] : halves(cell, largestOf(sides)).flatMap(inShape);
  };
  return [...withNucleiAtVertices(boxes[0], nuclei), ...outer].flatMap(inShape);
}

export function halves(cell: Cuboid, along: number): Cuboid[] {
  return cut(cell, AXES.map((axis) => axis === along ? [(cell.low[axis] + cell.high[axis]) / 2] : []));
}

/** Halves the worst cells, along their worst axes, until `enough` says so. The parents are the places in `given`. */
export function refine(
  given: Omit<RatedCell, "parent">[],
  { aspect }: Shape,
  rate: <Cell extends Cuboid>(cells: Cell[]) => (Cell & Pick<RatedCell, "errors">)[],
  enough: (errors: { total: number; worst: number; cells: number }) => boolean,
): RatedCell[] {
  for (let cells = given.map((cell, parent) => ({ ...cell, parent }));;) {
    const errors = cells.map(({ errors: [x, y, z] }) => x + y + z), worst = errors.reduce((a, b) => Math.max(a, b));
    if (enough({ total: errors.reduce((a, b) => a + b), worst, cells: cells.length })) return cells;
    const parts = cells.map((cell, k) => {
      if (errors[k] < 0.7 * worst) return [];
      const sides = sidesOf(cell), wanted = largestOf(cell.errors);
      const axis = Math.max(...sides) > aspect * sides[wanted] / 2 ? largestOf(sides) : wanted;
      return halves(cell, axis).map((half) => ({ ...half, parent: cell.parent }));
    });
    const rated = rate(parts.flat()).values();
    cells = cells.flatMap((cell, k) => parts[k].length === 0 ? [cell] : parts[k].map(() => rated.next().value!));
  }
}

/** Planes through the widest gaps give each nucleus a cuboid, which is then cut into eight at it. */
function withNucleiAtVertices(box: Cuboid, nuclei: Vector3[]): Cuboid[] {
  if (nuclei.length === 1) return cut(box, nuclei[0].map((x) => [x]));
  const gaps = AXES.flatMap((axis) => {
    const places = nuclei.map((nucleus) => nucleus[axis]).sort((a, b) => a - b);
    return places.slice(1).map((end, k) => ({ axis, middle: (places[k] + end) / 2, width: end - places[k] }));
  });
  const { axis: along, middle } = gaps[largestOf(gaps.map(({ width }) => width))];
  return cut(box, AXES.map((axis) => axis === along ? [middle] : [])).flatMap((part, side) =>
    withNucleiAtVertices(part, nuclei.filter((nucleus) => Number(nucleus[along] > middle) === side))
  );
}

/** By the rising planes across each axis. The last axis is the fastest. */
function cut({ low, high }: Cuboid, planes: number[][]): Cuboid[] {
  const [xs, ys, zs] = planes.map((inner, axis) =>
    [low[axis], ...inner].map((from, k) => [from, inner[k] ?? high[axis]])
  );
  return xs.flatMap((x) => ys.flatMap((y) => zs.map((z) => ({ low: [x[0], y[0], z[0]], high: [x[1], y[1], z[1]] }))));
}

/** The place of the largest. Rounding does not decide a tie. */
function largestOf(values: number[]): number {
  const most = values.reduce((a, b) => Math.max(a, b));
  return values.findIndex((value) => value >= most * (1 - 1e-9));
}
