// Spin-orbit coupling: a step beside one without it, and whole runs beside Quantum ESPRESSO's pw.x.

import { type DftOptions, groundState, type Structure } from "../mod.ts";
import { dftCase, structureOf } from "../tests/support/dft_cases.ts";
import { pseudopotentialsOf, pwEnergy, type PwJob, RELATIVISTIC, runPw } from "./pw.ts";
import { printHeader, printRow } from "./timing.ts";

const TWO_RANKS = ["mpirun", "--oversubscribe", "-n", "2"];
const COLUMNS = ["Program", "k-points", "Steps", "Seconds", "A step after the first", "F, Ha"];
/** In Å: eight cubes of a body-centred lattice, of about solid iodine's density under pressure. */
const CUBES = Array.from(
  { length: 16 },
  (_, k) => [1, 2, 4].map((bit) => 3.6 * Number((k & bit) > 0) + 1.8 * (k >> 3)),
);

/** At 70 Ry, pw.x is within 1e-4 Ha/atom. The molecule has no dipole, so its cell needs no correction for images. */
const CASES: Record<string, [Structure, Pick<PwJob, "cutoff" | "bands">]> = {
  I2: [structureOf('Lattice="9 0 0 0 9 0 0 0 11.5" pbc="F F F"', "I 0 0 0", "I 0 0 2.67"), { cutoff: 70, bands: 18 }],
  I16: [structureOf('Lattice="7.2 0 0 0 7.2 0 0 0 7.2"', ...CUBES.map((at) => `I ${at.join(" ")}`)), {
    cutoff: 70,
    bands: 128,
  }],
};

async function timeOurs(name: string, structure: Structure, options: DftOptions): Promise<void> {
  const ends: number[] = [], onStep = (): void => void ends.push(performance.now() / 1000);
  const { kpoints, seconds, freeEnergy } = await groundState(structure, {
    ...options,
    onStep,
    device: { kind: "cpu", threads: 2 },
  });
  const step = (ends.at(-1)! - ends[0]) / (ends.length - 1);
  printRow(name, kpoints.length, ends.length, seconds.total.toFixed(1), step.toFixed(2), freeEnergy.toFixed(6));
}

function timePw(folder: string, structure: Structure, job: Pick<PwJob, "cutoff" | "bands" | "kpoints">): void {
  // The threshold is that of our loop.
  const threshold = 1e-6 * structure.atomicNumbers.length;
  const { stdout, seconds } = runPw(
    folder,
    structure,
    { calculation: "scf", kpoints: [1, 1, 1], ...job, threshold, soc: {} },
    1,
    TWO_RANKS,
  );
  const ends = [...stdout.matchAll(/total cpu time spent up to now is +(\S+)/g)].slice(1).map(([, time]) =>
    Number(time)
  );
  const step = (ends.at(-1)! - ends[0]) / (ends.length - 1), [, kpoints] = stdout.match(/number of k points= *(\d+)/)!;
  printRow(
    `pw.x, ${job.cutoff} Ry, two ranks`,
    kpoints,
    ends.length,
    seconds.toFixed(1),
    step.toFixed(2),
    pwEnergy(stdout).toFixed(6),
  );
}

export async function benchSpinorStep(folder: string): Promise<void> {
  const { structure, options } = dftCase("gaas-soc");
  printHeader(...COLUMNS.with(0, "gaas-soc"));
  await timeOurs("Without the coupling", structure, { ...options, soc: false });
  await timeOurs("With it, on one grid", structure, { ...options, grids: 1 });
  await timeOurs("With it", structure, options);
  timePw(folder, structure, { cutoff: 100, bands: 36, kpoints: options.kpoints });
}

export async function benchBesidePw(folder: string, name: string): Promise<void> {
  const [structure, job] = CASES[name];
  printHeader(...COLUMNS.with(0, name));
  await timeOurs("Pafnuty", structure, { pseudopotentials: pseudopotentialsOf(structure, RELATIVISTIC), soc: true });
  timePw(folder, { ...structure, periodic: [true, true, true] }, job);
}
