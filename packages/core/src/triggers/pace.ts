/** Starts those of a locked trigger's firings whose turn it is. */
import { type Firing, isBadData, type Trigger } from '@slipway/db';
import { SlipwayError, toSeconds } from '@slipway/specs';
import { overlapOf, triggerDefaults } from '@slipway/specs/triggers';
import type { Change } from '../change.ts';
import { endWaiting, failedToStart } from './firings.ts';
import type { Launch } from './target.ts';
import { announceTrigger, triggerSpecOf } from './trigger.ts';

/** Bound how long a pass holds the trigger's lock. */
const STARTS_PER_PASS = 50;
const PASS_MS = 2000;

/** How many runs are in a batch, unless the trigger is paced by how many go at once. */
export function batchSizeOf(trigger: Trigger): number | undefined {
  const { maxConcurrency, batchSize } = triggerSpecOf(trigger);
  return maxConcurrency === undefined ? batchSize : undefined;
}

const isBatchOver = ({ nextBatchAt }: Trigger): boolean => !nextBatchAt || nextBatchAt <= new Date();

/** While it is paused, only those that were asked for by hand. */
export async function findStartable({ db }: Change, trigger: Trigger): Promise<Firing[]> {
  const spec = triggerSpecOf(trigger);
  const { id: triggerId, batchLeft } = trigger;
  const running = await db.firing.groupBy({
    by: ['parameterSet'],
    where: { triggerId, state: 'RUNNING' },
    _count: true,
  });
  const batchSize = batchSizeOf(trigger);
  const free =
    (spec.maxConcurrency ?? triggerDefaults.maxConcurrency) - running.reduce((sum, set) => sum + set._count, 0);
  const room = batchSize === undefined ? free : isBatchOver(trigger) ? batchSize : batchLeft;
  if (room <= 0) return [];
  const take = Math.min(room, STARTS_PER_PASS);
  const where = { triggerId, state: 'PENDING', cause: trigger.state === 'PAUSED' ? 'MANUAL' : undefined } as const;
  if (overlapOf(spec) === 'allow') return db.firing.findMany({ where, orderBy: { id: 'asc' }, take });

  const idle = { ...where, parameterSet: { notIn: running.map(({ parameterSet }) => parameterSet) } };
  const heads = await db.firing.groupBy({ by: ['parameterSet'], where: idle, _min: { id: true } });
  return db.firing.findMany({
    where: { id: { in: heads.flatMap(({ _min }) => _min.id ?? []) } },
    orderBy: { id: 'asc' },
    take,
  });
}

/** What is wrong with one firing's values fails that one alone. */
async function start(change: Change, trigger: Trigger, launch: Launch, firing: Firing): Promise<void> {
  const { db } = change;
  await db.$executeRaw`SAVEPOINT firing`;
  try {
    const made = await launch(firing);
    await db.firing.update({ where: { id: firing.id }, data: { ...made, state: 'RUNNING', startedAt: new Date() } });
  } catch (error) {
    const isUsers = error instanceof SlipwayError && error.code !== 'UNAVAILABLE';
    if (!isUsers && !isBadData(error)) throw error;
    await db.$executeRaw`ROLLBACK TO SAVEPOINT firing`;
    const message = isUsers ? error.message : 'One of its values cannot be stored. Look for a NUL or broken Unicode.';
    await endWaiting(change, trigger, { id: firing.id }, failedToStart(message));
  }
}

export async function startFirings(
  change: Change,
  trigger: Trigger,
  launch: Launch,
  firings: Firing[],
): Promise<Trigger> {
  if (firings.length === 0) return trigger;
  const began = performance.now();
  let count = 0;
  for (const firing of firings) {
    await start(change, trigger, launch, firing);
    count++;
    if (performance.now() - began > PASS_MS) break;
  }
  announceTrigger(change, trigger);
  // There may be room for more.
  change.ring('trigger', trigger.id);
  const batchSize = batchSizeOf(trigger);
  if (batchSize === undefined) return trigger;
  const nextBatchAt = new Date(Date.now() + toSeconds(triggerSpecOf(trigger).wait ?? 0) * 1000);
  const data = isBatchOver(trigger)
    ? { batchLeft: batchSize - count, nextBatchAt }
    : { batchLeft: trigger.batchLeft - count };
  return change.db.trigger.update({ where: { id: trigger.id }, data });
}
