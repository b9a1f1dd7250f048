import { groundState, parsePseudopotential, parseStructure } from "../mod.ts";

// Three atoms cannot all oppose each other, so their moments settle 120° apart.
const triangle = parseStructure(`3
Properties=species:S:1:pos:R:3:initial_magmoms:R:3
H  1.2  0     0   0.9  0.1  0
H -0.6  1.04  0  -0.4  0.9  0
H -0.6 -1.04  0  -0.5 -0.8  0`);
const pseudopotentials = [
  parsePseudopotential(await Deno.readFile("/usr/share/cp2k/GTH_POTENTIALS"), { element: "H" }),
];
const { atomicMoments } = await groundState(triangle, { pseudopotentials, accuracy: 1e-2, degree: 4 });
for (const moment of atomicMoments!) console.log(`${moment.map((part) => part.toFixed(2).padStart(6)).join("")} μB`);
