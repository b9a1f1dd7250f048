// The Hartree potential and energy of a Gaussian charge, alone in space. Atomic units.

import { hexMesh, solvePoisson } from "../mod.ts";

const density = (x: number, y: number, z: number): number => Math.exp(-(x * x + y * y + z * z)) / Math.PI ** 1.5;

const mesh = hexMesh({ box: 12, divisions: 8 });
const { values } = await solvePoisson(mesh, (x, y, z) => 4 * Math.PI * density(x, y, z), { boundary: "isolated" });

const p = mesh.positions;
const energy =
  values.reduce((sum, u, k) => sum + mesh.weights[k] * u * density(p[3 * k], p[3 * k + 1], p[3 * k + 2]), 0) / 2;
console.log(
  `Potential at the centre  ${mesh.evaluate(values, [0, 0, 0])[0].toFixed(7)}, exactly ${
    (2 / Math.sqrt(Math.PI)).toFixed(7)
  }`,
);
console.log(`Energy                   ${energy.toFixed(7)}, exactly ${(1 / Math.sqrt(2 * Math.PI)).toFixed(7)}`);
