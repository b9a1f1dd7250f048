// Finds each element's pseudopotential among the files and folders that a user names.

import { atomicNumberOf, symbolOf } from "../atoms/periodic_table.ts";
import type { Pseudopotential } from "../atoms/pseudopotential.ts";
import { InputError } from "../core/errors.ts";
import { openPseudoFile, type PseudoFile } from "./pseudo_file.ts";
import { MAX_PSEUDO_BYTES } from "./pseudo_tables.ts";

/** The caller opens the files, so that this layer needs no permission. */
export interface FileAccess {
  /** The names of the files in a folder, or nothing if the path is not a folder. */
  list(path: string): string[] | undefined;
  /** Throws an InputError if the file cannot be read, or has more than `limit` bytes. */
  read(path: string, limit: number): Uint8Array;
}

/** Where Debian's cp2k-data keeps its table. */
export const DEBIAN_GTH_TABLE = "/usr/share/cp2k/GTH_POTENTIALS";

/** The files of a folder that are looked into. Hidden ones are not. */
const PSEUDO_NAME = /^[^.].*(\.(upf|psp8|gth|xml|lps|recpot)|-q\d+)$|^GTH_POTENTIALS$/i;

/**
 * The potential of each element, by atomic number. A file's content tells its element. A file of one element that is
 * named itself comes before one in a folder, and that before a table. Within folders, .lps comes before .recpot, and both
 * after the other formats unless `local` ones are wanted. Two of the same standing are an error.
 */
export function findPseudopotentials(
  elements: readonly number[],
  paths: readonly string[],
  access: FileAccess,
  gthFamily?: string,
  local = false,
): Map<number, Pseudopotential> {
  const named = new Map<string, PseudoFile>(), listed = new Map<string, PseudoFile>();
  const open = (path: string): PseudoFile => openPseudoFile(access.read(path, MAX_PSEUDO_BYTES), path);
  for (const path of paths) {
    const names = access.list(path);
    if (!names) named.set(path, open(path));
    for (const name of names?.filter((name) => PSEUDO_NAME.test(name)).sort() ?? []) {
      const file = `${path.replace(/\/+$/, "")}/${name}`;
      listed.set(file, openListed(file, name, open));
    }
  }
  const endingOf = ({ file }: PseudoFile): string => /\.(lps|recpot)$/i.exec(file!)?.[1].toLowerCase() ?? "";
  const byFormat = (local ? ["lps", "recpot", ""] : ["", "lps", "recpot"])
    .map((ending) => [...listed.values()].filter((file) => endingOf(file) === ending));
  const ranks = [false, true].flatMap((isTable) =>
    [[...named.values()], ...byFormat].map((files) => files.filter((file) => file.elements.length > 1 === isTable))
  );
  const candidates = elements.map((element) =>
    ranks.map((files) => files.filter((file) => file.elements.includes(element))).find((files) => files.length > 0)
  );
  const missing = elements.filter((_, k) => !candidates[k]).map(symbolOf);
  if (missing.length > 0) {
    const cause = `there is no pseudopotential for ${missing.join(", ")} in ${paths.join(", ")}`;
    const names = local ? "*.lps or *.recpot" : "*.upf, *.psp8 or *.gth";
    throw new InputError(cause, `Add a file for each, or a folder of ${names} files`);
  }
  return new Map(elements.map((element, k) => {
    const files = candidates[k]!;
    if (files.length === 1) return [element, files[0].read(element, gthFamily)];
    const cause = `there are ${files.length} pseudopotentials for ${symbolOf(element)}: ${
      files.map(({ file }) => file).join(", ")
    }`;
    throw new InputError(cause, "Name just one of these files, which then comes before any folder or table");
  }));
}

/** A file in a folder that cannot be opened is a fault only for the element that its name starts with. */
function openListed(file: string, name: string, open: (path: string) => PseudoFile): PseudoFile {
  try {
    return open(file);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const element = atomicNumberOf(/^[\d_-]*([a-z]*)/i.exec(name)![1]);
    const read = (): never => {
      throw error;
    };
    return { file, elements: element ? [element] : [], read };
  }
}
