import { expect, test } from 'vitest';
import { appendLines, prependLines } from './lines.ts';

const lines = (...numbers) => numbers.map((number) => ({ number }));

test('lines that come twice after a reconnection are kept once, and the oldest give way', () => {
  expect(appendLines(lines(1, 2), lines(2, 3))).toEqual(lines(1, 2, 3));
  expect(appendLines(lines(1, 2), lines(3, 4), 3)).toEqual(lines(2, 3, 4));
});

test('earlier lines are taken only if they leave no gap', () => {
  expect(prependLines(lines(3, 4), lines(1, 2, 3))).toEqual(lines(1, 2, 3, 4));
  expect(prependLines(lines(5), lines(1, 2))).toEqual(lines(5));
});
