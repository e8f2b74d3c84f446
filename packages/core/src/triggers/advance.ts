/** A trigger's reconciler. All of a pass is one transaction under the trigger's lock, so workers may race and die freely. */
import type { Trigger } from '@slipway/db';
import type { Keys } from '@slipway/service';
import type { Change } from '../change.ts';
import { whyRefused } from '../errors.ts';
import { TIMER_HORIZON_MS } from '../queue/doorbell.ts';
import { settleOverlap, stopRuns } from './overlap.ts';
import { batchSizeOf, findStartable, startFirings } from './pace.ts';
import { recordSlots } from './slots.ts';
import { type Launch, openTarget } from './target.ts';
import { announceTrigger, hasLastSlot, isActive, lockTrigger, OPEN_FIRINGS, setState } from './trigger.ts';

/** Not all that can mend an invalid trigger rings for it. */
const RECHECK_MS = 60_000;

async function hasOpenFirings({ db }: Change, { id: triggerId }: Trigger): Promise<boolean> {
  return (
    (await db.firing.findFirst({ where: { triggerId, state: { in: OPEN_FIRINGS } }, select: { id: true } })) !== null
  );
}

async function windDown(change: Change, keys: Keys, trigger: Trigger): Promise<Trigger> {
  const { id: triggerId, name, message } = trigger;
  const { count } = await change.db.firing.updateMany({
    where: { triggerId, state: 'PENDING' },
    data: { state: 'CANCELLED', reason: 'KILLED', message, finishedAt: new Date() },
  });
  if (count > 0) announceTrigger(change, trigger);
  await stopRuns(change, keys, { triggerId }, `The trigger "${name}" was killed.`);
  return (await hasOpenFirings(change, trigger)) ? trigger : setState(change, trigger, 'KILLED', message);
}

/** Also for one that has failed, since reruns may have made up for its failures. */
async function conclude(change: Change, trigger: Trigger): Promise<Trigger> {
  if (!hasLastSlot(trigger) || trigger.nextSlot || (await hasOpenFirings(change, trigger))) return trigger;
  const { id: triggerId, total } = trigger;
  const failed = await change.db.firing.count({
    where: { triggerId, isCounted: true, state: { in: ['FAILED', 'CANCELLED'] } },
  });
  if (failed > 0) return setState(change, trigger, 'FAILED', `${failed} of ${total} did not succeed.`);
  return setState(change, trigger, 'SUCCEEDED', total === 1 ? 'Its one run succeeded.' : `All ${total} succeeded.`);
}

async function fire(change: Change, keys: Keys, locked: Trigger): Promise<Trigger> {
  let trigger = locked;
  let launch: Launch | undefined;
  async function check(): Promise<void> {
    const problem = await whyRefused(async () => {
      launch = await openTarget(change, keys, trigger);
    });
    if (trigger.state !== 'PAUSED') trigger = await setState(change, trigger, problem ? 'INVALID' : 'RUNNING', problem);
  }

  // Before any slot is recorded: those that pass while it is invalid count as missed.
  const isSlotDue = trigger.kind === 'SCHEDULE' && trigger.nextSlot !== null && trigger.nextSlot <= new Date();
  if (trigger.state !== 'PAUSED' && (trigger.state === 'INVALID' || !trigger.isChecked || isSlotDue)) await check();
  if (trigger.state === 'INVALID') return trigger;
  if (trigger.state === 'RUNNING') {
    trigger = await recordSlots(change, trigger);
    await settleOverlap(change, keys, trigger);
  }
  const startable = await findStartable(change, trigger);
  if (startable.length > 0 && !launch) await check();
  return launch ? startFirings(change, trigger, launch, startable) : trigger;
}

/** `began` is when the pass did: a batch that fell due while it ran has not been seen. */
function nextLookAt(trigger: Trigger, began: number): Date | null {
  const { state, kind, nextSlot, nextBatchAt } = trigger;
  if (state === 'INVALID') return new Date(Date.now() + RECHECK_MS);
  if (!isActive(trigger)) return null;
  const slot = state === 'RUNNING' && kind === 'SCHEDULE' && nextSlot;
  const batch = batchSizeOf(trigger) !== undefined && nextBatchAt && nextBatchAt.getTime() > began && nextBatchAt;
  const moments = [slot, batch].flatMap((moment) => (moment ? moment.getTime() : []));
  return moments.length > 0 ? new Date(Math.min(...moments)) : null;
}

export async function advanceTrigger(change: Change, keys: Keys, id: string): Promise<Trigger | undefined> {
  const began = Date.now();
  let trigger = await lockTrigger(change.db, id);
  if (!trigger) return undefined;
  if (trigger.state === 'PENDING_KILL' || trigger.state === 'KILLED') trigger = await windDown(change, keys, trigger);
  if (isActive(trigger)) trigger = await fire(change, keys, trigger);
  if (isActive(trigger) || trigger.state === 'FAILED') trigger = await conclude(change, trigger);

  const dueAt = nextLookAt(trigger, began);
  const isSoon = dueAt && trigger.state !== 'INVALID' && dueAt.getTime() - Date.now() < TIMER_HORIZON_MS;
  if (isSoon) change.ring('trigger', id, dueAt);
  if (trigger.isChecked && trigger.dueAt?.getTime() === dueAt?.getTime()) return trigger;
  return change.db.trigger.update({ where: { id }, data: { dueAt, isChecked: true } });
}
