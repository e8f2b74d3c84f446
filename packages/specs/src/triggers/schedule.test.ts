import { CronExpressionParser } from 'cron-parser';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { countSlots, lastSlotsOf, scheduleInWords, slotsOf } from './schedule.ts';
import { readMoment } from './zone.ts';

const short = (slot: number) => new Date(slot).toISOString().slice(0, 16);
const next = (schedule: object, from: string, count: number) =>
  [...slotsOf({ timeZone: 'UTC', ...schedule }, Date.parse(`${from}Z`)).take(count)].map(short);
const berlin = (cron: string) => ({ cron, timeZone: 'Europe/Berlin' });
const windowed = (schedule: object, start: string, end: string) => ({
  timeZone: 'UTC',
  ...schedule,
  backfill: { start, end },
});

describe('when clocks change', () => {
  it('a time that is skipped fires once, at the first moment after the gap', () => {
    expect(next(berlin('30 2 * * *'), '2026-03-28T00:00', 3)).toEqual([
      '2026-03-28T01:30',
      '2026-03-29T01:00',
      '2026-03-30T00:30',
    ]);
  });

  it('several in the gap, and one at its end, are one slot', () => {
    expect(next(berlin('0,30 2,3 * * *'), '2026-03-29T00:00', 3)).toEqual([
      '2026-03-29T01:00',
      '2026-03-29T01:30',
      '2026-03-30T00:00',
    ]);
  });

  it('a time that repeats fires the first time only, from wherever one looks', () => {
    expect(next(berlin('30 2 * * *'), '2026-10-24T12:00', 2)).toEqual(['2026-10-25T00:30', '2026-10-26T01:30']);
    for (const from of ['00:31', '01:00', '01:29', '01:30'])
      expect(next(berlin('30 2 * * *'), `2026-10-25T${from}`, 1)).toEqual(['2026-10-26T01:30']);
  });

  it('what fires every hour goes on doing so', () => {
    for (const day of ['2026-03-29', '2026-10-25'])
      expect(next(berlin('30 * * * *'), `${day}T00:00`, 3)).toEqual(
        ['00:30', '01:30', '02:30'].map((time) => `${day}T${time}`),
      );
  });

  it.each([
    ['at midnight', 'America/Santiago', '@daily', '2026-09-05T12:00', ['2026-09-06T04:00', '2026-09-07T03:00']],
    [
      'by half an hour',
      'Australia/Lord_Howe',
      '15 2 * * *',
      '2026-10-03T00:00',
      ['2026-10-03T15:30', '2026-10-04T15:15'],
    ],
    ['by a whole day', 'Pacific/Apia', '0 9 * * *', '2011-12-30T00:00', ['2011-12-30T10:00', '2011-12-30T19:00']],
  ])('the rules hold for a gap %s', (_, timeZone, cron, from, expected) => {
    expect(next({ cron, timeZone }, from, 2)).toEqual(expected);
  });

  it('an interval of days keeps its local time, and any other is elapsed time', () => {
    const from = { timeZone: 'Europe/Berlin', anchor: '2026-03-28T09:00' };
    expect(next({ ...from, interval: '1d' }, '2026-03-28T00:00', 2)).toEqual(['2026-03-28T08:00', '2026-03-29T07:00']);
    expect(next({ ...from, interval: '12h' }, '2026-03-28T12:00', 2)).toEqual(['2026-03-28T20:00', '2026-03-29T08:00']);
  });

  const zones = fc.constantFrom(
    'UTC',
    'Europe/Berlin',
    'America/New_York',
    'America/Santiago',
    'Australia/Lord_Howe',
    'Africa/Casablanca',
    'Asia/Kolkata',
  );

  it('a daily time has one slot on each day of a year', async () => {
    const daily = fc.property(zones, fc.nat(3), fc.constantFrom(0, 15, 59), (timeZone, hour, minute) => {
      const year = windowed({ cron: `${minute} ${hour} * * *`, timeZone }, '2026-01-01', '2026-12-31');
      const days = new Intl.DateTimeFormat('sv', { timeZone });
      expect([countSlots(year, 1000), new Set(slotsOf(year).map(days.format)).size]).toEqual([365, 365]);
    });
    await fc.assert(daily, { seed: 1, numRuns: 20 });
  });

  it('the library, left to itself, agrees on all other days and breaks the rule for the gap', async () => {
    const byLibrary = (cron: string, tz: string, from: string, count: number) =>
      CronExpressionParser.parse(cron, { tz, currentDate: `${from}Z` })
        .take(count)
        .map((time) => short(time.getTime()));
    const fields = [
      ['0', '*/20', '5,35'],
      ['9', '6-18/4', '12,22'],
      ['*', '1,15', 'L', '31'],
      ['*', '3-10'],
      ['*', 'MON-FRI', '0'],
    ];
    const crons = fc.tuple(...fields.map((options) => fc.constantFrom(...options))).map((parts) => parts.join(' '));
    // The library gives up at a change by half an hour.
    const wholeHours = zones.filter((zone) => zone !== 'Australia/Lord_Howe');
    const agreement = fc.property(crons, wholeHours, (cron, timeZone) => {
      expect(next({ cron, timeZone }, '2026-03-01T00:00:01', 30)).toEqual(
        byLibrary(cron, timeZone, '2026-03-01T00:00:01', 30),
      );
    });
    await fc.assert(agreement, { seed: 2, numRuns: 40 });
    expect(byLibrary('30 2 * * *', 'Europe/Berlin', '2026-03-29T00:00', 1)).toEqual(['2026-03-29T01:30']);
  });
});

describe('a window', () => {
  it.each([
    ['has both of its ends', { cron: '0 9 * * *' }, '2026-01-01T09:00:00Z', '2026-01-07T09:00:00Z', 7],
    ['ends to the millisecond', { cron: '0 9 * * *' }, '2026-01-01T09:00:00.001Z', '2026-01-07T08:59:59.999Z', 5],
    ['of months has its first one', { cron: '@monthly' }, '2026-01-01', '2026-12-01', 12],
    ["of dates has its last day's slots", berlin('0 23 * * *'), '2026-01-01', '2026-01-07', 7],
    ['is on the clocks of its zone', berlin('0 9 * * *'), '2026-01-01 09:00', '2026-01-01 09:00', 1],
    ['anchors an interval', { interval: '90m' }, '2026-01-01T00:10Z', '2026-01-01T03:10Z', 3],
    ['may begin in a gap', { interval: '1d', timeZone: 'Europe/Berlin' }, '2026-03-29T02:30', '2026-04-01T02:30', 4],
    ['knows leap days', { cron: '0 0 29 2 *' }, '2020-01-01', '2028-12-31', 3],
  ])('%s', (_, schedule, start, end, count) => {
    expect(countSlots(windowed(schedule, start, end), 100)).toBe(count);
  });

  it('takes no day that does not exist', () => {
    for (const text of ['2026-02-30', '2026-01-01T25:00', '01/02/2026', '2026-01-01T09:00+99:00', ''])
      expect(readMoment(text, 'UTC'), text).toBeNaN();
  });
});

it('finds the last slots of a span without going through it', () => {
  const to = Date.parse('2026-01-01T00:00:00.5Z');
  expect(lastSlotsOf({ interval: '1s', timeZone: 'UTC' }, 0, to, 2)).toEqual([to - 1500, to - 500]);
  expect(lastSlotsOf({ cron: '@yearly', timeZone: 'UTC' }, Date.UTC(2024, 5), to, 5).map(short)).toEqual([
    '2025-01-01T00:00',
    '2026-01-01T00:00',
  ]);
});

it('says a schedule in words', () => {
  expect(scheduleInWords(berlin('30 2 * * 1-5'))).toBe('At 02:30, Monday through Friday (Europe/Berlin)');
  expect(scheduleInWords({ interval: 5400, timeZone: 'UTC' })).toBe('Every 1h30m (UTC)');
});
