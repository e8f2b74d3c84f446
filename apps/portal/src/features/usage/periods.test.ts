import { expect, test } from 'vitest';
import { monthBefore, periodsOf, toStacks } from './periods.ts';

test("the month is the installation's, not the browser's", () => {
  const now = new Date('2026-01-31T20:00:00Z');
  expect([monthBefore(0, 'Asia/Tokyo', now), monthBefore(0, 'UTC', now), monthBefore(13, 'UTC', now)]).toEqual([
    '2026-02',
    '2026-01',
    '2024-12',
  ]);
});

test('one month is shown by days, and several by months', () => {
  expect(periodsOf('2028-02', '2028-02')).toHaveLength(29);
  expect(periodsOf('2025-12', '2026-02')).toEqual(['2025-12', '2026-01', '2026-02']);
});

test('the small series share one, and nothing is lost', () => {
  const amounts = [...'abcdefghi'].map((name, index) => ({ period: '2026-01-02', name, amount: index }));
  expect(toStacks(['2026-01-01', '2026-01-02'], amounts)).toEqual({
    series: [...'ihgfed', 'All others'],
    points: [
      { x: 1, values: [0, 0, 0, 0, 0, 0, 0] },
      { x: 2, values: [8, 7, 6, 5, 4, 3, 3] },
    ],
  });
});
