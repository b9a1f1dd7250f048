import { InputError, molecularSurface, parseMsms, solvationEnergy } from "../mod.ts";
import { Job } from "../src/core/job.ts";
import { Block } from "../src/native/block.ts";
import { Device, instructionSets } from "../src/native/device.ts";
import { InterfaceKernel } from "../src/solvation/boundary_operator.ts";
import { SCHEMES } from "../src/solvation/boundary_system.ts";
import { Charges } from "../src/solvation/charges.ts";
import { checkMedium } from "../src/solvation/medium.ts";
import { checkSchemeCost } from "../src/solvation/scheme_cost.ts";
import { discretise, solveOnMesh } from "../src/solvation/solve_mesh.ts";
import { solverSettings } from "../src/solvation/solver_settings.ts";
import { DIRECT, Plan } from "../src/summation/plan.ts";
import { Tree } from "../src/summation/tree.ts";
import { below, close, equal, ok, rejects, relativeError, throws } from "./support/assert.ts";
import { DATA, dataTest, readPqr } from "./support/data.ts";
import { icosphere } from "./support/icosphere.ts";
import { COULOMB, kappaOf, kirkwoodEnergy, sphereRows, SPHERES } from "./support/kirkwood.ts";
import { moleculeOf, pqrOf, shellRows } from "./support/molecules.ts";
import { randomValues } from "./support/random.ts";
import { Workspace } from "./support/run.ts";

const [NINE_CHARGES, LARGE_SPHERE, OFF_CENTRE] = SPHERES;
const SHELL = moleculeOf(shellRows(4, 12).map((row, k) => row.with(3, k % 3 - 0.8)));

const readMesh = (name) =>
  parseMsms(...["vert", "face"].map((end) => Deno.readFileSync(`${DATA}/pb/mesh/${name}.${end}`)));

const onIcosphere = (sphere, refinements, options) =>
  solvationEnergy(moleculeOf(sphereRows(sphere)), {
    ...sphere.physics,
    ...options,
    mesh: icosphere(sphere.radius, refinements),
  });

/** Kirkwood's series for the potential at a point of the sphere, in kcal/mol/e. */
function potentialOn({ radius, charges, physics }, point) {
  const { epsIn, epsOut } = physics, x = kappaOf(physics) * radius;
  let total = 0;
  for (const [a, b, c, charge] of charges) {
    const depth = Math.hypot(a, b, c) / radius;
    const cosine = depth > 0 ? (a * point[0] + b * point[1] + c * point[2]) / (depth * radius ** 2) : 1;
    for (let n = 0, ratio = x, legendre = 1, before = 0; n < 60; n++) {
      total += charge * (2 * n + 1) / (epsIn * n + epsOut * (n + 1 + ratio)) * depth ** n * legendre;
      ratio = x * x / (ratio + 2 * n + 1);
      [before, legendre] = [legendre, ((2 * n + 1) * cosine * legendre - n * before) / (n + 1)];
    }
  }
  return COULOMB * total / radius;
}

function potentialError(sphere, { mesh: { positions }, potential }) {
  return relativeError(potential, potential.map((_, i) => potentialOn(sphere, positions.subarray(3 * i, 3 * i + 3))));
}

/** The relative errors of the energy and of the surface potential, on finer and finer icospheres. */
async function errorsOnSpheres(sphere, refinements, options) {
  const errors = [];
  for (const steps of refinements) {
    const { solvationEnergy: energy, surface } = await onIcosphere(sphere, steps, options);
    errors.push([Math.abs(energy / kirkwoodEnergy(sphere) - 1), potentialError(sphere, surface)]);
  }
  return errors;
}

for (const scheme of ["centroid", "node-patch", "direct", "taylor"]) {
  Deno.test(`${scheme}: without a self term, the errors on spheres halve with the edge`, async () => {
    for (const sphere of [NINE_CHARGES, OFF_CENTRE]) {
      const errors = await errorsOnSpheres(sphere, [2, 3, 4, 5], { scheme });
      for (const k of [0, 1]) {
        const what = `${["energy", "potential"][k]} on the sphere with ${sphere.name}`;
        for (const step of [1, 2]) below(errors[step][k], errors[step - 1][k] / 1.5, what);
        // The order in N is ½ in the limit, and may come to it from either side.
        ok(errors[2][k] / errors[3][k] > 1.9, `${what}: ${errors[2][k]}, then ${errors[3][k]}`);
        below(errors[3][k], 0.01, what);
      }
    }
  });
}

dataTest("direct and centroid: the energies of 1A63 in the TABI-PB 2.0 paper", async () => {
  for (const [scheme, published] of [["direct", -2587.7], ["centroid", -2749.0]]) {
    const result = await solvationEnergy(readPqr("1a63"), { scheme, mesh: readMesh("1a63_ns1") });
    close(result.solvationEnergy * 332.0716 / COULOMB, published, 5e-5, scheme);
  }
});

Deno.test("galerkin: the icospheres of the FAGBI paper's tables", async () => {
  const solve = async (refinements, options) => {
    const result = await onIcosphere(LARGE_SPHERE, refinements, { scheme: "galerkin", ...options });
    return result.solvationEnergy * 332.0716 / COULOMB;
  };
  const errors = [];
  for (const [refinements, published] of [[2, -8369.21], [3, -8297.67], [4, -8279.40]]) {
    const energy = await solve(refinements, {});
    close(energy, published, 1e-3, "order 4");
    errors.push(energy - LARGE_SPHERE.published);
  }
  for (const k of [1, 2]) close(errors[k - 1] / errors[k], 4, 0.1, "the ratio of the energy's errors");
  // The paper does not give its singular rules at order 1. They matter less as the mesh gets finer.
  for (const [refinements, published, limit] of [[2, -8413.28, 1e-2], [3, -8328.18, 1e-3], [4, -8293.42, 1e-3]]) {
    close(await solve(refinements, { gaussOrder: 1 }), published, limit, "order 1");
  }
});

Deno.test("galerkin: the energy of off-centre charges in salt converges as 1/N", async () => {
  const errors = await errorsOnSpheres(OFF_CENTRE, [2, 3, 4], { scheme: "galerkin" });
  for (const k of [1, 2]) {
    close(errors[k - 1][0] / errors[k][0], 4, 0.1, "the ratio of the energy's errors");
    below(errors[k][1], errors[k - 1][1] / 2, "the potential's error");
  }
});

/** What the matrix adds to the identity's product with a random vector, in either half. */
function productOf(mesh, options, summation = undefined, deviceOptions = {}) {
  using device = new Device(deviceOptions);
  const settings = solverSettings(options, 5e-5, true), medium = checkMedium({ epsIn: 2 });
  using system = discretise(mesh, medium, { ...settings, summation: summation ?? settings.summation }, device);
  const nodes = (options.scheme === "galerkin" ? mesh.triangles.length : mesh.positions.length) / 3;
  const values = randomValues(2 * nodes, 1).map((value) => value + 0.3);
  using x = Block.from(device, values);
  using y = x.similar();
  system.matrix.apply(x, y);
  const added = y.read().map((value, k) => value - values[k]);
  return [0, 1].map((half) => added.filter((_, k) => k % 2 === half));
}

const errorsOf = (halves, exact) => halves.map((half, k) => relativeError(half, exact[k]));

for (const options of [{ scheme: "taylor" }, { scheme: "galerkin", gaussOrder: 2 }]) {
  Deno.test(`${options.scheme}: both halves of a product approach the direct one as the order rises`, async () => {
    const { mesh } = await molecularSurface(SHELL, { scale: options.scheme === "taylor" ? 4 : 1.6 }),
      exact = productOf(mesh, options, DIRECT);
    let before = [0.1, 0.1];
    for (const expansionOrder of [1, 3, 5]) {
      const errors = errorsOf(productOf(mesh, { ...options, expansionOrder }), exact);
      // An error of rounding's size would mean that no far field is in use.
      errors.forEach((error, half) => ok(error > 1e-12 && error < before[half] / 5, `${expansionOrder}: ${errors}`));
      before = errors;
    }
    const usual = productOf(mesh, options);
    below(Math.max(...errorsOf(productOf(mesh, options, undefined, { threads: 3 }), usual)), 0);
    for (const instructionSet of instructionSets().slice(1)) {
      below(Math.max(...errorsOf(productOf(mesh, options, undefined, { instructionSet }), usual)), 1e-11);
    }
  });
}

Deno.test("galerkin: variable order beats the fixed order 1", () => {
  const mesh = icosphere(10, 4), options = { scheme: "galerkin", gaussOrder: 2, expansionOrder: 1 };
  const exact = productOf(mesh, options, DIRECT), variable = errorsOf(productOf(mesh, options), exact);
  const fixed = errorsOf(productOf(mesh, { ...options, fixedOrder: true }), exact);
  for (const half of [0, 1]) ok(variable[half] < fixed[half], `${variable} against ${fixed}`);
});

Deno.test("taylor and galerkin: the interactions grow about as the points", () => {
  using device = new Device();
  using kernel = new InterfaceKernel(device, 80, 0.1);
  for (const [scheme, cube] of [["taylor"], ["galerkin", Float64Array.of(0, 0, 0, 16)]]) {
    const [few, many] = [5, 6].map((refinements) => {
      using tree = Tree.of(device, icosphere(15, refinements).positions, 64, { cube });
      using plan = new Plan(device, tree, tree, solverSettings({ scheme, expansionOrder: 1 }, 1e-4, true).summation);
      plan.sum(kernel, new Float64Array(4 * tree.count));
      return Object.values(plan.report().pairs).reduce((a, b) => a + b);
    });
    below(many / few, 5.5, `${scheme}'s growth for four times the points`);
  }
});

dataTest("taylor and galerkin: a molecule's energy is within 0.3% and 0.1% of the direct sum's", async () => {
  const molecule = readPqr("1aie"), { mesh } = await molecularSurface(molecule, { scale: 0.8 });
  using device = new Device();
  using charges = new Charges(molecule, device);
  const energy = async (scheme, more = {}) => {
    const settings = { ...solverSettings({ scheme }, 5e-5, false), ...more };
    const solution = await solveOnMesh(mesh, charges, checkMedium({}), settings, device, new Job());
    ok(solution.converged);
    return solution.energy;
  };
  const direct = await energy("direct");
  close(await energy("node-patch"), direct, 2e-4);
  close(await energy("taylor"), direct, 3e-3);
  close(await energy("galerkin"), await energy("galerkin", { summation: { ...DIRECT, degree: 0 } }), 1e-3);
});

const withBoth = async (molecule, options) => [
  await solvationEnergy(molecule, { ...options, preconditioner: "block" }),
  await solvationEnergy(molecule, { ...options, preconditioner: "jacobi" }),
];

Deno.test("preconditioners: with slivers, blocks reach the same energy in under half of Jacobi's steps", async () => {
  const { radius } = OFF_CENTRE, mesh = icosphere(radius, 3), { normals, triangles } = mesh;
  // Some edges shrink to between a tenth and a thousandth of their length.
  for (let k = 0; k < 20; k++) {
    const [a, b] = triangles.subarray(192 * k), share = 10 ** (-1 - k / 10);
    const moved = [0, 1, 2].map((axis) => share * normals[3 * a + axis] + (1 - share) * normals[3 * b + axis]);
    normals.set(moved.map((x) => x / Math.hypot(...moved)), 3 * a);
  }
  mesh.positions = normals.map((x) => radius * x);
  const [block, jacobi] = await withBoth(moleculeOf(sphereRows(OFF_CENTRE)), { ...OFF_CENTRE.physics, mesh });
  below(block.iterations, jacobi.iterations / 2);
  close(block.solvationEnergy, jacobi.solvationEnergy, 1e-4);
});

dataTest("preconditioners: on MSMS's mesh, Jacobi stalls at the vertices and is slower at the centroids", async () => {
  const molecule = readPqr("lys1");
  const mesh = ["", "_cavity1", "_cavity2", "_cavity3"].map((part) => readMesh(`lys1_msms${part}`));
  const { iterations } = await solvationEnergy(molecule, { mesh });
  const limited = { mesh, preconditioner: "jacobi", maxIterations: 2 * iterations };
  await rejects(solvationEnergy(molecule, limited), /GMRES did not converge/);
  const [block, jacobi] = await withBoth(molecule, { scheme: "centroid", mesh });
  ok(block.iterations < jacobi.iterations);
  close(block.solvationEnergy, jacobi.solvationEnergy, 1e-4);
});

Deno.test("preconditioners: on a clean mesh, blocks take no more steps than Jacobi", async () => {
  for (const scheme of SCHEMES) {
    const [block, jacobi] = await withBoth(SHELL, { scheme, scale: 1.2 });
    below(block.iterations, jacobi.iterations, scheme);
    close(block.solvationEnergy, jacobi.solvationEnergy, 2e-4, scheme);
  }
});

Deno.test("centroid and galerkin: triangles without area change nothing, and their vertices get values", async () => {
  const mesh = icosphere(OFF_CENTRE.radius, 2), count = mesh.positions.length / 3, [a, b, c] = mesh.triangles;
  // A copy of vertex a splits its triangle into the same triangle and two that are flat.
  const withCopy = (array) => Float64Array.of(...array, ...array.subarray(3 * a, 3 * a + 3));
  const split = {
    positions: withCopy(mesh.positions),
    normals: withCopy(mesh.normals),
    triangles: Uint32Array.of(count, b, c, ...mesh.triangles.subarray(3), a, b, count, c, a, count),
  };
  for (const scheme of ["centroid", "galerkin"]) {
    const options = { ...OFF_CENTRE.physics, scheme }, molecule = moleculeOf(sphereRows(OFF_CENTRE));
    const result = await solvationEnergy(molecule, { ...options, mesh: split });
    close(result.solvationEnergy, (await solvationEnergy(molecule, { ...options, mesh })).solvationEnergy, 1e-9);
    equal(result.surface.potential.length, count + 1);
    below(potentialError(OFF_CENTRE, result.surface), 0.1);
  }
});

Deno.test("schemes: meaningless options and hopeless sizes are refused", async () => {
  for (
    const [options, message] of [
      [{ scheme: "fmm" }, /the scheme is "fmm"/],
      [{ preconditioner: "ilu" }, /the preconditioner is "ilu"/],
      [{ scheme: "centroid", quadrature: "plain" }, /a quadrature has no effect/],
      [{ gaussOrder: 2 }, /a Gauss order has no effect/],
      [{ scheme: "direct", expansionOrder: 2 }, /an expansion order has no effect/],
      [{ scheme: "taylor", fixedOrder: true }, /a fixed order has no effect/],
      [{ scheme: "galerkin", fixedOrder: "no" }, /fixedOrder is "no"/],
      [{ scheme: "galerkin", gaussOrder: 0 }, /the Gauss order is 0/],
      [{ scheme: "taylor", expansionOrder: 40 }, /the expansion order is 40/],
      [{ scheme: "galerkin", tolerance: 0.01 }, /cannot keep a tolerance/],
      [{ scheme: "taylor", expansionOrder: 1, tolerance: 0.01 }, /cannot keep a tolerance/],
    ]
  ) {
    await rejects(
      solvationEnergy(SHELL, options),
      (error) => error instanceof InputError && message.test(error.message),
    );
  }
  using device = new Device({ threads: 2, memory: 1 });
  const check = (scheme, vertices) => checkSchemeCost(solverSettings({ scheme }, 1e-4, true), vertices, device);
  throws(() => check("direct", 1e6), /would take about [\d.]+ hours/);
  throws(() => check("galerkin", 2e5), /needs about .* of memory/);
  check("direct", 1e5);
});

Deno.test("pb --scheme: the flags reach the solver", async () => {
  using workspace = new Workspace();
  const rows = [[0, 0, 0, 1, 2], [2, 0, 0, -0.4, 1.5]], file = workspace.write("pair.pqr", pqrOf(rows));
  const flags = "--scheme galerkin --gauss-order 2 --expansion-order 1 --fixed-order --preconditioner jacobi --scale 3";
  const options = { scheme: "galerkin", gaussOrder: 2, expansionOrder: 1, fixedOrder: true, preconditioner: "jacobi" };
  const printed = await workspace.json("pb", file, ...flags.split(" "));
  equal(printed.solvationEnergy, (await solvationEnergy(moleculeOf(rows), { ...options, scale: 3 })).solvationEnergy);
  equal(printed.errorEstimate, null);
  await workspace.refuses(["pb", file, "--scheme", "centroid", "--gauss-order", "2"], /has no effect/);
});
