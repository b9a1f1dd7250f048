import { KJ_PER_KCAL } from "../atoms/units.ts";
import { ConvergenceError } from "../core/errors.ts";
import type { JobOptions } from "../core/job.ts";
import { parsePqr } from "../formats/pqr.ts";
import { solvationEnergy } from "../solvation/solvation_energy.ts";
import type { SolvationResult } from "../solvation/solvation_result.ts";
import { type Arguments, type Command, type Outcome, table } from "./command.ts";
import { readInput } from "./files.ts";
import { notesOnCavityFiles, readMesh } from "./mesh_files.ts";
import { MEDIUM_FLAGS, mediumOf, SHAPE_FLAGS, shapeOf } from "./molecule_flags.ts";
import { SOLVER_FLAGS, solverOptionsOf } from "./solver_flags.ts";

export const pb: Command = {
  operands: ["FILE.pqr"],
  description: "The electrostatic solvation energy of a molecule, in the linearised Poisson-Boltzmann model.",
  flags: {
    ...MEDIUM_FLAGS,
    ...SHAPE_FLAGS,
    tolerance: { value: "X", help: "relative error of the energy for which the meshes are chosen (0.005)" },
    scale: { value: "S", help: "or: solve on one mesh, with edges about 1/S Å long" },
    mesh: {
      value: "FILE.vert",
      help: "or: solve on an MSMS or NanoShaper mesh; repeat it for cavities",
      repeatable: true,
    },
    ...SOLVER_FLAGS,
  },

  async run(args: Arguments, job: JobOptions): Promise<Outcome> {
    const [file] = args.operands, meshes = args.all("mesh");
    try {
      const result = await solvationEnergy(parsePqr(readInput(file), file), {
        ...mediumOf(args),
        ...shapeOf(args),
        ...job,
        tolerance: args.number("tolerance"),
        scale: args.number("scale"),
        mesh: meshes.length > 0 ? meshes.map(readMesh) : undefined,
        ...solverOptionsOf(args),
        device: args.device(),
      });
      if (args.text("cavities") !== "fill") result.notes.push(...notesOnCavityFiles(meshes));
      return { json: summaryOf(result), text: describe(result), notes: result.notes };
    } catch (error) {
      if (!(error instanceof ConvergenceError)) throw error;
      return { json: summaryOf(error.best), text: "", failure: error.message };
    }
  },
};

function summaryOf({ surface: _surface, atomEnergies: _atoms, ...summary }: SolvationResult): object {
  return summary;
}

function describe(result: SolvationResult): string {
  const energy = (kcal: number): string => `${digits(kcal)} kcal/mol (${digits(kcal * KJ_PER_KCAL)} kJ/mol)`;
  return table([
    ["Solvation energy", energy(result.solvationEnergy)],
    ["Coulomb energy", energy(result.coulombEnergy)],
    ["Atoms", `${result.atoms}, net charge ${Number(result.netCharge.toFixed(4))} e`],
    ["Surface", `${result.surfaceArea.toFixed(1)} Å², ${result.vertices} vertices`],
    ["Solved", `in ${result.iterations} iterations, ${result.seconds.total.toFixed(2)} s in all`],
  ]);
}

/** Two decimals, or five significant digits if that is more. */
function digits(value: number): string {
  return Math.abs(value) >= 100 || value === 0 ? value.toFixed(2) : value.toPrecision(5);
}
