/** An icosahedron whose triangles are quartered `refinements` times, with every vertex moved out to the sphere. */
export function icosphere(radius: number, refinements: number) {
  const unit = (point) => point.map((x) => x / Math.hypot(...point)), golden = (1 + Math.sqrt(5)) / 2;
  const points = [-1, 1].flatMap((a) => [-golden, golden].flatMap((b) => [[0, a, b], [a, b, 0], [b, 0, a]])).map(unit);
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const cross = (a, b) => [0, 1, 2].map((k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
  let faces = [];
  points.forEach((a, i) =>
    points.forEach((b, j) =>
      points.forEach((c, k) => {
        const adjacent = Math.min(dot(a, b), dot(b, c), dot(c, a)) > 0;
        if (i < j && i < k && j !== k && adjacent && dot(a, cross(b, c)) > 0) faces.push([i, j, k]);
      })
    )
  );
  for (let step = 0; step < refinements; step++) {
    const middles = new Map();
    const middle = (i, j) => {
      const key = `${Math.min(i, j)} ${Math.max(i, j)}`;
      if (!middles.has(key)) middles.set(key, points.push(unit(points[i].map((x, axis) => x + points[j][axis]))) - 1);
      return middles.get(key);
    };
    faces = faces.flatMap(([a, b, c]) => {
      const ab = middle(a, b), bc = middle(b, c), ca = middle(c, a);
      return [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]];
    });
  }
  const normals = Float64Array.from(points.flat());
  return { positions: normals.map((x) => radius * x), normals, triangles: Uint32Array.from(faces.flat()) };
}
