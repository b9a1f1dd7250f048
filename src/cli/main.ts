// Exit status: 0 done, 1 failed or not converged, 2 bad usage or input.

import manifest from "../../deno.json" with { type: "json" };
import { InputError, NativeError } from "../core/errors.ts";
import { Job, type Progress } from "../core/job.ts";
import { quote } from "../formats/text.ts";
import { chooseDevice } from "../native/device.ts";
import { loadLibrary } from "../native/library.ts";
import { anisotropy } from "./anisotropy.ts";
import { apbs } from "./apbs.ts";
import { bands } from "./bands.ts";
import { bind } from "./bind.ts";
import { Arguments, type Command, helpFor, type Outcome, table } from "./command.ts";
import { dft } from "./dft.ts";
import { doctor } from "./doctor.ts";
import { eigs } from "./eigs.ts";
import { eos } from "./eos.ts";
import { ipi } from "./ipi.ts";
import { md } from "./md.ts";
import { pb } from "./pb.ts";
import { ProgressDisplay } from "./progress.ts";
import { relax } from "./relax.ts";
import { sum } from "./sum.ts";
import { surface } from "./surface.ts";
import { tabi } from "./tabi.ts";

const COMMANDS: Record<string, Command> = {
  pb,
  bind,
  apbs,
  tabi,
  surface,
  sum,
  eigs,
  dft,
  relax,
  md,
  bands,
  eos,
  anisotropy,
  ipi,
  doctor,
};

function overview(): string {
  const rows = Object.entries(COMMANDS)
    .map(([name, { description }]): [string, string] => [`  ${name}`, description.split("\n")[0]]);
  return `Usage: pafnuty COMMAND [options]\n\nCommands:\n${table(rows)}\n\nEach command explains itself with --help.`;
}

async function run(command: Command, args: Arguments): Promise<Outcome> {
  using display = new ProgressDisplay();
  const options = args.has("quiet") ? {} : { onProgress: (step: Progress): void => display.show(step) };
  await loadLibrary(new Job(options));
  const outcome = await command.run(args, options, (line) => args.has("quiet") || display.say(line));
  if (command.withoutDevice) return outcome;
  const { device, note } = chooseDevice(args.device().kind);
  return { ...outcome, json: { ...outcome.json, device }, notes: [...outcome.notes ?? [], ...note ? [note] : []] };
}

async function main([name, ...rest]: string[]): Promise<number> {
  if (name === undefined) {
    console.error(overview());
    return 2;
  }
  if (["--help", "-h", "help", "--version"].includes(name)) {
    if (Object.hasOwn(COMMANDS, rest[0])) return main([rest[0], "--help"]);
    console.log(name === "--version" ? `pafnuty ${manifest.version}` : overview());
    return 0;
  }
  if (!Object.hasOwn(COMMANDS, name)) {
    throw new InputError(
      `there is no command ${quote(name)}`,
      `Start with one of: ${Object.keys(COMMANDS).join(", ")}`,
    );
  }
  if (rest.includes("--help") || rest.includes("-h")) {
    console.log(helpFor(name, COMMANDS[name]));
    return 0;
  }
  const args = new Arguments(name, COMMANDS[name], rest), outcome = await run(COMMANDS[name], args);
  const output = args.has("json") ? JSON.stringify(outcome.json, null, 2) : outcome.text;
  if (output !== "") console.log("%s", output);
  for (const note of outcome.notes ?? []) console.error("note: %s", note);
  if (outcome.failure === undefined) return 0;
  console.error("pafnuty: %s", outcome.failure);
  return 1;
}

try {
  Deno.exitCode = await main(Deno.args);
} catch (error) {
  // Anything but these is our own fault, and its trace is wanted.
  const expected = error instanceof InputError || error instanceof NativeError ||
    (error instanceof Error && error.message.includes("(os error"));
  console.error("pafnuty: %s", expected ? error.message : (error as Error).stack ?? error);
  Deno.exitCode = error instanceof InputError ? 2 : 1;
}
