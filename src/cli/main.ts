// Exit status: 0 done, 1 failed or not converged, 2 bad usage or input.

import manifest from "../../deno.json" with { type: "json" };
import { InputError, NativeError } from "../core/errors.ts";
import { Job, type Progress } from "../core/job.ts";
import { quote } from "../formats/text.ts";
import { chooseDevice } from "../native/device.ts";
import { endRanks } from "../native/endings.ts";
import { knownLaunch, MPI_SWITCH } from "../native/launch.ts";
import { loadLibrary } from "../native/library.ts";
import { Ranks } from "../native/ranks.ts";
import { anisotropy } from "./anisotropy.ts";
import { apbs } from "./apbs.ts";
import { bands } from "./bands.ts";
import { bind } from "./bind.ts";
import { Arguments, type Command, helpFor, type Outcome, table } from "./command.ts";
import { dft } from "./dft.ts";
import { doctor } from "./doctor.ts";
import { eigs } from "./eigs.ts";
import { eos } from "./eos.ts";
import { shareFiles } from "./files.ts";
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

const isFirst = (knownLaunch()?.index ?? 0) === 0;

/** Refuses unless all ranks have the same command line, but for their threads. */
async function join(job: Job): Promise<Ranks> {
  const ranks = await Ranks.joined(job);
  const shared = Deno.args.filter((arg, k) => !arg.startsWith("--threads") && Deno.args[k - 1] !== "--threads");
  if (ranks.areAlike(shared)) return ranks;
  const lines = ranks.gather(new TextEncoder().encode(shared.join(" "))).map((line) => new TextDecoder().decode(line));
  const odd = Math.max(1, lines.findIndex((line) => line !== lines[0]));
  throw new InputError(
    `rank ${odd} was given "${lines[odd]}", and the first "${lines[0]}"`,
    `Give all ranks the same arguments. For separate runs, set ${MPI_SWITCH}=off`,
  );
}

/** Nothing on a rank that has no part in the command. */
async function run(command: Command, args: Arguments): Promise<Outcome | undefined> {
  using display = new ProgressDisplay();
  const quiet = args.has("quiet") || !isFirst;
  const options = quiet ? {} : { onProgress: (step: Progress): void => display.show(step) };
  await loadLibrary(new Job(options));
  const all = await join(new Job(options)), ranks = command.alone ? Ranks.ALONE : all;
  if (command.alone && !isFirst) return undefined;
  shareFiles(ranks);
  const work = (): Promise<Outcome> => command.run(args, options, (line) => quiet || display.say(line));
  const outcome = await (command.alone ? Ranks.alone(work, true) : work());
  const json = { ...outcome.json, ...ranks.count > 1 && { ranks: ranks.count } };
  if (command.withoutDevice) return { ...outcome, json };
  const { device, note } = chooseDevice(args.device().kind);
  return { ...outcome, json: { ...json, device }, notes: [...outcome.notes ?? [], ...note ? [note] : []] };
}

async function show(text: string, status = 0): Promise<number> {
  await join(new Job());
  if (isFirst) (status === 0 ? console.log : console.error)("%s", text);
  return status;
}

async function main([name, ...rest]: string[]): Promise<number> {
  if (name === undefined) return show(overview(), 2);
  if (["--help", "-h", "help", "--version"].includes(name)) {
    if (Object.hasOwn(COMMANDS, rest[0])) return main([rest[0], "--help"]);
    return show(name === "--version" ? `pafnuty ${manifest.version}` : overview());
  }
  if (!Object.hasOwn(COMMANDS, name)) {
    throw new InputError(
      `there is no command ${quote(name)}`,
      `Start with one of: ${Object.keys(COMMANDS).join(", ")}`,
    );
  }
  if (rest.includes("--help") || rest.includes("-h")) return show(helpFor(name, COMMANDS[name]));
  const args = new Arguments(name, COMMANDS[name], rest), outcome = await run(COMMANDS[name], args);
  if (outcome === undefined) return 0;
  if (isFirst) {
    const output = args.has("json") ? JSON.stringify(outcome.json, null, 2) : outcome.text;
    if (output !== "") console.log("%s", output);
    for (const note of outcome.notes ?? []) console.error("note: %s", note);
    if (outcome.failure !== undefined) console.error("pafnuty: %s", outcome.failure);
  }
  return outcome.failure === undefined ? 0 : 1;
}

try {
  Deno.exitCode = await main(Deno.args);
} catch (error) {
  // Anything but these is our own fault, and its trace is wanted.
  const expected = error instanceof InputError || error instanceof NativeError ||
    (error instanceof Error && error.message.includes("(os error"));
  const place = isFirst ? "" : `on rank ${knownLaunch()!.index}: `;
  const message = `pafnuty: ${place}${expected ? error.message : (error as Error).stack ?? error}`;
  Deno.exitCode = error instanceof InputError ? 2 : 1;
  endRanks(message, Deno.exitCode);
  console.error("%s", message);
}
