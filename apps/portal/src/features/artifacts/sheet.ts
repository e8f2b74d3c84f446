/** Reads the start of a CSV or TSV file, however it was saved. Cells stay the text that they are. */
import Papa from 'papaparse';

/** In a tie the first wins: commas also stand in numbers and sentences. */
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_ROWS = 60;
const MOST_TITLE_ROWS = 10;

export interface Sheet {
  /** The lines above the heading. */
  titles: string[];
  heading: string[];
  rows: string[][];
  /** Why the rows end early, if they do. */
  problem?: string;
}

function trimmed(cells: string[]): string[] {
  const clean = cells.map((cell) => cell.replace(/[\u200b\ufeff]/g, '').trim());
  return clean.slice(0, clean.findLastIndex(Boolean) + 1);
}

/** The commonest number of cells, and how many rows have it. */
function usualWidth(rows: string[][]): { width: number; rows: number } {
  const widths = [...Map.groupBy(rows, ({ length }) => length)].map(([width, { length }]) => ({ width, rows: length }));
  return widths.sort((a, b) => b.rows - a.rows || b.width - a.width)[0] ?? { width: 0, rows: 0 };
}

/** The one that splits the most rows alike. A file of one column has none. */
function delimiterOf(text: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: '\n', preview: SAMPLE_ROWS });
    const filled = data.filter((cells) => cells.some((cell) => cell.trim()));
    const split = filled.filter(({ length }) => length > 1);
    const isSplit = split.length * 2 >= filled.length || (split.length > 1 && filled.at(-1) === split.at(-1));
    return isSplit ? usualWidth(split).rows - Math.min(errors.length, 1) / 2 : 0;
  });
  const best = Math.max(...scores);
  return (best > 0 && DELIMITERS[scores.indexOf(best)]) || ',';
}

export function readSheet(whole: string, isCut: boolean): Sheet {
  const [hint = '', named] = /^"?sep=([^"\n])"?.*\n/i.exec(whole) ?? [];
  const text = whole.slice(hint.length);
  const delimiter = named ?? delimiterOf(text);
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: '\n' });
  // The row in which the file was cut may look whole, with 12 for 1234.
  const read = isCut ? data.slice(0, -1) : data;
  const broken = errors.find(({ type, row = 0 }) => type === 'Quotes' && row < read.length)?.row;
  const all = read
    .slice(0, broken)
    .map(trimmed)
    .filter(({ length }) => length > 0);
  const { width } = usualWidth(all.filter(({ length }) => length > 1));
  const start = Math.max(
    all.slice(0, MOST_TITLE_ROWS + 1).findIndex(({ length }) => length * 2 > width),
    0,
  );
  return {
    titles: all.slice(0, start).map((cells) => cells.join(`${delimiter} `)),
    heading: all[start] ?? [],
    rows: all.slice(start + 1),
    problem:
      broken === undefined
        ? undefined
        : `Row ${broken + 1} has a quotation mark that is not closed where its cell ends.`,
  };
}
