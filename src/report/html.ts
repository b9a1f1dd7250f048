// The pieces of a report. Text from users reaches a page only through `escapeHtml`.

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Rows of a name and its value. */
export function factTable(rows: [name: string, value: string][]): string {
  const cells = rows.map(([name, value]) => `<tr><th>${escapeHtml(name)}</th><td>${escapeHtml(value)}</td></tr>`);
  return `<table class="facts">${cells.join("")}</table>`;
}

export function columnTable(heads: string[], rows: string[][]): string {
  const row = (tag: string, cells: string[]): string =>
    `<tr>${cells.map((cell) => `<${tag}>${escapeHtml(cell)}</${tag}>`).join("")}</tr>`;
  return `<table class="columns">${row("th", heads)}${rows.map((cells) => row("td", cells)).join("")}</table>`;
}

/** With a true minus sign, and none on a zero. */
export function fixed(value: number, decimals: number): string {
  const text = value.toFixed(Math.max(0, Math.min(20, decimals)));
  return text.replace("-", Number(text) === 0 ? "" : "−");
}

export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}
