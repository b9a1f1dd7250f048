import { KJ_PER_KCAL } from "../atoms/units.ts";
import { InputError } from "../core/errors.ts";
import type { JobOptions } from "../core/job.ts";
import { parseTabiInput, type TabiInput } from "../formats/tabi_input.ts";
import { formatTabiCsv, formatTabiSummary, formatTabiTimers, formatTabiVtk } from "../formats/tabi_output.ts";
import { solvationEnergy } from "../solvation/solvation_energy.ts";
import type { SolvationResult } from "../solvation/solvation_result.ts";
import type { Arguments, Command, Outcome } from "./command.ts";
import { checkOutput, type Content, readInput, writeOutputs } from "./files.ts";
import {
  ACCURACY_FLAGS,
  attempt,
  checkExclusive,
  checkPhysics,
  convergesSlowly,
  CREASED_NOTE,
  defaultTolerance,
  type EnergyEntry,
  readMolecules,
  tuningNote,
} from "./foreign_input.ts";

export const tabi: Command = {
  operands: ["FILE.in"],
  description: "Run an input file of TABI-PB, and print and write what that program does.",
  flags: { ...ACCURACY_FLAGS, "use-sdens": { help: "or: solve on one mesh, with the file's sdens as the scale" } },

  async run(args: Arguments, job: JobOptions): Promise<Outcome> {
    checkExclusive(args, ["tolerance", "scale", "use-sdens"]);
    const [file] = args.operands, input = parseTabiInput(readInput(file), file), useSdens = args.has("use-sdens");
    const { pdie, sdie, bulk, temp, srad } = input.physics;
    const physics = checkPhysics({ epsIn: pdie, epsOut: sdie, salt: bulk, temperature: temp, probe: srad }, { file });
    const scale = useSdens ? input.tuning.sdens : args.number("scale");
    if (useSdens && scale === undefined) {
      throw new InputError("the file has no sdens", "Give --scale instead", { file });
    }
    const [molecule] = readMolecules([input.molecule]), outputs = outputsOf(input);
    for (const [name] of outputs) checkOutput(name, [file, molecule.origin!.file!]);

    const byDefault = scale === undefined && !args.has("tolerance"), slow = convergesSlowly(molecule, physics);
    const tolerance = byDefault ? defaultTolerance(slow) : args.number("tolerance");
    const { result, failure } = await attempt(
      solvationEnergy(molecule, { ...physics, tolerance, scale, device: args.device(), ...job }),
    );
    const notes = [
      ...input.notes,
      ...tuningNote(Object.keys(input.tuning).filter((keyword) => !useSdens || keyword !== "sdens")),
      ...byDefault && slow ? [CREASED_NOTE] : [],
      ...result.notes,
    ];
    const { converged, seconds } = result, files = converged ? outputs.map(([name]) => name) : [];
    const json = { results: [solvationEntry("solvation", result)], files, notes, converged, seconds };
    if (failure !== undefined) return { json, text: "", notes, failure };
    await writeOutputs(outputs.map(([name, format]) => [name, format(result)]));
    const timers = input.outputs.includes("timers") ? ["", ...formatTabiTimers(result)] : [];
    return { json, text: [...formatTabiSummary(result), ...timers].join("\n"), notes };
  },
};

export function solvationEntry(label: string, result: SolvationResult): EnergyEntry {
  return {
    label,
    kJPerMol: KJ_PER_KCAL * result.solvationEnergy,
    errorEstimate: result.errorEstimate === null ? null : KJ_PER_KCAL * result.errorEstimate,
    converged: result.converged,
    coulombKJPerMol: KJ_PER_KCAL * result.coulombEnergy,
  };
}

function outputsOf(input: TabiInput): [file: string, format: (result: SolvationResult) => Content][] {
  const outputs: ReturnType<typeof outputsOf> = [], wanted = new Set(input.outputs);
  if (wanted.has("vtk")) outputs.push([`${input.prefix}.vtk`, formatTabiVtk]);
  if (wanted.has("csv")) outputs.push([`${input.prefix}.csv`, (result) => [formatTabiCsv(input, result).row]]);
  if (wanted.has("csv_headers")) outputs.push(["headers.csv", (result) => [formatTabiCsv(input, result).header]]);
  return outputs;
}
