import { below, equal, ok } from "./assert.ts";

/** Each directed edge occurs once, as does its reverse, and the triangles at a vertex make one fan. */
export function assertClosedManifold({ positions, normals, triangles }) {
  const count = positions.length / 3,
    next = new Map(),
    degrees = new Int32Array(count),
    neighbour = new Int32Array(count);
  triangles.forEach((from, at) => {
    const first = at - at % 3, to = triangles[first + (at + 1) % 3];
    ok(from !== to && !next.has(from * count + to));
    next.set(from * count + to, triangles[first + (at + 2) % 3]);
    degrees[from]++;
    neighbour[from] = to;
  });
  for (let vertex = 0; vertex < count; vertex++) {
    let steps = 0, to = neighbour[vertex];
    do to = next.get(vertex * count + to); while (++steps <= degrees[vertex] && to !== neighbour[vertex]);
    equal(steps, degrees[vertex]);
    below(Math.abs(Math.hypot(...normals.subarray(3 * vertex, 3 * vertex + 3)) - 1), 1e-9);
  }
}
