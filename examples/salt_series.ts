import { molecularSurface, parsePqr, solvationEnergy } from "../mod.ts";

const protein = parsePqr(await Deno.readFile(new URL("1a63.pqr", import.meta.url)));
// On one mesh, its error nearly cancels in the differences between the energies.
const { mesh } = await molecularSurface(protein, { scale: 1.4 });
for (const salt of [0, 0.05, 0.15, 0.5]) {
  const result = await solvationEnergy(protein, { mesh, quadrature: "corrected", salt });
  console.log(`${salt.toFixed(2)} mol/L  ${result.solvationEnergy.toFixed(2)} kcal/mol`);
}
