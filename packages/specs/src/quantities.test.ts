import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  cpuSchema,
  durationSchema,
  formatBytes,
  formatSeconds,
  memorySchema,
  toBytes,
  toMillicores,
  toSeconds,
} from './quantities.ts';
import { validate } from './validate.ts';

const seeded = { seed: 1, numRuns: 500 };

test('quantities are read as Kubernetes reads them', () => {
  expect([2, '0.5', '500m', ' 1.1 ', 0.0001, '.5'].map(toMillicores)).toEqual([2000, 500, 500, 1100, 1, 500]);
  expect(['512Mi', '1.5Gi', '1G', '16 Gi', 1024].map(toBytes)).toEqual([2 ** 29, 1.5 * 2 ** 30, 1e9, 2 ** 34, 1024]);
  expect([90, '90s', '1h30m', '1d 2h', '0'].map(toSeconds)).toEqual([90, 90, 5400, 93_600, 0]);
});

test('a decimal number of cores loses nothing to floating point', async () => {
  await fc.assert(
    fc.property(fc.nat(10_000_000), (millicores) => {
      expect([toMillicores(millicores / 1000), toMillicores(`${millicores}m`)]).toEqual([millicores, millicores]);
    }),
    seeded,
  );
});

test('a whole amount of memory is exact', async () => {
  await fc.assert(
    fc.property(fc.integer({ min: 0, max: 8191 }), fc.constantFrom(0, 1, 2, 3), (amount, power) => {
      expect(toBytes(`${amount}${['Ki', 'Mi', 'Gi', 'Ti'][power]}`)).toBe(amount * 1024 ** (power + 1));
    }),
    seeded,
  );
});

test('what is formatted can be read back', async () => {
  await fc.assert(
    fc.property(
      fc.nat(365 * 86_400),
      fc.nat().map((amount) => amount * 777),
      (seconds, bytes) => {
        expect(toSeconds(formatSeconds(seconds))).toBe(seconds);
        expect(Math.abs(toBytes(formatBytes(bytes)) - bytes)).toBeLessThanOrEqual(bytes / 100);
      },
    ),
    seeded,
  );
});

test.each([
  [cpuSchema, [-1, '2 cores', '1,5', '', '1e3', Infinity, Number.NaN, null, true], 'like 2, 0.5 or "500m"'],
  [memorySchema, ['16GB', '16gi', '512m', '-1Gi', 'Gi', '99999999Ti'], 'like "512Mi" or "16Gi"'],
  [durationSchema, ['1.5h', '10 minutes', '500ms', '366d', -1, 0.5], 'like "90s", "15m" or "1h30m"'],
])('what is not a quantity is refused with examples (%#)', (schema, values, examples) => {
  for (const value of values) expect(() => validate(schema, value), String(value)).toThrow(examples);
});
