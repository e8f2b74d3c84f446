import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { reconcile } from './reconcile.ts';

test('a wish is refused exactly when it cannot go with the needs and the earlier wishes', async () => {
  const pin = fc.tuple(fc.constantFrom(...'abcde'), fc.integer({ min: 1, max: 3 }));
  const property = fc.asyncProperty(pin, fc.array(pin, { maxLength: 12 }), async (need, pins) => {
    const resolve = async (lines: string[]) => {
      const exact = [...new Set(lines.filter((line) => line.includes('==')))];
      return new Set(exact.map((line) => line[0])).size < exact.length ? { conflict: 'Two of one.' } : { pins: exact };
    };
    const wishes = pins.map(([name, version]) => ({
      name,
      versions: `==${version}`,
      extras: '',
      marker: '',
      source: '',
    }));
    const first = new Map([need, ...pins].reverse());
    const found = await reconcile([need.join('==')], wishes, resolve);
    expect(found.pins.sort()).toEqual([...first].map((each) => each.join('==')).sort());
    const losers = wishes.filter(({ name, versions }) => versions !== `==${first.get(name)}`);
    expect(found.refused.map(({ wish }) => wish)).toEqual(losers);
  });
  await fc.assert(property, { seed: 8, numRuns: 200 });
});
