import { expect, test } from 'vitest';
import { placeErrors } from './field-errors.ts';

const locate = (path) => (['name', 'timeout'].includes(path) ? path : undefined);

test('each line goes to its field, and what has none is still shown', () => {
  const message = 'metadata.name: is not a valid name.\nspec.timeout: must be a duration.\nspec.other: is odd.';
  expect(placeErrors(message, 'metadata.name', locate)).toEqual({
    fields: { name: 'This is not a valid name.', timeout: 'Must be a duration.' },
    general: 'spec.other: is odd.',
  });
});

test('a sentence goes to the field that the error names', () => {
  expect(placeErrors('It exists already.', 'name', locate)).toEqual({ fields: { name: 'It exists already.' } });
});
