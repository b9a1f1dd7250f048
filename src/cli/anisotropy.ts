import { EV_PER_HARTREE } from "../atoms/units.ts";
import type { JobOptions } from "../core/job.ts";
import { type AnisotropyResult, magneticAnisotropy } from "../dft/workflows/mod.ts";
import type { Arguments, Command, Outcome } from "./command.ts";
import { readStructure } from "./dft.ts";
import { stepLine } from "./dft_text.ts";
import { withDftFlags, WorkflowCall } from "./workflow_command.ts";

const { "spin-axis": _axis, ...flags } = withDftFlags({
  "from": { value: "X,Y,Z", help: "the first direction of the moments (0,0,1)" },
  "to": { value: "X,Y,Z", help: "the second (1,0,0)" },
  "soc": { help: "spin-orbit coupling, which this command always has" },
  "report": { value: "FILE.html", help: "the structure, the result and the settings" },
});

export const anisotropy: Command = {
  operands: ["STRUCTURE"],
  description:
    "The magnetic anisotropy: the energy that it takes to turn all moments from one direction to another.\n" +
    "It needs fully relativistic pseudopotentials.",
  flags,

  async run(args: Arguments, job: JobOptions, say: (line: string) => void): Promise<Outcome> {
    const structure = readStructure(args), call = new WorkflowCall(args, structure, job, []);
    const result = await call.attempt(
      magneticAnisotropy(structure, {
        ...call.options,
        soc: true,
        from: args.numbers("from", 3),
        to: args.numbers("to", 3),
        onStep: (steps) => say(stepLine(steps, call.elapsed)),
      }),
      () => "There is no anisotropy. Raise --max-iterations, or try another --mixing or --temperature",
    );
    if (!result.converged) return await call.finish(result, undefined, []);
    const view = { subtitle: "Magnetic anisotropy", groundHeading: "Along the first direction", plots: [] };
    return await call.finish(result, { ...view, facts: factsOf(result) }, []);
  },
};

function factsOf({ anisotropy, directions }: AnisotropyResult): [string, string][] {
  return [
    ["Anisotropy", `${(1000 * EV_PER_HARTREE * anisotropy).toFixed(3)} meV a cell, the second less the first`],
    ...directions.map(({ axis, freeEnergy, momentVector, drift }): [string, string] => [
      `Along ${axis}`,
      `F ${freeEnergy.toFixed(8)} Ha, ${Math.hypot(...momentVector).toFixed(3)} μB, turned by ${drift.toFixed(1)}°`,
    ]),
  ];
}
