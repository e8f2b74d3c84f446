import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { merged, patchBetween } from './merge-patch.ts';

const fieldsOf = (value) => fc.dictionary(fc.constantFrom('a', 'b', 'c'), value, { noNullPrototype: true });
const leaf = fc.oneof(fc.integer(), fc.boolean(), fc.array(fc.nat(3)));
const fields = fieldsOf(fc.oneof(leaf, fieldsOf(fc.oneof(leaf, fieldsOf(leaf)))));

test('the patch between two documents makes the second of the first', async () => {
  const holds = fc.property(fields, fields, (before, after) => {
    expect(merged(before, patchBetween(before, after))).toEqual(after);
  });
  await fc.assert(holds, { seed: 1, numRuns: 300 });
});
