/** A ring of radius 10 Å about the z axis, whose tube has a radius of 4 Å, with `around` × `across` vertices. */
export function torus(around: number, across: number) {
  const positions = new Float64Array(3 * around * across), normals = new Float64Array(positions.length);
  const triangles = new Uint32Array(6 * around * across);
  const vertex = (i: number, j: number): number => i % around * across + j % across;
  for (let i = 0; i < around; i++) {
    for (let j = 0; j < across; j++) {
      const u = 2 * Math.PI * i / around, v = 2 * Math.PI * j / across, k = vertex(i, j), out = 10 + 4 * Math.cos(v);
      positions.set([out * Math.cos(u), out * Math.sin(u), 4 * Math.sin(v)], 3 * k);
      normals.set([Math.cos(v) * Math.cos(u), Math.cos(v) * Math.sin(u), Math.sin(v)], 3 * k);
      triangles.set([k, vertex(i + 1, j), vertex(i + 1, j + 1), k, vertex(i + 1, j + 1), vertex(i, j + 1)], 6 * k);
    }
  }
  return { positions, normals, triangles };
}
