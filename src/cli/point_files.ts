// Files of points, with or without strengths: text, CSV, .npy or PQR.

import { InputError } from "../core/errors.ts";
import { formatNpy, isNpy, parseNpy, parseNpyHeader } from "../formats/npy.ts";
import { formatNumberTable, type NumberTable, parseNumberTable } from "../formats/number_table.ts";
import { parsePqr } from "../formats/pqr.ts";
import { quote } from "../formats/text.ts";
import { MAX_POINTS } from "../summation/points.ts";
import { type Content, readInput, readStart } from "./files.ts";

const MAX_NPY_BYTES = 2 ** 33;
const ROW_NUMBER = /^(|#|index|idx|id|i|n|no\.?|row|serial|unnamed.*)$/;

export interface PointFile {
  /** x, y, z of each. */
  points: Float64Array;
  /** The other columns, in order. */
  columns: Float64Array[];
  /** Of those, if the file names them. */
  names?: string[];
}

export function readPoints(file: string): PointFile {
  if (/\.pqr$/i.test(file)) {
    const { positions, charges } = parsePqr(readInput(file), file);
    return { points: positions, columns: [charges] };
  }
  const { values, rows, columns: width, names } = readTable(file);
  if (rows > 0 && (width < 3 || width > 4096)) {
    const cause = `the file has ${rows} row${rows === 1 ? "" : "s"} of ${width} number${width === 1 ? "" : "s"}`;
    throw new InputError(cause, "Give each point a row of its own that starts with x, y and z", { file });
  }
  const named = ["x", "y", "z"].map((name) => names?.indexOf(name) ?? -1), byName = named.every((at) => at >= 0);
  if (!byName && names?.slice(0, 3).some((name) => /^(q|charge)/.test(name) || ROW_NUMBER.test(name))) {
    throw new InputError(`the columns are ${quote(names.join(" "))}`, "Name the coordinates x, y and z", { file });
  }
  const axes = byName ? named : [0, 1, 2], points = new Float64Array(3 * rows);
  const others = Array.from({ length: rows > 0 ? width : 0 }, (_, at) => at)
    .filter((at) => !axes.includes(at) && !(byName && ROW_NUMBER.test(names![at])));
  const copy = (column: number, into: Float64Array, first: number, step: number): Float64Array => {
    for (let row = 0; row < rows; row++) into[first + row * step] = values[row * width + column];
    return into;
  };
  axes.forEach((column, axis) => copy(column, points, axis, 3));
  const columns = others.map((column) => copy(column, new Float64Array(rows), 0, 1));
  return { points, columns, names: names && others.map((column) => names[column]) };
}

function readTable(file: string): NumberTable {
  const start = readStart(file, 1 << 16), npy = start.length > 0 && (isNpy(start) || /\.npy$/i.test(file));
  const rows = npy ? parseNpyHeader(start, file).rows : 0;
  if (rows > MAX_POINTS) throw new InputError(`the file has ${rows} rows`, `Give at most ${MAX_POINTS}`, { file });
  const bytes = readInput(file, npy ? MAX_NPY_BYTES : undefined);
  if (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 8) {
    throw new InputError("this is a zip archive, such as .npz or .xlsx", "Save the table as .npy or CSV", { file });
  }
  return isNpy(bytes) || /\.npy$/i.test(file) ? parseNpy(bytes, file) : parseNumberTable(bytes, file);
}

/** A table as .npy of the given shape, as CSV, or else as text, by the file's name. */
export function tableContent(file: string, table: Required<NumberTable>, shape: number[]): Content {
  if (/\.npy$/i.test(file)) return formatNpy(table.values, shape);
  return formatNumberTable(table, /\.csv$/i.test(file) ? "csv" : "text");
}
