import { isNumeral } from '../../ui/charts/dimension.ts';

export type Cell = string | number | null | undefined;

/** A spreadsheet would run a text that starts like a formula, unless it has an apostrophe in front. */
const asText = (cell: Cell): Cell =>
  typeof cell === 'string' && /^\s*[=+\-@]|^[\t\r]/.test(cell) && !isNumeral(cell) ? `'${cell}` : cell;

/** The mark at the start makes Excel read UTF-8. */
export async function toCsv(rows: Cell[][]): Promise<string> {
  const { default: Papa } = await import('papaparse');
  // Some spreadsheets split at semicolons or tabs, and would find a formula behind one.
  const quotes = (cell: unknown): boolean => /[;\t]/.test(String(cell));
  const cells = rows.map((row) => row.map(asText));
  return `\uFEFF${Papa.unparse(cells, { quotes })}\r\n`;
}

export async function saveCsv(name: string, rows: Cell[][]): Promise<void> {
  const href = URL.createObjectURL(new Blob([await toCsv(rows)], { type: 'text/csv' }));
  Object.assign(document.createElement('a'), { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
