// The flags that the commands on molecules share.

import type { MediumOptions } from "../solvation/medium.ts";
import type { SurfaceShape } from "../surface/mesher.ts";
import type { Arguments, Flag } from "./command.ts";

export const MEDIUM_FLAGS: Record<string, Flag> = {
  "eps-in": { value: "E", help: "dielectric constant of the solute (1)" },
  "eps-out": { value: "E", help: "dielectric constant of the solvent (80)" },
  salt: { value: "I", help: "ionic strength in mol/L (0.15)" },
  temperature: { value: "T", help: "in K (300)" },
};

export function mediumOf(args: Arguments): MediumOptions {
  return {
    epsIn: args.number("eps-in"),
    epsOut: args.number("eps-out"),
    salt: args.number("salt"),
    temperature: args.number("temperature"),
  };
}

export const SHAPE_FLAGS: Record<string, Flag> = {
  probe: { value: "R", help: "radius of the solvent in Å (1.4)" },
  cavities: { value: "keep|fill", help: "whether closed pockets hold solvent or solute (keep)" },
};

export function shapeOf(args: Arguments): SurfaceShape {
  return { probe: args.number("probe"), cavities: args.text("cavities") };
}

export const MEMORY_FLAG: Record<string, Flag> = {
  memory: { value: "GIB", help: "refuse a job that would need more memory than this (what is free)" },
};
