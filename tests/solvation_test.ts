import { LONG } from "./support/long.ts";
import * as fc from "fast-check";
import { ConvergenceError, solvationEnergy } from "../mod.ts";
import { below, close, equal, match, ok, rejects } from "./support/assert.ts";
import { dataTest, readPqr, readReference } from "./support/data.ts";
import { COULOMB, kappaOf, kirkwoodEnergy, sphereRows, SPHERES } from "./support/kirkwood.ts";
import { moleculeOf, moved, shellRows } from "./support/molecules.ts";

const ION = moleculeOf([[0, 0, 0, 1, 2]]);
const energyOf = async (molecule, options) => (await solvationEnergy(molecule, options)).solvationEnergy;

/** The estimate covers the error, and is within the tolerance. */
async function assertPromise(molecule, physics, tolerance, exact, uncertainty = 0) {
  const { solvationEnergy: energy, errorEstimate } = await solvationEnergy(molecule, { ...physics, tolerance });
  below(Math.abs(energy - exact), errorEstimate + uncertainty, "the error");
  below(errorEstimate, Math.max(1e-3, tolerance * Math.abs(exact)), "the estimate");
}

for (const sphere of SPHERES) {
  Deno.test(`sphere, ${sphere.name}: within 0.2% of the series`, async () => {
    close(kirkwoodEnergy(sphere) * 332.0716 / COULOMB, sphere.published, 1e-5, "the series");
    close(await energyOf(moleculeOf(sphereRows(sphere)), sphere.physics), kirkwoodEnergy(sphere), 0.002);
  });
}

Deno.test("sphere: random charges, sizes and media meet the tolerance", async () => {
  const within = fc.integer({ min: -52, max: 52 }).map((k) => k / 100);
  const charges = fc.array(fc.tuple(within, within, within, fc.constantFrom(-1, 0.3, 1)), {
    minLength: 1,
    maxLength: 4,
  });
  const physics = fc.record({
    epsIn: fc.constantFrom(1, 2, 20, 200),
    epsOut: fc.constantFrom(4, 80, 1e5),
    salt: fc.constantFrom(0, 1e-6, 0.15, 2),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(0.5, 2, 15),
      charges,
      physics,
      fc.constantFrom(0.02, 0.005, 0.001),
      async (radius, relative, physics, tolerance) => {
        const sphere = {
          radius,
          physics,
          charges: relative.map(([x, y, z, q]) => [x * radius, y * radius, z * radius, q]),
        };
        await assertPromise(moleculeOf(sphereRows(sphere)), physics, tolerance, kirkwoodEnergy(sphere));
      },
    ),
    { seed: 4, numRuns: LONG ? 24 : 10, endOnFailure: true },
  );
});

Deno.test("sphere: the estimate holds where the charges nearly cancel", async () => {
  const sphere = {
    radius: 10,
    charges: [[-1.5, 0, 0, 1], [0, 0, 0, -2], [1.5, 0, 0, 1]],
    physics: { epsIn: 1, epsOut: 80, salt: 0.15 },
  };
  await assertPromise(moleculeOf(sphereRows(sphere)), sphere.physics, 0.005, kirkwoodEnergy(sphere));
});

Deno.test("sphere: the estimate holds for a charge just under the surface", async () => {
  for (const [depth, tolerance] of [[0.1, 0.002], [0.007, 0.005], [0.002, 0.005]]) {
    let series = 0;
    for (let n = 0; n < 40_000; n++) series -= 79 * (n + 1) / (81 * n + 80) * (1 - depth / 2) ** (2 * n);
    await assertPromise(
      moleculeOf([[0, 0, 0, 0, 2], [0, 0, 2 - depth, 1, 0]]),
      { salt: 0 },
      tolerance,
      COULOMB / 4 * series,
    );
  }
});

dataTest("a probe of radius 0 keeps the promise, although its surface has creases", async () => {
  const physics = { epsIn: 2, probe: 0 }, molecule = readPqr("acet");
  const fine = await energyOf(moved(molecule, 2, [0, 0, 0]), { ...physics, scale: 25 });
  for (const tolerance of [0.02, 0.005]) await assertPromise(molecule, physics, tolerance, fine);
});

Deno.test("a tolerance that cannot be met throws, with the error that was reached", async () => {
  // The salt just makes up for the solvent's lower dielectric constant, so the energy is zero and its error is not.
  const molecule = moleculeOf([[0, 0, 0, 100, 2]]), epsIn = 80 * (1 + 2 * kappaOf({ epsOut: 80, salt: 0.15 }));
  await rejects(solvationEnergy(molecule, { epsIn, tolerance: 0.001, device: { memory: 0.1 } }), (error) => {
    match(error.message, /tolerance cannot be met.*memory/);
    ok(error instanceof ConvergenceError && error.best.errorEstimate > 0.001 * Math.abs(error.best.solvationEnergy));
    return true;
  });
});

Deno.test("without contrast or without charge the energy is zero", async () => {
  below(Math.abs(await energyOf(ION, { epsIn: 4, epsOut: 4, salt: 0 })), 0);
  const uncharged = await solvationEnergy(moleculeOf([[0, 0, 0, 0, 2]]));
  below(Math.abs(uncharged.solvationEnergy), 0);
  match(uncharged.notes[0], /No atom has a charge/);
});

Deno.test("the Coulomb energy is that of the pairs, and coinciding charges are reported", async () => {
  const result = await solvationEnergy(moleculeOf([[0, 0, 0, 1, 2], [0, 3, 0, -0.5, 2], [0, 3, 0, 0.2, 0]]), {
    epsIn: 2,
  });
  close(result.coulombEnergy, COULOMB * -0.3 / (2 * 3), 1e-9);
  match(result.notes[0], /Atoms 2 and 3 are at the same place/);
});

Deno.test("a charge in the solvent is refused, but one in a filled cavity is not", async () => {
  await rejects(solvationEnergy(moleculeOf([[0, 0, 0, 0, 2], [0, 2.01, 0, 1, 0]])), /atom 2 lies outside the surface/);
  const hollow = moleculeOf([...shellRows(6, 250), [0, 0, 0, 1, 0]]);
  await rejects(solvationEnergy(hollow), /atom 251 lies outside the surface/);
  close(await energyOf(hollow, { cavities: "fill", salt: 0 }), -COULOMB / (2 * 7.76) * (1 - 1 / 80), 0.01);
});

Deno.test("a solve that stops short throws, with its best result", async () => {
  const molecule = moleculeOf(shellRows(4, 12).map((row, k) => row.with(3, k % 2)));
  await rejects(solvationEnergy(molecule, { maxIterations: 1 }), (error) => {
    ok(error instanceof ConvergenceError);
    equal(error.best.converged, false);
    return true;
  });
});

Deno.test("progress is reported, and a signal stops the work", async () => {
  const phases = new Set(), controller = new AbortController();
  await solvationEnergy(ION, { onProgress: ({ phase }) => phases.add(phase) });
  equal([...phases].join(), "surface,setup,solve,energy");
  const onProgress = ({ phase }) => phase === "solve" && controller.abort();
  await rejects(solvationEnergy(ION, { signal: controller.signal, onProgress }), { name: "AbortError" });
});

Deno.test("the number of threads does not change the result", async () => {
  equal(
    await energyOf(ION, { device: { kind: "cpu", threads: 1 } }),
    await energyOf(ION, { device: { kind: "cpu", threads: 3 } }),
  );
});

dataTest("real molecules: within 0.5% of TABI-PB's extrapolated limits, in any position", async () => {
  for (const [name, reference] of Object.entries(readReference().molecules)) {
    const { epsIn, epsOut, salt, temperature, limit, uncertainty } = reference,
      physics = { epsIn, epsOut, salt, temperature };
    if (limit === undefined) continue;
    const energy = await energyOf(readPqr(name), physics);
    close(energy, limit, 0.005 + uncertainty / Math.abs(limit), name);
    await assertPromise(readPqr(name), physics, 0.02, limit, uncertainty);
    close(await energyOf(moved(readPqr(name), 1.1, [5000.3, -17, 0.4]), physics), energy, 0.002, `${name} moved`);
  }
  close(await energyOf(readPqr("1aie_runtogether")), await energyOf(readPqr("1aie")), 0.002);
});
