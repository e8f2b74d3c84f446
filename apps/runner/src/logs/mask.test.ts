import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { Masker } from './mask.ts';

const mask = (secrets: string[], text: string) => new Masker(secrets).end(text);

test('hides a secret wherever it stands, and overlapping ones whole', () => {
  expect(mask(['s3cret'], 'a s3cret, s3crets3cret.')).toBe('a ***, ******.');
  expect(mask(['abcd', 'cdef'], '-abcdef-')).toBe('-***-');
  expect(mask(['a.c', '', '  '], 'abc a.c')).toBe('abc ***');
});

test('hides a secret of several lines as a whole, line by line and inside JSON', () => {
  const key = '{\n  "key": "0123456789"\n}\n';
  expect(mask([key], `${key}}`)).toBe('***\n}');
  expect(mask([key], key.replaceAll('\n', '\r\n'))).toBe('***\r\n');
  expect(mask([key], '2: "key": "0123456789"')).toBe('2: ***');
  expect(mask([key], JSON.stringify(key))).toBe('"***\\n"');
});

test('holds back only what could become a secret', () => {
  const masker = new Masker(['s3cret']);
  expect(masker.push('line\nis s3')).toBe('line\nis ');
  expect(masker.push('x\n')).toBe('s3x\n');
});

test('where the stream is cut makes no difference, and no secret is left', async () => {
  const text = (minLength: number) => fc.string({ unit: fc.constantFrom('a', 'b', 'c'), minLength, maxLength: 5 });
  const property = fc.property(fc.array(text(1), { maxLength: 3 }), fc.array(text(0)), (secrets, chunks) => {
    const masker = new Masker(secrets);
    const streamed = chunks.map((chunk) => masker.push(chunk)).join('') + masker.end();
    expect(streamed).toBe(mask(secrets, chunks.join('')));
    expect(secrets.filter((secret) => streamed.includes(secret))).toEqual([]);
  });
  await fc.assert(property, { seed: 7, numRuns: 2000 });
});
