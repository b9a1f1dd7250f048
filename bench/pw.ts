// Inputs and results of Quantum ESPRESSO's pw.x, for any structure.

import { parsePseudopotential, type Pseudopotential, type Structure } from "../mod.ts";
import { symbolOf } from "../src/atoms/periodic_table.ts";
import { elementsOf } from "../src/atoms/structure.ts";
import { ANGSTROM_PER_BOHR, EV_PER_HARTREE, HARTREE_PER_KELVIN } from "../src/atoms/units.ts";
import { IDENTITY, scaled, vectorAt } from "../src/linalg/matrix3.ts";
import { DATA } from "../tests/support/data.ts";
import { timeCommand, type Timed } from "./timing.ts";

export const PSEUDO = `${DATA}/pseudo/dojo-pbe-sr`;
export const RELATIVISTIC = `${DATA}/pseudo/dojo-pbe-fr`;
export const PW_SETTINGS = {
  OMP_NUM_THREADS: "1",
  OPENBLAS_NUM_THREADS: "1",
  OMPI_ALLOW_RUN_AS_ROOT: "1",
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1",
};
/** In bohr: the side of the cube that holds a molecule. */
const BOX = 9 / ANGSTROM_PER_BOHR;

export interface PwJob {
  calculation: "scf" | "bands" | "relax" | "vc-relax";
  /** In Ry. */
  cutoff: number;
  bands: number;
  /** A grid that holds Γ. Default Γ alone. */
  kpoints?: readonly number[];
  /** In place of a grid: these fractions, which symmetry leaves as they are. */
  list?: number[][];
  /** Of the self-consistent loop, in Ry. Default 1e-9. */
  threshold?: number;
  /** In Ry/bohr. Default 4e-4, as ours. */
  maxForce?: number;
  /** With the fully relativistic files, and forces and stress if it is `derived`. */
  soc?: { derived?: boolean };
}

export function pseudopotentialsOf(structure: Structure, folder: string = PSEUDO): Pseudopotential[] {
  return elementsOf(structure).map((z) => parsePseudopotential(Deno.readFileSync(`${folder}/${symbolOf(z)}.upf`)));
}

/** A relaxation ends at Pafnuty's default force and stress, whatever the energy does. */
export function runPw(folder: string, structure: Structure, job: PwJob, runs = 1, launcher: string[] = []): Timed {
  const { atomicNumbers, positions, fixed } = structure, { calculation, cutoff, bands, threshold = 1e-9 } = job;
  const isMolecule = !structure.periodic.includes(true), symbols = elementsOf(structure).map(symbolOf);
  const cell = isMolecule ? IDENTITY.map((row) => scaled(row, BOX)) : structure.cell;
  const atoms = Array.from(atomicNumbers, (z, atom) => {
    const free = fixed ? vectorAt(fixed.flags, atom).map((flag) => 1 - flag) : [];
    return [symbolOf(z), ...vectorAt(positions, atom), ...free].join(" ");
  });
  Deno.writeTextFileSync(
    `${folder}/pw.in`,
    `&control
calculation='${calculation}', pseudo_dir='${job.soc ? RELATIVISTIC : PSEUDO}', outdir='out', verbosity='high'
forc_conv_thr=${job.maxForce ?? 4e-4}, etot_conv_thr=1
${job.soc?.derived ? "tprnfor=.true., tstress=.true." : ""}
/
&system
ibrav=0, nat=${atoms.length}, ntyp=${symbols.length}, ecutwfc=${cutoff}, nbnd=${bands}, nosym=${job.list !== undefined}
occupations='smearing', smearing='fd', degauss=${2 * 500 * HARTREE_PER_KELVIN}
${isMolecule ? "assume_isolated='mt'" : ""}
${job.soc ? "noncolin=.true., lspinorb=.true." : ""}
/
&electrons
conv_thr=${threshold}, diago_full_acc=${calculation === "bands"}
/
&ions
/
&cell
press_conv_thr=0.5
/
ATOMIC_SPECIES
${symbols.map((symbol) => `${symbol} 1.0 ${symbol}.upf`).join("\n")}
CELL_PARAMETERS bohr
${cell.map((row) => row.join(" ")).join("\n")}
ATOMIC_POSITIONS bohr
${atoms.join("\n")}
K_POINTS ${kpointsCard(job)}
`,
  );
  return timeCommand([...launcher, "pw.x", "-in", "pw.in"], runs, folder, PW_SETTINGS);
}

function kpointsCard({ kpoints, list }: PwJob): string {
  if (list) return ["crystal", list.length, ...list.map((k) => `${k.join(" ")} 1`)].join("\n");
  return kpoints ? `automatic\n${kpoints.join(" ")} 0 0 0` : "gamma";
}

/** The last one, in hartree. */
export function pwEnergy(output: string): number {
  return Number([...output.matchAll(/^!.*= *(\S+)/gm)].at(-1)![1]) / 2;
}

/** In hartree, by k-point and band. */
export function pwLevels(output: string): number[][] {
  return [...output.matchAll(/bands \(ev\):\n\n([^]*?)\n\n/g)]
    .map(([, rows]) => rows.match(/-?\d+\.\d{4}/g)!.map((level) => Number(level) / EV_PER_HARTREE));
}

/** The end of a relaxation, and the number of geometries that it solved on the way. */
export function pwMinimum(output: string, start: Structure): { structure: Structure; geometries: number } {
  const final = output.match(/Begin final coordinates([^]*)End final coordinates/)![1];
  const rowsAfter = (card: string, count: number): number[][] | undefined =>
    final.split(new RegExp(`${card} \\(bohr\\)\n`))[1]?.split("\n", count)
      .map((row) => row.match(/-?\d+\.\d+/g)!.map(Number));
  const positions = Float64Array.from(rowsAfter("ATOMIC_POSITIONS", start.atomicNumbers.length)!.flat());
  return {
    structure: { ...start, positions, cell: rowsAfter("CELL_PARAMETERS", 3) ?? start.cell },
    geometries: Number(output.match(/bfgs converged in +(\d+) scf cycles/)![1]),
  };
}
