// Rules for the mean over a triangle, or over a pair. The point (s, t), with 0 ≤ t ≤ s ≤ 1, is
// A + s (B - A) + t (C - B). A rule is rows of its points' coordinates, each followed by a weight.

import { gaussLegendre } from "../linalg/quadrature.ts";

export type Rule = number[][];

export const CENTROID_RULE: Rule = [[2 / 3, 1 / 3, 1]];
/** Exact for quadratics. */
export const THREE_POINT_RULE: Rule = [[1 / 3, 1 / 6, 1 / 3], [5 / 6, 1 / 6, 1 / 3], [5 / 6, 2 / 3, 1 / 3]];

/** The square's tensor rule, with one side collapsed. */
export function triangleRule(order: number): Rule {
  return squared(gaussLegendre(order)).map(([a, b, weight]) => [a, a * b, 2 * a * weight]);
}

/**
 * For two triangles that share their first `shared` corners. Sauter and Schwab's maps take the unit cube of
 * (ξ, a, b, c) to parts of the pair, with Jacobians that cancel a singularity up to 1/r².
 */
export function pairRule(shared: number, order: number): Rule {
  if (shared === 0) return squared(triangleRule(order));
  const parts = [atCorner, alongEdge, within][shared - 1];
  // One point would not even integrate the Jacobians.
  return squared(squared(gaussLegendre(Math.max(order, 2)))).flatMap(([xi, a, b, c, weight]) =>
    // Each triangle has the area ½.
    parts(a, b, c).map((row) => row.map((entry, k) => k < 4 ? xi * entry : 4 * xi ** 3 * weight * entry))
  );
}

// Each of these gives, for each part, both points over ξ and the Jacobian over ξ³.

function atCorner(a: number, b: number, c: number): Rule {
  return withMirrors([[1, a, b, b * c, b]]);
}

function alongEdge(a: number, b: number, c: number): Rule {
  const ab = a * b, abc = ab * c;
  return [
    [1, a * c, 1 - ab, a - ab, a * a],
    ...withMirrors([[1, a, 1 - abc, ab - abc, a * ab]]),
    [1 - ab, a - ab, 1, abc, a * ab],
    [1 - abc, a - abc, 1, ab, a * ab],
  ];
}

function within(a: number, b: number, c: number): Rule {
  const ab = a * b, abc = ab * c;
  return withMirrors([
    [1, 1 - a + ab, 1 - abc, 1 - a, a * ab],
    [1, a - ab + abc, 1 - ab, a - ab, a * ab],
    [1 - abc, a - abc, 1, a - ab, a * ab],
  ]);
}

/** With the two points exchanged too. */
function withMirrors(rule: Rule): Rule {
  return rule.flatMap((row) => [row, [row[2], row[3], row[0], row[1], row[4]]]);
}

/** The tensor product of a rule with itself. */
function squared(rule: Rule): Rule {
  return rule.flatMap((x) => rule.map((y) => [...x.slice(0, -1), ...y.slice(0, -1), x.at(-1)! * y.at(-1)!]));
}
