import { ConvergenceError, InputError } from "../core/errors.ts";
import type { JobOptions } from "../core/job.ts";
import { eigenpairs } from "../eigen/eigenpairs.ts";
import type { SparseMatrix } from "../eigen/matrix.ts";
import { EIGEN_METHODS, type EigenResult } from "../eigen/options.ts";
import { gunzip, isGzip } from "../formats/gzip.ts";
import { formatMatrixMarket, parseMatrixMarket } from "../formats/matrix_market.ts";
import { formatNpy } from "../formats/npy.ts";
import type { Arguments, Command, Outcome } from "./command.ts";
import { checkOutput, type Content, readInput, writeOutputs } from "./files.ts";

const OUTPUTS = /\.(npy|mtx|csv|json)$/i;

export const eigs: Command = {
  operands: ["A.mtx"],
  description: "The lowest or highest eigenpairs of a Hermitian matrix, or of A x = λ B x.\n" +
    "The files are Matrix Market, plain or gzipped.",
  flags: {
    mass: { value: "B.mtx", help: "a positive definite matrix (the identity)" },
    count: { value: "N", help: "number of pairs (6)" },
    which: { value: "lowest|highest", help: "the end of the spectrum (lowest)" },
    tolerance: { value: "T", help: "backward error, |Ax - λBx| / ((|A| + |λ||B|) |x|) (1e-8)" },
    precision: { value: "mixed|double", help: "of the filter; residuals are always double (mixed)" },
    method: { value: "NAME", help: `${EIGEN_METHODS.join(", ")} (auto)` },
    "max-iterations": { value: "N", help: "the most filters (300)" },
    memory: { value: "GIB", help: "refuse a job that needs more (what is free)" },
    output: {
      value: "FILE",
      help: "the vectors as columns of .npy or .mtx, or the values as .csv or .json",
      repeatable: true,
    },
  },
  alone: true,

  async run(args: Arguments, job: JobOptions): Promise<Outcome> {
    const start = performance.now(), files = [args.operands[0], ...args.all("mass")], outputs = args.all("output");
    for (const file of outputs) {
      if (!OUTPUTS.test(file)) {
        throw new InputError("this is no known format", "End the name in .npy, .mtx, .csv or .json", { file });
      }
      checkOutput(file, files);
    }
    const options = {
      ...job,
      count: args.number("count"),
      which: args.text<"lowest">("which"),
      tolerance: args.number("tolerance"),
      precision: args.text<"mixed">("precision"),
      method: args.text<"auto">("method"),
      maxIterations: args.number("max-iterations"),
      device: args.device(),
    };
    const matrix = await readMatrix(files[0]), mass = files.length > 1 ? await readMatrix(files[1]) : undefined;
    const read = (performance.now() - start) / 1000;
    const summary = ({ vectors: _, seconds, ...rest }: EigenResult): object => ({
      size: matrix.size,
      ...rest,
      seconds: { read, ...seconds, total: (performance.now() - start) / 1000 },
    });
    try {
      const result = await eigenpairs(matrix, { ...options, mass });
      await writeOutputs(outputs.map((file) => [file, contentOf(file, result, summary(result))]));
      return { json: summary(result), text: describe(result), notes: result.notes };
    } catch (error) {
      if (!(error instanceof ConvergenceError)) throw error;
      return { json: summary(error.best), text: "", failure: error.message };
    }
  },
};

async function readMatrix(file: string): Promise<SparseMatrix> {
  const bytes = readInput(file);
  return parseMatrixMarket(isGzip(bytes) ? await gunzip(bytes, file) : bytes, file);
}

function contentOf(file: string, { eigenvalues, residuals, vectors, complex }: EigenResult, summary: object): Content {
  const format = file.match(OUTPUTS)![1].toLowerCase(), parts = complex ? 2 : 1;
  if (format === "json") return [`${JSON.stringify(summary, null, 2)}\n`];
  if (format === "csv") {
    return [
      "eigenvalue,residual\n",
      ...eigenvalues.map((value, j) => `${value},${residuals[j]}\n`),
    ];
  }
  if (format === "mtx") return formatMatrixMarket(vectors, complex);
  const width = parts * vectors.length, rows = new Float64Array(vectors.length * vectors[0].length);
  vectors.forEach((vector, j) =>
    vector.forEach((value, at) => rows[Math.floor(at / parts) * width + parts * j + at % parts] = value)
  );
  return formatNpy(rows, [vectors[0].length / parts, vectors.length], complex);
}

function describe({ eigenvalues, residuals, method, precision, iterations, seconds }: EigenResult): string {
  const row = (cells: string[]): string => `${cells[0].padStart(5)}  ${cells[1].padStart(20)}  ${cells[2]}`;
  const how = method === "dense" ? "LAPACK" : `${method} in ${precision} precision, ${iterations} iterations`;
  return [
    row(["Pair", "Eigenvalue", "Backward error"]),
    ...eigenvalues.map((value, j) => row([`${j + 1}`, value.toPrecision(13), residuals[j].toExponential(1)])),
    `Solved by ${how}, ${seconds.total.toFixed(2)} s`,
  ].join("\n");
}
