// Tells the format of a pseudopotential, and its elements, from the content of its file.

import { atomicNumberOf, symbolOf } from "../atoms/periodic_table.ts";
import type { Pseudopotential } from "../atoms/pseudopotential.ts";
import { InputError } from "../core/errors.ts";
import { checkKeys } from "../core/validate.ts";
import type * as inputs from "../dft/inputs.ts";
import { chooseGthEntry, parseGthTable } from "./gth.ts";
import { MAX_PSEUDO_BYTES, NORM_CONSERVING_REMEDY } from "./pseudo_tables.ts";
import { parsePsp8 } from "./psp8.ts";
import { parseRecpot, RECPOT, recpotElement } from "./recpot.ts";
import { findElement } from "./structure_fields.ts";
import { decodeText, quote } from "./text.ts";
import { parseUpf } from "./upf.ts";

/** A file of one potential, or a table of many. */
export interface PseudoFile {
  file?: string;
  /** The atomic numbers that it serves. */
  elements: number[];
  /** `gthFamily` picks among the entries of a table. */
  read(atomicNumber: number, gthFamily?: string): Pseudopotential;
}

export const DEFAULT_GTH_FAMILY = "GTH-PBE";

const UPF = /<(UPF\s|PP_INFO|PP_HEADER)/i;
const UPF_ELEMENT = /<PP_HEADER(?:\s[^<]*?\belement\s*=\s*["']\s*|\s*>\s*\d+[^\r\n]*\s+)([a-z]+)/i;
const PAW_XML = /<paw_(setup|dataset)\b/i;
const PAW_ELEMENT = /<atom\s[^>]*?symbol\s*=\s*["']\s*([a-z]+)/i;
/** A title, then a line that starts with two charges, and one that starts with five whole numbers. */
const ABINIT =
  /^\s*(?:\S[^\r\n]*[\r\n]\s*){0,2}?(\d+)(?:\.0*)?(?:[ed]\+?0+)?[ \t]+[\d.][^\r\n]*[\r\n]\s*(?:-?\d+[ \t]+){4}\d/i;
const GTH = /^[ \t\ufeff]*[a-z]{1,2}[ \t]+(GTH|[a-z][^\r\n]*[\r\n]\s*(\d+\s+){1,4}\d*\.\d+[ \t]+\d\s)/im;

/**
 * Reads a norm-conserving pseudopotential from UPF 1 or 2, psp8, or a GTH table of CP2K, or a local one from .lps or
 * .recpot. A table needs the symbol of the `element`, and takes a `family`: "GTH-PBE" by default, or a full name such as
 * "GTH-BLYP-q1". `file` is the name in messages.
 *
 * @example
 * ```ts
 * import assert from "node:assert";
 * import { parsePseudopotential } from "@pafnuty/pafnuty/formats";
 *
 * const hydrogen = parsePseudopotential("H GTH-PBE-q1\n1\n0.2 2 -4.1789 0.7245\n0");
 * assert(hydrogen.atomicNumber === 1 && hydrogen.valence === 1);
 * ```
 */
export function parsePseudopotential(
  content: string | Uint8Array,
  options: { file?: string; element?: string; family?: string } = {},
): inputs.Pseudopotential {
  if (typeof options !== "object") throw new InputError("the options are not an object", "Give the name as { file }");
  checkKeys(options, ["file", "element", "family"]);
  const { file, element, family } = options, { elements, read } = openPseudoFile(content, file, element);
  if (element === undefined && elements.length > 1) {
    throw new InputError(`the table has ${elements.length} elements`, 'Choose one, as in { element: "Si" }', { file });
  }
  const atomicNumber = element === undefined ? elements[0] : atomicNumberOf(String(element));
  if (atomicNumber) return read(atomicNumber, family);
  throw new InputError(`there is no element ${quote(String(element))}`, 'Give a symbol, such as "Si"');
}

/**
 * Only a table's names, or one potential's element, are read at first. So a folder may hold files that are refused.
 * `symbol` serves a file that does not tell its element.
 */
export function openPseudoFile(content: string | Uint8Array, file?: string, symbol?: string): PseudoFile {
  const text = decodeText(content, file, MAX_PSEUDO_BYTES);
  if (RECPOT.test(text)) {
    const element = recpotElement(text, file) ?? atomicNumberOf(String(symbol));
    if (element) return singleFile(element, () => parseRecpot(text, element, file), file);
    throw new InputError("the file does not tell its element", "Start its name with the symbol, as in Al.recpot", {
      file,
    });
  }
  if (PAW_XML.test(text)) {
    return singleFile(findElement(PAW_ELEMENT.exec(text)?.[1] ?? ""), () => refusePaw(file), file);
  }
  if (UPF.test(text)) {
    const afterInfo = text.slice(Math.max(0, text.search(/<\/PP_INFO/i)));
    return singleFile(findElement(UPF_ELEMENT.exec(afterInfo)?.[1] ?? ""), () => parseUpf(text, file), file);
  }
  const abinit = ABINIT.exec(text.slice(0, 2000));
  if (abinit || /\.(psp8|lps)$/i.test(file ?? "")) {
    return singleFile(
      abinit && symbolOf(Number(abinit[1])) ? Number(abinit[1]) : undefined,
      () => parsePsp8(text, file),
      file,
    );
  }
  if (!GTH.test(text)) {
    const cause = text.trim() === "" ? "the file is empty" : "the file is not in a known format of pseudopotentials";
    throw new InputError(cause, "Give UPF, psp8, lps, recpot, or GTH as in CP2K's tables", { file });
  }
  const entries = parseGthTable(text, file);
  return {
    file,
    elements: [...new Set(entries.map((entry) => entry.atomicNumber))],
    read: (atomicNumber, family = DEFAULT_GTH_FAMILY) => chooseGthEntry(entries, atomicNumber, family, file).read(),
  };
}

/** If a glance did not find the element, the whole reader does, or says what is wrong. */
function singleFile(element: number | undefined, parse: () => Pseudopotential, file?: string): PseudoFile {
  const read = (atomicNumber: number): Pseudopotential => {
    const potential = parse();
    if (potential.atomicNumber === atomicNumber) return potential;
    const cause = `the pseudopotential is for ${symbolOf(potential.atomicNumber)}`;
    throw new InputError(cause, `Give one for ${symbolOf(atomicNumber)}`, { file });
  };
  return { file, elements: [element ?? parse().atomicNumber], read };
}

function refusePaw(file?: string): never {
  throw new InputError("the pseudopotential is a PAW dataset", NORM_CONSERVING_REMEDY, { file });
}
