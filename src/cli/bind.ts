import { ConvergenceError } from "../core/errors.ts";
import type { JobOptions } from "../core/job.ts";
import { parsePqr } from "../formats/pqr.ts";
import { bindingEnergy, type BindingResult } from "../solvation/binding_energy.ts";
import { type Arguments, type Command, type Outcome, table } from "./command.ts";
import { energyText, summaryOf } from "./energy_text.ts";
import { readInput } from "./files.ts";
import { MEDIUM_FLAGS, mediumOf, MEMORY_FLAG, SHAPE_FLAGS, shapeOf } from "./molecule_flags.ts";

export const bind: Command = {
  operands: ["COMPLEX.pqr", "A.pqr", "B.pqr"],
  description: "The electrostatic binding energy of two rigid parts: solvation and Coulomb, complex less parts.",
  flags: {
    ...MEDIUM_FLAGS,
    ...SHAPE_FLAGS,
    tolerance: { value: "X", help: "relative error of the binding energy (0.005)" },
    "absolute-tolerance": { value: "E", help: "or this error in kcal/mol, if that is more (0.5)" },
    scale: { value: "S", help: "instead, solve on one mesh of each, with edges about 1/S Å long" },
    "max-iterations": { value: "N", help: "the most GMRES iterations on one mesh (300)" },
    ...MEMORY_FLAG,
  },

  async run(args: Arguments, job: JobOptions): Promise<Outcome> {
    const [complex, a, b] = args.operands.map((file) => parsePqr(readInput(file), file));
    const jsonOf = (result: BindingResult): object => ({
      ...result,
      complex: summaryOf(result.complex),
      parts: result.parts.map(summaryOf),
    });
    try {
      const result = await bindingEnergy(complex, a, b, {
        ...mediumOf(args),
        ...shapeOf(args),
        ...job,
        tolerance: args.number("tolerance"),
        absoluteTolerance: args.number("absolute-tolerance"),
        scale: args.number("scale"),
        maxIterations: args.number("max-iterations"),
        device: args.device(),
      });
      const text = table([
        ["Binding energy", energyText(result.bindingEnergy, result.errorEstimate)],
        ["  of solvation", energyText(result.solvationEnergy)],
        ["  of Coulomb's law", energyText(result.coulombEnergy)],
        ["Solved", `on up to ${result.complex.vertices} vertices, ${result.seconds.total.toFixed(2)} s in all`],
      ]);
      return { json: jsonOf(result), text, notes: result.notes };
    } catch (error) {
      if (!(error instanceof ConvergenceError)) throw error;
      return { json: jsonOf(error.best), text: "", failure: error.message };
    }
  },
};
