import { Block } from "../src/native/block.ts";
import { Device, instructionSets } from "../src/native/device.ts";
import { checkMedium } from "../src/solvation/medium.ts";
import { PanelSystem } from "../src/solvation/panel_system.ts";
import { solverSettings } from "../src/solvation/solver_settings.ts";
import { pairRule } from "../src/solvation/triangle_rules.ts";
import { below, close } from "./support/assert.ts";

const minus = (a, b) => a.map((x, k) => x - b[k]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [0, 1, 2].map((k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
const areaOf = ([a, b, c]) => Math.hypot(...cross(minus(b, a), minus(c, a))) / 2;

const [A, B, C] = [[0.1, 0, 0], [1.1, 0.1, 0], [0.4, 0.9, 0.1]];
const RATIO = 80, U_SCALE = 2 / (1 + RATIO), V_SCALE = 2 / (1 + 1 / RATIO);

/** The Galerkin matrix of some loose triangles, by columns. */
function columnsOf(triangles, gaussOrder, kappa, instructionSet) {
  const positions = Float64Array.from(triangles.flat(2)), size = 2 * triangles.length;
  const mesh = { positions, triangles: new Uint32Array(3 * triangles.length).map((_, k) => k) };
  using device = new Device({ instructionSet });
  const settings = solverSettings({ scheme: "galerkin", gaussOrder }, 1e-6, true);
  using system = new PanelSystem(mesh, { ...checkMedium({}), kappa }, settings, device);
  return Array.from({ length: size }, (_, column) => {
    using x = Block.from(device, new Float64Array(size).with(column, 1));
    using y = x.similar();
    system.matrix.apply(x, y);
    return y.read();
  });
}

/** ∫ n·(x - y)/r³ over a triangle, in closed form. */
function solidAngle(x, triangle) {
  const [a, b, c] = triangle.map((corner) => minus(x, corner)), [p, q, r] = [a, b, c].map((v) => Math.hypot(...v));
  return 2 * Math.atan2(dot(a, cross(b, c)), p * q * r + dot(a, b) * r + dot(b, c) * p + dot(c, a) * q);
}

/** The mean of a bounded function over a triangle, from the centroids of ever smaller parts, extrapolated. */
function meanOver(triangle, f) {
  const mean = ([a, b, c], depth) => {
    if (depth === 0) return f(a.map((x, k) => (x + b[k] + c[k]) / 3));
    const [ab, bc, ca] = [[a, b], [b, c], [c, a]].map(([p, q]) => p.map((x, k) => (x + q[k]) / 2));
    return [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]].reduce((sum, t) => sum + mean(t, depth - 1) / 4, 0);
  };
  return (4 * mean(triangle, 7) - mean(triangle, 6)) / 3;
}

Deno.test("pair rules: each covers both triangles once", () => {
  // The mean of s^i t^j over the triangle.
  const mean = (i, j) => 2 / ((j + 1) * (i + j + 2));
  for (const shared of [0, 1, 2, 3]) {
    const rule = pairRule(shared, 6);
    for (const powers of [[0, 0, 0, 0], [1, 0, 0, 2], [0, 3, 1, 0], [2, 1, 1, 1], [0, 1, 3, 2]]) {
      const sum = rule.reduce((total, row) => total + powers.reduce((w, n, k) => w * row[k] ** n, row[4]), 0);
      close(sum, mean(powers[0], powers[1]) * mean(powers[2], powers[3]), 1e-12, `${shared} shared, ${powers}`);
    }
  }
});

Deno.test("singular rules: K4 within one triangle converges to the closed form", () => {
  // As κ vanishes, 4π K4 tends to -κ²/2r in a plane, and ∬ 1/r = 4A²/3 Σ ln(p/(p - 2a))/a for the perimeter p.
  const sides = [[A, B], [B, C], [C, A]].map(([p, q]) => Math.hypot(...minus(p, q))), kappa = 1e-7;
  const perimeter = sides[0] + sides[1] + sides[2], area = areaOf([A, B, C]);
  const integral = sides.reduce((sum, a) => sum + 4 * area ** 2 / 3 * Math.log(perimeter / (perimeter - 2 * a)) / a, 0);
  const exact = U_SCALE * kappa ** 2 / 2 * integral / (4 * Math.PI * area);
  for (const instructionSet of instructionSets()) {
    for (const [order, limit] of [[2, 3e-2], [4, 1e-3], [10, 1e-6]]) {
      close(columnsOf([[A, B, C]], order, kappa, instructionSet)[0][1], exact, limit, `order ${order}`);
    }
  }
});

const NEIGHBOURS = {
  "an edge": [[0.7, -0.7, 0.5], B, A],
  "a vertex": [[1.9, -0.3, 0.4], [1.8, 0.7, 0.6], B],
  "nothing": [[1.3, 0.6, 0.3], [2.1, 0.5, 0.5], [1.6, 1.4, 0.7]],
};

for (const [name, other] of Object.entries(NEIGHBOURS)) {
  Deno.test(`singular rules: K2 and K3 of triangles that share ${name} converge to the mean solid angle`, () => {
    const own = [C, A, B], angle = meanOver(own, (x) => solidAngle(x, other)) / (4 * Math.PI);
    // Without salt, K2 is ε - 1 times the double layer, and K3 is 1 - 1/ε times its transpose.
    const k2 = -U_SCALE * (RATIO - 1) * angle, k3 = -V_SCALE * (1 - 1 / RATIO) * angle * areaOf(own) / areaOf(other);
    for (const instructionSet of instructionSets()) {
      for (const [order, limit] of [[2, 1e-1], [4, 3e-3], [10, 2e-5]]) {
        const columns = columnsOf([own, other], order, 0, instructionSet);
        close(columns[2][0], k2, limit, `K2 at order ${order}`);
        close(columns[1][3], k3, limit, `K3 at order ${order}`);
        below(Math.abs(columns[0][0] - 1) + Math.abs(columns[1][1] - 1), 1e-9, "the diagonal's distance from one");
      }
    }
  });
}
