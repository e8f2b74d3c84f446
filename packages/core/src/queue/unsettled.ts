import type { Queries } from '@slipway/db';
import { ADMITTED_STATES } from '../workloads/workload.ts';
import type { Ring } from './doorbell.ts';

/** Everything that may still have a step to take. Ringing all of it makes up for any ring that was lost. */
export async function findUnsettled(db: Queries): Promise<Ring[]> {
  const workloads = await db.workload.findMany({
    where: { OR: [{ state: { in: ADMITTED_STATES } }, { ownerId: null }] },
    select: { id: true },
  });
  const groups = await db.workload.groupBy({ by: ['groupId'], where: { state: 'WAITING' } });
  const deployments = await db.deployment.findMany({ where: { state: { not: 'STOPPED' } }, select: { id: true } });
  const runs = await db.run.findMany({ where: { state: { in: ['RUNNING', 'STOPPING'] } }, select: { id: true } });
  return [
    ...runs.map(({ id }): Ring => ({ subject: 'run', id })),
    ...workloads.map(({ id }): Ring => ({ subject: 'workload', id })),
    ...groups.map(({ groupId }): Ring => ({ subject: 'admission', id: groupId })),
    ...deployments.map(({ id }): Ring => ({ subject: 'deployment', id })),
  ];
}
