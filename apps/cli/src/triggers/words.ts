/** Times and counts of triggers, for people. */
import { wallTimeOf } from '@slipway/specs/triggers';
import { moment } from '../terminal/table.ts';

const OUTCOMES = ['succeeded', 'failed', 'cancelled', 'skipped', 'running', 'pending'] as const;

/** As the zone's clocks show it, with the offset that makes it one moment: `2026-01-31T02:00:00+01:00`. */
export function timeIn(timeZone: string, time: string): string {
  const at = Date.parse(time);
  const offset = wallTimeOf(at, timeZone) - at;
  if (offset === 0) return moment(time);
  const hoursAndMinutes = new Date(Math.abs(offset)).toISOString().slice(11, 16);
  return moment(new Date(at + offset).toISOString()).replace('Z', `${offset < 0 ? '-' : '+'}${hoursAndMinutes}`);
}

export function describeProgress(progress: Record<(typeof OUTCOMES)[number] | 'total', number>): string {
  const { total, running, pending } = progress;
  const counts = OUTCOMES.filter((outcome) => progress[outcome] > 0).map(
    (outcome) => `${progress[outcome]} ${outcome}`,
  );
  return `${total - running - pending}/${total} ended (${counts.join(', ')})`;
}
