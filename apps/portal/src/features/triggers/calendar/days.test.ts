import { expect, test } from 'vitest';
import { formatSlot, yearIn } from '../words.ts';
import { dateAfterKey, monthsOf } from './days.ts';

test('a month has all of its days, in weeks from Monday', () => {
  const months = monthsOf(['2024-02-10', '2024-02-11', '2024-09-30']);
  expect(months.map(({ name, offset, dates }) => [name, offset, dates.at(-1)])).toEqual([
    ['February', 3, '2024-02-29'],
    ['September', 6, '2024-09-30'],
  ]);
});

test.each([
  ['ArrowRight', '2026-02-02'],
  ['ArrowLeft', '2026-01-29'],
  ['ArrowDown', '2026-02-09'],
  ['ArrowUp', '2026-01-30'],
  ['End', '2026-02-09'],
  ['Tab', undefined],
])('%s passes over days without slots, and stops at the ends', (key, wanted) => {
  expect(dateAfterKey(['2026-01-29', '2026-01-30', '2026-02-02', '2026-02-09'], '2026-01-30', key)).toBe(wanted);
});

test("slots are shown on their zone's clocks", () => {
  expect(formatSlot('2026-10-25T00:30:00Z', 'Europe/Berlin')).toBe('Sun 2026-10-25 02:30 GMT+2');
  expect(formatSlot('2026-10-25T01:30:05Z', 'Europe/Berlin')).toBe('Sun 2026-10-25 02:30:05 GMT+1');
  expect(yearIn('2025-12-31T23:00:00Z', 'Europe/Berlin')).toBe(2026);
});
