import type { DftOptions } from "../dft/options.ts";
import type { Arguments } from "./command.ts";

export function spinOptionsOf(args: Arguments): Pick<DftOptions, "spin" | "soc" | "spinAxis"> {
  return { spin: args.text<"none">("spin"), soc: args.has("soc"), spinAxis: args.numbers("spin-axis", 3) };
}
