import { InputError } from "../core/errors.ts";
import type { JobOptions } from "../core/job.ts";
import { formatMsms } from "../formats/msms.ts";
import { parsePqr } from "../formats/pqr.ts";
import { Device } from "../native/device.ts";
import { molecularSurface } from "../surface/molecular_surface.ts";
import { type Arguments, type Command, type Outcome, table } from "./command.ts";
import { checkOutput, readInput, writeOutputs } from "./files.ts";
import { meshFiles } from "./mesh_files.ts";
import { SHAPE_FLAGS, shapeOf } from "./molecule_flags.ts";

export const surface: Command = {
  operands: ["FILE.pqr"],
  description: "The solvent-excluded surface of a molecule: its area, its volume and a mesh.",
  flags: {
    scale: { value: "S", help: "edges are about 1/S Å long (about 2 for a protein, finer for a small molecule)" },
    ...SHAPE_FLAGS,
    output: { value: "NAME.vert", help: "write the mesh to NAME.vert and NAME.face, as MSMS does" },
  },
  withoutDevice: true,
  alone: true,

  async run(args: Arguments, job: JobOptions): Promise<Outcome> {
    const [file] = args.operands,
      output = args.text("output"),
      files = output === undefined ? undefined : outputFiles(output);
    // The mesher needs no device, but a bad choice of one is still a mistake.
    new Device(args.device())[Symbol.dispose]();
    Object.values(files ?? {}).forEach((name) => checkOutput(name, [file]));
    const options = { ...shapeOf(args), ...job, scale: args.number("scale") };
    const { mesh, ...measures } = await molecularSurface(parsePqr(readInput(file), file), options);
    if (files) {
      const { vert, face } = formatMsms(mesh);
      await writeOutputs([[files.vert, vert], [files.face, face]]);
    }
    const vertices = mesh.positions.length / 3, triangles = mesh.triangles.length / 3;
    const text = table([
      ["Area", `${measures.area.toFixed(2)} Å²`],
      ["Volume", `${measures.volume.toFixed(2)} Å³`],
      ["Mesh", `${vertices} vertices, ${triangles} triangles, scale ${Number(measures.scale.toPrecision(3))}`],
      ["Components", `${measures.components}, of which ${measures.cavities} cavities`],
    ]);
    return { json: { vertices, triangles, ...measures }, text };
  },
};

function outputFiles(output: string): { vert: string; face: string } {
  if (/(\/|\.(?!vert$|face$)[a-z]\w*)$/i.test(output)) {
    throw new InputError("meshes are written as .vert and .face files", "End the name with .vert", { file: output });
  }
  return meshFiles(output);
}
