/** What a trigger's manifest comes to, before it is applied. */
import { graphql, type SlipwayClient, type VariablesOf } from '@slipway/client';
import type { Manifest } from '@slipway/specs';
import { setNamesOf, type TriggerSpec, timingInWords } from '@slipway/specs/triggers';
import { count, paint, say } from '../terminal/text.ts';
import { timeIn } from './words.ts';

const Preview = graphql(`
  query PreviewSchedule(
    $cron: String, $interval: String, $anchor: String, $timeZone: String, $backfill: TimeWindowInput, $count: Int
  ) {
    previewSchedule(cron: $cron, interval: $interval, anchor: $anchor, timeZone: $timeZone, backfill: $backfill) {
      timing nextTimes(count: $count) slotCount reachesFuture
    }
  }
`);

export interface Plan {
  timing: string;
  /** Of a schedule. */
  nextTime: string | null;
  /** Of a backfill or a rerun. */
  runCount: number | null;
  reachesFuture: boolean;
  /** All of that in a line. */
  summary: string;
}

export async function previewSchedule(client: SlipwayClient, schedule: VariablesOf<typeof Preview>) {
  return (await client.request(Preview, schedule)).previewSchedule;
}

/** By name: the trigger that a manifest is, or those that it declares. */
export function triggersIn({ kind, metadata: { name }, spec }: Manifest): [string, TriggerSpec][] {
  if (kind === 'Trigger') return [[name, spec]];
  return kind === 'Pipeline' ? Object.entries(spec.triggers ?? {}).map(([key, one]) => [`${name}-${key}`, one]) : [];
}

export async function planOf(client: SlipwayClient, spec: TriggerSpec): Promise<Plan> {
  const { cron, interval, anchor, timeZone, backfill, event, rerun } = spec;
  if (event || rerun) {
    const timing = timingInWords(spec);
    return {
      timing,
      nextTime: null,
      runCount: rerun?.runs.length ?? null,
      reachesFuture: false,
      summary: `${timing}.`,
    };
  }
  const schedule = { cron, interval: interval?.toString(), anchor, timeZone, backfill, count: 1 };
  const { timing, nextTimes, slotCount, reachesFuture } = await previewSchedule(client, schedule);
  const [first = null] = nextTimes;
  const when = first ? timeIn(timeZone, first) : 'never';
  if (slotCount === null)
    return { timing, nextTime: first, runCount: null, reachesFuture, summary: `${timing}. Next: ${when}.` };
  const sets = setNamesOf(spec).length;
  const runCount = slotCount * sets;
  const factors = sets > 1 ? ` (${count(slotCount, 'slot')} times ${sets} parameter sets)` : '';
  const summary = `${count(runCount, spec.job ? 'job' : 'run')}${factors}: ${timing}, from ${when}.`;
  return { timing, nextTime: null, runCount, reachesFuture, summary };
}

export function warnOfFuture(subject: string, { reachesFuture }: Pick<Plan, 'reachesFuture'>): void {
  if (!reachesFuture) return;
  const warning = 'reaches into the future. A backfill runs those slots now, and does not wait for them.';
  say(`${paint('yellow', 'warning:', process.stderr)} ${subject} ${warning}`);
}
