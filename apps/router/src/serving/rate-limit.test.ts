import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { RateLimiter } from './rate-limit.ts';

test('no pattern of requests gets more than the burst and the rate, and the stated wait is enough', () => {
  const limits = fc.record({ perSecond: fc.integer({ min: 1, max: 100 }), burst: fc.integer({ min: 1, max: 5 }) });
  fc.assert(
    fc.property(limits, fc.array(fc.nat(50), { minLength: 20 }), (limit, gaps) => {
      const limiter = new RateLimiter();
      let now = 0;
      const waits = gaps.map((gap) => {
        now += gap;
        return limiter.take('caller', limit, now);
      });
      expect(waits.filter((wait) => wait === 0).length).toBeLessThanOrEqual(
        limit.burst + (now * limit.perSecond) / 1000 + 1e-9,
      );
      const wait = limiter.take('caller', limit, now);
      if (wait > 0) expect(limiter.take('caller', limit, now + wait + 1e-6)).toBe(0);
    }),
    { seed: 1 },
  );
});
