// How the connected parts of a closed mesh lie within one another: outer surfaces, cavities, and islands in cavities.

import { Ranks } from "../native/ranks.ts";
import { forEachCrossing } from "./containment.ts";
import { measure } from "./measure.ts";
import { type Components, findComponents, selectTriangles, type SurfaceMesh } from "./mesh.ts";
import { ownTriangles } from "./shares.ts";

export const CAVITY_CHOICES = ["keep", "fill"] as const;
/** Whether closed pockets within the molecule hold solvent, or count as solute. */
export type Cavities = typeof CAVITY_CHOICES[number];

/** For each part, the number of other parts that enclose it. It does not depend on their orientation. */
export function nestingDepths(
  mesh: SurfaceMesh,
  { count, ofVertex }: Components,
  ranks: Ranks = Ranks.ALONE,
): Int32Array {
  const depths = new Int32Array(count), points = new Float64Array(3 * count);
  if (count < 2) return depths;
  for (let vertex = 0; vertex < ofVertex.length; vertex++) {
    for (let axis = 0; ofVertex[vertex] >= 0 && axis < 3; axis++) {
      points[3 * ofVertex[vertex] + axis] = mesh.positions[3 * vertex + axis];
    }
  }
  const crossed: number[] = [], enclosing = new Set<number>();
  forEachCrossing(ownTriangles(mesh, ranks), points, (part, vertex) => {
    if (ofVertex[vertex] !== part) crossed.push(part * count + ofVertex[vertex]);
  });
  for (const pairs of ranks.gather(Float64Array.from(crossed))) {
    for (const pair of pairs) if (!enclosing.delete(pair)) enclosing.add(pair);
  }
  for (const pair of enclosing) depths[Math.floor(pair / count)]++;
  return depths;
}

export function selectComponents(mesh: SurfaceMesh, parts: Components, keep: (part: number) => boolean): SurfaceMesh {
  const kept = Array.from({ length: parts.count }, (_, part) => keep(part));
  return kept.every(Boolean) ? mesh : selectTriangles(mesh, (at) => kept[parts.ofVertex[mesh.triangles[3 * at]]]);
}

/** The outermost parts alone. */
export function fillCavities(mesh: SurfaceMesh, ranks: Ranks = Ranks.ALONE): SurfaceMesh {
  const parts = findComponents(mesh), depths = nestingDepths(mesh, parts, ranks);
  return selectComponents(mesh, parts, (part) => depths[part] === 0);
}

/** Drops the specks that overlapping probes leave between them: solute that holds no atom, and cavities of no volume. */
export function dropSpecks(mesh: SurfaceMesh, atomPositions: Float64Array, ranks: Ranks): SurfaceMesh {
  const parts = findComponents(mesh);
  if (parts.count < 2) return mesh;
  const atomsInside = new Float64Array(parts.count);
  forEachCrossing(
    ownTriangles(mesh, ranks),
    atomPositions,
    (_atom, vertex, sign) => atomsInside[parts.ofVertex[vertex]] += sign,
  );
  ranks.sum(atomsInside);
  const { volumes } = measure(mesh, parts, "flat", ranks), depths = nestingDepths(mesh, parts, ranks);
  return selectComponents(mesh, parts, (part) => depths[part] % 2 === 1 ? volumes[part] < 0 : atomsInside[part] > 0);
}
