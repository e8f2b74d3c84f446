import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { aliasSchema, looseNameSchema, nameSchema, textSchema } from './names.ts';
import { validate } from './validate.ts';

const isName = (text: string) => nameSchema.safeParse(text).success;

test.each(['a', '7', 'my-model-2', 'a'.repeat(63)])('%s is a name', (name) => {
  expect(validate(nameSchema, name)).toBe(name);
});

test.each(['', 'Churn', '-a', 'a-', 'a--b', 'a_b', 'a.b', 'a b', 'a\n', 'größe', 'acme/model', 'a'.repeat(64)])(
  '%j is refused with the rule',
  (name) => {
    expect(() => validate(nameSchema, name, 'name')).toThrow('name: is not a valid name. Use up to 63 lowercase');
  },
);

test('two names joined into a host name need no escaping, and come apart again', async () => {
  const names = fc.string({ unit: fc.constantFrom(...'abcxyz019--._/A'), minLength: 1, maxLength: 8 }).filter(isName);
  await fc.assert(
    fc.property(names, names, (app, project) => {
      expect(`${app}--${project}`.split('--')).toEqual([app, project]);
      expect(new URL(`http://${app}.localhost/${project}`).href).toBe(`http://${app}.localhost/${project}`);
    }),
    { seed: 1 },
  );
});

test.each(['.', '..', '.hidden', 'a/b', 'a@b', '__proto__'])('%s is not even a loose name', (name) => {
  expect(looseNameSchema.safeParse(name).success).toBe(false);
});

test('an alias is whatever MLflow takes for one', () => {
  const aliases = ['champion', 'v2-beta', 'latest', 'v2', '2026', 'größe', 'a.b', 'a@b', ''];
  expect(aliases.filter((alias) => aliasSchema.safeParse(alias).success)).toEqual([
    'champion',
    'v2-beta',
    '2026',
    'größe',
  ]);
});

test('free text is whatever Postgres can store', () => {
  const texts = ['<b>"数"</b>\n', 'a\0b', '\ud800', 'a'.repeat(21)];
  expect(texts.filter((text) => textSchema(20).safeParse(text).success)).toEqual([texts[0]]);
});
