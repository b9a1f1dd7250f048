export type Cell = string | number | boolean | null | undefined;

/** Rows as CSV, by RFC 4180 but with plain line feeds. */
export function* formatCsv(rows: Iterable<Cell[]>): Iterable<string> {
  for (const row of rows) yield `${row.map(formatCell).join(",")}\n`;
}

/** An apostrophe keeps a spreadsheet from running text as a formula. */
function formatCell(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  const text = /^[\s]*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
