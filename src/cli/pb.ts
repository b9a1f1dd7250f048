import { ConvergenceError, InputError } from "../core/errors.ts";
import type { JobOptions } from "../core/job.ts";
import { parsePqr } from "../formats/pqr.ts";
import { solvationEnergy, type SolvationOptions } from "../solvation/solvation_energy.ts";
import type { SolvationResult } from "../solvation/solvation_result.ts";
import { type Arguments, type Command, type Outcome, table } from "./command.ts";
import { energyText, summaryOf } from "./energy_text.ts";
import { readInput } from "./files.ts";
import { meshFiles, notesOnCavityFiles, readMesh } from "./mesh_files.ts";
import { MEDIUM_FLAGS, mediumOf, MEMORY_FLAG, SHAPE_FLAGS, shapeOf } from "./molecule_flags.ts";
import { solveMany } from "./pb_batch.ts";
import { OUTPUT_FLAGS, PbOutputs } from "./pb_outputs.ts";
import { SOLVER_FLAGS, solverOptionsOf } from "./solver_flags.ts";

export const pb: Command = {
  operands: ["FILE.pqr..."],
  description: "The electrostatic solvation energy of a molecule, in the linearised Poisson-Boltzmann model.\n" +
    "Several files give one CSV table.",
  flags: {
    ...MEDIUM_FLAGS,
    ...SHAPE_FLAGS,
    tolerance: { value: "X", help: "relative error of the energy (0.005)" },
    scale: { value: "S", help: "or: solve on one mesh, with edges about 1/S Å long" },
    mesh: {
      value: "FILE.vert",
      help: "or: solve on an MSMS or NanoShaper mesh; repeat it for cavities",
      repeatable: true,
    },
    ...OUTPUT_FLAGS,
    ...SOLVER_FLAGS,
    ...MEMORY_FLAG,
  },

  async run(args: Arguments, job: JobOptions): Promise<Outcome> {
    const [file, ...others] = args.operands, meshes = args.all("mesh");
    const options: SolvationOptions = {
      ...mediumOf(args),
      ...shapeOf(args),
      ...solverOptionsOf(args),
      ...job,
      tolerance: args.number("tolerance"),
      scale: args.number("scale"),
      device: args.device(),
    };
    if (others.length > 0) {
      const single = ["mesh", ...Object.keys(OUTPUT_FLAGS)].find((flag) => flag !== "output" && args.has(flag));
      if (single) throw new InputError(`--${single} is about one molecule`, "Give one PQR file with it");
      return solveMany(args.operands, options, args.all("output"));
    }
    const molecule = parsePqr(readInput(file), file);
    const outputs = new PbOutputs(args, molecule, [file, ...meshes.flatMap((name) => Object.values(meshFiles(name)))]);
    let result: SolvationResult;
    try {
      result = await solvationEnergy(molecule, {
        ...options,
        mesh: meshes.length > 0 ? meshes.map(readMesh) : undefined,
      });
    } catch (error) {
      if (!(error instanceof ConvergenceError)) throw error;
      return { json: summaryOf(error.best), text: "", failure: error.message };
    }
    if (args.text("cavities") !== "fill") result.notes.push(...notesOnCavityFiles(meshes));
    const printed = await outputs.write(file, result, { ...job, device: options.device });
    return {
      json: { ...summaryOf(result), ...printed.json },
      text: describe(result) + printed.text,
      notes: result.notes,
    };
  },
};

function describe(result: SolvationResult): string {
  return table([
    ["Solvation energy", energyText(result.solvationEnergy, result.errorEstimate)],
    ["Coulomb energy", energyText(result.coulombEnergy)],
    ["Atoms", `${result.atoms}, net charge ${Number(result.netCharge.toFixed(4))} e`],
    ["Surface", `${result.surfaceArea.toFixed(1)} Å², ${result.vertices} vertices`],
    ["Solved", `in ${result.iterations} iterations, ${result.seconds.total.toFixed(2)} s in all`],
  ]);
}
