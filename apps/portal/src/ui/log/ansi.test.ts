import { expect, test } from 'vitest';
import { plainText, splitMatches, toSpans } from './ansi.ts';

test('colours and bold become spans', () => {
  expect(toSpans('\x1b[1;91mError\x1b[0m: <b>')).toEqual([
    { text: 'Error', color: 'red', bold: true },
    { text: ': <b>', color: undefined, bold: false },
  ]);
});

test.each([
  ['a progress bar', ' 10%\r 50%\r100%\r', '100%'],
  ['an erased line', 'old\r\x1b[2Knew', 'new'],
  ['a link', '\x1b]8;;https://example.com\x07docs\x1b]8;;\x07', 'docs'],
  ['a window title', '\x1b]0;title\x1b\\text', 'text'],
  ['stray controls', 'a\x00b\x07\tc', 'ab\tc'],
])('%s leaves what a terminal would show', (_, text, shown) => {
  expect(plainText(text)).toBe(shown);
});

test('a search is text in any case, not a pattern', () => {
  expect(splitMatches('loss (Val.) and (vals)', '(val.)')).toEqual(['loss ', '(Val.)', ' and (vals)']);
});
