import { ConvergenceError, InputError } from "../core/errors.ts";
import type { JobOptions } from "../core/job.ts";
import { formatNumberTable, type NumberTable } from "../formats/number_table.ts";
import { quote } from "../formats/text.ts";
import type { Grid } from "../summation/grid.ts";
import { KERNEL_NAMES, type SumKernel } from "../summation/kernel_choice.ts";
import { METHODS } from "../summation/plan.ts";
import type { Fields, Strengths } from "../summation/strengths.ts";
import { planSum, type SumReport } from "../summation/sum_plan.ts";
import { type Arguments, type Command, type Outcome, table } from "./command.ts";
import { checkOutput, writeOutputs } from "./files.ts";
import { type PointFile, readPoints, tableContent } from "./point_files.ts";

/** More numbers than this go to a file only. */
const MAX_PRINTED = 10_000_000;

const NOT_A_STRENGTH = /^(r|rad|radius|radii|type|element|resid)$/;

export const sum: Command = {
  operands: ["SOURCES"],
  description: "The potential of many point charges or dipoles, to a tolerance.\n" +
    "SOURCES is text, CSV or .npy with rows x y z q, or a PQR file. Further columns are further vectors of charges.\n" +
    "Pairs at distance zero are left out.",
  flags: {
    targets: { value: "FILE", help: "rows x y z (the sources)" },
    grid: { value: "X,Y,Z,DX,DY,DZ,NX,NY,NZ", help: "or: a grid by its origin, spacing and counts, with z fastest" },
    faces: { help: "only the grid's six faces" },
    kernel: { value: "NAME", help: `${KERNEL_NAMES.join(", ")} (coulomb)` },
    kappa: { value: "K", help: "of yukawa, exp(-Kr)/r, and of sine, sin(Kr)/r" },
    width: { value: "W", help: "of regularized-coulomb, 1/√(r² + W²), and of gaussian, exp(-r²/(2W²))" },
    dipoles: { help: "the rows are x y z mx my mz, or x y z q mx my mz" },
    gradient: { help: "follow each potential by its gradient" },
    tolerance: { value: "X", help: "relative l2 error (1e-6)" },
    output: { value: "FILE", help: "write the results as .npy, .csv or text (stdout)" },
    method: { value: "NAME", help: `${METHODS.join(", ")} (auto)` },
    degree: { value: "N", help: "a treecode's degree, in place of a tolerance" },
    theta: { value: "X", help: "a treecode's opening angle" },
    "leaf-size": { value: "N", help: "the most points in a leaf" },
  },

  async run(args: Arguments, job: JobOptions): Promise<Outcome> {
    const start = performance.now(),
      [file] = args.operands,
      output = args.text("output"),
      gradient = args.has("gradient");
    if (output !== undefined) checkOutput(output, [file, ...args.all("targets")]);
    const sources = readPoints(file),
      vectors = strengthsOf(sources, args.has("dipoles"), file),
      targets = targetsOf(args);
    const read = performance.now();
    using plan = await planSum(sources.points, {
      ...job,
      targets,
      kernel: {
        name: args.text("kernel") ?? "coulomb",
        kappa: args.number("kappa"),
        width: args.number("width"),
      } as SumKernel,
      tolerance: args.number("tolerance"),
      method: args.text("method"),
      degree: args.number("degree"),
      theta: args.number("theta"),
      leafSize: args.number("leaf-size"),
      device: args.device(),
    });
    if (output === undefined && plan.targets * vectors.length * (gradient ? 4 : 1) > MAX_PRINTED) {
      throw new InputError(
        `the result has more than ${MAX_PRINTED} numbers`,
        "Write it to a file with --output FILE.npy",
      );
    }
    const planned = performance.now(),
      counts = { sources: plan.sources, targets: plan.targets, vectors: vectors.length };
    const summary = (
      { fields: _, ...report }: SumReport & { fields: Fields[] },
      converged: boolean,
      write = 0,
    ): object => ({
      ...counts,
      converged,
      ...report,
      seconds: {
        read: (read - start) / 1000,
        plan: (planned - read) / 1000,
        ...report.seconds,
        write,
        total: (performance.now() - start) / 1000,
      },
    });
    try {
      const result = await plan.applyMany(vectors, { ...job, gradient }), rows = tableOf(result.fields);
      const notes = sources.points.length === 0 ? [`${file} has no points.`] : [];
      if (output === undefined) {
        if (args.has("json")) {
          return { json: { ...summary(result, true), ...arraysOf(result.fields) }, text: "", notes };
        }
        return { json: {}, text: [...formatNumberTable(rows, "text")].join("").trimEnd(), notes };
      }
      const shape = [plan.targets, ...vectors.length > 1 ? [vectors.length] : [], ...gradient ? [4] : []];
      const summed = performance.now();
      await writeOutputs([[output, tableContent(output, rows, shape)]]);
      return {
        json: summary(result, true, (performance.now() - summed) / 1000),
        text: describe(counts, result, start),
        notes,
      };
    } catch (error) {
      if (!(error instanceof ConvergenceError)) throw error;
      return { json: summary(error.best, false), text: "", failure: error.message };
    }
  },
};

function strengthsOf({ points, columns, names = [] }: PointFile, dipoles: boolean, file: string): Strengths[] {
  if (points.length === 0) return [{ charges: points }];
  const foreign = names.find((name) => NOT_A_STRENGTH.test(name));
  if (foreign) {
    throw new InputError(`the column ${quote(foreign)} would be summed as charges`, "Leave it out", { file });
  }
  if (dipoles ? columns.length !== 3 && columns.length !== 4 : columns.length === 0) {
    const remedy = `Write ${dipoles ? "x y z mx my mz or x y z q mx my mz" : "x y z q"}`;
    throw new InputError(`the rows have ${3 + columns.length} columns`, remedy, { file });
  }
  const named = ["x", "y", "z"].map((axis) =>
    names.findIndex((name) => new RegExp(`^(m|mu|p|d|dipole)_?${axis}$`).test(name))
  );
  const byName = named.every((at) => at >= 0);
  if (byName && !dipoles) throw new InputError("the header names the parts of a dipole", "Give --dipoles", { file });
  if (!dipoles) return columns.map((charges) => ({ charges }));
  const moments = byName ? named.map((at) => columns[at]) : columns.slice(-3);
  const charges = columns.find((column) => !moments.includes(column));
  return [{ charges, dipoles: points.map((_, at) => moments[at % 3][Math.floor(at / 3)]) }];
}

function targetsOf(args: Arguments): Float64Array | Grid | undefined {
  const grid = args.numbers("grid", 9), file = args.text("targets");
  if (grid && file) throw new InputError("--grid and --targets each give the targets", "Give only one of them");
  if (!grid && args.has("faces")) throw new InputError("--faces is about a grid", "Give --grid too");
  if (!grid) return file === undefined ? undefined : readPoints(file).points;
  const [x, y, z, dx, dy, dz, nx, ny, nz] = grid;
  return { origin: [x, y, z], spacing: [dx, dy, dz], counts: [nx, ny, nz], facesOnly: args.has("faces") };
}

/** A row for each target: each vector's potential, followed by its gradient. */
function tableOf(fields: Fields[]): Required<NumberTable> {
  const rows = fields[0].potentials.length,
    kinds = fields[0].gradients ? ["potential", "dx", "dy", "dz"] : ["potential"];
  const names = fields.flatMap((_, v) => kinds.map((kind) => fields.length > 1 ? `${kind}_${v + 1}` : kind));
  const columns = names.length, values = columns === 1 ? fields[0].potentials : new Float64Array(rows * columns);
  fields.forEach(({ potentials, gradients }, v) => {
    for (let row = 0, at = v * kinds.length; columns > 1 && row < rows; row++, at += columns) {
      values[at] = potentials[row];
      for (let axis = 0; gradients && axis < 3; axis++) values[at + 1 + axis] = gradients[3 * row + axis];
    }
  });
  return { values, rows, columns, names };
}

/** With several vectors, each key holds a list with an entry for each. */
function arraysOf(fields: Fields[]): object {
  const each = (of: (field: Fields) => unknown): unknown => fields.length > 1 ? fields.map(of) : of(fields[0]);
  const triples = ({ potentials, gradients }: Fields): number[][] =>
    Array.from(potentials, (_, row) => [...gradients!.subarray(3 * row, 3 * row + 3)]);
  return { potentials: each(({ potentials }) => [...potentials]), gradients: fields[0].gradients && each(triples) };
}

function describe(counts: { sources: number; targets: number }, report: SumReport, start: number): string {
  return table([
    ["Points", `${counts.sources} sources, ${counts.targets} targets`],
    ["Method", `${report.method}, ${report.precision} precision`],
    ["Relative error", report.method === "direct" ? "rounding only" : `about ${report.errorEstimate.toExponential(1)}`],
    ["Time", `${((performance.now() - start) / 1000).toFixed(2)} s`],
  ]);
}
