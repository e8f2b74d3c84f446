import { expect, test } from 'vitest';
import { timeIn } from './words.ts';

test.each([
  ['UTC', '2026-01-31T09:00:00.000Z', '2026-01-31T09:00:00Z'],
  ['America/St_Johns', '2026-01-01T01:00:00.000Z', '2025-12-31T21:30:00-03:30'],
  ['Asia/Kathmandu', '2026-01-31T18:15:00.000Z', '2026-02-01T00:00:00+05:45'],
  ['Europe/Berlin', '2026-10-25T00:30:00.000Z', '2026-10-25T02:30:00+02:00'],
  ['Europe/Berlin', '2026-10-25T01:30:00.000Z', '2026-10-25T02:30:00+01:00'],
])('in %s, %s is shown as %s, which is the same moment', (zone, time, shown) => {
  expect(timeIn(zone, time)).toBe(shown);
  expect(Date.parse(shown)).toBe(Date.parse(time));
});
