import { magneticAnisotropy, parsePseudopotential, parseStructure } from "../mod.ts";

// Si₂ is a triplet, whose spin-orbit coupling tells along the bond from across it.
const dimer = parseStructure("2\n\nSi 0 0 0\nSi 0 0 2.25");
const pseudopotentials = [parsePseudopotential(await Deno.readFile("/usr/share/espresso/pseudo/Si_r.upf"))];
const coarse = { pseudopotentials, accuracy: 1e-3, degree: 4, cellSize: 3, vacuum: 6 };
const { anisotropy } = await magneticAnisotropy(dimer, { ...coarse, from: [0, 0, 1], to: [1, 0, 0] });
console.log(`Across the bond less along it: ${(27211.386 * anisotropy).toFixed(2)} meV`);
