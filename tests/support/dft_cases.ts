// The ground states that other programs have computed, and small structures for tests.

import { type DftOptions, parsePseudopotential, parseStructure, type Structure } from "../../mod.ts";
import { DATA } from "./data.ts";

export interface DftCase {
  structure: Structure;
  options: DftOptions;
  freeEnergy: number;
  moment: number;
  forces?: number[][];
  stress?: number[][];
  /** For each atom: how far the reference itself may be off, by the data's own account. */
  allowance: number;
}

const FOLDER = `${DATA}/dft`;
/** They were run at one cutoff. */
const UNCONVERGED = ["o2-triplet", "cu-fcc", "gaas-soc"];

export function structureOf(header: string, ...rows: string[]): Structure {
  return parseStructure(`${rows.length}\n${header}\n${rows.join("\n")}\n`, "a.xyz");
}

/** Layers of aluminium (100), open along z unless the cell has a height. */
export function aluminiumSlab(layers: number, height = 0): Structure {
  return structureOf(
    `Lattice="2.86 0 0 0 2.86 0 0 0 ${height}" pbc="T T ${height ? "T" : "F"}"`,
    ...Array.from({ length: layers }, (_, k) => `Al ${k % 2 * 1.43} ${k % 2 * 1.43} ${2.025 * k}`),
  );
}

export function dftCase(name: string): DftCase {
  const all = JSON.parse(Deno.readTextFileSync(`${FOLDER}/reference.json`)),
    read = (file: string): Uint8Array => Deno.readFileSync(`${FOLDER}/${file}`);
  const given = all.norm_conserving[name] ?? all.second_code_check[name], molecule = all.all_electron.molecules[name];
  if (given === undefined) {
    return {
      structure: molecule ? parseStructure(read(molecule.structure), "a.xyz") : structureOf("", `${name} 0 0 0`),
      options: { allElectron: true, xc: "vwn" },
      freeEnergy: (molecule ?? all.all_electron.atoms[name].nist_vwn5).energy,
      moment: 0,
      forces: molecule?.forces,
      allowance: 0,
    };
  }
  return {
    structure: parseStructure(read(given.structure), "a.xyz"),
    options: {
      pseudopotentials: Object.values<string>(given.pseudopotentials).map((file) => parsePseudopotential(read(file))),
      kpoints: given.kpoints?.grid,
      kshift: given.kpoints?.shift,
      ...given.spin?.startsWith("spin-orbit") ? { soc: true } : { spin: given.spin ?? "none" },
    },
    freeEnergy: given.free_energy,
    moment: given.total_moment ?? 0,
    forces: given.forces,
    stress: given.stress,
    allowance: UNCONVERGED.includes(name) ? 2e-4 : 0,
  };
}
