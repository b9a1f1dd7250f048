// Work on a surface that the ranks divide by number, and its results put together again.

import { evenCuts } from "../core/integers.ts";
import type { Ranks } from "../native/ranks.ts";
import type { SurfaceMesh } from "./mesh.ts";

/** The first and the end of this rank's share of so many items. */
export function shareOf(items: number, { index, count }: Ranks): [first: number, end: number] {
  const cuts = evenCuts(items, count);
  return [cuts[index], cuts[index + 1]];
}

export function ownTriangles(mesh: SurfaceMesh, ranks: Ranks): SurfaceMesh {
  const [first, end] = shareOf(mesh.triangles.length / 3, ranks);
  return { ...mesh, triangles: mesh.triangles.subarray(3 * first, 3 * end) };
}

/** Where the part of each rank starts when they are laid end to end, and then the whole length. */
export function startsOf(length: number, ranks: Ranks): Float64Array {
  return ranks.sum(new Float64Array(ranks.count + 1).fill(length, ranks.index + 1));
}

/** The parts of all ranks end to end, and then `tail`. No copy of them is made on the way. */
export function joinParts<Part extends Float64Array | Int32Array | Uint32Array>(
  own: Part,
  ranks: Ranks,
  tail: ArrayLike<number> = [],
): Part {
  const starts = startsOf(own.length, ranks), end = starts[ranks.count];
  const whole = new (own.constructor as new (length: number) => Part)(end + tail.length);
  whole.set(own, starts[ranks.index]);
  whole.set(tail, end);
  for (let rank = 0; rank < ranks.count; rank++) {
    if (starts[rank + 1] > starts[rank]) ranks.broadcast(whole.subarray(starts[rank], starts[rank + 1]), rank);
  }
  return whole;
}
