/** When a schedule's slots are, in milliseconds since 1970. Nothing here reads the clock. */
import { formatSeconds, type Quantity, toSeconds } from '../units.ts';
import { cronInWords, readCron, type WallTimes } from './cron.ts';
import { DAY_MS, dayOf, readMoment, readWallTime, startOfDay, wallTimeOf } from './zone.ts';

export interface Schedule {
  cron?: string | undefined;
  interval?: Quantity | undefined;
  anchor?: string | undefined;
  timeZone: string;
  backfill?: { start: string; end: string } | undefined;
}

/** Both ends are in it. */
export interface Window {
  start: number;
  end: number;
}

/** A Monday, so that intervals of weeks begin on one. */
const DEFAULT_ANCHOR = '2024-01-01';
const END_OF_TIME = Date.UTC(9999, 0);

export function windowOf({ backfill, timeZone }: Schedule): Window {
  if (!backfill) return { start: 0, end: END_OF_TIME };
  return { start: readMoment(backfill.start, timeZone), end: readMoment(backfill.end, timeZone, 'end') };
}

function* everyNth(anchor: number, step: number, from: number): Generator<number> {
  for (let next = anchor + Math.ceil((from - anchor) / step) * step; ; next += step) yield next;
}

function* byTheClock({ times, isEveryHour, daysFrom }: WallTimes, timeZone: string, from: number): Generator<number> {
  let last = from - 1;
  // From the day before, whose last time may have been moved past a gap at midnight.
  for (const midnight of daysFrom(startOfDay(wallTimeOf(from, timeZone)) - DAY_MS)) {
    const day = dayOf(midnight, timeZone);
    const moments = times.flatMap((time) => (isEveryHour ? day.momentsOf : day.firstMomentOf)(midnight + time));
    for (const moment of moments.sort((a, b) => a - b)) {
      if (moment <= last) continue;
      last = moment;
      yield moment;
    }
  }
}

function unbounded({ cron, interval = 0, anchor, backfill, timeZone }: Schedule, from: number): Generator<number> {
  if (cron !== undefined) return byTheClock(readCron(cron), timeZone, from);
  const step = toSeconds(interval) * 1000;
  const origin = anchor ?? backfill?.start ?? DEFAULT_ANCHOR;
  if (step % DAY_MS !== 0) return everyNth(readMoment(origin, timeZone), step, from);
  const wall = readWallTime(origin, timeZone);
  const daysFrom = (midnight: number): Iterable<number> => everyNth(startOfDay(wall), step, midnight);
  return byTheClock({ times: [wall - startOfDay(wall)], isEveryHour: false, daysFrom }, timeZone, from);
}

/** The slots from `from` to `to`, both included, that are in the schedule's window. */
export function* slotsOf(schedule: Schedule, from = 0, to = END_OF_TIME): Generator<number> {
  const { start, end } = windowOf(schedule);
  const last = Math.min(to, end);
  for (const slot of unbounded(schedule, Math.max(from, start))) {
    if (slot > last) return;
    yield slot;
  }
}

export const firstSlotOf = (schedule: Schedule, from: number): number | undefined =>
  slotsOf(schedule, from).next().value;

/** A number that the window's slots do not exceed, found without going through them. */
export function boundOfSlots(schedule: Schedule): number {
  const { start, end } = windowOf(schedule);
  const { cron, interval = 0 } = schedule;
  const perDay = cron === undefined ? DAY_MS / 1000 / toSeconds(interval) : readCron(cron).times.length;
  return ((end - start) / DAY_MS + 3) * perDay + 1;
}

/** Stops counting just past `most`. */
export function countSlots(schedule: Schedule, most: number): number {
  return slotsOf(schedule)
    .take(most + 1)
    .reduce((count) => count + 1, 0);
}

/** The last `count` slots from `from` to `to`. It looks back in growing strides, so a long span costs no more than a short one. */
export function lastSlotsOf(schedule: Schedule, from: number, to: number, count: number): number[] {
  for (let stride = 60_000; ; stride *= 4) {
    const slots = [...slotsOf(schedule, Math.max(from, to - stride), to)];
    if (slots.length >= count || to - stride <= from) return slots.slice(-count);
  }
}

export function scheduleInWords({ cron, interval = 0, timeZone }: Schedule): string {
  return `${cron === undefined ? `Every ${formatSeconds(toSeconds(interval))}` : cronInWords(cron)} (${timeZone})`;
}
