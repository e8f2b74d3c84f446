import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatNumber, labelsOf, scaleOf } from './scale.ts';

test.each([false, true])('any finite values have a place on the axis, in their order (log: %s)', (isLog) => {
  const value = fc.double({ noNaN: true, noDefaultInfinity: true, ...(isLog && { min: Number.MIN_VALUE }) });
  const property = fc.property(fc.array(value, { minLength: 1, maxLength: 4 }), (values) => {
    const { at, ticks } = scaleOf(values, { isLog });
    const places = values.toSorted((left, right) => left - right).map(at);
    expect(places).toEqual(places.toSorted((left, right) => left - right));
    expect([...places, ...ticks.map(at)].filter((place) => !(place > -0.001 && place < 1.001))).toEqual([]);
    expect(ticks.length).toBeLessThan(15);
  });
  fc.assert(property, { seed: 7, numRuns: 1000 });
});

test('a constant lies in the middle', () => {
  expect(scaleOf([0, 0]).at(0)).toBe(0.5);
  expect(scaleOf([3], { isLog: true }).at(3)).toBeCloseTo(0.5);
});

test('a log scale has fewer ticks in each power of ten the more it spans', () => {
  expect(scaleOf([0.1, 10], { isLog: true }).ticks).toEqual([0.1, 0.2, 0.5, 1, 2, 5, 10]);
  expect(scaleOf([0.001, 10], { isLog: true }).ticks).toEqual([0.001, 0.01, 0.1, 1, 10]);
});

test.each([
  [0.123456, '0.1235'],
  [1234567, '1234567'],
  [12345.6, '12346'],
  [0.00001, '1e-5'],
  [-2.5e20, '-2.5e20'],
  [0, '0'],
  [Number.NaN, 'NaN'],
  [Number.NEGATIVE_INFINITY, '-Infinity'],
])('%s is written %s', (value, text) => {
  expect(formatNumber(value)).toBe(text);
});

test('ticks that are close together get the digits that tell them apart', () => {
  expect(labelsOf([0.99991, 0.99992])).toEqual(['0.99991', '0.99992']);
});
