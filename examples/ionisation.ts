import { groundState, parsePseudopotential, parseStructure } from "../mod.ts";

// A charge meets no images, so the difference of two energies needs no correction for the box.
const silylene = parseStructure("3\n\nSi 0 0 0\nH 1.09 0 1.05\nH -1.09 0 1.05");
const pseudopotentials = [
  parsePseudopotential(await Deno.readFile("/usr/share/espresso/pseudo/Si_r.upf")),
  parsePseudopotential(await Deno.readFile("/usr/share/cp2k/GTH_POTENTIALS"), { element: "H" }),
];
const coarse = { pseudopotentials, soc: true, accuracy: 1e-2, degree: 4, cellSize: 3 };
const neutral = await groundState(silylene, coarse);
const cation = await groundState(silylene, { ...coarse, charge: 1, spin: "noncollinear" });
console.log(`SiH₂ ionises at ${(27.211386 * (cation.freeEnergy - neutral.freeEnergy)).toFixed(1)} eV`);
