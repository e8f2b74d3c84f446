/**
 * Every change of a workload's state.
 *
 *   WAITING -> STARTING <-> RUNNING -> SUCCEEDED | FAILED
 *      |          \___________|______> STOPPING -> CANCELLED
 *      +-> CANCELLED          +-> WAITING (interrupted, preempted, or failed with retries left: a new attempt follows)
 */

import type { Attempt, Prisma, Workload, WorkloadKind, WorkloadState } from '@slipway/db';
import { storable } from '@slipway/specs';
import { type Change, StaleError } from '../change.ts';
import type { Subject } from '../queue/doorbell.ts';
import { wakeSteps } from '../runs/wake.ts';
import { jobEnded } from '../triggers/endings.ts';
import { canBeStopped, isLive, specOf, totalOf } from './workload.ts';

/** Owners with a state of their own, which must be worked out again when their workload changes. */
const ownerSubjects: Partial<Record<WorkloadKind, Subject>> = { DEPLOYMENT: 'deployment' };

export const IN_LINE = {
  state: 'WAITING',
  reason: 'QUEUED',
  message: "Waiting for its turn in the group's queue.",
} as const;

export function notifyOwner(
  change: Change,
  workload: Pick<Workload, 'kind' | 'groupId' | 'projectId' | 'ownerId'>,
): void {
  const { kind, groupId, projectId, ownerId } = workload;
  change.announce({ kind: 'QUEUE', groupId });
  if (!ownerId) return;
  change.announce(kind === 'FETCH' ? { kind } : { kind: kind === 'STEP' ? 'RUN' : kind, projectId, id: ownerId });
  const subject = ownerSubjects[kind];
  if (subject) change.ring(subject, ownerId);
}

/** Writes `data` only if nobody changed the workload since it was read. */
export async function transition(
  change: Change,
  workload: Workload,
  data: Prisma.WorkloadUpdateManyMutationInput,
): Promise<Workload> {
  const [updated] = await change.db.workload.updateManyAndReturn({
    where: { id: workload.id, version: workload.version },
    data: { ...data, version: { increment: 1 } },
  });
  if (!updated) throw new StaleError(`Workload ${workload.id} changed meanwhile.`);
  notifyOwner(change, updated);
  if (isLive(updated)) return updated;
  change.announce({ kind: 'LOG', id: updated.id });
  if (updated.kind === 'STEP') await wakeSteps(change, { id: updated.id });
  if (updated.kind === 'JOB') await jobEnded(change, updated);
  return updated;
}

/** Only admission calls this, under the group's lock. */
export async function beginAttempt(change: Change, workload: Workload, borrowed: boolean): Promise<void> {
  const { id: workloadId, kind, groupId, projectId, createdById: userId } = workload;
  const now = new Date();
  await transition(change, workload, {
    state: 'STARTING',
    reason: null,
    message: null,
    admittedAt: now,
    startedAt: null,
    passedBy: 0,
  });
  const { millicores, memoryBytes, gpus } = totalOf(workload);
  await change.db.$executeRaw`
    WITH attempt AS (
      INSERT INTO "Attempt" (id, "workloadId", number, "admittedAt")
      SELECT ${workloadId}::text || '-' || count(*) + 1, ${workloadId}, count(*) + 1, ${now} FROM "Attempt" WHERE "workloadId" = ${workloadId}
      RETURNING id)
    INSERT INTO "Reservation" (
      "workloadId", "attemptId", kind, "groupId", "projectId", "userId", "groupName", "projectName", username,
      "workloadName", "instanceType", millicores, "memoryBytes", gpus, replicas, borrowed, "startedAt")
    SELECT ${workloadId}, attempt.id, ${kind}::"WorkloadKind", g.id, p.id, u.id, g.name, p.name, u.username,
      ${workload.name}, ${specOf(workload).instanceType}, ${millicores}, ${memoryBytes}, ${gpus}, ${workload.replicas}, ${borrowed}, ${now}
    FROM attempt, "Group" g, "Project" p, "User" u WHERE g.id = ${groupId} AND p.id = ${projectId} AND u.id = ${userId}`;
  change.ring('workload', workloadId);
}

export interface Ending {
  /** WAITING when another attempt should follow. */
  state: Extract<WorkloadState, 'WAITING' | 'SUCCEEDED' | 'FAILED' | 'CANCELLED'>;
  reason: string;
  message: string | null;
  exitCode?: number | null;
  at?: Date;
}

const abandonedAs = { SUCCEEDED: 'FINISHED', FAILED: 'FAILED', CANCELLED: 'KILLED', WAITING: 'KILLED' } as const;

/** Closes an attempt, which ends its token, and frees its reservation. Nothing of it may be running any more. */
export async function endAttempt(change: Change, workload: Workload, attempt: Attempt, ending: Ending): Promise<void> {
  const { state, reason, exitCode = null } = ending;
  const message = ending.message && storable(ending.message);
  // The runner's clock is another machine's.
  const earliest = (attempt.startedAt ?? attempt.admittedAt).getTime();
  const finishedAt = new Date(Math.max(earliest, Math.min(ending.at?.getTime() ?? Infinity, Date.now())));
  const outcome = { reason, message, exitCode, finishedAt };
  await transition(
    change,
    workload,
    state === 'WAITING' ? { ...IN_LINE, admittedAt: null, startedAt: null } : { state, ...outcome },
  );
  await change.db.$executeRaw`
    WITH freed AS (UPDATE "Reservation" SET "endedAt" = ${finishedAt} WHERE "workloadId" = ${workload.id} AND "endedAt" IS NULL),
    -- A command that was killed could not end its experiment runs.
    abandoned AS (
      UPDATE "ExperimentRun" SET state = ${abandonedAs[state]}::"ExperimentRunState", "endTime" = ${finishedAt.getTime()}::bigint
      WHERE "workloadId" = ${workload.id} AND state = 'RUNNING')
    UPDATE "Attempt" SET reason = ${reason}, message = ${message}, "exitCode" = ${exitCode}, "finishedAt" = ${finishedAt}
    WHERE id = ${attempt.id}`;
  if (workload.type === 'SERVICE') await change.db.replica.deleteMany({ where: { workloadId: workload.id } });
  change.ring('admission', workload.groupId);
}

/** Asks a workload to end. One that has already ended keeps its result. */
export async function requestStop(change: Change, workload: Workload, message: string): Promise<Workload> {
  if (!canBeStopped(workload)) return workload;
  const why = { reason: 'CANCELLED', message };
  if (workload.state === 'WAITING') {
    // It may have been holding up those behind it.
    change.ring('admission', workload.groupId);
    return transition(change, workload, { state: 'CANCELLED', ...why, finishedAt: new Date() });
  }
  change.ring('workload', workload.id);
  const stopping = await transition(change, workload, { state: 'STOPPING', ...why });
  if (workload.type === 'SERVICE') {
    const where = { workloadId: workload.id, drainingAt: null };
    await change.db.replica.updateMany({ where, data: { drainingAt: new Date() } });
  }
  return stopping;
}

/** Asks a task that borrows to make room. It then waits again, in the place that it had. */
export function preempt(change: Change, workload: Workload, forGroup: string): Promise<Workload> {
  change.ring('workload', workload.id);
  const message = `It ran on borrowed quota, which group "${forGroup}" needs back.`;
  return transition(change, workload, { state: 'STOPPING', reason: 'PREEMPTED', message });
}

/** Puts a workload that has ended back in line. */
export function requeue(change: Change, workload: Workload): Promise<Workload> {
  change.ring('admission', workload.groupId);
  return transition(change, workload, {
    ...IN_LINE,
    extraReplicas: 0,
    extraMessage: null,
    exitCode: null,
    admittedAt: null,
    startedAt: null,
    finishedAt: null,
  });
}

/** Stops a workload whose owner is gone. It is deleted once it has ended. */
export async function disown(change: Change, workload: Workload): Promise<void> {
  const stopping = await requestStop(change, workload, 'Deleted.');
  if (isLive(stopping)) await transition(change, stopping, { ownerId: null });
  else await change.db.workload.delete({ where: { id: workload.id } });
}
