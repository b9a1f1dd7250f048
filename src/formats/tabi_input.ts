// A TABI-PB input file: one keyword and its value a line.

import { InputError, type InputLocation } from "../core/errors.ts";
import { decodeText, forEachLine, parseDecimal, quote } from "./text.ts";

const PHYSICS = ["pdie", "sdie", "bulk", "temp", "srad"] as const;
/** `den` is the older programs' density of vertices, and so not another name for the grid scale `sdens`. */
const TUNING = ["sdens", "den", "tree_degree", "tree_theta", "tree_max_per_leaf"] as const;
const OUTPUTS = ["vtk", "csv", "csv_headers", "timers"] as const;
const SYNONYMS = new Map(Object.entries({
  pqr: "mol",
  fname: "mol",
  probe_radius: "srad",
  epsp: "pdie",
  epsw: "sdie",
  bulk_strength: "bulk",
  order: "tree_degree",
  maxparnode: "tree_max_per_leaf",
  mac: "tree_theta",
}));
/** What the older programs, whose files have `fname`, take where the file says nothing. */
const OLDER_DEFAULTS = { temp: 300, srad: 1.4 };

export interface TabiInput {
  molecule: { path: string; location: InputLocation };
  /** `bulk` is the ionic strength in mol/L. */
  physics: Record<(typeof PHYSICS)[number], number>;
  tuning: Partial<Record<(typeof TUNING)[number] | "precondition", number>>;
  outputs: (typeof OUTPUTS)[number][];
  prefix: string;
  /** What was skipped or assumed. */
  notes: string[];
}

export function parseTabiInput(content: string | Uint8Array, file?: string): TabiInput {
  const physics: Partial<TabiInput["physics"]> = {}, tuning: TabiInput["tuning"] = {}, notes: string[] = [];
  const outputs: TabiInput["outputs"] = [], lineOf = new Map<string, number>();
  let molecule: TabiInput["molecule"] | undefined, prefix = "output", older = false;
  forEachLine(decodeText(content, file), (text, line) => {
    const [, first, rest] = /^(\S*)\s*(.*)$/s.exec(text.replace(/(^|\s)[#!].*/s, "").trim())!;
    const written = first.toLowerCase(), keyword = SYNONYMS.get(written) ?? written, location = { file, line };
    const value = (): string => {
      if (rest === "") throw new InputError(`${written} has no value`, "Give it on the same line", location);
      return rest.replace(/^"(.*)"$/, "$1");
    };
    const choice = <Choice extends string>(choices: readonly Choice[]): Choice => {
      const word = value().toLowerCase();
      if (isAmong(word, choices)) return word;
      throw new InputError(`${written} is ${quote(value())}`, `Choose one of: ${choices.join(", ")}`, location);
    };
    if (keyword === "") return;
    if (keyword === "outdata") return void outputs.push(choice(OUTPUTS));
    if (keyword === "nonpolar") return void notes.push("nonpolar has no effect: the energies are electrostatic.");
    if (isAmong(keyword, PHYSICS)) physics[keyword] = parseDecimal(value(), `value of ${written}`, location);
    else if (isAmong(keyword, TUNING)) tuning[keyword] = parseDecimal(value(), `value of ${written}`, location);
    else if (keyword === "precondition") tuning.precondition = Number(/^(on|true)$/i.test(value()));
    else if (keyword === "output_prefix") prefix = value().toLowerCase();
    else if (keyword === "mol") {
      older = written === "fname";
      molecule = { path: older && !/\.pqr$/i.test(value()) ? `${value()}.pqr` : value(), location };
    } else if (keyword === "mesh") {
      if (choice(["ses", "skin"]) === "skin") {
        const cause = "mesh skin asks for the skin surface, which Pafnuty does not have";
        throw new InputError(cause, "Write mesh ses for the solvent-excluded surface", location);
      }
    } else if (keyword === "read" || keyword === "elec") {
      throw new InputError("this is an APBS input file", "Run it with pafnuty apbs", location);
    } else return void notes.push(`Line ${line} is skipped: ${quote(first)} is not a keyword of TABI-PB.`);
    if (lineOf.has(keyword)) notes.push(`Line ${line} replaces the ${keyword} of line ${lineOf.get(keyword)}.`);
    lineOf.set(keyword, line);
  });
  for (const keyword of older ? ["temp", "srad"] as const : []) {
    if (physics[keyword] !== undefined) continue;
    physics[keyword] = OLDER_DEFAULTS[keyword];
    notes.push(`The file has the older keywords and no ${keyword}, so that is ${physics[keyword]}.`);
  }
  const missing = [...molecule ? [] : ["mol"], ...PHYSICS.filter((keyword) => physics[keyword] === undefined)];
  if (missing.length > 0) {
    const remedy = "Give each on a line of its own, with a space before its value";
    throw new InputError(`the file lacks ${missing.join(", ")}`, remedy, { file });
  }
  return { molecule: molecule!, physics: physics as TabiInput["physics"], tuning, outputs, prefix, notes };
}

function isAmong<Word extends string>(word: string, words: readonly Word[]): word is Word {
  return words.includes(word as Word);
}
