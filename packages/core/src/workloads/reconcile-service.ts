import { isDeepStrictEqual } from 'node:util';
import type { ReplicaStatus } from '@slipway/compute';
import type { Replica, Workload } from '@slipway/db';
import { storable } from '@slipway/specs';
import { endAttempt, transition } from './lifecycle.ts';
import type { Pass } from './pass.ts';
import { specOf } from './workload.ts';

function crashOf({ lastExit }: ReplicaStatus): ReplicaStatus['lastExit'] {
  return lastExit?.reason === 'INTERRUPTED' ? null : lastExit;
}

function toRow(workloadId: string, replica: ReplicaStatus): Replica {
  const { name, ready, origin, restarts, obstacle } = replica;
  const trouble = obstacle ?? crashOf(replica);
  const message = trouble && storable(trouble.message);
  return { workloadId, name, ready, origin: ready ? origin : null, restarts, message };
}

function standingOf(replicas: ReplicaStatus[], rows: Replica[]): Pick<Workload, 'state' | 'reason' | 'message'> {
  const state = replicas.some((replica) => replica.ready) ? 'RUNNING' : 'STARTING';
  const troubled = rows.find((row) => !row.ready && row.message);
  if (!troubled) return { state, reason: null, message: null };
  const obstacle = replicas.find((replica) => replica.name === troubled.name)?.obstacle;
  if (obstacle) return { state, reason: obstacle.reason, message: troubled.message };
  return { state, reason: 'RESTARTING', message: `A replica ended and is being restarted. ${troubled.message}` };
}

export async function reconcileService(pass: Pass, known: Replica[]): Promise<void> {
  const { workload, attempt, compute, ref } = pass;
  if (workload.state === 'STOPPING') {
    if (!(await compute.stop(ref))) return;
    await compute.remove(ref);
    await pass.commit((change) =>
      endAttempt(change, workload, attempt, { state: 'CANCELLED', reason: 'CANCELLED', message: workload.message }),
    );
    return;
  }

  const readinessPath = specOf(workload).readiness?.path ?? '/';
  const replicas = await compute.syncService({ ...(await pass.launch()), replicas: workload.replicas, readinessPath });
  const hasServed = attempt.readyAt !== null || replicas.some((replica) => replica.ready);

  // A server that has served is restarted for as long as it takes. One that never did would only fail the same way again.
  const crash = hasServed ? null : replicas.map(crashOf).find(Boolean);
  if (crash) {
    await compute.remove(ref);
    const { reason, message, exitCode } = crash;
    const ending = {
      state: 'FAILED' as const,
      reason: reason === 'EXIT_CODE' ? 'LOAD_FAILED' : reason,
      message,
      exitCode,
    };
    await pass.commit((change) => endAttempt(change, workload, attempt, ending));
    return;
  }

  const byName = (left: Replica, right: Replica): number => left.name.localeCompare(right.name);
  const rows = replicas.map((replica) => toRow(workload.id, replica)).sort(byName);
  const standing = standingOf(replicas, rows);
  if (
    isDeepStrictEqual(rows, known.toSorted(byName)) &&
    standing.state === workload.state &&
    standing.message === workload.message
  )
    return;
  await pass.commit(async (change) => {
    await transition(change, workload, standing);
    await change.db.replica.deleteMany({ where: { workloadId: workload.id } });
    await change.db.replica.createMany({ data: rows });
    if (hasServed && !attempt.readyAt)
      await change.db.attempt.update({ where: { id: attempt.id }, data: { readyAt: new Date() } });
  });
}
