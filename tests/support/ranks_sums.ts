// Sums and solvation on whatever ranks run it. The first prints what they found. With "small", sizes suit the executor.

import { bindingEnergy, planSum, solvationEnergy, solvationPotential } from "../../mod.ts";
import { Job } from "../../src/core/job.ts";
import { Device } from "../../src/native/device.ts";
import { loadLibrary } from "../../src/native/library.ts";
import { Ranks } from "../../src/native/ranks.ts";
import { GridPoints } from "../../src/summation/grid.ts";
import { RadialKernel } from "../../src/summation/kernel.ts";
import { METHODS, Plan } from "../../src/summation/plan.ts";
import { Tree } from "../../src/summation/tree.ts";
import { measure } from "../../src/surface/measure.ts";
import { findComponents } from "../../src/surface/mesh.ts";
import { Mesher } from "../../src/surface/mesher.ts";
import { ok, rejects, relativeError } from "./assert.ts";
import { makeCloud } from "./clouds.ts";
import { asFunction, COULOMB, directFields, gaussian, sampler, yukawa } from "./direct_sum.ts";
import { icosphere } from "./icosphere.ts";
import { sphereRows, SPHERES } from "./kirkwood.ts";
import { LONG } from "./long.ts";
import { assertClosedManifold } from "./manifold.ts";
import { moleculeOf, shellRows } from "./molecules.ts";
import { randomValues } from "./random.ts";

await loadLibrary(new Job());
const ranks = Ranks.world(), small = Deno.args[0].startsWith("small"), size = small ? 700 : LONG ? 12_000 : 3000;
const device = { kind: Deno.args[0] === "small" ? "cuda" : "cpu", threads: 1 };

const multipole = { method: "multipole", leafSize: 24 };
const grid = { origin: [-1.2, -1, 0], spacing: [0.2, 0.15, 0.1], counts: small ? [7, 6, 5] : [13, 14, 15] };
const SUMS = {
  ...Object.fromEntries(METHODS.map((method) => [method, { method, leafSize: 24, tolerance: 1e-3 }])),
  "dipoles, gradients and two vectors": {
    ...multipole,
    cloud: "sphere",
    fields: true,
    vectors: 2,
    ...small && { count: 300, tolerance: 0.02 },
  },
  "a screened kernel at a grid": { ...multipole, known: yukawa(2), targets: grid },
  "one target": { ...multipole, targets: Float64Array.of(0.1, 0.2, 0.3) },
  "fewer points than ranks": { ...multipole, count: 2 },
  "fewer points than ranks, directly": { count: 2 },
  ...small ? {} : {
    "double precision": { ...multipole, cloud: "plummer", leafSize: 100, tolerance: 1e-7 },
    "a kernel that dies away": { ...multipole, known: gaussian(0.05), cloud: "slab" },
    "a function": { ...multipole, known: asFunction(yukawa(1)), cloud: "rod" },
    "a treecode's gradients at a grid's faces": { method: "dual", fields: true, targets: { ...grid, facesOnly: true } },
    "other targets": { ...multipole, cloud: "clumps", targets: makeCloud("gaussian", 900).points, fields: true },
    "charges that cancel": {
      ...multipole,
      cloud: "lattice",
      targets: makeCloud("sphere", 500).points.map((x) => 40 * x),
    },
    "one target, directly": { targets: Float64Array.of(0.1, 0.2, 0.3) },
    "one source at a grid": { count: 1, targets: grid },
    "one source at a grid, by a treecode": { method: "hermite", count: 1, targets: grid },
    "coincident points": { ...multipole, scale: 0 },
    "coincident sources": { ...multipole, scale: 0, targets: grid },
    "no sources": { ...multipole, count: 0, targets: grid },
    "no targets": { ...multipole, targets: new Float64Array() },
  },
};

/** The error over the tolerance, which one rank judges, and the settings that the plan came to. */
async function sum(settings, judge) {
  const { cloud = "cube", count = size, scale = 1, known = COULOMB, fields, vectors = 1, ...options } = settings;
  const { tolerance = 1e-4 } = options, made = makeCloud(cloud, count), points = made.points.map((x) => scale * x);
  const strengths = Array.from({ length: vectors }, (_, k) => ({
    charges: k === 0 ? made.charges : randomValues(count, k),
    dipoles: fields && randomValues(points.length, 9 + k),
  }));
  using plan = await planSum(points, { ...options, tolerance, kernel: known.kernel, device });
  const result = await plan.applyMany(strengths, { gradient: fields }), found = result.fields.at(-1);
  ranks.agree("results", found.potentials, found.gradients, result.errorEstimate);
  let error = 0;
  if (judge && plan.targets > 0) {
    const lattice = options.targets?.counts && new GridPoints(options.targets);
    const all = lattice
      ? Float64Array.from(Array.from({ length: lattice.count }, (_, k) => lattice.at(k)).flat())
      : options.targets ?? points;
    const take = sampler(plan.targets, Math.min(100, plan.targets));
    const exact = directFields(known, take(all), points, strengths.at(-1));
    const errorOf = (values, truth) => truth.some(Boolean) ? relativeError(take(values), truth) : +values.some(Boolean);
    error = Math.max(
      errorOf(found.potentials, exact.potentials),
      fields ? errorOf(found.gradients, exact.gradients) : 0,
    );
  }
  const { method, degree, precision, pairs } = result;
  return { error: ranks.sum(error) / tolerance, settings: { method, degree, precision, near: pairs.particleParticle } };
}

/** The most that any rank has of a rod's points, and imports of the others'. */
function shares() {
  const { points, charges } = makeCloud("rod", size);
  using split = new Device(device, ranks);
  using tree = Tree.of(split, points, 24);
  using plan = new Plan(split, tree, tree, { method: "dual", precision: "real32", degree: 1, theta: 0.7 });
  using kernel = new RadialKernel(split, { formula: "coulomb", p: 0 });
  plan.sum(kernel, charges);
  const { sources, expansions } = plan.imports();
  return {
    own: ranks.max(tree.own / size),
    imported: ranks.max(sources / (size - tree.own) || 0),
    expansions: ranks.sum(expansions),
  };
}

async function solvation() {
  const sphere = SPHERES[2], molecule = moleculeOf(sphereRows(sphere)), physics = { ...sphere.physics, device };
  const energies = {},
    record = (name, { solvationEnergy, iterations, atomEnergies, surface }) => {
      ranks.agree("results", solvationEnergy, atomEnergies, surface.potential, surface.mesh.triangles);
      energies[name] = { energy: solvationEnergy, iterations, potential: surface.potential.at(-1) };
    };
  for (const scheme of ["node-patch", "direct", "taylor", "centroid", "galerkin"]) {
    const mesh = icosphere(sphere.radius, 3 - small - (scheme === "galerkin" || scheme === "centroid"));
    const rule = scheme === "galerkin" ? { gaussOrder: 2 } : {};
    record(scheme, await solvationEnergy(molecule, { ...physics, ...rule, scheme, mesh }));
  }
  for (const scheme of ["node-patch", "galerkin"]) {
    const options = { ...physics, scheme, mesh: icosphere(sphere.radius, 0) };
    record(`${scheme} on one leaf`, await solvationEnergy(molecule, options));
  }
  if (small) return { energies };
  const result = await solvationEnergy(molecule, physics), ion = (x, charge) => moleculeOf([[x, 0, 0, charge, 2]]);
  record("ladder", result);
  const pair = moleculeOf([[0, 0, 0, 1, 2], [3, 0, 0, -1, 2]]);
  return {
    energies,
    potentials: [...await solvationPotential(molecule, result, Float64Array.of(0, 1, 0, 0, 0, 4), { device })],
    binding: (await bindingEnergy(pair, ion(0, 1), ion(3, -1), { scale: 2, device })).bindingEnergy,
  };
}

/** Of a hollow shell, with a charge that grades it, and enough vertices for a region on each rank. */
async function meshing() {
  const molecule = moleculeOf([...shellRows(7, 110), [0, 0.3, 8, 1, 0]]),
    mesher = await Mesher.of(molecule, {}, new Job(), ranks);
  const mesh = await mesher.mesh(mesher.scaleFor(0, 41_000), new Job()), { positions: p, triangles } = mesh;
  ranks.agree("meshes", p, triangles);
  if (ranks.index > 0) return;
  assertClosedManifold(mesh);
  const parts = findComponents(mesh), { area, volumes } = measure(mesh, parts, "curved");
  let slivers = 0;
  for (let at = 0; at < triangles.length; at += 3) {
    const sides = [0, 1, 2].map((k) => {
      const a = 3 * triangles[at + k], b = 3 * triangles[at + (k + 1) % 3];
      return (p[a] - p[b]) ** 2 + (p[a + 1] - p[b + 1]) ** 2 + (p[a + 2] - p[b + 2]) ** 2;
    });
    slivers += Math.max(...sides) > 9 * Math.min(...sides);
  }
  return {
    area,
    volumes: [...volumes.sort()],
    euler: p.length / 3 - triangles.length / 6,
    vertices: p.length / 3,
    slivers,
  };
}

async function misuse() {
  await rejects(planSum(makeCloud("cube", 10, ranks.index).points), /the ranks were given different points/);
  // One point, two signs, or a kernel's parameter is enough.
  const { points } = makeCloud("cube", 1000), odd = Number(ranks.index === 1), charges = new Float64Array(1000).fill(1);
  await rejects(planSum(points.with(4, points[4] * (1 - odd * 1e-9))), /different points/);
  await rejects(planSum(points, { kernel: (r) => Math.exp(-r / (1 + odd)) }), /different points or settings/);
  using alike = await planSum(points, { device });
  await rejects(alike.apply({ charges: charges.with(odd, -1) }), /different strengths/);
  // Sums that are started together take turns.
  const sumOf = async ({ points, charges }) => {
    using plan = await planSum(points, { ...multipole, tolerance: 1e-3, device });
    return (await plan.apply({ charges })).potentials;
  };
  const clouds = [makeCloud("cube", 2000), makeCloud("rod", 500)], together = await Promise.all(clouds.map(sumOf));
  for (const [k, cloud] of clouds.entries()) ok(relativeError(together[k], await sumOf(cloud)) === 0);
  // An abort on one rank stops all at the same place, and they can go on.
  const controller = new AbortController(), options = { signal: controller.signal, device };
  const onProgress = ({ phase }) => phase === "solve" && ranks.index === 1 && controller.abort();
  await rejects(solvationEnergy(moleculeOf([[0, 0, 0, 1, 2]]), { ...options, onProgress }), { name: "AbortError" });
}

const sums = {};
for (const [k, [name, settings]] of Object.entries(SUMS).entries()) {
  sums[name] = await sum(settings, k % ranks.count === ranks.index);
}
if (ranks.count > 1 && !small) await misuse();
const found = {
  sums,
  shares: shares(),
  ...await solvation(),
  mesh: !small && (LONG || ranks.count % 3 === 1) && await meshing(),
};
if (ranks.index === 0) console.log(JSON.stringify(found));
