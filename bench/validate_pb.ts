// The energy for a tolerance, against that on a much finer mesh, for the molecules of Debian's apbs-data.

import { parsePqr, solvationEnergy } from "../mod.ts";
import { percent, printHeader, printRow } from "./timing.ts";

const MOLECULES = [
  "born/ion",
  "solv/methanol",
  "ionize/acetate",
  "pka-lig/bx6_7_lig_apbs",
  "helix/Membrane-helix-0",
  "protein-rna/model_outBoxB19",
  "bem-binding-energy/test_proteins/1d30",
  "bem/test_proteins/1ajj",
  "bem/test_proteins/451c",
  "FKBP/1d7h-min",
  "hca-bind/hca",
];
const TOLERANCES = [0.02, 0.005];

export async function validatePoissonBoltzmann(): Promise<boolean> {
  let passed = true;
  printHeader(
    "Molecule",
    "Atoms",
    "Fine mesh, kcal/mol",
    ...TOLERANCES.map((tolerance) => `Error for ${percent(tolerance)}`),
  );
  for (const name of MOLECULES) {
    const molecule = parsePqr(Deno.readFileSync(`/usr/share/apbs/examples/${name}.pqr`), name);
    const fine = await solvationEnergy(molecule, { scale: molecule.radii.length < 100 ? 16 : 6 }), errors = [];
    for (const tolerance of TOLERANCES) {
      const error = (await solvationEnergy(molecule, { tolerance })).solvationEnergy / fine.solvationEnergy - 1;
      if (!(Math.abs(error) <= tolerance)) passed = false;
      errors.push(percent(error));
    }
    printRow(name, fine.atoms, fine.solvationEnergy.toFixed(2), ...errors);
  }
  return passed;
}
