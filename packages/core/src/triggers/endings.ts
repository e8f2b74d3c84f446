/** What follows from the end of a run or a job, in the transaction that ends it. */

import type { Firing, Trigger, Workload } from '@slipway/db';
import type { Change } from '../change.ts';
import { type News, notify, type RuleSource } from '../notifications/outbox.ts';
import { AT_ONCE, type RunHead, termsOf } from '../runs/run.ts';
import { specOf } from '../workloads/workload.ts';
import { raise, topics } from './events.ts';
import { announceTrigger, rulesOf } from './trigger.ts';

const outcomes = { SUCCEEDED: 'succeeded', FAILED: 'failed', CANCELLED: 'killed' } as const;
type EndState = keyof typeof outcomes;
type Fired = Firing & { trigger: Trigger };

type Ended = Pick<RunHead, 'id' | 'projectId' | 'name' | 'reason' | 'message' | 'chain' | 'redoesId'> & {
  isPartial?: boolean | undefined;
  state: EndState;
};

/** Returns the firing that it was made for, and the one that it did again. */
async function settleFirings(change: Change, ended: Ended): Promise<Fired[]> {
  const { db } = change;
  const { id, state, reason, message, chain, redoesId } = ended;
  if (chain.length === 0 && redoesId === null) return [];
  const include = { trigger: true } as const;
  const own = await db.firing.updateManyAndReturn({
    where: { OR: [{ runId: id }, { jobId: id }] },
    data: { state, reason, message, finishedAt: new Date() },
    include,
  });
  if (redoesId !== null && state === 'SUCCEEDED' && !ended.isPartial) {
    await db.firing.updateMany({
      where: { id: redoesId, state: { in: ['FAILED', 'CANCELLED'] } },
      data: { state, reason: 'REDONE', message: `${id} made up for it.`, redoneById: id },
    });
    await db.trigger.updateMany({
      where: { state: 'FAILED', firings: { some: { id: redoesId } } },
      data: { dueAt: AT_ONCE },
    });
  }
  const fired = [...own, ...(redoesId === null ? [] : await db.firing.findMany({ where: { id: redoesId }, include }))];
  for (const { trigger } of fired) {
    change.ring('trigger', trigger.id);
    announceTrigger(change, trigger);
  }
  return fired;
}

async function settle(
  change: Change,
  subject: 'job' | 'run',
  ended: Ended,
  facts: Partial<News>,
  ...own: RuleSource[]
): Promise<void> {
  const { id, projectId, name, state, reason, message, chain } = ended;
  const fired = await settleFirings(change, ended);
  const origin = fired.at(-1);
  const slot = origin && {
    triggerId: origin.triggerId,
    trigger: origin.trigger.name,
    logicalTime: origin.logicalTime.toISOString(),
    parameterSet: origin.parameterSet || undefined,
  };
  const news = { event: `${subject}.${outcomes[state]}`, projectId, name, id, reason, message, chain } as const;
  await notify(change, { ...news, ...facts, ...slot }, ...own, ...fired.map(({ trigger }) => rulesOf(trigger)));
}

/** Not for a run that is a step of another, whose end is that step's. */
export async function runEnded(change: Change, run: RunHead): Promise<void> {
  const { id, projectId, name, state, revision, logicalTime, params, chain } = run;
  const time = logicalTime.toISOString();
  const { notifications, isPartial } = termsOf(run);
  const own = { label: `Pipeline ${name}`, rules: notifications };
  await settle(change, 'run', { ...run, isPartial, state: state as EndState }, { revision, logicalTime: time }, own);
  // One that only shares the name, or left steps out, is someone trying things out.
  if (!run.pipelineId || (isPartial && state === 'SUCCEEDED')) return;
  const event = JSON.stringify({ run: id, pipeline: name, state, time, params });
  await raise(change, projectId, topics.runEnded(name, state), { key: id, event, chain, logicalTime });
}

export async function jobEnded(change: Change, workload: Workload): Promise<void> {
  const where = { id: workload.id };
  const job = await change.db.job.findUniqueOrThrow({ where, select: { redoesId: true } });
  const { chain = [] } = specOf(workload);
  await settle(change, 'job', { ...workload, ...job, chain, state: workload.state as EndState }, {});
}
