/** What people do to a trigger. */

import type { Firing, Trigger } from '@slipway/db';
import { badInput, nameSchema, SlipwayError, validate } from '@slipway/specs';
import { firstSlotOf, triggerSpecSchema } from '@slipway/specs/triggers';
import { z } from 'zod';
import { openProject } from '../access/open.ts';
import type { UserChange } from '../change.ts';
import { alreadyExists } from '../errors.ts';
import { newId } from '../ids.ts';
import type { Maybe } from '../paging.ts';
import { takeDefinitionsTurn } from '../pipelines/recheck.ts';
import { advanceTrigger } from './advance.ts';
import { applyTrigger, removeTrigger } from './apply.ts';
import { addFirings, MAX_WAITING, roomFor } from './firings.ts';
import { getTrigger } from './queries.ts';
import { findFailed } from './rerun.ts';
import { openTarget } from './target.ts';
import { hasLastSlot, isActive, lockTrigger, setState, triggerSpecOf } from './trigger.ts';

export interface TriggerRef {
  project: string;
  name: string;
}

async function openLocked(change: UserChange, { project, name }: TriggerRef): Promise<Trigger> {
  const { id: projectId } = await openProject(change, project, 'write');
  const trigger = await lockTrigger(change.db, (await getTrigger(change.db, projectId, name)).id);
  if (!trigger) throw new SlipwayError('NOT_FOUND', 'The trigger was deleted just now.');
  return trigger;
}

function refuseIfOver(trigger: Trigger, deed: string): void {
  if (isActive(trigger)) return;
  const words = trigger.state.includes('KILL') ? 'was killed' : 'has ended';
  const fix = 'To start it anew, delete it and apply it again.';
  throw new SlipwayError('CONFLICT', `The trigger "${trigger.name}" ${words}, and cannot be ${deed}. ${fix}`);
}

/** Audits the deed, and takes the first step at once, so that the answer shows what came of it. */
async function carryOut(
  change: UserChange,
  { project, name }: TriggerRef,
  action: string,
  before: Trigger,
): Promise<Trigger> {
  const after = (await advanceTrigger(change, change.keys, before.id)) ?? before;
  await change.audit({
    action,
    kind: 'Trigger',
    name,
    project,
    before: { state: before.state },
    after: { state: after.state },
  });
  return after;
}

/** Its runs go on. */
export async function pauseTrigger(change: UserChange, ref: TriggerRef): Promise<Trigger> {
  const trigger = await openLocked(change, ref);
  refuseIfOver(trigger, 'paused');
  if (trigger.state === 'PAUSED') return trigger;
  await setState(change, trigger, 'PAUSED', `Paused by ${change.actor.username}.`);
  return carryOut(change, ref, 'pause', trigger);
}

async function requeueUnstarted({ db }: UserChange, { id: triggerId, name }: Trigger): Promise<void> {
  const { count } = await db.firing.updateMany({
    where: { triggerId, state: { in: ['FAILED', 'CANCELLED'] }, isCounted: true, runId: null, jobId: null },
    data: { state: 'PENDING', reason: null, message: null, startedAt: null, finishedAt: null },
  });
  if (count > 0) return;
  const fix = `Repeat those that failed with "slipway trigger rerun ${name}".`;
  throw new SlipwayError('CONFLICT', `Each slot of the trigger "${name}" has had its run. ${fix}`);
}

/**
 * A schedule goes on with its next slot, and a backfill where it stood. One that is invalid becomes the caller's, and
 * one that has failed tries the slots again that got no run, or whose run has been deleted.
 */
export async function resumeTrigger(change: UserChange, ref: TriggerRef): Promise<Trigger> {
  const trigger = await openLocked(change, ref);
  const { id, state, kind } = trigger;
  if (state === 'RUNNING') return trigger;
  if (state === 'FAILED') await requeueUnstarted(change, trigger);
  else refuseIfOver(trigger, 'resumed');
  const next = state === 'PAUSED' && kind === 'SCHEDULE' && firstSlotOf(triggerSpecOf(trigger), Date.now() + 1);
  const ownerId = state === 'INVALID' ? change.actor.id : trigger.ownerId;
  if (state === 'INVALID') await openTarget(change, change.keys, { ...trigger, ownerId });
  await change.db.trigger.update({
    where: { id },
    data: { ownerId, isChecked: false, ...(next && { nextSlot: new Date(next) }) },
  });
  await setState(change, trigger, 'RUNNING', null);
  return carryOut(change, ref, 'resume', trigger);
}

/** Cancels its runs, and is KILLED once they have ended. */
export async function killTrigger(change: UserChange, ref: TriggerRef): Promise<Trigger> {
  const trigger = await openLocked(change, ref);
  if (trigger.state === 'PENDING_KILL' || trigger.state === 'KILLED') return trigger;
  refuseIfOver(trigger, 'killed');
  await setState(change, trigger, 'PENDING_KILL', `Killed by ${change.actor.username}.`);
  return carryOut(change, ref, 'kill', trigger);
}

/** Fires it once, as of now, also while it is paused. `event` stands for the one that it would wait for. */
export async function runTrigger(change: UserChange, ref: TriggerRef, event: unknown): Promise<Firing[]> {
  const trigger = await openLocked(change, ref);
  if (hasLastSlot(trigger))
    throw new SlipwayError(
      'CONFLICT',
      `The trigger "${trigger.name}" has only its own slots. Start a single run instead.`,
    );
  refuseIfOver(trigger, 'run');
  if (event != null && trigger.kind !== 'EVENT') throw badInput('event', 'is only for a trigger that waits for one.');
  await openTarget(change, change.keys, trigger);
  if ((await roomFor(change, trigger)) === 0)
    throw new SlipwayError('CONFLICT', `${MAX_WAITING} earlier ones are waiting.`);
  const key = newId('manual');
  const given = event == null ? null : JSON.stringify(validate(z.record(z.string(), z.json()), event, 'event'));
  await addFirings(change, trigger, [{ key, cause: 'MANUAL', logicalTime: new Date(), event: given }]);
  await carryOut(change, ref, 'run', trigger);
  const firings = await change.db.firing.findMany({ where: { triggerId: trigger.id, key }, orderBy: { id: 'asc' } });
  const failed = firings.find(({ state }) => state === 'FAILED');
  if (failed) throw new SlipwayError('BAD_USER_INPUT', failed.message ?? '');
  return firings;
}

export async function deleteTrigger(change: UserChange, ref: TriggerRef): Promise<void> {
  const trigger = await openLocked(change, ref);
  if (trigger.state === 'PENDING_KILL')
    throw new SlipwayError(
      'CONFLICT',
      `The trigger "${ref.name}" is still stopping its runs. Try again when it is KILLED.`,
    );
  if (trigger.isDeclared && isActive(trigger))
    throw new SlipwayError(
      'IN_USE',
      `The trigger "${ref.name}" is declared by the pipeline "${trigger.pipeline}". Remove it there.`,
    );
  await removeTrigger(change, trigger, ref.project);
}

export interface RerunRequest {
  project: string;
  name?: Maybe<string>;
  runs?: Maybe<string[]>;
  /** Stands for its runs that did not succeed. */
  trigger?: Maybe<string>;
  mode?: Maybe<'resume' | 'restart'>;
  from?: Maybe<string[]>;
  upTo?: Maybe<string[]>;
  maxConcurrency?: Maybe<number>;
}

/** Makes a trigger of the kind RERUN, so that the batch is paced, shown and killed like any other. */
export async function rerunRuns(change: UserChange, request: RerunRequest): Promise<Trigger> {
  const { db } = change;
  const { id: projectId } = await openProject(change, request.project, 'write');
  await takeDefinitionsTurn(db, projectId);
  if (Boolean(request.runs?.length) === Boolean(request.trigger))
    throw badInput('runs', 'give either runs or a trigger.');
  const origin = request.trigger ? await getTrigger(db, projectId, request.trigger) : undefined;
  const runs = origin ? await findFailed(db, origin.id) : request.runs;
  if (!runs?.length)
    throw new SlipwayError(
      'CONFLICT',
      `The trigger "${request.trigger}" has no failed run that is not being repeated already.`,
    );
  const spec = validate(triggerSpecSchema, {
    description: request.trigger ? `What failed of ${request.trigger}.` : undefined,
    rerun: {
      runs,
      revision: origin && triggerSpecOf(origin).revision,
      mode: request.mode ?? undefined,
      from: request.from ?? undefined,
      upTo: request.upTo ?? undefined,
    },
    maxConcurrency: request.maxConcurrency ?? undefined,
  });
  const name = validate(nameSchema, request.name ?? newId('rerun').slice(0, 12), 'name');
  if (await db.trigger.count({ where: { projectId, name } })) throw alreadyExists('trigger', name);
  const { id } = await applyTrigger(change, request.project, name, spec);
  return db.trigger.findUniqueOrThrow({ where: { id } });
}
