// CASTEP's .recpot, as PROFESS reads it: a comment, a version, the largest wave number in 1/Å, the local potential's
// transform in eV Å³ at equal steps from 0 up to that, and the end mark 1000.

import { atomicNumberOf } from "../atoms/periodic_table.ts";
import type { Pseudopotential } from "../atoms/pseudopotential.ts";
import { potentialFromTransform } from "../atoms/reciprocal_potential.ts";
import { ANGSTROM_PER_BOHR, EV_PER_HARTREE } from "../atoms/units.ts";
import { InputError } from "../core/errors.ts";
import { abinitFunctional, upfFunctional } from "./functional_names.ts";
import { checkValence, completePotential, MAX_MESH_POINTS, parseTableEntry } from "./pseudo_tables.ts";
import { RowReader, rowsOf } from "./rows.ts";

export const RECPOT = /^\s*START\s+COMMENT/i;

const COMMENT = /^[^]*?END\s+COMMENT[^\r\n]*/i, END_MARK = "1000";
const DAMAGED = "The file is truncated or damaged: download it again";
/** In 1/bohr. A coarser or shorter table cannot be taken to real space. */
const LONGEST_STEP = 0.2, LEAST_RANGE = 4;
/** A program's own units may move the charge by this share. A row that is lost or repeated moves it more. */
const UNITS = 1e-4;
/** The elements for which local potentials are published, as a comment may name them. */
const NAMES = Object.entries({
  Li: "lithium",
  Be: "beryllium",
  Na: "sodium",
  Mg: "magnesium",
  Al: "alumini?um",
  Si: "silicon",
  P: "phosphorus",
  K: "potassium",
  Ca: "calcium",
  Zn: "zinc",
  Ga: "gallium",
  As: "arsenic",
  In: "indium",
  Sb: "antimony",
});

/** The format has no field for it. It is the one that the comment names, or else the start of the file's name. */
export function recpotElement(text: string, file = ""): number | undefined {
  const comment = COMMENT.exec(text)?.[0] ?? "";
  const named = NAMES.filter(([, name]) => new RegExp(`\\b${name}\\b`, "i").test(comment));
  const start = /^[\d_-]*([a-z]*)/i.exec(file.replace(/.*[/\\]/, ""))![1];
  return atomicNumberOf(named.length === 1 ? named[0][0] : start);
}

export function parseRecpot(text: string, atomicNumber: number, file?: string): Pseudopotential {
  const comment = COMMENT.exec(text)?.[0];
  if (!comment) throw new InputError("the line END COMMENT is missing", DAMAGED, { file });
  const firstLine = comment.split(/\r\n?|\n/).length;
  const rows = new RowReader(rowsOf(text.slice(comment.length), file, { firstLine }), { file });
  rows.next("the version").integer(0, "version", 1, 99);
  const head = rows.next("the largest wave number"), range = head.decimal(0, "largest wave number") * ANGSTROM_PER_BOHR;
  const values: number[] = [];
  for (let row; (row = rows.next(`the end mark ${END_MARK}`)).text !== END_MARK;) {
    const { fields, location } = row;
    if (/^\d$/.test(row.text) && values.at(-1) !== 0) {
      throw new InputError(
        "the pseudopotential has projectors",
        "A .recpot file is read only if it is local",
        location,
      );
    }
    values.push(...fields.map((field) => parseTableEntry(field, "value of the potential", location)));
    if (values.length > MAX_MESH_POINTS) {
      throw new InputError("the table is too long", `Give at most ${MAX_MESH_POINTS} values`, location);
    }
  }
  if (/^[-+.\d]/.test(rows.peek()?.text ?? "")) {
    throw new InputError(
      "more tables follow the local potential",
      "Give a file with that alone",
      rows.peek()!.location,
    );
  }
  const step = range / (values.length - 1), unit = 1 / (EV_PER_HARTREE * ANGSTROM_PER_BOHR ** 3);
  if (!(values.length > 3 && step <= LONGEST_STEP && range >= LEAST_RANGE && range < 1e4)) {
    throw new InputError("the table is too coarse or too short", DAMAGED, head.location);
  }
  // V = -4πZ/q² + V(0) + c q² near 0, and two values eliminate c.
  const [first, second] = [1, 2].map((k) => (values[0] - values[k]) * unit * (k * step) ** 2 / (4 * Math.PI));
  const charge = (16 * first - second) / 15, whole = Math.round(charge);
  if (!(Math.abs(second - first) < 0.05 * charge)) {
    throw new InputError("the potential does not start as -4πZ/q²", DAMAGED, head.location);
  }
  if (!(Math.abs(charge - whole) < UNITS * whole)) {
    throw new InputError(
      `the potential is that of a charge ${charge.toFixed(4)}, no whole number`,
      DAMAGED,
      head.location,
    );
  }
  const valence = checkValence(whole, atomicNumber, head.location);
  const local = potentialFromTransform(values.map((value) => value * unit * valence / charge), step, valence);
  const [, family] = /(?<![a-z])(lda|gga|pbe)(?![a-z])/i.exec(`${file?.replace(/.*[/\\]/, "")} ${comment}`) ?? [];
  return completePotential({
    atomicNumber,
    valence,
    functional: !family ? { label: "none" } : /lda/i.test(family) ? abinitFunctional(2) : upfFunctional("PBE"),
    local,
    channels: [],
    orbitals: [],
    origin: { file },
  });
}
