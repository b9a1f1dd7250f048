// The solvation energy of 1A63 by whole commands, meshing and start-up included.

import { KJ_PER_KCAL } from "../src/atoms/units.ts";
import { statOf } from "../src/cli/files.ts";
import { parsePqr } from "../src/formats/pqr.ts";
import { percent, printHeader, printRow, ROOT, timeCommand, type Timed } from "./timing.ts";

/** TABI-PB's energies for its own copy of 1A63 extrapolate to this, in kcal/mol, give or take 3. */
const TABI_LIMIT = -2391;

function apbsInput(): string {
  const block = (solvent: string): string =>
    `elec mg-manual dime 161 129 129 grid 0.5 0.5 0.5 gcent mol 1 mol 1 lpbe bcfl sdh pdie 1 ${solvent}
     chgm spl2 srfm smol srad 1.4 swin 0.3 sdens 10 temp 300 calcenergy total calcforce no end\n`;
  const salt = "ion charge 1 conc 0.15 radius 2 ion charge -1 conc 0.15 radius 2";
  return `read mol pqr 1a63.pqr end\n${block(`sdie 80 ${salt}`)}${block("sdie 1")}print elecEnergy 1 - 2 end\nquit\n`;
}

function tabiInput(scale: number): string {
  return `mol 1a63.pqr\nmesh ses\nsdens ${scale}\nsrad 1.4\npdie 1\nsdie 80\nbulk 0.15\ntemp 300\n` +
    "tree_degree 2\ntree_theta 0.8\ntree_max_per_leaf 50\nprecondition on\n";
}

export function benchPoissonBoltzmann(folder: string, runs: number, tabi?: string): void {
  const referenceFile = `${Deno.env.get("PAFNUTY_DATA") ?? `${ROOT}../shared/data`}/pb/pqr/1a63.pqr`;
  const hasReference = statOf(referenceFile) !== undefined;
  Deno.copyFileSync(hasReference ? referenceFile : `${ROOT}examples/1a63.pqr`, `${folder}/1a63.pqr`);
  const ours = (count: number, ...flags: string[]): Timed =>
    timeCommand([`${ROOT}pafnuty`, "pb", "1a63.pqr", "--json", ...flags], count, folder);
  const energyOf = ({ stdout }: Timed): number => JSON.parse(stdout).solvationEnergy;
  const limit = hasReference ? TABI_LIMIT : energyOf(ours(1, "--scale", "6"));
  const report = (program: string, setting: string, run: Timed, energy: number): void =>
    printRow(
      program,
      setting,
      energy.toFixed(1),
      percent(energy / limit - 1),
      run.seconds.toFixed(2),
      run.megabytes.toFixed(0),
    );
  const kilojoules = ({ stdout }: Timed, label: RegExp): number => Number(stdout.match(label)![1]) / KJ_PER_KCAL;

  console.log(
    `\n1A63. Errors are against ${limit.toFixed(1)}, ${hasReference ? "TABI-PB's limit" : "our energy at scale 6"}.`,
  );
  printHeader("Program", "Setting", "kcal/mol", "Error", "Seconds", "MB");
  for (const tolerance of ["0.01", "0.005", "0.001"]) {
    const run = ours(runs, "--tolerance", tolerance);
    report("Pafnuty", `tolerance ${tolerance}`, run, energyOf(run));
  }
  Deno.writeTextFileSync(`${folder}/apbs.in`, apbsInput());
  const apbs = timeCommand(["apbs", "apbs.in"], runs, folder);
  report("APBS", "spacing 0.5 Å", apbs, kilojoules(apbs, /Global net ELEC energy = (\S+)/));
  if (tabi === undefined) return console.log("\nTABI-PB is absent. Give its executable with --tabi.");
  for (const scale of [3, 4]) {
    Deno.writeTextFileSync(`${folder}/usrdata.in`, tabiInput(scale));
    const run = timeCommand([tabi, "usrdata.in"], runs, folder, {
      PATH: `${tabi.replace(/[^/]*$/, "")}:${Deno.env.get("PATH")}`,
    });
    report("TABI-PB", `scale ${scale}`, run, kilojoules(run, /Solvation energy = (\S+)/));
  }
}

/** A large protein, ten copies of it in contact, and the protein with one atom far away. */
export function benchPoissonBoltzmannScaling(folder: string): void {
  const { positions, charges, radii } = parsePqr(Deno.readFileSync("/usr/share/apbs/examples/misc/achbp.pqr"));
  const along = (axis: number): Float64Array => positions.filter((_, at) => at % 3 === axis).sort();
  // The copies' outermost atoms reach past one another's.
  const [dx, dy] = [0, 1].map((axis) => 0.97 * (along(axis).at(-1)! - along(axis)[0]));
  const copyAt = (x: number, y: number): string =>
    [...charges].map((charge, k) => {
      const place = [positions[3 * k] + x, positions[3 * k + 1] + y, positions[3 * k + 2]].map((c) => c.toFixed(3));
      return `ATOM ${k + 1} X UNK 1 ${place.join(" ")} ${charge.toFixed(4)} ${radii[k].toFixed(4)}\n`;
    }).join("");
  const inputs = {
    "achbp": copyAt(0, 0),
    "and an ion 10,000 Å away": `${copyAt(0, 0)}ATOM 1 NA ION 1 10000.000 0.000 0.000 1.0000 1.5000\n`,
    "ten copies in contact": Array.from({ length: 10 }, (_, k) => copyAt(k % 5 * dx, Math.floor(k / 5) * dy)).join(""),
  };
  printHeader("Tolerance 0.01", "Atoms", "Vertices", "kcal/mol", "Estimate", "Seconds", "MB");
  for (const [name, text] of Object.entries(inputs)) {
    Deno.writeTextFileSync(`${folder}/large.pqr`, text);
    const run = timeCommand([`${ROOT}pafnuty`, "pb", "large.pqr", "--tolerance", "0.01", "--json"], 1, folder);
    const { atoms, vertices, solvationEnergy: energy, errorEstimate } = JSON.parse(run.stdout);
    printRow(
      name,
      atoms,
      vertices,
      energy.toFixed(0),
      percent(errorEstimate / energy),
      run.seconds.toFixed(1),
      run.megabytes.toFixed(0),
    );
  }
}
