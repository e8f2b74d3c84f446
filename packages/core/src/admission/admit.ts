import type { Group, Queries } from '@slipway/db';
import { type Resources, SlipwayError } from '@slipway/specs';
import { type Change, StaleError, transact } from '../change.ts';
import type { Core } from '../core.ts';
import { groupSpecOf } from '../groups/spec.ts';
import { beginAttempt, notifyOwner, preempt } from '../workloads/lifecycle.ts';
import { reserveReplicas } from '../workloads/resize.ts';
import { Books } from './books.ts';
import { decide } from './decide.ts';
import { explain } from './explain.ts';
import { MAX_ADMISSIONS, type Plan, planAdmissions } from './plan.ts';
import { isAnythingToDecide, lockScene, type Queued, readCapacity, requestIdsOf, termsOf } from './scene.ts';

/** The numbers, if `resources` could not fit even if nothing else ran. */
export async function whyNeverFits(
  db: Queries,
  group: Group,
  resources: Resources,
  isTask: boolean,
): Promise<string | null> {
  const lenders = groupSpecOf(group).borrowLimit ? await db.group.findMany({ where: { id: { not: group.id } } }) : [];
  const books = new Books([group, ...lenders].map(termsOf), await readCapacity(db));
  const { verdict, shortfalls } = decide(
    { id: '', groupId: group.id, userId: '', resources, isTask, priority: 0 },
    books,
  );
  return verdict === 'never' ? explain(shortfalls, termsOf(group)) : null;
}

export async function refuseIfNeverFits(
  db: Queries,
  group: Group,
  resources: Resources,
  isTask: boolean,
): Promise<void> {
  const shortage = await whyNeverFits(db, group, resources, isTask);
  if (!shortage) return;
  const fix = 'Ask for less, or ask an administrator for more quota.';
  const message = `instanceType: this could never start. ${shortage} ${fix}`;
  throw new SlipwayError('EXCEEDS_QUOTA', message, 'instanceType');
}

async function recordWaits(change: Change, { wait, passes }: Plan, queued: Map<string, Queued>): Promise<void> {
  const changed = [...queued.values()].flatMap((workload) => {
    const why = wait.get(workload.id);
    return why && why.message !== workload.message ? { workload, why } : [];
  });
  for (const alike of Map.groupBy(changed, ({ why }) => why.message).values()) {
    const where = { id: { in: alike.map(({ workload }) => workload.id) }, state: 'WAITING' as const };
    await change.db.workload.updateMany({ where, data: { ...alike[0]?.why } });
  }
  for (const { workload } of changed) notifyOwner(change, workload);
  for (const [increment, alike] of Map.groupBy(passes, ([, count]) => count)) {
    const where = { id: { in: alike.map(([id]) => id) }, state: 'WAITING' as const };
    await change.db.workload.updateMany({ where, data: { passedBy: { increment } } });
  }
}

async function recordShortages(change: Change, { wait }: Plan, queued: Map<string, Queued>): Promise<void> {
  for (const workload of new Set(queued.values())) {
    if (workload.state === 'WAITING') continue;
    const extraMessage = requestIdsOf(workload).flatMap((id) => wait.get(id)?.message ?? [])[0];
    if (!extraMessage) continue;
    const { count } = await change.db.workload.updateMany({
      where: {
        id: workload.id,
        extraReplicas: { gt: 0 },
        OR: [{ extraMessage: null }, { extraMessage: { not: extraMessage } }],
      },
      data: { extraMessage },
    });
    if (count > 0) notifyOwner(change, workload);
  }
}

async function recordLoans(change: Change, plan: Plan): Promise<void> {
  const { db } = change;
  if (plan.promote.length > 0) {
    await db.reservation.updateMany({
      where: { workloadId: { in: plan.promote }, endedAt: null },
      data: { borrowed: false },
    });
    for (const workload of await db.workload.findMany({ where: { id: { in: plan.promote } } }))
      notifyOwner(change, workload);
  }
  for (const { id, forGroup } of plan.preempt) {
    const workload = await db.workload.findUnique({ where: { id, state: { in: ['STARTING', 'RUNNING'] } } });
    if (!workload) throw new StaleError(`Workload ${id} ended meanwhile.`);
    await preempt(change, workload, forGroup);
  }
}

/** Admits what fits of a group's waiting work. Reservations commit under the group's lock, so no two passes both take the last GPU. */
export async function admitWaiting(core: Core, groupId: string): Promise<void> {
  if (!(await isAnythingToDecide(core.db))) return;
  await transact(core, async (change) => {
    const { db } = change;
    const { scene, queued } = await lockScene(db, groupId);
    const plan = planAdmissions(scene);
    await recordLoans(change, plan);

    const served = new Set<string>();
    for (const [seen, admitted] of Map.groupBy(plan.admit, ({ id }) => queued.get(id))) {
      const workload = seen && (await db.workload.findUnique({ where: { id: seen.id, version: seen.version } }));
      if (!workload) throw new StaleError(`Workload ${seen?.id} changed meanwhile.`);
      if (workload.state === 'WAITING') await beginAttempt(change, workload, admitted[0]?.borrowed ?? false);
      else await reserveReplicas(change, workload, admitted.length);
      served.delete(workload.groupId);
      served.add(workload.groupId);
    }
    // A millisecond apart, which keeps the order of turns within one plan.
    const now = Date.now() - served.size;
    for (const [index, id] of [...served].entries())
      await db.group.update({ where: { id }, data: { servedAt: new Date(now + index) } });
    await recordWaits(change, plan, queued);
    await recordShortages(change, plan, queued);
    if (plan.admit.length === MAX_ADMISSIONS) change.ring('admission', groupId);
  });
}
