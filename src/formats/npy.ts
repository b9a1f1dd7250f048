// NumPy's .npy: a magic string, a version, the header's length, a Python dictionary, and then the raw values.

import { InputError } from "../core/errors.ts";
import type { NumberTable } from "./number_table.ts";
import { quote } from "./text.ts";

const MAGIC = [0x93, 0x4e, 0x55, 0x4d, 0x50, 0x59];
const SAVE_AGAIN = "Save it again with numpy.save(name, array.astype(float))";
const ARRAYS = {
  f8: Float64Array,
  f4: Float32Array,
  f2: Float16Array,
  i8: BigInt64Array,
  i4: Int32Array,
  i2: Int16Array,
  i1: Int8Array,
  u8: BigUint64Array,
  u4: Uint32Array,
  u2: Uint16Array,
  u1: Uint8Array,
};

interface Header {
  type: keyof typeof ARRAYS;
  bigEndian: boolean;
  columnMajor: boolean;
  rows: number;
  columns: number;
  /** Where the values start. */
  offset: number;
}

export function isNpy(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, at) => bytes[at] === byte);
}

/** Needs only the file's first few kilobytes. An array of one dimension is one row. */
export function parseNpyHeader(bytes: Uint8Array, file?: string): Header {
  if (!isNpy(bytes)) throw new InputError("this is not a .npy file", SAVE_AGAIN, { file });
  const start = bytes[6] === 1 ? 10 : 12;
  const offset = start + bytes.subarray(8, start).reduceRight((length, byte) => 256 * length + byte, 0);
  if (offset > bytes.length) throw new InputError("the file is truncated within its header", SAVE_AGAIN, { file });
  const text = new TextDecoder().decode(bytes.subarray(start, offset));
  const entry = (key: string, value: RegExp): string | undefined =>
    text.match(new RegExp(`['"]${key}['"]\\s*:\\s*${value.source}`))?.[1];
  const descr = entry("descr", /['"]?([^'",]*)/), order = entry("fortran_order", /(True|False)/);
  const shape = entry("shape", /\(([\d\sL,]*)\)/)?.match(/\d+/g)?.map(Number) ?? [];
  if (bytes[6] < 1 || bytes[6] > 3 || descr === undefined || order === undefined) {
    throw new InputError("the .npy header is damaged", SAVE_AGAIN, { file });
  }
  if (!/^[<>|=]/.test(descr) || !Object.hasOwn(ARRAYS, descr.slice(1))) {
    throw new InputError(`the array's type is ${quote(descr)}, not a real number`, SAVE_AGAIN, { file });
  }
  if (shape.length < 1 || shape.length > 2) {
    throw new InputError(`the array has ${shape.length} dimensions`, "Give one row for each point", { file });
  }
  const [rows, columns] = shape.length === 2 ? shape : [Math.min(1, shape[0]), shape[0]];
  return {
    type: descr.slice(1) as Header["type"],
    bigEndian: descr[0] === ">",
    columnMajor: order === "True",
    rows,
    columns,
    offset,
  };
}

export function parseNpy(bytes: Uint8Array, file?: string): NumberTable {
  const { type, bigEndian, columnMajor, rows, columns, offset } = parseNpyHeader(bytes, file);
  const size = ARRAYS[type].BYTES_PER_ELEMENT, needed = rows * columns * size, present = bytes.length - offset;
  if (present !== needed) {
    const cause = `the file ${present < needed ? "is truncated" : "holds more than one array"}: ` +
      `its shape (${rows}, ${columns}) needs ${needed} bytes, and it has ${present}`;
    throw new InputError(cause, SAVE_AGAIN, { file });
  }
  const raw = bigEndian || (bytes.byteOffset + offset) % size !== 0 ? bytes.slice(offset) : bytes.subarray(offset);
  for (let at = 0; bigEndian && at < raw.length; at += size) raw.subarray(at, at + size).reverse();
  const stored = new ARRAYS[type](raw.buffer as ArrayBuffer, raw.byteOffset, rows * columns);
  const values = stored instanceof Float64Array && !columnMajor ? stored : new Float64Array(rows * columns);
  for (let at = 0; at < values.length; at++) {
    if (values !== stored) {
      values[at] = Number(stored[columnMajor ? at % columns * rows + Math.floor(at / columns) : at]);
    }
    if (Number.isFinite(values[at])) continue;
    const cause = `row ${Math.floor(at / columns) + 1} holds ${values[at]}, which is not a finite number`;
    throw new InputError(cause, "Correct it", { file });
  }
  return { values, rows, columns };
}

/** Version 1.0, in little-endian doubles with the last index fastest. */
export function formatNpy(values: Float64Array, shape: number[], complex = false): Uint8Array[] {
  const dictionary = `{'descr': '<${complex ? "c16" : "f8"}', 'fortran_order': False, 'shape': (${
    shape.map((n) => `${n},`).join(" ")
  })}`;
  // The values start at a multiple of 64 bytes.
  const header = `${dictionary.padEnd(Math.ceil((dictionary.length + 11) / 64) * 64 - 11)}\n`;
  return [
    Uint8Array.of(...MAGIC, 1, 0, header.length & 255, header.length >> 8),
    new TextEncoder().encode(header),
    new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
  ];
}
