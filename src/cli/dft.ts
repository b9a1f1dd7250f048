import { basename, resolve } from "node:path";
import type { Structure } from "../atoms/structure.ts";
import { ConvergenceError, InputError } from "../core/errors.ts";
import type { JobOptions, Progress } from "../core/job.ts";
import { groundState } from "../dft/ground_state.ts";
import { EIGENSOLVERS } from "../dft/kohn_sham/orbitals.ts";
import { MIXINGS } from "../dft/mixing.ts";
import type { DftOptions } from "../dft/options.ts";
import type { DftResult } from "../dft/result.ts";
import { MAX_STRUCTURE_BYTES } from "../formats/structure_fields.ts";
import { parseStructure } from "../formats/structure_file.ts";
import { dftReport } from "../report/dft_report.ts";
import type { Arguments, Command, Outcome } from "./command.ts";
import { CUBE_FLAGS, DftCubes } from "./dft_cubes.ts";
import { GREEN_FLAGS, greenOptionsOf } from "./dft_green.ts";
import { readIons } from "./dft_ions.ts";
import { ORBITAL_FREE_FLAGS, orbitalFreeAdvice, orbitalFreeOptionsOf } from "./dft_orbital_free.ts";
import { spinOptionsOf } from "./dft_spin.ts";
import { describeDerivatives, describeGroundState, stepLine } from "./dft_text.ts";
import { checkOutput, exists, readInput, writeOutputs } from "./files.ts";

const MAX_CHECKPOINT_BYTES = 2 ** 33;

export const dft: Command = {
  operands: ["STRUCTURE"],
  description: "The Kohn-Sham ground state of a molecule, a wire, a slab or a crystal.\n" +
    "The file is XYZ, extended XYZ, POSCAR or CIF. It gives the cell, the periodicity and starting moments.",
  flags: {
    "pseudo": {
      value: "DIR_OR_FILE",
      help: "UPF, psp8 or GTH; repeatable (the GTH table of cp2k-data)",
      repeatable: true,
    },
    "all-electron": { help: "treat every electron, with no pseudopotentials" },
    "xc": {
      value: "NAME",
      help: "pbe, pz, pw92, vwn, or names of libxc (the pseudopotentials' own, else pbe; pz for green)",
    },
    "kpoints": { value: "N,N,N", help: "a grid that holds Γ (1,1,1)" },
    "kshift": { value: "S,S,S", bare: "0.5,0.5,0.5", help: "shift the grid by half a step, or by so many steps" },
    "temperature": { value: "K", help: "of the Fermi-Dirac filling (500)" },
    "charge": { value: "Q", help: "the net charge (0)" },
    "spin": { value: "KIND", help: "none, collinear or noncollinear (none, or as the file's moments need)" },
    "soc": { help: "spin-orbit coupling, from fully relativistic pseudopotentials" },
    "spin-axis": { value: "X,Y,Z", help: "turn the starting moments together, so that z goes there" },
    "accuracy": { value: "A", help: "of the free energy, in hartree for each atom (1e-4)" },
    "forces": { help: "the force on each atom, in hartree/bohr" },
    "stress": { help: "a crystal's stress, +∂F/∂ε over the volume, in hartree/bohr³" },
    "checkpoint": { value: "FILE", help: "save each step there, and resume from it if it exists" },
    "report": { value: "FILE.html", help: "the structure, the convergence and the density of states" },
    ...CUBE_FLAGS,
    "memory": { value: "GIB", help: "refuse a job that needs more (what is free)" },
    "method": {
      value: "NAME",
      help: "fe: spectral elements; green: Green iteration, for a molecule; orbital-free: for simple metals (fe)",
    },
    "mixing": { value: "NAME", help: `${MIXINGS.join(", ")} (ldos)` },
    "max-iterations": { value: "N", help: "the most steps of the self-consistent loop (100)" },
    "eigensolver": { value: "NAME", help: `expert: ${EIGENSOLVERS.join(", ")} (preconditioned)` },
    "spectrum-splitting": { help: "expert: leave the full states unsolved within their span, until the end" },
    "grids": {
      value: "1|2",
      help: "expert: with 2, the first steps have elements of a lower degree (2 for spinors, else 1)",
    },
    "layout": {
      value: "K,B,D",
      help: "expert: split the ranks by k-points, bands and domains (the fastest by an estimate)",
    },
    "halo-bits": {
      value: "N",
      help: "expert: of each number in the eigensolver's halos: 8, 10, 12, 14, 16 or 32 (32)",
    },
    "states": { value: "N", help: "expert: the fewest of each k-point and spin (a few more than are filled)" },
    "no-symmetry": { help: "expert: reduce the k-points by time reversal alone" },
    "degree": { value: "P", help: "expert: of the elements, 2 to 8 (by the accuracy)" },
    "cell-size": { value: "BOHR", help: "expert: the edge of the mesh's cells at the atoms (by the accuracy)" },
    "vacuum": { value: "BOHR", help: "expert: beyond the outermost atoms along open axes (by the accuracy)" },
    ...GREEN_FLAGS,
    ...ORBITAL_FREE_FLAGS,
  },

  async run(args: Arguments, job: JobOptions, say: (line: string) => void): Promise<Outcome> {
    const start = performance.now(), elapsed = (): number => (performance.now() - start) / 1000;
    const [file] = args.operands, report = args.text("report"), checkpoint = args.text("checkpoint");
    if (report !== undefined && !/\.html?$/i.test(report)) {
      throw new InputError("the report is a web page", "End the name in .html", { file: report });
    }
    const settings = settingsOf(args), structure = readStructure(args);
    const cubes = new DftCubes(args, structure), ions = readIons(args, structure);
    checkOutputs([...args.all("checkpoint"), ...args.all("report"), ...cubes.files], [file, ...ions.files]);
    const saving = savingOf(args);
    const read = elapsed();
    let failure: string | undefined, earlier: number | undefined;
    const found = await groundState(structure, {
      ...settings,
      ...ions.options,
      signal: job.signal,
      onProgress: (progress) => job.onProgress?.(asOnePhase(progress)),
      onStep: (steps) => (earlier ??= steps.length - 1, say(stepLine(steps, elapsed()))),
      ...saving,
      fields: cubes.options,
    }).catch((error): DftResult => {
      if (!(error instanceof ConvergenceError)) throw error;
      failure =
        `${error.message}, so the result does not stand${cubes.options ? " and no cube file was written" : ""}. ` +
        (settings.method === "orbital-free"
          ? `${orbitalFreeAdvice(error.message, args)}.`
          : (checkpoint ? "Run again to go on" : "Raise --max-iterations") +
            ", or try another --mixing or --temperature.");
      return error.best;
    });
    const resumed = saving.resume
      ? [`The run resumed from ${checkpoint} after step ${earlier}. The result stands as if it had not stopped.`]
      : [];
    const { fields, ...result } = { ...found, notes: [...ions.notes, ...resumed, ...found.notes] };
    if (failure) result.notes = result.notes.map(ofFailedRun);
    const computed = elapsed();
    await writeOutputs([
      ...fields ? cubes.contents(fields, ions.options.pseudopotentials) : [],
      ...args.all("report").map((
        name,
      ): [string, string[]] => [name, [dftReport(result, structure, ions.sources, basename(file))]]),
    ]);
    result.seconds = { read, ...result.seconds, write: elapsed() - computed, total: elapsed() };
    return {
      json: { atoms: structure.atomicNumbers.length, pseudopotentials: ions.sources, ...result },
      text: describeGroundState(result, structure) + describeDerivatives(result, structure, args),
      notes: result.notes,
      failure,
    };
  },
};

export function readStructure({ operands: [file] }: Arguments): Structure {
  return parseStructure(readInput(file, MAX_STRUCTURE_BYTES), file);
}

/** What --checkpoint asks for. It reads the file, if there is one. */
export function savingOf(args: Arguments): Pick<DftOptions, "onCheckpoint" | "resume"> {
  const file = args.text("checkpoint");
  return file === undefined ? {} : {
    onCheckpoint: (content) => writeOutputs([[file, [content]]]),
    resume: exists(file) ? { content: readInput(file, MAX_CHECKPOINT_BYTES), file } : undefined,
  };
}

/** A remark on a result that does not stand must not say that it does. */
export function ofFailedRun(note: string): string {
  return note.replace("result stands", "converged result would stand");
}

export function settingsOf(args: Arguments): DftOptions {
  const [kpoints, bands, domains] = args.numbers("layout", 3) ?? [];
  return {
    method: args.text<"fe">("method"),
    green: greenOptionsOf(args),
    orbitalFree: orbitalFreeOptionsOf(args),
    xc: args.text("xc"),
    kpoints: args.numbers("kpoints", 3),
    kshift: args.numbers("kshift", 3),
    symmetry: !args.has("no-symmetry"),
    temperature: args.number("temperature"),
    charge: args.number("charge"),
    ...spinOptionsOf(args),
    accuracy: args.number("accuracy"),
    forces: args.has("forces"),
    stress: args.has("stress"),
    mixing: args.text<"ldos">("mixing"),
    eigensolver: args.text<"preconditioned">("eigensolver"),
    splitting: args.has("spectrum-splitting"),
    grids: args.number("grids"),
    layout: kpoints === undefined ? undefined : { kpoints, bands, domains },
    haloBits: args.number("halo-bits"),
    states: args.number("states"),
    degree: args.number("degree"),
    cellSize: args.number("cell-size"),
    vacuum: args.number("vacuum"),
    maxIterations: args.number("max-iterations"),
    device: args.device(),
  };
}

export function checkOutputs(outputs: string[], inputs: string[]): void {
  outputs.forEach((file, k) => {
    checkOutput(file, inputs);
    if (outputs.slice(0, k).some((other) => resolve(other) === resolve(file))) {
      throw new InputError("two outputs have this name", "Give each its own", { file });
    }
  });
}

/** The phases of a step take turns, and a log would get a line for each. */
function asOnePhase(progress: Progress): Progress {
  return progress.detail.startsWith("step") ? { ...progress, phase: "scf" } : progress;
}
