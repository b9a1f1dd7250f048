import * as fc from "fast-check";
import { ConvergenceError, solvationEnergy } from "../mod.ts";
import { below, close, equal, match, ok, rejects } from "./support/assert.ts";
import { dataTest, readPqr, readReference } from "./support/data.ts";
import { COULOMB, kirkwoodEnergy, sphereRows, SPHERES } from "./support/kirkwood.ts";
import { moleculeOf, moved, shellRows } from "./support/molecules.ts";

const ION = moleculeOf([[0, 0, 0, 1, 2]]);
const energyOf = async (molecule, options) => (await solvationEnergy(molecule, options)).solvationEnergy;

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
    fc.asyncProperty(fc.constantFrom(0.5, 2, 15), charges, physics, async (radius, relative, physics) => {
      const sphere = {
        radius,
        physics,
        charges: relative.map(([x, y, z, q]) => [x * radius, y * radius, z * radius, q]),
      };
      close(await energyOf(moleculeOf(sphereRows(sphere)), physics), kirkwoodEnergy(sphere), 0.005);
    }),
    { seed: 4, numRuns: 40 },
  );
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
  equal(await energyOf(ION, { device: { threads: 1 } }), await energyOf(ION, { device: { threads: 3 } }));
});

dataTest("real molecules: within 0.5% of TABI-PB's extrapolated limits, in any position", async () => {
  for (const [name, reference] of Object.entries(readReference().molecules)) {
    const { epsIn, epsOut, salt, temperature, limit, uncertainty } = reference,
      physics = { epsIn, epsOut, salt, temperature };
    if (limit === undefined) continue;
    const energy = await energyOf(readPqr(name), physics);
    close(energy, limit, 0.005 + uncertainty / Math.abs(limit), name);
    close(await energyOf(moved(readPqr(name), 1.1, [5000.3, -17, 0.4]), physics), energy, 0.002, `${name} moved`);
  }
  close(await energyOf(readPqr("1aie_runtogether")), await energyOf(readPqr("1aie")), 0.002);
});
