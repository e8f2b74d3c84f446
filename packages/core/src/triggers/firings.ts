/** Making firings, and ending those that get no run. */

import type { Firing, Prisma, Queries, Trigger } from '@slipway/db';
import { storable } from '@slipway/specs';
import { setNamesOf } from '@slipway/specs/triggers';
import type { Change } from '../change.ts';
import { notify } from '../notifications/outbox.ts';
import { announceTrigger, rulesOf, triggerSpecOf } from './trigger.ts';

/** How many slots or events may wait for their turn. */
export const MAX_WAITING = 1000;
const KEPT_MS = 90 * 86_400_000;

/** A slot or an event. */
export type Occasion = Pick<Firing, 'key' | 'cause' | 'logicalTime'> & Partial<Pick<Firing, 'event' | 'chain'>>;

export interface NoRun {
  state: 'SKIPPED' | 'FAILED';
  reason: 'OVERLAP' | 'REPLACED' | 'MISSED' | 'BACKLOG' | 'PAUSED' | 'LOOP' | 'CHANGED' | 'INVALID';
  message: string;
}

export const skipped = (reason: NoRun['reason'], message: string): NoRun => ({ state: 'SKIPPED', reason, message });
export const failedToStart = (message: string): NoRun => ({
  state: 'FAILED',
  reason: 'INVALID',
  message: storable(message),
});
export const BACKLOG = skipped('BACKLOG', `${MAX_WAITING} earlier ones were waiting already.`);

export type FiringHead = Omit<Firing, 'event'>;

/** Those that end together, for one reason, are told of in one message. */
async function tellOf(change: Change, trigger: Trigger, [first, ...others]: FiringHead[]): Promise<void> {
  // Whoever paused it expects that.
  if (!first || first.reason === 'PAUSED') return;
  const { projectId, id: triggerId, name, pipeline } = trigger;
  const { state, reason, logicalTime, parameterSet, chain } = first;
  const event = `${triggerSpecOf(trigger).job ? 'job' : 'run'}.${state === 'FAILED' ? 'failed' : 'skipped'}` as const;
  const message = others.length > 0 ? `${first.message} The same goes for ${others.length} more.` : first.message;
  const facts = { reason, message, logicalTime: logicalTime.toISOString(), parameterSet: parameterSet || undefined };
  const about = { projectId, triggerId, trigger: name, name: pipeline ?? name, id: null, chain: [...chain, triggerId] };
  await notify(change, { event, ...about, ...facts }, rulesOf(trigger));
}

/** One firing for each occasion and parameter set that has none yet. Returns those. */
export async function addFirings(
  change: Change,
  trigger: Trigger,
  occasions: Occasion[],
  noRun?: NoRun,
): Promise<FiringHead[]> {
  if (occasions.length === 0) return [];
  const outcome = noRun ? { ...noRun, finishedAt: new Date() } : ({ state: 'PENDING' } as const);
  const sets = setNamesOf(triggerSpecOf(trigger));
  const added = await change.db.firing.createManyAndReturn({
    data: occasions.flatMap((occasion) =>
      sets.map((parameterSet) => ({ triggerId: trigger.id, parameterSet, ...occasion, ...outcome })),
    ),
    skipDuplicates: true,
    omit: { event: true },
  });
  announceTrigger(change, trigger);
  if (noRun) await tellOf(change, trigger, added);
  return added;
}

/** Of a locked trigger. */
export async function endWaiting(
  change: Change,
  trigger: Trigger,
  where: Prisma.FiringWhereInput,
  noRun: NoRun,
): Promise<void> {
  const ended = await change.db.firing.updateManyAndReturn({
    where: { ...where, triggerId: trigger.id, state: 'PENDING' },
    data: { ...noRun, finishedAt: new Date() },
    omit: { event: true },
  });
  if (ended.length > 0) announceTrigger(change, trigger);
  await tellOf(change, trigger, ended);
}

/** How many more slots or events may wait. */
export async function roomFor({ db }: Change, trigger: Trigger): Promise<number> {
  const waiting = await db.firing.count({ where: { triggerId: trigger.id, state: 'PENDING' } });
  return Math.max(0, MAX_WAITING - Math.ceil(waiting / setNamesOf(triggerSpecOf(trigger)).length));
}

/** One that has a run stays as long as that does. A backfill keeps all of its own, which are what it counts. */
export async function forgetOldFirings(db: Queries): Promise<void> {
  const finishedAt = { lt: new Date(Date.now() - KEPT_MS) };
  await db.firing.deleteMany({
    where: { runId: null, jobId: null, finishedAt, trigger: { kind: { in: ['SCHEDULE', 'EVENT'] } } },
  });
}
