import * as fc from "fast-check";
import { molecularSurface } from "../mod.ts";
import { windingNumbers } from "../src/surface/containment.ts";
import { below, close, equal, ok, rejects } from "./support/assert.ts";
import { dataTest, readPqr, readReference } from "./support/data.ts";
import { assertClosedManifold } from "./support/manifold.ts";
import { moleculeOf, shellRows } from "./support/molecules.ts";

/** The probe that rests on each vertex along its normal overlaps no atom and touches one. */
function assertOnSurface({ positions, normals }, rows, probe) {
  for (let at = 0; at < positions.length; at += 3) {
    const [x, y, z] = [0, 1, 2].map((k) => positions[at + k] + probe * normals[at + k]);
    const gaps = rows.filter((row) => row[4] > 0).map((row) =>
      Math.hypot(x - row[0], y - row[1], z - row[2]) - row[4] - probe
    );
    below(Math.abs(Math.min(...gaps)), 1e-5, "the probe's gap");
  }
}

/** Two balls on an axis: two caps and the probe's saddle, whose profile is cut where it crosses the axis. */
function twoAtoms(a, b, distance, probe) {
  const along = (distance ** 2 + (a + probe) ** 2 - (b + probe) ** 2) / (2 * distance);
  const ring = Math.sqrt((a + probe) ** 2 - along ** 2);
  const ends = [Math.atan2(-along, ring), Math.atan2(distance - along, ring)];
  let area = 0, volume = 0;
  for (const [radius, height] of [[a, a * (1 - Math.sin(ends[0]))], [b, b * (1 + Math.sin(ends[1]))]]) {
    area += 2 * Math.PI * radius * height;
    volume += Math.PI * height ** 2 * (radius - height / 3);
  }
  for (let k = 0, step = (ends[1] - ends[0]) / 1e4; k < 1e4; k++) {
    const angle = ends[0] + (k + 0.5) * step, width = Math.max(0, ring - probe * Math.cos(angle));
    area += 2 * Math.PI * width * probe * step;
    volume += Math.PI * width ** 2 * probe * Math.cos(angle) * step;
  }
  return { area, volume };
}

Deno.test("surface: one atom of any size is a sphere", async () => {
  for (const radius of [0.2, 1.5, 50]) {
    const { area, volume, components } = await molecularSurface(moleculeOf([[3, -2, 1e4, 1, radius]]));
    close(area, 4 * Math.PI * radius ** 2, 1e-4);
    close(volume, 4 / 3 * Math.PI * radius ** 3, 1e-4);
    equal(components, 1);
  }
});

Deno.test("surface: two atoms have their analytic area and volume", async () => {
  const cases = [
    [1.7, 1.7, 1.5, 1.4],
    [2, 1.2, 2.5, 1.4],
    [1.5, 1.5, 3, 1.4],
    [1.5, 1.5, 4.5, 1.4],
    [1.5, 1.5, 5.4, 1.4],
    [2, 1.5, 2.5, 0],
    [2, 1, 3.5, 5],
  ];
  for (const [a, b, distance, probe] of cases) {
    const result = await molecularSurface(moleculeOf([[0, 0, 0, 0, a], [distance, 0, 0, 0, b]]), { probe });
    const exact = twoAtoms(a, b, distance, probe);
    close(result.area, exact.area, 0.005, `area at ${distance}`);
    close(result.volume, exact.volume, 0.005, `volume at ${distance}`);
  }
});

Deno.test("surface: buried, coincident and sizeless atoms add nothing", async () => {
  for (
    const other of [[0.3, 0, 0, 0, 1], [1, 0, 0, 0, 1], [0, 0, 0, 0, 2], [1e-12, 0, 0, 0, 2], [0, 1e-5, 0, 0, 2], [
      0,
      0,
      0,
      0,
      1,
    ], [9, 0, 0, 1, 0]]
  ) {
    const { area, components } = await molecularSurface(moleculeOf([[0, 0, 0, 0, 2], other]));
    close(area, 16 * Math.PI, 1e-3);
    equal(components, 1);
  }
});

Deno.test("surface: a cavity is found, and filled with what it holds", async () => {
  const hollow = moleculeOf([...shellRows(9, 300), [0, 0, 0, 0, 1.5]]);
  const kept = await molecularSurface(hollow), filled = await molecularSurface(hollow, { cavities: "fill" });
  equal([kept.components, kept.cavities, filled.components, filled.cavities].join(), "3,1,1,0");
  close(filled.volume - kept.volume, 4 / 3 * Math.PI * (7.3 ** 3 - 1.5 ** 3), 0.03);
});

Deno.test("surface: random clusters give closed manifolds on the true surface", async () => {
  // Coordinates on a coarse lattice make atoms touch, coincide and line up.
  const free = fc.integer({ min: -4000, max: 4000 }).map((k) => k / 1000),
    lattice = fc.constantFrom(-3, -1.5, 0, 1.5, 3);
  const radius = fc.constantFrom(0, 0.5, 0.75, 1, 1.5, 1.5, 1.9, 3);
  const clusters = fc.oneof(
    ...[free, lattice].map((x) =>
      fc.array(fc.tuple(x, x, x, fc.constantFrom(0, 1), radius), { maxLength: 40, size: "max" })
    ),
  );
  await fc.assert(
    fc.asyncProperty(
      clusters,
      fc.constantFrom(0, 0.5, 1.4, 1.5, 3),
      fc.constantFrom(1.5, 2, 3),
      async (more, probe, scale) => {
        const rows = [[0, 0, 0, 0, 1.5], ...more];
        const { mesh, volume } = await molecularSurface(moleculeOf(rows), { probe, scale });
        assertClosedManifold(mesh);
        assertOnSurface(mesh, rows, probe);
        ok(volume > 0.95 * 4 / 3 * Math.PI * Math.max(...rows.map((row) => row[4])) ** 3);
        // An atom smaller than an edge may be missed; the solver refines until it is not.
        const resolved = moleculeOf(rows.filter((row) => row[4] * scale >= 1));
        ok(windingNumbers(mesh, resolved.positions).every((winding) => winding === 1));
      },
    ),
    { seed: 3, numRuns: 150 },
  );
});

Deno.test("surface: what cannot be meshed is refused", async () => {
  await rejects(molecularSurface(moleculeOf([[0, 0, 0, 1, 0]])), /every atom has radius 0/);
  await rejects(molecularSurface(moleculeOf([[0, 0, 0, 1, 9]]), { scale: 900 }), /limit is.*scale of at most/);
  await rejects(molecularSurface(moleculeOf([[0, 0, 0, 1, 2]]), { prob: 1 }), /no option "prob"/);
});

dataTest("surface: every real molecule is meshed, with its atoms inside", async () => {
  for (const name of Object.keys(readReference().contents)) {
    const molecule = readPqr(name), { mesh } = await molecularSurface(molecule, { scale: 1.2 });
    assertClosedManifold(mesh);
    ok(windingNumbers(mesh, molecule.positions).every((winding) => winding === 1), name);
  }
});

dataTest("surface: 1A63 has the area that NanoShaper approaches", async () => {
  close((await molecularSurface(readPqr("1a63"))).area, readReference().molecules["1a63"].areaAtScale8, 0.003);
});
