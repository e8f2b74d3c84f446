import { LATENCY_BUCKETS, latencyBucketOf } from '@slipway/specs';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { percentile } from './latency.ts';

it('is within 19% of the exact percentile', () => {
  const times = fc.array(fc.double({ min: 0.125, max: 3e6, noNaN: true }), { minLength: 1, maxLength: 300 });
  fc.assert(
    fc.property(times, fc.constantFrom(0.5, 0.95, 0.99), (all, share) => {
      const counts = Array(LATENCY_BUCKETS).fill(0);
      for (const ms of all) counts[latencyBucketOf(ms)]++;
      const exact = all.toSorted((a, b) => a - b)[Math.ceil(share * all.length) - 1];
      expect(Math.abs(percentile(counts, share) / exact - 1)).toBeLessThan(0.19);
    }),
    { seed: 8 },
  );
});

it('has none without requests', () => {
  expect(percentile([0, 0], 0.5)).toBeNull();
});
