// The promise of a tolerance: the error is below the estimate, and the estimate below the request.

import { type Molecule, parsePqr, solvationEnergy, type SolvationOptions } from "../mod.ts";
import { statOf } from "../src/cli/files.ts";
import { kirkwoodEnergy, sphereRows, SPHERES } from "../tests/support/kirkwood.ts";
import { moleculeOf, moved } from "../tests/support/molecules.ts";
import { percent, printHeader, printRow, ROOT } from "./timing.ts";

const APBS = "/usr/share/apbs/examples", DATA = `${Deno.env.get("PAFNUTY_DATA") ?? `${ROOT}../shared/data`}/pb`;
const TOLERANCES = [0.02, 0.005, 0.001];
const MOLECULES: [string, SolvationOptions][] = [
  ["born/ion", {}],
  ["ionize/proton", { epsIn: 2 }],
  ["solv/methanol", { epsIn: 2, salt: 0 }],
  ["solv/methoxide", {}],
  ["ionize/acetate", {}],
  ["ionize/acetate", { epsIn: 2, probe: 0 }],
  ["FKBP/dss-min", {}],
  ["geoflow/imidazole_zap", {}],
  ["bem-pKa/test_proteins/ASH66", { epsIn: 4 }],
  ["pka-lig/bx6_7_lig_apbs", {}],
  ["bem-binding-energy/test_proteins/1d30_monomer2", {}],
  ["helix/Membrane-helix-0", {}],
  ["protein-rna/model_outNpep", { epsIn: 4, probe: 1 }],
  ["protein-rna/model_outBoxB19", { epsIn: 2, salt: 1 }],
  ["bem-binding-energy/test_proteins/1d30_monomer1", {}],
  ["bem/test_proteins/1ajj", {}],
  ["bem/test_proteins/1bbl", { epsIn: 20 }],
  ["misc/fas2", { salt: 0 }],
  ["pbsam-barn_bars/barstar", { epsIn: 4 }],
  ["FKBP/1d7i-min", { epsIn: 2 }],
];

interface Case {
  name: string;
  molecule: Molecule;
  physics: SolvationOptions;
  /** In kcal/mol, with its own uncertainty. */
  truth: (finestScale: number) => Promise<[number, number]>;
}

/** One mesh, turned so that it shares nothing with the ladder's, at least 1.4 times as fine as any of those. */
function againstFineMesh(name: string, physics: SolvationOptions): Case {
  const molecule = parsePqr(Deno.readFileSync(`${APBS}/${name}.pqr`), name);
  const truth = async (finestScale: number): Promise<[number, number]> => {
    const scale = (molecule.radii.length < 100 && physics.probe !== 0 ? 3 : 1.4) * finestScale;
    return [(await solvationEnergy(moved(molecule, 1, [0.3, 0.2, 0.1]), { ...physics, scale })).solvationEnergy, 0];
  };
  return {
    name: name.split("/").at(-1)! + (physics.probe === undefined ? "" : `, probe ${physics.probe}`),
    molecule,
    physics,
    truth,
  };
}

function againstPublishedLimits(): Case[] {
  if (!statOf(DATA)) return [];
  const { molecules } = JSON.parse(Deno.readTextFileSync(`${DATA}/reference.json`));
  return Object.keys(molecules).filter((name) => "limit" in molecules[name]).map((name) => {
    const { epsIn, epsOut, salt, temperature, limit, uncertainty } = molecules[name];
    const molecule = parsePqr(Deno.readFileSync(`${DATA}/pqr/${name}.pqr`), name),
      physics = { epsIn, epsOut, salt, temperature };
    return { name: `${name}, TABI-PB's limit`, molecule, physics, truth: () => Promise.resolve([limit, uncertainty]) };
  });
}

export async function validatePoissonBoltzmann(): Promise<boolean> {
  const spheres = SPHERES.map((sphere): Case => ({
    name: sphere.name,
    molecule: moleculeOf(sphereRows(sphere)),
    physics: sphere.physics,
    truth: () => Promise.resolve([kirkwoodEnergy(sphere), 0]),
  }));
  let passed = true;
  printHeader(
    "Molecule",
    "Atoms",
    "kcal/mol",
    ...TOLERANCES.map((tolerance) => `Error, estimate for ${100 * tolerance}%`),
  );
  for (
    const { name, molecule, physics, truth } of [
      ...spheres,
      ...MOLECULES.map((entry) => againstFineMesh(...entry)),
      ...againstPublishedLimits(),
    ]
  ) {
    const results = [], cells: string[] = [];
    for (const tolerance of TOLERANCES) results.push(await solvationEnergy(molecule, { ...physics, tolerance }));
    const [energy, uncertainty] = await truth(results.at(-1)!.meshes.at(-1)!.scale!);
    for (const result of results) {
      const tolerance = result.settings.tolerance!, error = Math.abs(result.solvationEnergy - energy);
      const kept = error <= result.errorEstimate! + uncertainty &&
        result.errorEstimate! <= tolerance * Math.abs(energy);
      cells.push(
        `${percent(error / energy, 3)}, ${percent(result.errorEstimate! / energy, 3)}${kept ? "" : " FAILED"}`,
      );
      passed &&= kept;
    }
    printRow(name, molecule.radii.length, energy.toFixed(2), ...cells);
  }
  return passed;
}
