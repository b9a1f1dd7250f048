import { molecularSurface } from "../mod.ts";
import { Job } from "../src/core/job.ts";
import { Block } from "../src/native/block.ts";
import { Device, instructionSets } from "../src/native/device.ts";
import { InterfaceKernel } from "../src/solvation/boundary_operator.ts";
import { Charges } from "../src/solvation/charges.ts";
import { checkMedium } from "../src/solvation/medium.ts";
import { NodePatchSystem } from "../src/solvation/node_patch.ts";
import { solveOnMesh } from "../src/solvation/solve_mesh.ts";
import { Plan } from "../src/summation/plan.ts";
import { Tree } from "../src/summation/tree.ts";
import { below, close, equal, relativeError } from "./support/assert.ts";
import { dataTest, readPqr } from "./support/data.ts";
import { moleculeOf, shellRows } from "./support/molecules.ts";
import { randomValues } from "./support/random.ts";

const DIRECT = { method: "dual", degree: 1, theta: 0, precision: "real64" };
const SETTINGS = { quadrature: "plain", summation: DIRECT, leafSize: 32, residual: 1e-7, maxIterations: 100 };
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** 4π times K1 to K4, in closed form. */
function kernels(d, nx, ny, ratio, kappa) {
  const r = Math.hypot(...d), cx = dot(nx, d) / r, cy = dot(ny, d) / r, x = kappa * r;
  const e = Math.exp(-x), a = (1 + x) * e, b = (3 + 3 * x + x * x) * e;
  return [
    (1 - e) / r,
    cy * (ratio * a - 1) / r ** 2,
    -cx * (1 - a / ratio) / r ** 2,
    ((a - 1) * dot(nx, ny) - (b - 3) * cx * cy) / r ** 3,
  ];
}

Deno.test("interface kernel: equals finite differences of the two Green's functions", () => {
  const nx = [0.6, 0, 0.8], ny = [-0.36, 0.8, 0.48], ratio = 40, h = 1e-3;
  for (const instructionSet of instructionSets()) {
    for (const [kappa, distance] of [[0, 1], [0.1257, 0.7], [0.1257, 12], [2, 3], [3, 100]]) {
      const d = [0.48, -0.6, 0.64].map((c) => c * distance);
      // a G0 + b Gκ, with the target moved by s along its normal and the source by t along its own.
      const green = (a, b) => (s, t) => {
        const r = Math.hypot(...d.map((c, k) => c + s * nx[k] - t * ny[k]));
        return (a + b * Math.exp(-kappa * r)) / r;
      };
      const [g2, g3, g4] = [green(-1, ratio), green(1, -1 / ratio), green(-1, 1)];
      const expected = [
        green(1, -1)(0, 0),
        (g2(0, h) - g2(0, -h)) / (2 * h),
        (g3(h, 0) - g3(-h, 0)) / (2 * h),
        (g4(h, h) - g4(h, -h) - g4(-h, h) + g4(-h, -h)) / (4 * h * h),
      ];
      using device = new Device({ instructionSet });
      using target = Tree.of(device, Float64Array.from(d), 1);
      using source = Tree.of(device, new Float64Array(3), 1);
      using kernel = new InterfaceKernel(device, ratio, kappa);
      for (const precision of ["real32", "real64"]) {
        using plan = new Plan(device, target, source, { ...DIRECT, precision });
        const charge = plan.sum(kernel, Float64Array.of(1, 0, 0, 0)),
          dipole = plan.sum(kernel, Float64Array.of(0, ...ny));
        [charge[0], dipole[0], dot(nx, charge.subarray(1)), dot(nx, dipole.subarray(1))]
          .forEach((value, k) => close(value, expected[k], 2e-4, `K${k + 1} at κ ${kappa}, r ${distance}`));
      }
    }
  }
});

Deno.test("boundary operator: both halves approach a plain direct sum as the degree rises", async () => {
  const { mesh } = await molecularSurface(moleculeOf(shellRows(4, 12)), { scale: 2.5 });
  const { positions: p, normals, triangles } = mesh,
    count = p.length / 3,
    x = randomValues(2 * count, 1).map((v) => v + 0.3);
  const medium = checkMedium({ epsIn: 2 }), ratio = 40, at = (array, i) => array.subarray(3 * i, 3 * i + 3);
  const areas = new Float64Array(count);
  for (let t = 0; 3 * t < triangles.length; t++) {
    const [a, b, c] = [...at(triangles, t)].map((i) => at(p, i)),
      u = b.map((v, k) => v - a[k]),
      w = c.map((v, k) => v - a[k]);
    for (const i of at(triangles, t)) areas[i] += Math.sqrt(dot(u, u) * dot(w, w) - dot(u, w) ** 2) / 6;
  }
  const rows = Array.from({ length: 60 }, (_, k) => Math.floor(k * count / 60));
  const exact = rows.map((i) => {
    const y = [x[2 * i], x[2 * i + 1]];
    for (let j = 0; j < count; j++) {
      if (j === i) continue;
      const k = kernels(
        at(p, i).map((v, axis) => v - p[3 * j + axis]),
        at(normals, i),
        at(normals, j),
        ratio,
        medium.kappa,
      );
      const u = 2 * x[2 * j] / (1 + ratio), v = 2 * x[2 * j + 1] / (1 + 1 / ratio);
      y[0] -= areas[j] / (4 * Math.PI) * (k[0] * v + k[1] * u);
      y[1] -= areas[j] / (4 * Math.PI) * (k[2] * v + k[3] * u);
    }
    return y;
  });
  using device = new Device();
  const tree = (degree) => ({ method: "dual", degree, theta: 0.8, precision: "real32" });
  const direct = { method: "direct", degree: 0, precision: "real64" };
  const limits = [[direct, 1e-12], [DIRECT, 1e-12], [tree(2), 2e-3], [tree(3), 2e-4], [tree(4), 2e-5]];
  for (const [summation, limit] of limits) {
    using system = new NodePatchSystem(mesh, medium, { ...SETTINGS, summation }, device);
    using vector = Block.from(device, x);
    using product = vector.similar();
    system.matrix.apply(vector, product);
    const y = product.read();
    for (const half of [0, 1]) {
      below(relativeError(rows.map((i) => y[2 * i + half]), exact.map((row) => row[half])), limit);
    }
  }
});

Deno.test("preconditioner: with one leaf it is the inverse", async () => {
  const molecule = moleculeOf([[0, 0, 0, 1, 2], [2, 0, 0, -0.4, 1.5]]),
    { mesh } = await molecularSurface(molecule, { scale: 1.5 });
  for (const instructionSet of instructionSets()) {
    using device = new Device({ instructionSet });
    using charges = new Charges(molecule, device);
    const settings = { ...SETTINGS, quadrature: "corrected", leafSize: 512, residual: 1e-5 };
    equal((await solveOnMesh(mesh, charges, checkMedium({}), settings, device, new Job())).iterations, 1);
  }
});

dataTest("boundary operator: the tuned sums move a protein's energy by less than 0.02%", async () => {
  const molecule = readPqr("1aie"), { mesh } = await molecularSurface(molecule, { scale: 1.4 });
  using device = new Device();
  using charges = new Charges(molecule, device);
  const energy = async (more) =>
    (await solveOnMesh(
      mesh,
      charges,
      checkMedium({}),
      { ...SETTINGS, quadrature: "corrected", ...more },
      device,
      new Job(),
    )).energy;
  const tuned = {
    summation: { method: "dual", degree: 2, theta: 0.8, precision: "real32" },
    leafSize: 64,
    residual: 5e-4,
  };
  close(await energy(tuned), await energy({}), 2e-4);
});
