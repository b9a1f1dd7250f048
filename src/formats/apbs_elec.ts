// One `elec` block of an APBS input file.

import { InputError, type InputLocation } from "../core/errors.ts";
import type { Tokens } from "./apbs_tokens.ts";
import { quote } from "./text.ts";

export type Triple = [number, number, number];

/** Charge in e, concentration in mol/L, radius in Å. */
export interface Ion {
  charge: number;
  conc: number;
  radius: number;
}

export interface WriteStatement {
  type: string;
  format: string;
  stem: string;
  location: InputLocation;
}

/** The finest grid of a block, as far as it is given. Lengths are in Å. */
export interface GridSettings {
  counts?: Triple;
  spacing?: Triple;
  lengths?: Triple;
  /** A point, or the number of a molecule. */
  centre?: Triple | number;
}

export interface ElecBlock {
  name?: string;
  location: InputLocation;
  type: "tabi" | "mg-auto" | "mg-manual" | "mg-para";
  /** Counted from 1. */
  mol: number;
  pdie: number;
  sdie: number;
  srad: number;
  temp: number;
  ions: Ion[];
  /** Whether it takes its boundary values from the block before. */
  focused: boolean;
  forces: boolean;
  vtk: boolean;
  grid: GridSettings;
  writes: WriteStatement[];
  /** The keywords that only tune APBS's grids, meshes and trees. */
  tuning: string[];
}

const TYPES = new Map<string, ElecBlock["type"]>([
  ["tabi", "tabi"],
  ["bem", "tabi"],
  ["bem-manual", "tabi"],
  ["mg-auto", "mg-auto"],
  ["mg-manual", "mg-manual"],
  ["mg-para", "mg-para"],
]);
const REQUIRED = ["mol", "pdie", "sdie", "srad", "temp"] as const;
const TUNING_NUMBERS = "nlev ofrac async etol swin sdens tree_order tree_n0 mac".split(" ");
const OTHER_PHYSICS: [keywords: string, physics: string, remedy?: string][] = [
  ["npbe nrpbe", "the nonlinear equation", "Write lpbe if the linear one will do; without ions they are the same"],
  ["lrpbe", "the regularised equation of the finite-element solver", "Write lpbe"],
  ["smpbe", "ions of finite size", "Write lpbe if point ions will do"],
  ["usemap", "coefficients from a map"],
  ["zmem lmem mdie memv", "a membrane"],
  ["fe-manual", "the finite-element solver", "Write mg-auto or tabi, without the finite-element keywords"],
  ["mg-dummy", "maps of a grid's coefficients"],
  ["geoflow geoflow-auto geoflow-manual", "the geometric-flow surface"],
  ["pbam pbam-auto pbsam pbsam-auto", "the multipole model of many bodies"],
  ["pygbe", "PyGBe's regions and meshes"],
];

/** Reads from after `elec` to its `end`. */
export function readElec(tokens: Tokens): ElecBlock {
  const { location } = tokens, name = tokens.accept("name") ? tokens.text("the block's name") : undefined;
  const word = tokens.word("the block's type"), type = TYPES.get(word);
  if (type === undefined) {
    throw otherPhysics(tokens, word) ??
      tokens.fault(`${quote(word)} is not a type of elec block`, "Start it with mg-auto, mg-manual, mg-para or tabi");
  }
  const block: ElecBlock = {
    ...{ name, location, type, mol: NaN, pdie: NaN, sdie: NaN, srad: NaN, temp: NaN },
    ...{ ions: [], focused: false, forces: false, vtk: false, grid: {}, writes: [], tuning: [] },
  };
  while (!tokens.accept("end")) {
    const keyword = tokens.word("the end of the elec block");
    if (readTuning(tokens, keyword, block)) block.tuning.push(keyword);
    else readStatement(tokens, keyword, block);
  }
  const missing = REQUIRED.filter((keyword) => Number.isNaN(block[keyword]));
  if (missing.length === 0) return block;
  throw new InputError(`this elec block lacks ${missing.join(", ")}`, "Give each with its value", location);
}

function readStatement(tokens: Tokens, keyword: string, block: ElecBlock): void {
  switch (keyword) {
    case "lpbe":
      return;
    case "mol":
      block.mol = tokens.integer(keyword, 1);
      return;
    case "pdie":
    case "sdie":
    case "srad":
    case "temp":
      block[keyword] = tokens.number(keyword);
      return;
    case "ion":
      block.ions.push(readIon(tokens));
      return;
    case "srfm": {
      const surface = tokens.choice(keyword, ["mol", "smol", "spl2", "spl4", "0", "1", "2"]);
      if (!/spl|2/.test(surface)) return;
      throw tokens.lacking(`srfm ${surface}`, "a spline surface", "Write srfm mol if a sharp surface will do");
    }
    case "mesh": {
      const surface = tokens.choice(keyword, ["ses", "msms", "skin", "0", "1", "2"]);
      if (!/skin|2/.test(surface)) return;
      throw tokens.lacking(`mesh ${surface}`, "the skin surface", "Write mesh ses for the solvent-excluded surface");
    }
    case "calcenergy":
      tokens.choice(keyword, ["no", "total", "comps", "0", "1", "2"]);
      return;
    case "calcforce":
      block.forces = !/no|0/.test(tokens.choice(keyword, ["no", "total", "comps", "0", "1", "2"]));
      return;
    case "outdata":
      block.vtk = tokens.choice(keyword, ["0", "1"]) === "1";
      return;
    case "write": {
      const { location } = tokens, type = tokens.word("the type of write"), format = tokens.word("the format of write");
      block.writes.push({ type, format, stem: tokens.text("the file name of write"), location });
      return;
    }
    case "writemat":
      throw tokens.lacking(keyword, "the matrix of a grid", "Remove the statement");
  }
  const unclosed = ["elec", "apolar", "print", "read", "quit"].includes(keyword);
  throw otherPhysics(tokens, keyword) ?? tokens.fault(
    `${quote(keyword)} is not a keyword of an elec block`,
    unclosed ? "Close the block before it with end" : "Correct it, or start a comment with #",
  );
}

/** Returns whether the keyword is one of those that leave the model as it is. */
function readTuning(tokens: Tokens, keyword: string, block: ElecBlock): boolean {
  const { grid } = block, triple = (read: () => number): Triple => [read(), read(), read()];
  const numbers = (): Triple => triple(() => tokens.number(keyword));
  const centre = (): Triple | number => tokens.accept("mol") ? tokens.integer(`${keyword} mol`, 1) : numbers();
  if (TUNING_NUMBERS.includes(keyword)) tokens.number(keyword);
  else if (keyword === "dime") grid.counts = triple(() => tokens.integer(keyword, 2));
  else if (keyword === "grid") grid.spacing = numbers();
  else if (keyword === "glen" || keyword === "fglen") grid.lengths = numbers();
  else if (keyword === "gcent" || keyword === "fgcent") grid.centre = centre();
  else if (keyword === "cglen" || keyword === "pdime") numbers();
  else if (keyword === "cgcent") centre();
  else if (keyword === "chgm") tokens.choice(keyword, ["spl0", "spl2", "spl4", "0", "1", "2"]);
  else if (keyword === "bcfl") {
    const boundary = tokens.choice(keyword, ["zero", "sdh", "mdh", "focus", "mem", "map", "0", "1", "2", "4"]);
    if (boundary === "mem") throw tokens.lacking("bcfl mem", "a membrane");
    if (boundary === "map") throw tokens.lacking("bcfl map", "boundary values from a map");
    block.focused = boundary === "focus" || boundary === "4";
  } else return keyword === "useaqua";
  return true;
}

/** `charge Q conc C radius R` in any order, or `Q C R`. */
function readIon(tokens: Tokens): Ion {
  const fields = ["charge", "conc", "radius"] as const, ion = { charge: NaN, conc: NaN, radius: NaN };
  const named = fields.some((field) => field === tokens.peek());
  for (const inOrder of fields) {
    const field = named ? tokens.choice("the ion's keyword", fields.filter((key) => Number.isNaN(ion[key]))) : inOrder;
    ion[field] = tokens.number(`ion ${field}`);
    if (field !== "charge" && ion[field] < 0) throw tokens.fault(`ion ${field} is ${ion[field]}`, "Give 0 or more");
  }
  return ion;
}

function otherPhysics(tokens: Tokens, keyword: string): InputError | undefined {
  const entry = OTHER_PHYSICS.find(([keywords]) => keywords.split(" ").includes(keyword));
  return entry && tokens.lacking(keyword, entry[1], entry[2]);
}
