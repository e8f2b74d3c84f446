import { expect, test } from 'vitest';
import { loneIn, smooth, toDrawn, within } from './curve.ts';

const samplesOf = (...values: (number | null)[]) => values.map((value, x) => ({ x, value, min: value, max: value }));

test('smoothing starts at the first value, and steps over gaps', () => {
  expect(smooth([3, null, 6, 12], 0.5)).toEqual([3, null, expect.closeTo(5), expect.closeTo(9)]);
  expect(smooth([3, null, 6], 0)).toEqual([3, null, 6]);
});

test('smoothing does not overflow', () => {
  expect(smooth([1e308, -1e308, 1e308, 1e308], 0.99).filter(Number.isFinite)).toHaveLength(4);
});

test('on a log scale, what is not above zero is a gap that the average leaves out', () => {
  expect(toDrawn(samplesOf(4, -100, 0, 4), 0.5, true).map(({ smoothed }) => smoothed)).toEqual([4, null, null, 4]);
  expect(toDrawn([{ x: 0, value: 2, min: -1, max: 5 }], 0, true)).toMatchObject([{ min: 2, max: 5 }]);
});

test('a zoom keeps the neighbours that its lines run to', () => {
  expect(within(samplesOf(1, 1, 1, 1, 1), [1.2, 1.8]).map(({ x }) => x)).toEqual([1, 2]);
  expect(within(samplesOf(1, 1), [5, 6])).toEqual([]);
});

test('a value between gaps is drawn as a dot', () => {
  expect(loneIn(toDrawn(samplesOf(1, null, 2, 3, null, 4), 0, false)).map(({ x }) => x)).toEqual([0, 5]);
});
