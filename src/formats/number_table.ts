// Rows of numbers as text: separated by white space, commas or semicolons, under an optional title and header.

import { withRoom } from "../core/arrays.ts";
import { InputError } from "../core/errors.ts";
import { decodeText, forEachLine, isDecimal, parseDecimal } from "./text.ts";

export interface NumberTable {
  /** Row by row. */
  values: Float64Array;
  rows: number;
  columns: number;
  /** Of the columns, in lower case and without units, if the file names them all. */
  names?: string[];
}

const COMMENT = /#(?!N\/A|DIV\/0!|VALUE!|REF!|NUM!|NAME\?|NULL!|#*[,;]).*/;
const MAX_TITLE_LINES = 10;

export function parseNumberTable(content: string | Uint8Array, file?: string): NumberTable {
  let values = new Float64Array(1024), rows = 0, columns = 0, firstLine = 0, titles = 0;
  let header: string | undefined, separator: RegExp | undefined;
  forEachLine(decodeText(content, file), (whole, line) => {
    if (rows === 0 && whole.startsWith("#") && /\bx\b.*\by\b/i.test(whole)) header = whole.slice(1).trim();
    // A spreadsheet's error, such as #N/A, is a bad value and no comment.
    const text = whole.includes("#") ? whole.replace(COMMENT, "").trim() : whole, location = { file, line };
    if (/^[\s,;"]*$/.test(text)) return;
    const fields = split(text, separator ?? separatorOf(text));
    if (rows === 0) {
      if (isTitle(fields) && ++titles <= MAX_TITLE_LINES) return void (header = text);
      if (header === undefined && /^,?0,1,2(,3(,[\d,]*)?)?$/.test(text)) {
        const remedy = "Name the columns x, y, z and so on; or if it is a point, write its x as 0.0";
        throw new InputError(
          "this line may be a point or the numbers of the columns, as pandas writes them",
          remedy,
          location,
        );
      }
      [separator, columns, firstLine] = [separatorOf(text), fields.length, line];
    }
    values = withRoom(values, rows * columns + fields.length);
    for (let k = 0; k < fields.length; k++) {
      values[rows * columns + k] = parseDecimal(fields[k], `value in column ${k + 1}`, location);
    }
    if (fields.length !== columns) {
      const cause = `the row has ${fields.length} numbers, but line ${firstLine} has ${columns}`;
      throw new InputError(cause, "Give every row the same columns", location);
    }
    rows++;
  });
  if (rows === 0 && titles > 1) {
    throw new InputError("the file has text but no rows of numbers", "Give a table", { file });
  }
  const names = header === undefined ? [] : split(header.replace(/\s*[([][^)\]]*[)\]]/g, ""), separatorOf(header));
  return {
    values: values.subarray(0, rows * columns),
    rows,
    columns,
    names: names.length === columns ? names.map((name) => name.toLowerCase()) : undefined,
  };
}

/** Commas count only where they cannot be decimal commas between other separators. */
function separatorOf(text: string): RegExp {
  if (text.includes(";")) return /\s*;\s*/;
  if (text.includes("|")) return /\s*\|\s*/;
  return text.includes(",") && !/\d\s+[-+]?\d/.test(text) ? /\s*,\s*/ : /\s+/;
}

function split(text: string, separator: RegExp): string[] {
  const quoted = text.includes('"');
  // A comma within quotes separates nothing.
  const fields = (quoted ? text.replace(/"([^"]*)"/g, (_, inner) => inner.trim().replaceAll(",", "\0")) : text).split(
    separator,
  );
  while (fields.at(-1) === "") fields.pop();
  return quoted ? fields.map((field) => field.replaceAll("\0", ",")) : fields;
}

/** Words, and not a first row with a fault in it. */
function isTitle(fields: string[]): boolean {
  const numbers = fields.filter((field) => isDecimal(field) || /^#|^[-+]?(\d|\.\d|nan$|inf)/i.test(field)).length;
  return 2 * numbers < fields.length;
}

/** The rows as text that reads back exactly, under a header. */
export function* formatNumberTable(table: Required<NumberTable>, style: "text" | "csv"): Iterable<string> {
  const separator = style === "csv" ? "," : " ";
  yield `${style === "csv" ? "" : "# "}${table.names.join(separator)}\n`;
  for (let at = 0; at < table.values.length; at += table.columns) {
    yield `${table.values.subarray(at, at + table.columns).join(separator)}\n`;
  }
}
