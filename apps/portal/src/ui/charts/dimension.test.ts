import { expect, test } from 'vitest';
import { brushOf, dimensionOf, isInBrush } from './dimension.ts';

test('numerals are placed by value, and what is missing or not finite is not placed', () => {
  expect(dimensionOf(['10', '0', '5.0', undefined, 'NaN', '-inf', '1e999'])).toMatchObject({
    kind: 'linear',
    places: [1, 0, 0.5, null, null, null, null],
  });
});

test('values that span powers of ten get a log scale', () => {
  expect(dimensionOf(['1e-4', '0.001', '0.01'])).toMatchObject({ kind: 'log', places: [0, expect.closeTo(0.5), 1] });
});

test('one word makes an axis of words, on which numerals still go by size', () => {
  const { kind, ticks } = dimensionOf(['10', 'None', '9', '10', '']);
  expect([kind, ticks.map(({ label }) => label)]).toEqual(['words', ['', '9', '10', 'None']]);
});

test('a brush holds the rows at its very ends, and the same rows once the axis has grown', () => {
  const texts = ['0.0003', '0.007', '0.3', undefined];
  const before = dimensionOf(texts);
  const held = (dimension: typeof before, brush: [number, number]) =>
    texts.filter((_, row) => isInBrush(dimension, brush, row));
  expect(held(before, brushOf(before, [1, 0]))).toEqual(['0.0003', '0.007', '0.3']);
  expect(held(dimensionOf([...texts, '9000']), brushOf(before, [0.3, 1]))).toEqual(['0.007', '0.3']);
});
