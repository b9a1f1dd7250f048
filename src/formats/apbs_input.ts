// An APBS input file: `read`, `elec` and `print` sections, up to `quit`.

import { InputError, type InputLocation } from "../core/errors.ts";
import { type ElecBlock, readElec } from "./apbs_elec.ts";
import { Tokens } from "./apbs_tokens.ts";
import { quote } from "./text.ts";

export interface PrintStatement {
  quantity: "energy" | "force";
  /** `block` is an index into the blocks. */
  terms: { sign: 1 | -1; block: number }[];
  location: InputLocation;
}

export interface ApbsInput {
  molecules: { path: string; location: InputLocation }[];
  blocks: ElecBlock[];
  prints: PrintStatement[];
}

const APOLAR = "the non-polar energy";
const ONLY_PQR = "Give charges and radii in a PQR file, and read it with mol pqr";

/** Refuses whatever asks for another model than the linear equation on a sharp surface. */
export function parseApbsInput(content: string | Uint8Array, file?: string): ApbsInput {
  const tokens = new Tokens(content, file), input: ApbsInput = { molecules: [], blocks: [], prints: [] };
  while (tokens.peek() !== undefined && !tokens.accept("quit")) {
    const section = tokens.word("a section");
    if (section === "read") readMolecules(tokens, input.molecules);
    else if (section === "elec") input.blocks.push(readElec(tokens));
    else if (section === "print") input.prints.push(readPrint(tokens, input.blocks));
    else if (section === "apolar") throw tokens.lacking(section, APOLAR, "Remove the block and its print");
    else {
      throw tokens.fault(
        `${quote(section)} does not start a section of an APBS file`,
        "Start one with read, elec or print, and a comment with #",
      );
    }
  }
  if (input.blocks.length === 0) throw new InputError("the file has no elec block", "Give an APBS input", { file });
  for (const { mol, grid: { centre }, location } of input.blocks) {
    const last = Math.max(mol, typeof centre === "number" ? centre : 0), count = input.molecules.length;
    if (last <= count) continue;
    throw new InputError(`this block uses mol ${last}, but the file reads ${count}`, "Add it under read", location);
  }
  return input;
}

function readMolecules(tokens: Tokens, molecules: ApbsInput["molecules"]): void {
  while (!tokens.accept("end")) {
    const keyword = tokens.word("the end of the read section");
    if (["diel", "kappa", "charge", "pot"].includes(keyword)) {
      throw tokens.lacking(`read ${keyword}`, "input from a map");
    }
    if (keyword === "mesh") throw tokens.lacking("read mesh", "the finite-element solver");
    if (keyword === "parm") throw tokens.lacking("read parm", "force-field parameters", ONLY_PQR);
    if (keyword !== "mol") {
      throw tokens.fault(
        `${quote(keyword)} is not a keyword of the read section`,
        "Write mol pqr FILE, with a name that has spaces in double quotes, and close the section with end",
      );
    }
    const format = tokens.word("the molecule's format");
    if (format !== "pqr") throw tokens.fault(`the format of mol is ${quote(format)}`, ONLY_PQR);
    molecules.push({ path: tokens.text("the molecule's file"), location: tokens.location });
  }
}

function readPrint(tokens: Tokens, blocks: ElecBlock[]): PrintStatement {
  const { location } = tokens;
  const what = tokens.choice("print", ["elecenergy", "energy", "elecforce", "force", "apolenergy", "apolforce"]);
  if (what.startsWith("apol")) throw tokens.lacking(`print ${what}`, APOLAR, "Remove the statement");
  const terms: PrintStatement["terms"] = [];
  for (let operator = "+"; operator !== "end"; operator = tokens.choice("the print's operator", ["+", "-", "end"])) {
    terms.push({ sign: operator === "+" ? 1 : -1, block: readReference(tokens, blocks) });
  }
  return { quantity: what.endsWith("energy") ? "energy" : "force", terms, location };
}

function readReference(tokens: Tokens, blocks: ElecBlock[]): number {
  const word = tokens.word("the name of a block");
  const found = [...blocks.keys()]
    .filter((k) => /^\d+$/.test(word) ? k + 1 === Number(word) : blocks[k].name?.toLowerCase() === word);
  if (found.length === 1) return found[0];
  if (found.length > 1) throw tokens.fault(`${found.length} blocks are named ${quote(word)}`, "Give each its own name");
  throw tokens.fault(
    `no elec block before this print is ${quote(word)}`,
    "Give a block's name or its number from 1, with spaces around + and -",
  );
}
