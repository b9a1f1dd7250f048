import { parsePqr, solvationEnergy } from "../mod.ts";

const protein = parsePqr(await Deno.readFile(new URL("1a63.pqr", import.meta.url)));
const result = await solvationEnergy(protein, { salt: 0.15 });
console.log(`${result.solvationEnergy.toFixed(2)} kcal/mol`);
