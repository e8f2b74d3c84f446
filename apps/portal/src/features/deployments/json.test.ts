import { expect, test } from 'vitest';
import { errorIn, oneLineJson, prettyJson, tensorsIn } from './json.ts';

test('formatting changes no number', () => {
  const json = '{"data": [9007199254740993, 1.0, 1e-7], "empty": {}}';
  expect(prettyJson(json)).toBe('{\n  "data": [9007199254740993, 1.0, 1e-7],\n  "empty": {}\n}');
  expect(oneLineJson(prettyJson(json))).toBe(json);
});

test('a summary shortens fractions and long tensors, but no integer', () => {
  const data = `[9007199254740993, 0.889365375041, ${'0, '.repeat(20)}0]`;
  const [tensor] = tensorsIn(
    `{"outputs": [{"name": "y", "datatype": "FP64", "shape": [23], "data": ${data}}]}`,
    'outputs',
  );
  expect(tensor).toEqual({
    name: 'y',
    type: 'FP64 [23]',
    values: `9007199254740993, 0.8894, ${'0, '.repeat(18)}and 3 more`,
  });
});

test.each(['<html>', 'null', '{"outputs": 3}', '{"outputs": [null, 1]}'])('the reply %s is shown as it is', (body) => {
  expect(tensorsIn(body, 'outputs')).toEqual([]);
  expect(errorIn(body)).toBe(body);
});
