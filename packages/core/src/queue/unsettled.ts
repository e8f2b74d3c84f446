import type { Queries } from '@slipway/db';
import { findUnsettledDeployments } from '../deployments/reconcile.ts';
import { ADMITTED_STATES } from '../workloads/workload.ts';
import { type Ring, TIMER_HORIZON_MS } from './doorbell.ts';

/** As many as a worker has room for. */
const DELIVERIES_PER_SWEEP = 200;

async function findTimed(db: Queries): Promise<Ring[]> {
  const soon = { lt: new Date(Date.now() + TIMER_HORIZON_MS / 2) };
  const triggers = await db.trigger.findMany({
    where: {
      OR: [
        { dueAt: soon },
        { isChecked: false },
        { state: 'PENDING_KILL' },
        { state: { in: ['RUNNING', 'PAUSED'] }, kind: { in: ['BACKFILL', 'RERUN'] } },
        { state: { not: 'INVALID' }, firings: { some: { state: 'PENDING' } } },
      ],
    },
    select: { id: true },
  });
  const deliveries = await db.delivery.findMany({
    where: { dueAt: soon },
    select: { id: true, dueAt: true },
    orderBy: { dueAt: 'asc' },
    take: DELIVERIES_PER_SWEEP,
  });
  return [
    ...triggers.map(({ id }): Ring => ({ subject: 'trigger', id })),
    ...deliveries.map(({ id, dueAt }): Ring => ({ subject: 'delivery', id, at: dueAt ?? undefined })),
  ];
}

/** Everything that may still have a step to take. Ringing all of it makes up for any ring that was lost. */
export async function findUnsettled(db: Queries): Promise<Ring[]> {
  const workloads = await db.workload.findMany({
    where: { OR: [{ state: { in: ADMITTED_STATES } }, { ownerId: null }] },
    select: { id: true },
  });
  const groups = await db.workload.groupBy({
    by: ['groupId'],
    where: { OR: [{ state: 'WAITING' }, { state: { in: ['STARTING', 'RUNNING'] }, extraReplicas: { gt: 0 } }] },
  });
  const deployments = await findUnsettledDeployments(db);
  const runs = await db.run.findMany({ where: { state: { in: ['RUNNING', 'STOPPING'] } }, select: { id: true } });
  const pipelines = await db.pipeline.findMany({ where: { isChecked: false }, select: { id: true } });
  return [
    ...runs.map(({ id }): Ring => ({ subject: 'run', id })),
    ...workloads.map(({ id }): Ring => ({ subject: 'workload', id })),
    ...groups.map(({ groupId }): Ring => ({ subject: 'admission', id: groupId })),
    ...deployments.map(({ id }): Ring => ({ subject: 'deployment', id })),
    ...pipelines.map(({ id }): Ring => ({ subject: 'pipeline', id })),
    ...(await findTimed(db)),
  ];
}
