// What a command is, and how its arguments are read.

import { parseArgs } from "node:util";
import { InputError } from "../core/errors.ts";
import type { JobOptions } from "../core/job.ts";
import { isDecimal, quote } from "../formats/text.ts";
import type { DeviceOptions } from "../native/device.ts";

export interface Flag {
  /** What stands for the value in the help. A flag without it is a switch. */
  value?: string;
  help: string;
  repeatable?: boolean;
  /** The value of a flag that takes a list of numbers, when none follows it. */
  bare?: string;
}

/** What a command prints: `json` with --json, and otherwise `text`. */
export interface Outcome {
  json: object;
  text: string;
  /** For stderr. */
  notes?: string[];
  /** Why the command failed although it has something to print. */
  failure?: string;
}

export interface Command {
  /** The names of the arguments that are not flags. The last can end in "...", and then repeats. */
  operands: string[];
  description: string;
  flags: Record<string, Flag>;
  /** Set if its result comes from no one device, so that none is reported. */
  withoutDevice?: true;
  /** Set if its work is not split, so that the first rank does it alone. */
  alone?: true;
  /** `say` puts a lasting line among the progress. */
  run(args: Arguments, job: JobOptions, say: (line: string) => void): Promise<Outcome>;
}

const COMMON_FLAGS: Record<string, Flag> = {
  json: { help: "print the result as one JSON object" },
  quiet: { help: "show no progress" },
  threads: { value: "N", help: "number of threads, of each rank (every core, or its share)" },
  device: { value: "auto|cpu|cuda", help: "where to compute (auto)" },
  help: { help: "show this help" },
};

export function helpFor(name: string, { operands, description, flags }: Command): string {
  const rows = Object.entries({ ...flags, ...COMMON_FLAGS })
    .map((
      [flag, { value, bare, help }],
    ): [string, string] => [`  --${flag} ${bare ? `[${value}]` : value ?? ""}`, help]);
  return `Usage: ${["pafnuty", name, ...operands].join(" ")} [options]\n\n${description}\n\nOptions (defaults):\n${
    table(rows)
  }`;
}

/** Two columns of text. */
export function table(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([label]) => label.length));
  return rows.map(([label, value]) => `${label.padEnd(width)}  ${value}`).join("\n");
}

function withBareValues(args: string[], flags: Record<string, Flag>): string[] {
  return args.map((arg, k) => {
    const bare = arg.startsWith("--") && flags[arg.slice(2)]?.bare;
    const hasValue = args[k + 1]?.split(",").every((field) => isDecimal(field.trim()));
    return bare && !hasValue ? `${arg}=${bare}` : arg;
  });
}

export class Arguments {
  readonly operands: string[] = [];
  readonly #values = new Map<string, string[]>();

  constructor(name: string, command: Pick<Command, "operands" | "flags">, args: string[]) {
    const flags = { ...command.flags, ...COMMON_FLAGS }, seeHelp = `See pafnuty ${name} --help`;
    const options = Object.fromEntries(
      Object.entries(flags).map(([flag, { value }]) => [flag, { type: value ? "string" : "boolean" } as const]),
    );
    // The strict mode would refuse negative numbers as values, and say so in its own words.
    for (const token of parseArgs({ args: withBareValues(args, flags), options, strict: false, tokens: true }).tokens) {
      if (token.kind === "positional") this.operands.push(token.value);
      if (token.kind !== "option") continue;
      const flag = Object.hasOwn(flags, token.name) ? flags[token.name] : undefined,
        earlier = this.#values.get(token.name);
      if (flag === undefined) throw new InputError(`there is no option ${quote(token.rawName)}`, seeHelp);
      if (earlier && !flag.repeatable) throw new InputError(`${token.rawName} is given twice`, "Give it once");
      if (flag.value && (!token.value || token.value.startsWith("--"))) {
        throw new InputError(`${token.rawName} has no value`, `Write ${token.rawName} ${flag.value}`);
      }
      if (!flag.value && token.value !== undefined) throw new InputError(`${token.rawName} takes no value`, seeHelp);
      this.#values.set(token.name, [...earlier ?? [], token.value ?? ""]);
    }
    const wanted = command.operands;
    if (this.operands.length < wanted.length) {
      throw new InputError(`${wanted[this.operands.length].replace("...", "")} is missing`, seeHelp);
    }
    if (this.operands.length > wanted.length && !wanted.at(-1)?.endsWith("...")) {
      throw new InputError(`the argument ${quote(this.operands[wanted.length])} is one too many`, seeHelp);
    }
  }

  has(flag: string): boolean {
    return this.#values.has(flag);
  }

  all(flag: string): string[] {
    return this.#values.get(flag) ?? [];
  }

  /** The library checks the value, so the caller may name the type that it wants. */
  text<Value extends string = string>(flag: string): Value | undefined {
    return this.all(flag)[0] as Value | undefined;
  }

  number(flag: string): number | undefined {
    return this.numbers(flag, 1)?.[0];
  }

  /** A list separated by commas. */
  numbers(flag: string, count: number): number[] | undefined {
    const text = this.text(flag), fields = text?.split(",").map((field) => field.trim());
    if (fields && (fields.length !== count || !fields.every(isDecimal))) {
      const remedy = count === 1
        ? "Give a plain number, such as 2 or 0.005"
        : `Give ${count} numbers, separated by commas`;
      throw new InputError(`--${flag} is ${quote(text!)}`, remedy);
    }
    return fields?.map((field) => Number(field.replace(/d/i, "e")));
  }

  device(): DeviceOptions {
    return { kind: this.text("device"), threads: this.number("threads"), memory: this.number("memory") };
  }
}
