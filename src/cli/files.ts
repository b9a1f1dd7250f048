// Reading and writing the user's files, with errors that say what to do. Of several ranks, only the first opens any.

import { withRoom } from "../core/arrays.ts";
import { InputError } from "../core/errors.ts";
import { MAX_TEXT_BYTES } from "../formats/text.ts";
import { fromFirst } from "../native/first_rank.ts";
import { Ranks } from "../native/ranks.ts";

export type Content = Iterable<string | Uint8Array> | AsyncIterable<Uint8Array>;

const WRITE_CHARACTERS = 1 << 20;
/** With the exit status that a shell gives each. */
const SIGNALS = [["SIGINT", 130], ["SIGTERM", 143]] as const;

let ranks = Ranks.ALONE;

/** From now on, these ranks read and check files together, and all get what the first finds. */
export function shareFiles(among: Ranks): void {
  ranks = among;
}

export function readInput(file: string, limit = MAX_TEXT_BYTES): Uint8Array {
  return fromFirst(ranks, () => readWhole(file, limit));
}

/** What tells a file from every other, by whatever name. Nothing if it does not exist. */
export function fileKey(file: string): string | undefined {
  return fromFirst(ranks, () => {
    const found = statOf(file);
    return found && `${found.dev} ${found.ino}`;
  });
}

export function exists(file: string): boolean {
  return fileKey(file) !== undefined;
}

function readWhole(file: string, limit: number): Uint8Array {
  try {
    const { size, isDirectory, isFile } = Deno.statSync(file);
    if (isDirectory) throw new InputError("this is a folder", "Give a file", { file });
    const bytes = size > limit ? undefined : isFile ? Deno.readFileSync(file) : readStream(file, limit);
    if (bytes === undefined) throw new InputError("the file is too large", `Give at most ${limit} bytes`, { file });
    return bytes;
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`the file cannot be read: ${reasonOf(error)}`, "Check its name and permissions", { file });
  }
}

/** The names of what is not itself a folder, or nothing if the path is no folder. */
export function listFolder(path: string): string[] | undefined {
  return fromFirst(ranks, () => {
    if (!statOf(path)?.isDirectory) return undefined;
    try {
      return [...Deno.readDirSync(path)].filter(({ isDirectory }) => !isDirectory).map(({ name }) => name);
    } catch (error) {
      throw new InputError(`the folder cannot be read: ${reasonOf(error)}`, "Check its permissions", { file: path });
    }
  });
}

/** The first bytes of a plain file. Any other gives none, and `readInput` then says what is wrong with it. */
export function readStart(file: string, length: number): Uint8Array {
  return fromFirst(ranks, () => {
    try {
      if (!Deno.statSync(file).isFile) return new Uint8Array();
      using stream = Deno.openSync(file);
      const bytes = new Uint8Array(length);
      return bytes.subarray(0, stream.readSync(bytes) ?? 0);
    } catch {
      return new Uint8Array();
    }
  });
}

/** The bytes of a pipe or a device, or nothing if there are more than `limit`. */
function readStream(path: string, limit: number): Uint8Array | undefined {
  using stream = Deno.openSync(path);
  let bytes = new Uint8Array(0);
  for (let length = 0; length <= limit;) {
    bytes = withRoom(bytes, length + (1 << 16));
    const count = stream.readSync(bytes.subarray(length));
    if (count === null) return bytes.subarray(0, length);
    length += count;
  }
}

/** Refuses before any work an output that cannot be written, or that would replace one of `inputs`. */
export function checkOutput(file: string, inputs: string[]): void {
  fromFirst(ranks, () => {
    const existing = statOf(file);
    if (existing && !existing.isFile) throw new InputError("this is not a plain file", "Choose another name", { file });
    if (existing && inputs.map(statOf).some((input) => input?.ino === existing.ino && input.dev === existing.dev)) {
      throw new InputError("the output would replace an input", "Choose another name", { file });
    }
    try {
      const draft = draftOf(file);
      Deno.openSync(draft, { write: true, createNew: true }).close();
      Deno.removeSync(draft);
    } catch (error) {
      throw new InputError(`the file cannot be written: ${reasonOf(error)}`, "Check its folder", { file });
    }
  });
}

/** Writes every file in full before it replaces any. A failure or a signal leaves no draft behind. */
export async function writeOutputs(outputs: [file: string, content: Content][]): Promise<void> {
  if (ranks.index > 0) return;
  const drafts = outputs.map(([file]) => draftOf(file));
  using cleanUp = new DisposableStack();
  const removeDrafts = (): void => drafts.filter(statOf).forEach((draft) => Deno.removeSync(draft));
  cleanUp.defer(removeDrafts);
  // At any other time there is nothing to tidy, and the signal's own action is the quickest.
  for (const [signal, status] of SIGNALS) {
    const stop = (): void => (removeDrafts(), Deno.exit(status));
    Deno.addSignalListener(signal, stop);
    cleanUp.defer(() => Deno.removeSignalListener(signal, stop));
  }
  for (const [k, [, content]] of outputs.entries()) await writeAll(drafts[k], content);
  outputs.forEach(([file], k) => Deno.renameSync(drafts[k], targetOf(file)));
}

/** As this rank sees it. */
export function statOf(file: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(file);
  } catch {
    return undefined;
  }
}

/** A link is written through, not replaced. */
function targetOf(file: string): string {
  return statOf(file) ? Deno.realPathSync(file) : file;
}

function draftOf(file: string): string {
  return targetOf(file).replace(/[^/]*$/, `.pafnuty-${crypto.randomUUID()}`);
}

async function writeAll(path: string, content: Content): Promise<void> {
  using file = Deno.openSync(path, { write: true, createNew: true });
  let pending = "";
  const flush = async (bytes: Uint8Array = new Uint8Array()): Promise<void> => {
    for (const piece of [new TextEncoder().encode(pending), bytes]) {
      for (let done = 0; done < piece.length;) {
        done += await file.write(piece.subarray(done, done + 16 * WRITE_CHARACTERS));
      }
    }
    pending = "";
  };
  if (Symbol.asyncIterator in content) {
    for await (const piece of content) await flush(piece);
  } else {
    for (const piece of content) {
      if (typeof piece !== "string") await flush(piece);
      else if ((pending += piece).length > WRITE_CHARACTERS) await flush();
    }
  }
  await flush();
  await file.sync();
}

export function writeBytes(sink: { writeSync(bytes: Uint8Array): number }, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) done += sink.writeSync(bytes.subarray(done));
}

/** The system's words, without the call that Deno appends. */
function reasonOf(error: unknown): string {
  return (error as Error).message.replace(/ \(os error.*/s, "").toLowerCase();
}
