import { isDeepStrictEqual } from 'node:util';
import type { ReplicaStatus } from '@slipway/compute';
import type { Replica, Workload } from '@slipway/db';
import { storable } from '@slipway/specs';
import { type Ending, endAttempt, transition } from './lifecycle.ts';
import type { Pass } from './pass.ts';
import { reserveReplicas } from './resize.ts';
import { specOf } from './workload.ts';

function crashOf({ lastExit }: ReplicaStatus): ReplicaStatus['lastExit'] {
  return lastExit?.reason === 'INTERRUPTED' ? null : lastExit;
}

function toRow(workloadId: string, replica: ReplicaStatus, drainingAt: Date | null): Replica {
  const { name, ready, origin, restarts, obstacle } = replica;
  const trouble = obstacle ?? crashOf(replica);
  const message = trouble && storable(trouble.message);
  return { workloadId, name, ready, origin: ready ? origin : null, restarts, message, drainingAt };
}

function standingOf(replicas: ReplicaStatus[], rows: Replica[]): Pick<Workload, 'state' | 'reason' | 'message'> {
  const state = replicas.some((replica) => replica.ready) ? 'RUNNING' : 'STARTING';
  const troubled = rows.find((row) => !row.ready && row.message);
  if (!troubled) return { state, reason: null, message: null };
  const obstacle = replicas.find((replica) => replica.name === troubled.name)?.obstacle;
  if (obstacle) return { state, reason: obstacle.reason, message: troubled.message };
  return { state, reason: 'RESTARTING', message: `A replica ended and is being restarted. ${troubled.message}` };
}

/** For a service that has never answered. One that has is restarted for as long as it takes. */
function failureOf({ workload, attempt }: Pass, replicas: ReplicaStatus[]): Ending | null {
  const crash = replicas.map(crashOf).find(Boolean);
  if (crash) {
    const { reason, message, exitCode } = crash;
    return { state: 'FAILED', reason: reason === 'EXIT_CODE' ? 'LOAD_FAILED' : reason, message, exitCode };
  }
  // Once its command runs, the runner keeps the time.
  const obstacle = replicas.find((replica) => replica.obstacle)?.obstacle;
  const limit = specOf(workload).readiness?.timeoutSeconds ?? Infinity;
  if (!obstacle || Date.now() - attempt.admittedAt.getTime() < limit * 1000) return null;
  return { state: 'FAILED', reason: obstacle.reason, message: `${obstacle.message} It did not start in ${limit} s.` };
}

/** Since when each replica that should go has been out of the routes. A ready one stays while one to be kept is not. */
function chooseSurplus(workload: Workload, replicas: ReplicaStatus[], known: Replica[]): Map<string, Date> {
  const since = new Map(known.flatMap(({ name, drainingAt }) => (drainingAt ? [[name, drainingAt] as const] : [])));
  const count = workload.replicas + Math.min(0, workload.extraReplicas);
  const ordered = replicas.toSorted((a, b) => Number(since.has(a.name)) - Number(since.has(b.name)));
  const surplus = ordered.slice(count);
  const isCovered = ordered.slice(0, count).every(({ ready }) => ready) || !surplus.some(({ ready }) => ready);
  const now = new Date();
  const chosen = isCovered || workload.extraReplicas >= 0 ? surplus : [];
  return new Map(chosen.map(({ name }) => [name, since.get(name) ?? now]));
}

async function stopService(pass: Pass, known: Replica[]): Promise<void> {
  const { workload, attempt, compute, ref } = pass;
  if (!(await pass.areDrained(known)) || !(await compute.stop(ref))) return;
  await compute.remove(ref);
  await pass.commit((change) =>
    endAttempt(change, workload, attempt, { state: 'CANCELLED', reason: 'CANCELLED', message: workload.message }),
  );
}

export async function reconcileService(pass: Pass, known: Replica[]): Promise<void> {
  const { workload, attempt, compute, ref } = pass;
  if (workload.state === 'STOPPING') return stopService(pass, known);

  const replicas = await compute.syncService({
    ...(await pass.launch()),
    replicas: workload.replicas,
    retiring: known.filter(({ drainingAt }) => drainingAt).map(({ name }) => name),
    readinessPath: specOf(workload).readiness?.path ?? '/',
  });
  const hasServed = attempt.readyAt !== null || replicas.some((replica) => replica.ready);
  // Or else one mishap on waking from zero would end an endpoint for good.
  const failure = hasServed || pass.earlierAttempts.some(({ readyAt }) => readyAt) ? null : failureOf(pass, replicas);
  if (failure) {
    await compute.remove(ref);
    await pass.commit((change) => endAttempt(change, workload, attempt, failure));
    return;
  }

  const surplus = chooseSurplus(workload, replicas, known);
  const byName = (left: Replica, right: Replica): number => left.name.localeCompare(right.name);
  const rows = replicas.map((replica) => toRow(workload.id, replica, surplus.get(replica.name) ?? null)).sort(byName);
  const standing = standingOf(replicas, rows);
  const isAsKnown = isDeepStrictEqual(rows, known.toSorted(byName));
  if (isAsKnown && standing.state === workload.state && standing.message === workload.message) {
    const areChosen =
      workload.extraReplicas < 0 && rows.length - surplus.size <= workload.replicas + workload.extraReplicas;
    if (areChosen && (await pass.areDrained(rows)))
      await pass.commit((change) => reserveReplicas(change, workload, workload.extraReplicas));
    return;
  }
  await pass.commit(async (change) => {
    await transition(change, workload, standing);
    await change.db.replica.deleteMany({ where: { workloadId: workload.id } });
    await change.db.replica.createMany({ data: rows });
    if (workload.extraReplicas < 0) change.ring('workload', workload.id);
    if (hasServed && !attempt.readyAt)
      await change.db.attempt.update({ where: { id: attempt.id }, data: { readyAt: new Date() } });
  });
}
