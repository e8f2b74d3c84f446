/** An axis over a column of values, which may be numbers or words, and may be missing. */
import { extentOf, labelsOf, type Range, scaleOf } from './scale.ts';

export interface Tick {
  place: number;
  label: string;
}

export interface Dimension {
  /** Each row's place, from 0 to 1. Null where it has no value, or a number that is not finite. */
  places: (number | null)[];
  ticks: Tick[];
  kind: 'linear' | 'log' | 'words';
  /** A word's value is its rank. */
  at: (value: number) => number;
  valueAt: (place: number) => number;
}

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const NOT_FINITE = /^[+-]?(nan|inf|infinity)$/i;
const MAX_WORD_TICKS = 14;
/** Values that span this factor, as learning rates do, would pile up at one end of a linear axis. */
const LOG_SPAN = 100;

export const isNumeral = (text: string): boolean => NUMBER.test(text);

function ofNumbers(numbers: (number | null)[]): Dimension {
  const known = numbers.filter((value) => value !== null);
  const [low, high] = extentOf(known) ?? [0, 0];
  const isLog = low > 0 && high / low >= LOG_SPAN;
  const { at, valueAt, ticks: round } = scaleOf(known, { isLog });
  const ticks = known.every(Number.isInteger) ? round.filter(Number.isInteger) : round;
  return {
    places: numbers.map((value) => (value === null ? null : at(value))),
    ticks: labelsOf(ticks).map((label, index) => ({ label, place: at(ticks[index] ?? 0) })),
    kind: isLog ? 'log' : 'linear',
    at,
    valueAt,
  };
}

function ofWords(texts: (string | undefined)[]): Dimension {
  const words = [...new Set(texts.filter((text) => text !== undefined))].sort((left, right) =>
    left.localeCompare(right, 'en', { numeric: true }),
  );
  const at = (rank: number): number => (rank + 0.5) / words.length;
  const stride = Math.ceil(words.length / MAX_WORD_TICKS);
  return {
    places: texts.map((text) => (text === undefined ? null : at(words.indexOf(text)))),
    ticks: words.map((label, rank) => ({ label, place: at(rank) })).filter((_, rank) => rank % stride === 0),
    kind: 'words',
    at,
    valueAt: (place) => place * words.length - 0.5,
  };
}

export function dimensionOf(texts: (string | undefined)[]): Dimension {
  if (!texts.every((text) => text === undefined || isNumeral(text) || NOT_FINITE.test(text))) return ofWords(texts);
  return ofNumbers(texts.map(Number).map((value) => (Number.isFinite(value) ? value : null)));
}

/** A brush is kept as values, so that it holds the same rows when new ones stretch the axis. */
export function brushOf({ valueAt }: Dimension, places: Range): Range {
  return [valueAt(Math.min(...places)), valueAt(Math.max(...places))];
}

export function isInBrush({ places, at }: Dimension, [low, high]: Range, row: number): boolean {
  const place = places[row] ?? null;
  // A place does not come back exactly from its value.
  return place !== null && place >= at(low) - 1e-9 && place <= at(high) + 1e-9;
}
