import { groundState } from "../mod.ts";
import { instructionSets } from "../src/native/device.ts";
import { below, equal, match, ok } from "./support/assert.ts";
import { dataTest } from "./support/data.ts";
import { aluminiumSlab, dftCase, structureOf } from "./support/dft_cases.ts";
import { cases, longTest } from "./support/long.ts";
import { readGth } from "./support/pseudo.ts";

const withGth = (structure, options = {}) =>
  groundState(structure, {
    pseudopotentials: [...new Set(structure.atomicNumbers)].map((z) => readGth(z)),
    ...options,
  });
const near = (a, b, tolerance, what) => below(Math.abs(a - b), tolerance, `${what}: the distance of ${a} from ${b}`);
const SILICON = structureOf(
  'Lattice="0 2.715 2.715 2.715 0 2.715 2.715 2.715 0" pbc="T T T"',
  "Si 0 0 0",
  "Si 1.3575 1.3575 1.3575",
);

for (const name of cases(["si2-psp8", "si8-displaced", "al4-displaced", "h2o", "He", "H2"], ["o2-triplet"])) {
  dataTest(`dft: ${name} agrees with another program to the default accuracy`, async () => {
    const { structure, options, freeEnergy, moment } = dftCase(name), result = await groundState(structure, options);
    near(result.freeEnergy, freeEnergy, 1e-4 * structure.atomicNumbers.length, "F");
    near(result.magneticMoment, moment, 0.02, "the moment");
  });
}

Deno.test("dft: a polarised hydrogen atom has NIST's energy", async () => {
  const { freeEnergy, magneticMoment } = await groundState(structureOf("", "H 0 0 0"), {
    allElectron: true,
    xc: "vwn",
    spin: "collinear",
  });
  near(freeEnergy, -0.478671, 1e-4, "F");
  near(magneticMoment, 1, 1e-6, "the moment");
});

Deno.test("dft: symmetry changes no energy, on shifted and uneven grids too", async () => {
  for (const [kpoints, kshift] of [[[2, 2, 2], [0.5, 0.5, 0.5]], [[3, 2, 2], [0, 0, 0]]]) {
    const [reduced, whole] = [
      await withGth(SILICON, { kpoints, kshift, accuracy: 1e-3 }),
      await withGth(SILICON, { kpoints, kshift, accuracy: 1e-3, symmetry: false }),
    ];
    ok(reduced.kpoints.length < whole.kpoints.length);
    near(reduced.freeEnergy, whole.freeEnergy, 1e-4, `${kpoints}`);
  }
});

Deno.test("dft: a grid of k-points is the supercell at Γ, and equal spins are none", async () => {
  const chain = (cells, moments = false) =>
    structureOf(
      `Lattice="3 0 0 0.4 3 0 0 0 ${1.8 * cells}" pbc="T T T"${
        moments ? " Properties=species:S:1:pos:R:3:initial_magmoms:R:1" : ""
      }`,
      ...Array.from({ length: 2 * cells }, (_, k) => `H 0 0 ${0.9 * k - k % 2 * 0.1}${moments ? " 0.01" : ""}`),
    );
  const mesh = { degree: 6, cellSize: 2, accuracy: 1e-6 },
    sampled = await withGth(chain(1), { ...mesh, kpoints: [1, 1, 3] });
  near(sampled.freeEnergy, (await withGth(chain(3), mesh)).freeEnergy / 3, 1e-7, "the supercell");
  near(
    sampled.freeEnergy,
    (await withGth(chain(1, true), { ...mesh, kpoints: [1, 1, 3] })).freeEnergy,
    1e-7,
    "two spins",
  );
});

Deno.test("dft: every mixer and eigensolver finds one energy of a metal slab, as does a cell with vacuum", async () => {
  const settings = { kpoints: [3, 3, 1], accuracy: 1e-3 }, usual = await withGth(aluminiumSlab(2), settings);
  const others = [{ eigensolver: "r-chfsi" }, ...["anderson", "kerker", "lrdm", "lrdma"].map((mixing) => ({ mixing }))];
  for (const options of others) {
    near(
      (await withGth(aluminiumSlab(2), { ...settings, ...options })).freeEnergy,
      usual.freeEnergy,
      3e-5,
      JSON.stringify(options),
    );
  }
  near((await withGth(aluminiumSlab(2, 22), settings)).freeEnergy, usual.freeEnergy, 2e-4, "the periodic cell");
});

Deno.test("dft: spectrum splitting changes neither the energy nor the levels of a metal", async () => {
  const settings = { kpoints: [3, 1, 1], accuracy: 1e-5, degree: 5, cellSize: 3 },
    whole = await withGth(aluminiumSlab(4), settings);
  for (const eigensolver of ["preconditioned", "r-chfsi"]) {
    const split = await withGth(aluminiumSlab(4), { ...settings, eigensolver, splitting: true });
    near(split.freeEnergy, whole.freeEnergy, 1e-6, "F");
    for (const k of [0, 1]) {
      whole.eigenvalues[0][k].slice(0, 5).forEach((level, j) =>
        near(split.eigenvalues[0][k][j], level, 3e-4, `level ${j}`)
      );
    }
  }
});

longTest("dft: a cation does not feel its box, and in a crystal gains Madelung's energy", async () => {
  const rows = ["H 0 0 0", "H 0.87 0 0", "H 0.435 0.753 0"], settings = { charge: 1, accuracy: 1e-4 };
  const free = await withGth(structureOf("", ...rows), settings);
  near(
    (await withGth(structureOf("", ...rows), { ...settings, vacuum: 25 })).freeEnergy,
    free.freeEnergy,
    1e-4,
    "more vacuum",
  );
  // The next term of Makov and Payne's series is 2π Q/(3 L³), with a second moment Q of a few bohr².
  const side = 40,
    { freeEnergy } = await withGth(
      structureOf(
        `Lattice="${[1, 0, 0, 0, 1, 0, 0, 0, 1].map((x) => x * side * 0.529177210903).join(" ")}" pbc="T T T"`,
        ...rows,
      ),
      settings,
    );
  near(freeEnergy + 2.837297 / (2 * side), free.freeEnergy, 3e-4, "the crystal");
});

Deno.test("dft: states are added as a hot metal fills them", async () => {
  const metal = structureOf('Lattice="0 2.02 2.02 2.02 0 2.02 2.02 2.02 0" pbc="T T T"', "Al 0 0 0"),
    settings = { temperature: 5e4, accuracy: 1e-3 };
  const grown = await withGth(metal, settings), ample = await withGth(metal, { ...settings, states: 70 });
  ok(grown.eigenvalues[0][0].length > 8);
  near(grown.freeEnergy, ample.freeEnergy, 1e-3, "F");
  near(grown.internalEnergy + grown.entropyTerm, grown.freeEnergy, 1e-12, "E - TS");
});

Deno.test("dft: walls that are too near are reported at about their cost", async () => {
  const atom = structureOf("", "Mg 0 0 0"), options = { pseudopotentials: [readGth(12, "GTH-PBE-q2")] };
  const tight = await groundState(atom, { ...options, vacuum: 7 }), wide = await groundState(atom, options);
  equal(wide.notes.length, 0);
  match(tight.notes.join(), /walls of the box/);
  const ratio = Number(tight.notes.join().match(/about (\S+) Ha/)[1]) / (tight.freeEnergy - wide.freeEnergy);
  ok(ratio > 0.5 && ratio < 2, `${ratio}`);
});

Deno.test("dft: instruction sets agree, and threads change no digit", async () => {
  const on = async (device) =>
    (await withGth(SILICON, { kpoints: [3, 1, 1], accuracy: 1e-2, device: { kind: "cpu", ...device } })).freeEnergy;
  const best = await on({ threads: 1 });
  equal(await on({ threads: 3 }), best);
  for (const instructionSet of instructionSets().slice(1)) {
    near(await on({ instructionSet }), best, 1e-6, instructionSet);
  }
});
