// `pb` on many files: one row each, whatever befalls the others.

import { ConvergenceError, InputError, NativeError } from "../core/errors.ts";
import type { Progress } from "../core/job.ts";
import { type Cell, formatCsv } from "../formats/csv.ts";
import { parsePqr } from "../formats/pqr.ts";
import { Device } from "../native/device.ts";
import { Ranks } from "../native/ranks.ts";
import { checkSolvationOptions, solvationEnergy, type SolvationOptions } from "../solvation/solvation_energy.ts";
import type { SolvationResult } from "../solvation/solvation_result.ts";
import type { Outcome } from "./command.ts";
import { summaryOf } from "./energy_text.ts";
import { checkOutput, readInput, writeOutputs } from "./files.ts";

const COLUMNS = {
  solvationEnergy: " (kcal/mol)",
  errorEstimate: " (kcal/mol)",
  coulombEnergy: " (kcal/mol)",
  surfaceArea: " (A^2)",
  atoms: "",
  netCharge: " (e)",
  vertices: "",
} as const;

export const SUMMARY_HEADER: Cell[] = [
  "file",
  ...Object.entries(COLUMNS).map((parts) => parts.join("")),
  "notes",
  "error",
];

export function summaryRow(file: string, result?: SolvationResult, error?: string): Cell[] {
  return [
    file,
    ...Object.keys(COLUMNS).map((key) => result?.[key as keyof typeof COLUMNS]),
    result?.notes.join(" "),
    error,
  ];
}

export async function solveMany(files: string[], options: SolvationOptions, outputs: string[]): Promise<Outcome> {
  const start = performance.now(), rows = [SUMMARY_HEADER], results: object[] = [], errors: string[] = [];
  // A bad option is no file's fault.
  checkSolvationOptions(options);
  new Device(options.device)[Symbol.dispose]();
  for (const file of outputs) {
    if (!/\.csv$/i.test(file)) {
      throw new InputError("several molecules give one table", "End the name with .csv", { file });
    }
    checkOutput(file, files);
  }
  for (const [k, file] of files.entries()) {
    const onProgress = (step: Progress): void =>
      options.onProgress?.({ ...step, detail: `file ${k + 1} of ${files.length}, ${step.detail}` });
    try {
      const result = await solvationEnergy(parsePqr(readInput(file), file), { ...options, onProgress });
      rows.push(summaryRow(file, result));
      results.push({ file, ...summaryOf(result) });
    } catch (error) {
      // A native call may fail on one rank only, which then cannot go on to the next file.
      const isOfFile = error instanceof NativeError && Ranks.world().count === 1;
      if (!(error instanceof InputError || error instanceof ConvergenceError || isOfFile)) throw error;
      rows.push(summaryRow(file, undefined, error.message));
      results.push({ file, converged: false, error: error.message });
      errors.push(error.message.startsWith(file) ? error.message : `${file}: ${error.message}`);
    }
  }
  await writeOutputs(outputs.map((file) => [file, formatCsv(rows)]));
  return {
    json: { results, converged: errors.length === 0, seconds: { total: (performance.now() - start) / 1000 } },
    text: outputs.length > 0 ? "" : [...formatCsv(rows)].join("").trimEnd(),
    notes: errors,
    failure: errors.length > 0
      ? `${errors.length} of ${files.length} files gave no energy. Their rows say why.`
      : undefined,
  };
}
