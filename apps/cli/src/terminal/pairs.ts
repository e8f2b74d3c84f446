/** Tags, parameters and metrics, which the API lists and the CLI gives by key. */
import { type Cell, shorten, table } from './table.ts';
import { printable } from './text.ts';

type Value = string | number;

export function recordOf(pairs: { key: string; value: string }[]): Record<string, string> {
  return Object.fromEntries(pairs.map(({ key, value }) => [key, value]));
}

/** JSON has no NaN and no infinities, so those are given as text. */
export function metricsOf(metrics: { key: string; value: number | null; text: string }[]): Record<string, Value> {
  return Object.fromEntries(metrics.map(({ key, value, text }) => [key, value ?? text]));
}

/** A table of two columns, or nothing. */
export function describePairs(header: string, values: Record<string, Value>): string {
  const pairs = Object.entries(values);
  if (pairs.length === 0) return '';
  return table(pairs, { [header]: ([key]) => key, VALUE: ([, value]) => shorten(String(value), 100) });
}

export function inOneLine(pairs: [string, Value][]): string {
  const brief = (value: Value): Value =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(4)) : value;
  return pairs.map(([key, value]) => `${key}=${brief(value)}`).join(',');
}

/** Labelled lines. Those without a value are left out. */
export function describeFacts(facts: Record<string, Cell | false>): string {
  const known = Object.entries(facts).filter(([, value]) => value || value === 0);
  const width = Math.max(...known.map(([label]) => label.length)) + 2;
  const indent = (value: Cell | false): string => printable(String(value)).replaceAll('\n', `\n${' '.repeat(width)}`);
  return known.map(([label, value]) => `${label}:`.padEnd(width) + indent(value)).join('\n');
}
