// Whole commands on aluminium, from one cube to ten thousand atoms.

import { formatXyz } from "../mod.ts";
import { EV_PER_HARTREE } from "../src/atoms/units.ts";
import { AL, cluster, fcc, localPath } from "../tests/support/metals.ts";
import { printHeader, printRow, ROOT, timeCommand } from "./timing.ts";

const EDGE = 7.5075;

/** A cell of more than one cube has a vacancy. With 0 cubes, it is the cluster of 666 atoms. */
export function benchOrbitalFree(folder: string, sizes: number[]): void {
  printHeader("Atoms", "Cells", "Steps", "eV/atom", "Set-up, s", "Whole, s", "ms/atom", "Memory, MB");
  for (const cubes of sizes) {
    const structure = cubes === 0 ? cluster(EDGE, 5) : fcc(EDGE, cubes, AL, Number(cubes > 1));
    Deno.writeTextFileSync(`${folder}/al.xyz`, formatXyz(structure));
    const command = [
      `${ROOT}pafnuty`,
      "dft",
      "al.xyz",
      "--method",
      "orbital-free",
      "--pseudo",
      localPath(""),
      "--json",
    ];
    const { stdout, seconds, megabytes } = timeCommand(command, cubes > 0 && cubes < 4 ? 3 : 1, folder);
    const { atoms, mesh, scfIterations, freeEnergy, seconds: { setup } } = JSON.parse(stdout);
    printRow(
      atoms,
      `${mesh.cells[0]}³ of degree ${mesh.degree}`,
      scfIterations,
      (freeEnergy * EV_PER_HARTREE / atoms).toFixed(4),
      setup.toFixed(1),
      seconds.toFixed(1),
      (1000 * seconds / atoms).toFixed(1),
      megabytes.toFixed(0),
    );
  }
}
