import type { Compute } from '@slipway/compute';
import type { Attempt } from '@slipway/db';
import { revealPullLogin } from '../catalog/images.ts';
import { transact } from '../change.ts';
import type { Core } from '../core.ts';
import { areDrained } from '../traffic/routers.ts';
import { mountsFor } from '../volumes/attach.ts';
import { attemptToken } from './attempt-token.ts';
import type { Pass } from './pass.ts';
import { reconcileService } from './reconcile-service.ts';
import { reconcileTask } from './reconcile-task.ts';
import { findGpuResources, limitsOf } from './resolve.ts';
import { ADMITTED_STATES, LIVE_STATES, resourcesOf, specOf } from './workload.ts';

export function workloadIdOf(attemptId: string): string {
  return attemptId.slice(0, attemptId.lastIndexOf('-'));
}

/** Rereads a workload, looks at the compute, and takes one step that is safe to repeat. */
export async function reconcileWorkload(core: Core, compute: Compute, id: string): Promise<void> {
  const { db } = core;
  const workload = await db.workload.findUnique({ where: { id } });
  const isAdmitted = workload && ADMITTED_STATES.includes(workload.state);
  const attempts = isAdmitted
    ? await db.$queryRaw<(Attempt & { group: string })[]>`
        SELECT a.*, g.name AS "group" FROM "Attempt" a, "Group" g WHERE "workloadId" = ${id} AND g.id = ${workload.groupId}`
    : [];
  const attempt = attempts.find(({ finishedAt }) => !finishedAt);
  if (workload && attempt) {
    const ref = { name: attempt.id, group: attempt.group };
    const pass: Pass = {
      workload,
      attempt,
      earlierAttempts: attempts.filter((other) => other !== attempt),
      compute,
      ref,
      launch: async () => ({
        ...ref,
        token: attemptToken(core.keys, attempt.id),
        resources: resourcesOf(workload),
        placement: specOf(workload).placement,
        image: specOf(workload).containerImage,
        registryLogin: await revealPullLogin(core, specOf(workload).registryLogin),
        volumes: await mountsFor(db, ref.group, specOf(workload)),
        groupLimits: limitsOf(
          await db.group.findUniqueOrThrow({ where: { id: workload.groupId } }),
          await findGpuResources(db),
        ),
      }),
      hasEnded: async () => (await db.attempt.count({ where: { id: attempt.id, finishedAt: null } })) === 0,
      areDrained: (replicas) => areDrained(db, replicas),
      commit: (write) =>
        transact(core, async (change) => {
          const current = await change.db.workload.findUnique({ where: { id }, select: { version: true } });
          if (current?.version !== workload.version) {
            change.ring('workload', id);
            return false;
          }
          await write(change);
          return true;
        }),
    };
    if (workload.type === 'TASK') await reconcileTask(pass);
    else await reconcileService(pass, await db.replica.findMany({ where: { workloadId: id } }));
  }
  if (workload?.ownerId !== null) return;
  const { count } = await db.workload.deleteMany({ where: { id, state: { notIn: LIVE_STATES } } });
  if (count > 0) await core.doorbell.ring([{ subject: 'storage', id: workload.projectId }]);
}

/** Gives every group its place on the compute, and repairs it. One that fails does not keep the others from theirs. */
export async function syncGroups({ db, log }: Core, compute: Compute): Promise<void> {
  const gpuResources = await findGpuResources(db);
  for (const group of await db.group.findMany()) {
    await compute
      .syncGroup(group.name, limitsOf(group, gpuResources))
      .catch((err: unknown) => log.warn({ err, group: group.name }, "could not prepare a group's place"));
  }
}

export async function measureCapacity({ db }: Core, compute: Compute): Promise<void> {
  const measured = { ...(await compute.capacity(await findGpuResources(db))), measuredAt: new Date() };
  await db.capacity.upsert({ where: { id: 1 }, create: { id: 1, ...measured }, update: measured });
}

/** Removes from the compute whatever no open attempt accounts for. Returns their names. */
export async function collectOrphans({ db }: Core, compute: Compute): Promise<string[]> {
  // The compute is read first: an attempt is in the database before it is on the compute, so a new one is never taken for an orphan.
  const held = await compute.list();
  const open = await db.attempt.findMany({
    where: { id: { in: held.map(({ name }) => name) }, finishedAt: null },
    select: { id: true },
  });
  const wanted = new Set(open.map((attempt) => attempt.id));
  const orphans = held.filter(({ name }) => !wanted.has(name));
  for (const orphan of orphans) await compute.remove(orphan);
  return orphans.map(({ name }) => name);
}
