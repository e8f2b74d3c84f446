import { MAX_LOG_LINE_LENGTH } from '@slipway/specs';
import * as fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { LineReader, REDRAW_MS } from './lines.ts';

function linesOf(chunks: (string | number[])[], secrets: string[] = []): string[] {
  const lines: string[] = [];
  const reader = new LineReader(secrets, (line) => lines.push(line));
  for (const chunk of chunks) reader.push(Buffer.from(chunk));
  reader.end();
  return lines;
}

afterEach(() => void vi.useRealTimers());

test.each([
  ['blank and repeated lines, and a last one without an end', ['a\n\na\na\nb'], ['a', '', 'a', 'a', 'b']],
  ['Windows line ends, even when cut in two', ['a\r\n\r\nb\r', '\nc\r\r\n'], ['a', '', 'b', 'c']],
  ['a character cut in two', [[0xe2, 0x82], [0xac]], ['€']],
  ['invalid UTF-8', [[0x61, 0xff, 0x0a, 0xe2]], ['a\uFFFD', '\uFFFD']],
  ['NUL and backspace', ['a\0b\b\n'], ['ab']],
  ['a progress bar', ['\r 1%\r 50%', '\r100%\ndone\n'], ['100%', 'done']],
  ['a progress bar that is cut short', ['1%\r2%\r'], ['2%']],
])('reads %s', (_, chunks, lines) => {
  expect(linesOf(chunks)).toEqual(lines);
});

test('a progress bar shows while it runs, but not twice in the same state', () => {
  vi.useFakeTimers();
  const lines: string[] = [];
  const reader = new LineReader([], (line) => lines.push(line));
  for (const drawing of ['\r1%\r2%', '\r2%', '\r100%']) {
    reader.push(Buffer.from(drawing));
    vi.advanceTimersByTime(REDRAW_MS);
  }
  expect(lines).toEqual(['2%', '100%']);
  reader.push(Buffer.from('\n'));
  expect(lines).toEqual(['2%', '100%']);
});

test('a huge line is split, never inside a character or a secret', () => {
  const start = 'x'.repeat(MAX_LOG_LINE_LENGTH - 1);
  expect(linesOf([`${start}😀y\n`])).toEqual([start, '😀y']);
  expect(linesOf([`${start}s3`, 'cret\n'], ['s3cret']).join('')).toBe(`${start}***`);
});

test('any bytes give storable lines, the same however they are cut', async () => {
  const byte = fc.oneof(fc.constantFrom(0, 10, 13, 97), fc.integer({ min: 0, max: 255 }));
  const property = fc.property(fc.array(fc.array(byte)), (chunks) => {
    const lines = linesOf(chunks);
    expect(lines).toEqual(linesOf([chunks.flat()]));
    expect(lines.filter((line) => /[\0\r\n]/.test(line) || !line.isWellFormed())).toEqual([]);
  });
  await fc.assert(property, { seed: 7, numRuns: 1000 });
});
