import { formatSeconds } from '@slipway/specs';
import { paint, printable } from './text.ts';

export type Cell = string | number | null | undefined;
export type Columns<Row> = Record<string, (row: Row) => Cell>;

const GAP = 3;
export const stateColours: Record<string, 'green' | 'red' | 'yellow' | undefined> = {
  SUCCEEDED: 'green',
  READY: 'green',
  FINISHED: 'green',
  DELIVERED: 'green',
  FAILED: 'red',
  INVALID: 'red',
  ERROR: 'red',
  WAITING: 'yellow',
  PAUSED: 'yellow',
};

function textOf(cell: Cell): string {
  return (
    printable(String(cell ?? ''))
      .replace(/\s+/g, ' ')
      .trim() || '-'
  );
}

/** Aligned columns under their headers. Every row is one line and no cell is empty, so that awk can read it. */
export function table<Row>(rows: Row[], columns: Columns<Row>): string {
  const headers = Object.keys(columns);
  const lines = [headers, ...rows.map((row) => Object.values(columns).map((cell) => textOf(cell(row))))];
  const widths = headers.map((_, column) => lines.reduce((most, line) => Math.max(most, line[column]?.length ?? 0), 0));
  const render = (text: string, column: number): string => {
    const colour = headers[column] === 'STATE' ? stateColours[text] : undefined;
    return (colour ? paint(colour, text) : text) + ' '.repeat((widths[column] ?? 0) - text.length + GAP);
  };
  return lines.map((line) => line.map(render).join('').trimEnd()).join('\n');
}

/** How long ago, in its largest unit: `42s`, `3h`, `12d`. */
export function age(time: string): string {
  return /^\d+\w/.exec(formatSeconds(Math.max(0, Date.now() - Date.parse(time)) / 1000))?.[0] ?? '0s';
}

/** An ISO time, to the second. */
export const moment = (time: string): string => time.replace(/\.\d+Z$/, 'Z');

/** From a start to an end, or to now if there is none yet. */
export function duration(start: string | null, end: string | null): string | null {
  return start && formatSeconds(((end ? Date.parse(end) : Date.now()) - Date.parse(start)) / 1000);
}

export function shorten(text: string | null, most = 60): string | null {
  return text && text.length > most ? `${text.slice(0, most - 3)}...` : text;
}
