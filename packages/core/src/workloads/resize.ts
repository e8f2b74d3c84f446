/** Changing how many replicas a service has. More wait for admission, and fewer for their requests to end. */
import type { Workload } from '@slipway/db';
import type { Change } from '../change.ts';
import { transition } from './lifecycle.ts';
import { totalOf } from './workload.ts';

/** Returns `workload` itself if there is nothing to do. */
export async function resizeService(change: Change, workload: Workload, replicas: number): Promise<Workload> {
  const { id, groupId, state } = workload;
  if (state === 'WAITING' && replicas !== workload.replicas) {
    change.ring('admission', groupId);
    return transition(change, workload, { replicas });
  }
  const extraReplicas = replicas - workload.replicas;
  if ((state !== 'STARTING' && state !== 'RUNNING') || extraReplicas === workload.extraReplicas) return workload;
  change.ring('admission', groupId);
  change.ring('workload', id);
  return transition(change, workload, { extraReplicas, ...(extraReplicas <= 0 && { extraMessage: null }) });
}

/** Settles `count` of the extra replicas: those that were admitted or, below 0, those that were drained. */
export async function reserveReplicas(change: Change, workload: Workload, count: number): Promise<void> {
  const resized = await transition(change, workload, {
    replicas: workload.replicas + count,
    extraReplicas: workload.extraReplicas - count,
    extraMessage: null,
  });
  const { millicores, memoryBytes, gpus } = totalOf(resized);
  const now = new Date();
  // A new row, since each is also the record of what was held for how long.
  await change.db.$executeRaw`
    WITH closed AS (
      UPDATE "Reservation" SET "endedAt" = greatest("startedAt", ${now}) WHERE "workloadId" = ${workload.id} AND "endedAt" IS NULL
      RETURNING *)
    INSERT INTO "Reservation" (
      "workloadId", "attemptId", kind, "groupId", "projectId", "userId", "groupName", "projectName", username,
      "workloadName", "instanceType", millicores, "memoryBytes", gpus, replicas, "startedAt")
    SELECT "workloadId", "attemptId", kind, "groupId", "projectId", "userId", "groupName", "projectName", username,
      "workloadName", "instanceType", ${millicores}, ${memoryBytes}, ${gpus}, ${resized.replicas}, "endedAt" FROM closed`;
  change.ring('workload', workload.id);
  if (count >= 0) return;
  change.ring('admission', workload.groupId);
  // Until admission has looked again, its owner must not take another revision for short of what was just freed.
  const siblings = { ownerId: workload.ownerId ?? '', extraMessage: { not: null } };
  await change.db.workload.updateMany({ where: siblings, data: { extraMessage: null } });
}
