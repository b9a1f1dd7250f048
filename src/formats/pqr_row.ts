// One ATOM or HETATM line of a PQR file.

import { InputError, type InputLocation } from "../core/errors.ts";
import { LAYOUT, notPqr, PdbLikeness } from "./pqr_checks.ts";
import { isDecimal, parseDecimal } from "./text.ts";

export const ATOM_RECORD = /^(ATOM|HETATM)(?=[\s\d*]|[A-Z][A-Z\d]{4}\s|$)/i;

const ELEMENT = /^(?!nan|inf)[A-Z]{1,2}(\d?[+-])?$/i;
const FIELD_NAMES = ["x coordinate", "y coordinate", "z coordinate", "charge", "radius"];
/** x, y and z in columns 31 to 54. */
const COLUMNS = /^.{30}([ \d-]{4}\.\d{3}){3}/;
const PDB_COLUMNS = /^.{54}([ \d-]{3}\.\d\d){2}(\s|$)/;

export interface AtomRow {
  location: InputLocation;
  /** The fields from the serial to the residue number. */
  names: string[];
  /** x, y, z, charge and radius, as written and as numbers. */
  numbers: string[];
  values: number[];
  atom: string;
  residue: string;
  pdbLikeness: number;
}

/** The numbers are found from the line's end, since the names before them vary the most. */
export function readAtomRow(text: string, location: InputLocation): AtomRow {
  const inColumns = COLUMNS.test(text),
    fields = inColumns ? splitColumns(text) : splitFields(text.replace(ATOM_RECORD, ""));
  const hasElement = fields.length > 5 && ELEMENT.test(fields.at(-1)!) && isDecimal(fields.at(-2)!);
  if (hasElement) fields.pop();
  const names = fields.slice(0, -5), numbers = fields.slice(-5), pdbColumns = inColumns && PDB_COLUMNS.test(text);
  if (inColumns && (text.length === 54 || (pdbColumns && !numbers.every(isDecimal)))) throw notPqr(location);
  const shifted = inColumns ? names.length < 4 : /^\D?\d+\D?$/.test(numbers[0]) && !isDecimal(numbers[0]);
  // Atom, residue, chain and number can all touch.
  const runTogether = names.length === 2 && names[1].length >= 9;
  if ((names.length < 3 && !runTogether) || shifted) throw new InputError("a field is missing", LAYOUT, location);
  const values = numbers.map((field, k) => parseDecimal(field, FIELD_NAMES[k], location));
  // With a number too few, the residue number stands where x should; with one too many, x stands in its place.
  if (names.length > 5 || names.some((name) => name.includes(".") && isDecimal(name))) {
    throw new InputError(
      "the line has more than five numbers after the residue number, or too many names",
      LAYOUT,
      location,
    );
  }
  if (!inColumns && !/[\d*]/.test(names.at(-1)!)) throw new InputError("a field is missing", LAYOUT, location);
  const occupancy = /^[01]\.\d\d$/.test(numbers[3]) && /\.\d\d$/.test(numbers[4]) && values[3] <= 1;
  const pdbLikeness = !occupancy
    ? (pdbColumns ? PdbLikeness.columnsOnly : PdbLikeness.none)
    : !pdbColumns
    ? PdbLikeness.values
    : hasElement
    ? PdbLikeness.whole
    : PdbLikeness.valuesInColumns;
  const residue = names.slice(2).join(" ").replace(/ +/g, " ").replace(/ ([A-Z])(-?\d{3,})/i, " $1 $2") || names[1];
  return { location, names, numbers, values, atom: names[1], residue, pdbLikeness };
}

/** Serial, atom, residue, and chain with number by their columns. Charge and radius have no fixed width. */
function splitColumns(text: string): string[] {
  const parts = [[6, 11], [11, 16], [16, 21], [21, 30], [30, 38], [38, 46], [46, 54]];
  const rest = text.slice(54).replace(/^(\s*-?\d*\.\d{4})(?=[1-9]\d+\.)|^([ \d-]{3}\.\d\d)(?=\d{3}\.)/, "$1$2 ");
  // A further digit belongs to z.
  if (/^\d/.test(rest) && !/^\d+\./.test(rest)) return splitFields(text.replace(ATOM_RECORD, ""));
  const fields = parts.map(([from, to]) => text.slice(from, to).trim());
  return rest.trim() === "" ? fields : [...fields, ...splitFields(rest)];
}

/** Splits at white space, and where a minus sign touches the number before it. */
function splitFields(text: string): string[] {
  const fields = text.replace(/(\.\d+)(?=-[\d.])/g, "$1 ").trim().split(/\s+/);
  if (!fields.some((field) => /\.\d+\./.test(field))) return fields;
  // A coordinate has three decimals, and one of 1000 or more fills its eight columns.
  return fields.flatMap((field) => field.replace(/(\.\d{3})(?=\d{4}\.)/g, "$1 ").split(" "));
}
