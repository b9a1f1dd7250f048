import { KJ_PER_KCAL } from "../atoms/units.ts";
import { InputError } from "../core/errors.ts";
import { Job, type JobOptions } from "../core/job.ts";
import type { ElecBlock } from "../formats/apbs_elec.ts";
import { type ApbsInput, parseApbsInput, type PrintStatement } from "../formats/apbs_input.ts";
import { scientific } from "../formats/text_output.ts";
import { formatTabiSummary } from "../formats/tabi_output.ts";
import { ApbsEnergies, type SumValue } from "./apbs_energies.ts";
import { type EnergySum, isUniform, notesOnBlocks, sumOf, systemsOf } from "./apbs_model.ts";
import { contentOf, planFiles, type PlannedFile, WHAT_IS_WRITTEN } from "./apbs_writes.ts";
import type { Arguments, Command, Outcome } from "./command.ts";
import { checkOutput, type Content, readInput, writeOutputs } from "./files.ts";
import { ACCURACY_FLAGS, checkExclusive, type EnergyEntry, readMolecules } from "./foreign_input.ts";
import { solvationEntry } from "./tabi.ts";

const RULE = "-".repeat(40);
const SELF_ENERGY = "holds the grid self-energy of the charges, which has no value without a grid";
const SUBTRACT = "Print a difference of blocks with the same charges and pdie, such as solvated - reference";

export const apbs: Command = {
  operands: ["FILE.in"],
  description: "Run an input file of APBS, and print and write what that program does.",
  flags: {
    ...ACCURACY_FLAGS,
    "absolute-tolerance": {
      value: "E",
      help: "error in kJ/mol that is enough for a difference (2, or more for proteins)",
    },
    "mpi-names": { help: "write STEM-PE0.dx, as an APBS built with MPI does, and not STEM.dx" },
  },

  async run(args: Arguments, job: JobOptions): Promise<Outcome> {
    checkExclusive(args, ["tolerance", "scale"]);
    checkExclusive(args, ["absolute-tolerance", "scale"]);
    const clock = new Job(job), options = { ...job, device: args.device() };
    const [file] = args.operands, input = parseApbsInput(readInput(file), file), { blocks } = input;
    const molecules = readMolecules(input.molecules), systems = systemsOf(blocks, molecules);
    const prints = input.prints.filter(({ quantity }) => quantity === "energy");
    const sums = prints.map((print) => sumOf(print, blocks, systems));
    const planned = planFiles(blocks, molecules, args.has("mpi-names") ? "-PE0" : "");
    if (planned.files.length === 0 && !sums.some(Boolean)) refuseUnlessTabi(input, prints);
    for (const output of planned.files) {
      checkOutput(output.file, [
        file,
        ...molecules.map((read) => read.origin!.file!),
      ]);
    }
    const energies = new ApbsEnergies({
      tolerance: args.number("tolerance"),
      absoluteTolerance: args.number("absolute-tolerance"),
      scale: args.number("scale"),
    }, options);

    const values = await evaluate(sums, energies);
    const results: EnergyEntry[] = [], lines: string[] = [], outputs: [string, Content][] = [];
    for (const [k, block] of blocks.entries()) {
      const files = planned.files.filter((output) => output.block === k), isTabi = block.type === "tabi";
      if (!isTabi && files.length === 0) continue;
      const solution = isTabi || !isUniform(systems[k]) ? await energies.solution(systems[k]) : undefined;
      if (isTabi) results.push(solvationEntry(block.name ?? `${k + 1}`, solution!));
      if (solution?.converged === false) continue;
      lines.push(RULE, `CALCULATION #${nameOf(blocks, k)}: BOUNDARY ELEMENT`);
      if (isTabi) lines.push(...formatTabiSummary(solution!), "", ...tabiLines(results.at(-1)!));
      for (const output of files) {
        const make = (): Promise<Content> => contentOf(output, systems[k], solution, options);
        outputs.push([output.file, await clock.phase("potential", output.file, make)]);
        lines.push(writingLine(output));
      }
    }
    await writeOutputs(outputs);
    if (prints.length > 0) lines.push(RULE, "PRINT STATEMENTS");
    prints.forEach((print, k) => {
      results.push(printEntry(print, blocks, values[k]));
      lines.push("", `print energy ${expressionOf(print, (block) => nameOf(blocks, block))} end`);
      lines.push(...printLines(results.at(-1)!));
    });

    const notes = [
      ...notesOnBlocks(blocks),
      ...input.prints.filter(({ quantity }) => quantity === "force")
        .map(({ location }) => `Line ${location.line}: print elecForce is skipped. Pafnuty computes no forces.`),
      ...prints.filter((_, k) => !sums[k])
        .map(({ location }) => `Line ${location.line}: this print is skipped, since it ${SELF_ENERGY}. ${SUBTRACT}.`),
      ...planned.notes,
      ...energies.notes,
    ];
    const converged = energies.failures.size === 0, seconds = { ...energies.seconds, ...clock.seconds() };
    return {
      json: { results, files: outputs.map(([name]) => name), notes, converged, seconds },
      text: lines.join("\n"),
      notes,
      failure: converged ? undefined : [...energies.failures].join(" "),
    };
  },
};

/** For a file with no print or write that we can serve. */
function refuseUnlessTabi({ blocks, prints: all }: ApbsInput, energyPrints: PrintStatement[]): void {
  if (blocks.some(({ type }) => type === "tabi")) return;
  if (energyPrints.length > 0) throw new InputError(`this print ${SELF_ENERGY}`, SUBTRACT, energyPrints[0].location);
  if (all.length > 0) {
    throw new InputError("print elecForce asks for forces, which Pafnuty does not have", SUBTRACT, all[0].location);
  }
  const [write] = blocks.flatMap(({ writes }) => writes);
  if (write) {
    const cause = `write ${write.type} ${write.format} is not among the files that Pafnuty writes`;
    throw new InputError(cause, "Ask for pot dx, pot gz or atompot flat", write.location);
  }
  throw new InputError(`the file has no print, and a block's own energy ${SELF_ENERGY}`, SUBTRACT, blocks[0].location);
}

/** The longest sums go first, since their terms often serve the shorter ones. */
async function evaluate(sums: (EnergySum | undefined)[], energies: ApbsEnergies): Promise<(SumValue | undefined)[]> {
  const values = new Array<SumValue | undefined>(sums.length), size = (k: number): number => sums[k]!.solvation.size;
  for (const k of [...sums.keys()].filter((k) => sums[k]).sort((a, b) => size(b) - size(a))) {
    values[k] = await energies.sum(sums[k]!);
  }
  return values;
}

function nameOf(blocks: ElecBlock[], k: number): string {
  return blocks[k].name === undefined ? `${k + 1}` : `${k + 1} (${blocks[k].name})`;
}

function expressionOf({ terms }: PrintStatement, name: (block: number) => string): string {
  return terms.map(({ sign, block }, k) => (k === 0 ? "" : sign > 0 ? " + " : " - ") + name(block)).join("");
}

function printEntry(print: PrintStatement, blocks: ElecBlock[], value?: SumValue): EnergyEntry {
  const inKj = (kcal?: number | null): number | null => typeof kcal === "number" ? KJ_PER_KCAL * kcal : null;
  return {
    label: expressionOf(print, (k) => blocks[k].name ?? `${k + 1}`),
    kJPerMol: inKj(value?.energy),
    errorEstimate: inKj(value?.error),
    converged: value?.converged ?? false,
  };
}

/** Scripts take any line with APBS's label for a result, so only a good one gets it. */
function printLines({ kJPerMol, errorEstimate, converged }: EnergyEntry): string[] {
  if (kJPerMol === null) return [`  Skipped: it ${SELF_ENERGY}`];
  const labels = converged ? ["Local net energy (PE 0)", "Global net ELEC energy"] : ["Not converged; best value"];
  const error = errorEstimate === null ? [] : [energyLine("Error estimate", errorEstimate, 2)];
  return [...labels.map((label) => energyLine(label, kJPerMol)), ...error];
}

function tabiLines({ kJPerMol, coulombKJPerMol }: EnergyEntry): string[] {
  return [energyLine("Global net ELEC energy", kJPerMol!), energyLine("Global net COULOMBIC energy", coulombKJPerMol!)];
}

function energyLine(label: string, kJPerMol: number, decimals = 12): string {
  return `  ${label} = ${scientific(kJPerMol, decimals).toUpperCase()} kJ/mol`;
}

function writingLine({ kind, file }: PlannedFile): string {
  return `  Writing ${WHAT_IS_WRITTEN[kind]} to ${file}`;
}
