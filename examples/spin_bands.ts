import { bandStructure, parsePseudopotential, parseStructure } from "../mod.ts";

// A chain of SiH in the plane z = 0 has no centre of inversion, so its bands split by their spin along z.
const chain = parseStructure('2\nLattice="2.4 0 0 0 0 0 0 0 0" pbc="T F F"\nSi 0 0 0\nH 0 1.5 0');
const pseudopotentials = [
  parsePseudopotential(await Deno.readFile("/usr/share/espresso/pseudo/Si_r.upf")),
  parsePseudopotential(await Deno.readFile("/usr/share/cp2k/GTH_POTENTIALS"), { element: "H" }),
];
const coarse = { pseudopotentials, soc: true, kpoints: [3, 1, 1], accuracy: 1e-3, degree: 4, cellSize: 3, vacuum: 6 };
const { bands } = await bandStructure(chain, { ...coarse, bands: 4, pathPoints: 3, dosKpoints: false });
bands.energies[0][1].forEach((level, band) =>
  console.log(`${level.toFixed(5)} Ha, ⟨σz⟩ = ${bands.spins![1][band][2].toFixed(2)}`)
);
