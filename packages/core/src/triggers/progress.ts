/** How far a trigger is, as a whole and by day. Slots that have no firings yet count too. */
import type { FiringState, Queries, Trigger } from '@slipway/db';
import { badInput } from '@slipway/specs';
import { DAY_MS, momentOf, setNamesOf, slotsOf } from '@slipway/specs/triggers';
import { triggerSpecOf } from './trigger.ts';

export type Progress = Record<Lowercase<FiringState> | 'total', number>;

export interface Tally {
  state: FiringState;
  count: number;
}

export function findTallies(db: Queries, triggerIds: string[]): Promise<(Tally & { triggerId: string })[]> {
  return db.$queryRaw`SELECT "triggerId", state, count(*)::int FROM "Firing"
    WHERE "triggerId" = ANY(${triggerIds}::text[]) AND "isCounted" GROUP BY 1, 2`;
}

export function progressOf(trigger: Trigger, tallies: Tally[], planned = trigger.total ?? 0): Progress {
  const progress = { total: 0, pending: 0, running: 0, succeeded: 0, failed: 0, cancelled: 0, skipped: 0 };
  for (const { state, count } of tallies) {
    progress[state.toLowerCase() as Lowercase<FiringState>] += count;
    progress.total += count;
  }
  const unwritten = Math.max(0, planned - progress.total);
  progress[trigger.state === 'KILLED' || trigger.state === 'PENDING_KILL' ? 'cancelled' : 'pending'] += unwritten;
  progress.total += unwritten;
  return progress;
}

export interface CalendarDay {
  date: string;
  progress: Progress;
}

/** The days of a year, in the trigger's zone, that have slots. */
export async function calendarOf(db: Queries, trigger: Trigger, year: number): Promise<CalendarDay[]> {
  if (year < 1969 || year > 2200) throw badInput('year', 'must be from 1969 to 2200.');
  const spec = triggerSpecOf(trigger);
  const newYear = Date.UTC(year, 0);
  const length = (Date.UTC(year + 1, 0) - newYear) / DAY_MS;
  const starts = Array.from({ length: length + 1 }, (_, day) => momentOf(newYear + day * DAY_MS, spec.timeZone));
  const [from = 0, until = 0] = [starts[0], starts[length]];

  const planned = new Array<number>(length).fill(0);
  const sets = setNamesOf(spec).length;
  let day = 0;
  for (const slot of spec.backfill ? slotsOf(spec, from, until - 1) : []) {
    while (slot >= (starts[day + 1] ?? until)) day++;
    planned[day] = (planned[day] ?? 0) + sets;
  }
  // By our own boundaries, since Postgres may not know the zone by this name.
  const tallies = await db.$queryRaw<(Tally & { day: number })[]>`
    SELECT width_bucket((extract(epoch FROM "logicalTime") * 1000)::float8, ${starts}::float8[]) - 1 AS day, state, count(*)::int
    FROM "Firing" WHERE "triggerId" = ${trigger.id} AND "isCounted"
      AND "logicalTime" >= ${new Date(from)} AND "logicalTime" < ${new Date(until)} GROUP BY 1, 2`;
  const byDay = Map.groupBy(tallies, (tally) => tally.day);
  return planned
    .map((count, place) => ({
      date: new Date(newYear + place * DAY_MS).toISOString().slice(0, 10),
      progress: progressOf(trigger, byDay.get(place) ?? [], count),
    }))
    .filter(({ progress }) => progress.total > 0);
}
