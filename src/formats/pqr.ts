// PQR: ATOM or HETATM, serial, atom name, residue name, optional chain, residue number, x, y, z, charge, radius.

import { checkMolecule, MAX_ATOMS, type Molecule } from "../atoms/molecule.ts";
import { InputError, type InputLocation } from "../core/errors.ts";
import { decodeText, forEachLine, isDecimal, parseDecimal, quote } from "./text.ts";

const ATOM_RECORD = /^(ATOM|HETATM)(?=[\s\d*]|[A-Z][A-Z\d]{4}\s|$)/i;
/** The records of the PDB format that hold no atom of their own. */
const OTHER_RECORD = new RegExp(
  "^(#|(REMARK|TER|END|ENDMDL|MODEL|HEADER|OBSLTE|TITLE|SPLIT|CAVEAT|COMPND|SOURCE|KEYWDS|EXPDTA|NUMMDL|MDLTYP|" +
    "AUTHOR|REVDAT|SPRSDE|JRNL|DBREF|SEQADV|SEQRES|MODRES|HET|HETNAM|HETSYN|FORMUL|HELIX|SHEET|TURN|SSBOND|LINK|" +
    "CISPEP|SITE|CRYST|ORIGX|SCALE|MTRIX|ANISOU|SIGATM|SIGUIJ|CONECT|MASTER|FTNOTE|HYDBND|SLTBRG|TVECT|USER)(?![A-Z]))",
  "i",
);
const ELEMENT = /^(?!na[n]|inf)[A-Z]{1,2}(\d?[+-])?$/i;
const RESIDUE_NUMBER = /[\d*]/;
const FIELD_NAMES = ["x coordinate", "y coordinate", "z coordinate", "charge", "radius"];
const LAYOUT = "Write ATOM, serial, atom name, residue name, chain (optional), residue number, x, y, z, charge, radius";
const USE_PDB2PQR = "Give it charges and radii first: pdb2pqr --ff=AMBER in.pdb out.pqr";

/** Reads a PQR file in fixed columns or free form. `file` is its name in messages. */
export function parsePqr(content: string | Uint8Array, file?: string): Molecule {
  const positions: number[] = [], charges: number[] = [], radii: number[] = [], lines: number[] = [];
  let models = 0, titles = 0, pdbRows = 0;
  const shapes = new RowShapes();
  forEachLine(decodeText(content, file), (text, line) => {
    const location = { file, line };
    if (ATOM_RECORD.test(text)) {
      if (lines.length === MAX_ATOMS) {
        throw new InputError("there are too many atoms", `Give at most ${MAX_ATOMS}`, location);
      }
      const [x, y, z, charge, radius] = readAtom(text, location, shapes);
      positions.push(x, y, z);
      charges.push(charge);
      radii.push(radius);
      lines.push(line);
      if (hasPdbColumns(text)) pdbRows++;
    } else if (/^(data_|loop_|_atom_site)/.test(text)) {
      throw new InputError("this is an mmCIF file, not PQR", USE_PDB2PQR, location);
    } else if (/^MODEL\b/i.test(text) && ++models > 1) {
      throw new InputError("a second model starts here", "Save each model in a file of its own", location);
    } else if (
      !OTHER_RECORD.test(text) || (!/^(#|REMARK)/i.test(text) && looksLikeAtom(text) && !/^(CRYST|SIGATM)/i.test(text))
    ) {
      // Free text may head the file, but not a line that could be an atom.
      if (lines.length === 0 && !looksLikeAtom(text) && !/^(AT|HET)/i.test(text.slice(0, 3)) && ++titles <= 10) return;
      throw new InputError(
        `${quote(text.split(/\s/)[0])} is not a PQR record`,
        "Start an atom's line with ATOM or HETATM and a comment with REMARK, and separate fields by spaces",
        location,
      );
    }
  });
  if (lines.length === 0) throw new InputError("the file has no atoms", "Give a PQR file with ATOM lines", { file });
  if (pdbRows === lines.length && looksLikeOccupancies(charges)) throw notPqr({ file, line: lines[0] });
  shapes.check(file);
  const molecule = {
    positions: Float64Array.from(positions),
    charges: Float64Array.from(charges),
    radii: Float64Array.from(radii),
    origin: { file, lines: Uint32Array.from(lines) },
  };
  checkMolecule(molecule);
  return molecule;
}

/** x, y, z, charge and radius. They are found from the line's end, since the names before them vary the most. */
function readAtom(text: string, location: InputLocation, shapes: RowShapes): number[] {
  const fields = splitFields(text.replace(ATOM_RECORD, ""));
  if (fields.length > 5 && ELEMENT.test(fields.at(-1)!) && isDecimal(fields.at(-2)!)) fields.pop();
  const names = fields.slice(0, -5), numbers = fields.slice(-5);
  if (/^.{30}([ \d-]{4}\.\d{3}){3}$/.test(text)) throw notPqr(location);
  if (hasPdbColumns(text) && !numbers.every(isDecimal)) throw notPqr(location);
  if (names.length < 3) throw new InputError("a field is missing", LAYOUT, location);
  const values = numbers.map((field, k) => parseDecimal(field, FIELD_NAMES[k], location));
  // With a number too few, the residue number stands where x should; with one too many, x stands in its place.
  if (names.some((name) => name.includes(".") && isDecimal(name))) {
    throw new InputError("the line has more than five numbers after the residue number", LAYOUT, location);
  }
  if (!RESIDUE_NUMBER.test(names.at(-1)!)) throw new InputError("a field is missing", LAYOUT, location);
  shapes.add(numbers, location.line!);
  return values;
}

/** Splits at white space, and where the numbers of fixed columns touch. */
function splitFields(text: string): string[] {
  const fields = text.replace(/(\.\d+)(?=-[\d.])/g, "$1 ").trim().split(/\s+/);
  if (!fields.some((field) => /\.\d+\./.test(field))) return fields;
  // A coordinate has three decimals, and one of 1000 or more fills its eight columns.
  return fields.flatMap((field) => field.replace(/(\.\d{3})(?=\d{4}\.)/g, "$1 ").split(" "));
}

/**
 * A residue name or chain can end in a digit, so a line that lacks a number can pass for a whole one, with the
 * residue number as x. Its x then has no decimal point although the file's other lines all do.
 */
class RowShapes {
  #decimal = 0;
  #suspectLine?: number;

  add([x, y, z]: string[], line: number): void {
    if (x.includes(".")) this.#decimal++;
    else if (/^-?\d+$/.test(x) && x !== "0" && /\.\d{3}/.test(y) && /\.\d{3}/.test(z)) this.#suspectLine ??= line;
    else this.#decimal = -Infinity;
  }

  check(file?: string): void {
    if (this.#suspectLine === undefined || this.#decimal <= 0) return;
    const remedy = `${LAYOUT}, and give x a decimal point as on the other lines`;
    throw new InputError("a field seems to be missing", remedy, { file, line: this.#suspectLine });
  }
}

function looksLikeAtom(text: string): boolean {
  return (text.match(/\d\.\d/g)?.length ?? 0) >= 4 || /(\s+-?[\d.]+){6}$/.test(text);
}

/** Whether x, y, z are followed by two fields of six columns with two decimals: occupancy and B-factor. */
function hasPdbColumns(text: string): boolean {
  return /^.{30}([ \d-]{4}\.\d{3}){3}([ \d-]{3}\.\d\d){2}(\s|$)/.test(text);
}

/** A PQR file may use the columns of PDB, but a molecule's charges are not all from 0 to 1 and mostly 1. */
function looksLikeOccupancies(values: number[]): boolean {
  const whole = values.filter((value) => value === 1).length;
  return values.length > 1 && values.every((value) => value >= 0 && value <= 1) && 2 * whole >= values.length;
}

function notPqr(location: InputLocation): InputError {
  return new InputError("this is a PDB file: it has no charges and radii", USE_PDB2PQR, location);
}
