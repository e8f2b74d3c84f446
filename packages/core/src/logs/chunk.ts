import type { LogChunk } from '@slipway/db';
import type { LogBatch } from '@slipway/specs';

type Line = LogBatch['lines'][number];

export interface LogLine {
  /** From 1, without gaps. */
  number: number;
  time: Date;
  stream: Line['stream'];
  text: string;
  replica: string | null;
}

export function encodeLines(lines: Line[]): Uint8Array<ArrayBuffer> {
  return Buffer.from(JSON.stringify(lines.map(({ time, stream, text }) => [time, stream, text])));
}

export function decodeLines({ lines, firstLine, replica }: LogChunk): LogLine[] {
  const stored = JSON.parse(new TextDecoder().decode(lines)) as [number, Line['stream'], string][];
  return stored.map(([time, stream, text], index) => ({
    number: firstLine + index,
    time: new Date(time),
    stream,
    text,
    replica,
  }));
}
