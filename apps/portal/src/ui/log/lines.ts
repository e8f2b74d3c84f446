import { plainText } from './ansi.ts';

export type LogStream = 'STDOUT' | 'STDERR' | 'SYSTEM';

export interface LogLine {
  number: number;
  time: string;
  stream: LogStream;
  text: string;
  replica: string | null;
}

/** A tab left open on a chatty job must not grow without end. Dropped lines can be loaded again. */
export const MOST_LINES = 50_000;

export function appendLines(held: LogLine[], incoming: LogLine[], most = MOST_LINES): LogLine[] {
  const last = held.at(-1)?.number ?? 0;
  const fresh = incoming.filter((line) => line.number > last);
  return fresh.length === 0 ? held : held.concat(fresh).slice(-Math.max(most, held.length));
}

export function prependLines(held: LogLine[], earlier: LogLine[]): LogLine[] {
  const first = held[0]?.number ?? Number.POSITIVE_INFINITY;
  const fresh = earlier.filter((line) => line.number < first);
  // The head may have been dropped while these were on their way; a gap would hide lines without a word.
  return held.length === 0 || fresh.at(-1)?.number === first - 1 ? fresh.concat(held) : held;
}

export function filterLines(lines: LogLine[], stream: LogStream | undefined, search: string): LogLine[] {
  if (!stream && search === '') return lines;
  const needle = search.toLowerCase();
  return lines.filter(
    (line) => (!stream || line.stream === stream) && plainText(line.text).toLowerCase().includes(needle),
  );
}
