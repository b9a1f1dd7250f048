// Small runs that reach every split part of finite elements and orbital-free DFT. As a script it runs those that its
// argument lists, each as a name and more options, and the first rank prints their results.

import { bandStructure, Calculator, groundState, parsePseudopotential } from "../../mod.ts";
import { Ranks } from "../../src/native/ranks.ts";
import { DATA } from "./data.ts";
import { structureOf } from "./dft_cases.ts";
import { blps } from "./metals.ts";

const read = (...names) => names.map((name) => parsePseudopotential(Deno.readFileSync(`${DATA}/pseudo/${name}.upf`)));
const dojo = (...symbols) => read(...symbols.map((symbol) => `dojo-pbe-sr/${symbol}`));
const SKEWED = 'Lattice="2.6 0.1 0 0.4 2.8 0 0.2 -0.3 2.9"';
const VECTORS = "Properties=species:S:1:pos:R:3:initial_magmoms:R:3";
const TIGHT = { accuracy: 1e-6, forces: true };
const pair = (shift = 0) => structureOf(SKEWED, "Si 0.1 0 0", `H ${1.2 + shift} 0.9 0.7`);
const crystal = () => ({ ...TIGHT, pseudopotentials: dojo("Si", "H"), degree: 3, cellSize: 1.5, temperature: 3000 });
const metal = (more) => ({ ...TIGHT, method: "orbital-free", pseudopotentials: blps(), degree: 4, ...more });

export const CASES = {
  crystal: (more) =>
    groundState(pair(), {
      ...crystal(),
      kpoints: [3, 1, 1],
      stress: true,
      fields: { spacing: 1, orbitals: [{ state: 0, kpoint: 1 }] },
      ...more,
    }),
  gamma: (more) => groundState(pair(), { ...crystal(), ...more }),
  molecule: (more) =>
    groundState(structureOf("", "H 0 0 0", "H 0.5 0.4 0.6", "H -0.8 0.3 0.5"), {
      ...TIGHT,
      pseudopotentials: dojo("H"),
      xc: "pz",
      degree: 3,
      cellSize: 2,
      vacuum: 6,
      temperature: 3000,
      spin: "collinear",
      ...more,
    }),
  slab: (more) =>
    groundState(structureOf('Lattice="2.6 0 0 0 2.6 0 0 0 0" pbc="T T F"', "H 0 0 0", "H 1.3 1.3 0.8"), {
      ...TIGHT,
      pseudopotentials: dojo("H"),
      kpoints: [2, 2, 1],
      temperature: 3000,
      degree: 3,
      cellSize: 1.7,
      vacuum: 6,
      ...more,
    }),
  spinors: (more) =>
    groundState(structureOf(`Lattice="3.4 0 0 0 3.4 0 0 0 3.4" ${VECTORS}`, "I 0.2 0.1 0 0 0 1"), {
      ...TIGHT,
      pseudopotentials: read("dojo-pbe-fr/I"),
      xc: "pz",
      soc: true,
      temperature: 8000,
      degree: 4,
      cellSize: 2.2,
      grids: 2,
      ...more,
    }),
  async path(more) {
    using calculator = new Calculator({ ...crystal(), kpoints: [2, 1, 1], ...more });
    for (const shift of [0, 0.01]) await calculator.compute(pair(shift));
    return await calculator.compute(pair(0.02));
  },
  bands: (more) =>
    bandStructure(pair(), { ...crystal(), forces: false, path: "GX", pathPoints: 5, dosKpoints: false, ...more }),
  /** Its error must reach the pools that have no k-point too. */
  hot: (more) =>
    groundState(structureOf('Lattice="8 0 0 0 8 0 0 0 8"', "H 0 0 0"), {
      allElectron: true,
      xc: "vwn",
      accuracy: 1e-2,
      degree: 2,
      cellSize: 10,
      temperature: 1e5,
      ...more,
    }).catch(({ message }) => ({ message })),
  metal: (more) =>
    groundState(
      structureOf('Lattice="2.9 0.1 0 -1.4 2.5 0.1 0.2 0 4.6"', "Al 0 0 0", "Al 0.1 1.6 2.2"),
      metal({ cellSize: 1.5, stress: true, fields: { spacing: 1 }, ...more }),
    ),
  film: (more) =>
    groundState(
      structureOf('Lattice="2.8 0 0 -1.4 2.4 0 0 0 0" pbc="T T F"', "Al 0 0 0", "Al 0.1 1.6 2.2"),
      metal({ cellSize: 2.2, vacuum: 7, xc: "pbe", orbitalFree: { kinetic: "wt" }, ...more }),
    ),
};

/** `save` and `load` name a file for the checkpoint of the second step. */
export async function runCase(name, { save, load, ...more } = {}) {
  let steps = 0;
  const onCheckpoint = save && ((content) => void (++steps === 2 && Deno.writeFileSync(save, content)));
  const result = await CASES[name]({ ...more, onCheckpoint, resume: load && { content: Deno.readFileSync(load) } });
  return JSON.parse(JSON.stringify(result, (_, value) => value instanceof Float64Array ? [...value] : value));
}

if (import.meta.main) {
  const results = [];
  for (const [name, more] of JSON.parse(Deno.args[0])) {
    const before = Ranks.traffic().messageBytes, result = await runCase(name, more);
    results.push({ ...result, bytes: Ranks.traffic().messageBytes - before });
  }
  if (Ranks.world().index === 0) console.log(JSON.stringify(results));
}
