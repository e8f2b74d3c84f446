import type { Group, Queries, Workload } from '@slipway/db';
import { type Resources, SlipwayError } from '@slipway/specs';
import { type Change, transact } from '../change.ts';
import type { Core } from '../core.ts';
import { groupSpecOf } from '../groups/groups.ts';
import { beginAttempt, notifyOwner } from '../workloads/lifecycle.ts';
import { totalOf } from '../workloads/workload.ts';
import { decide, explain, NOTHING, quotasOf } from './decide.ts';
import { AdmissionLine, type Waiting } from './line.ts';

const BATCH = 100;

/** Refuses work that could not fit even if the group ran nothing else. */
export function refuseIfNeverFits(group: Group, request: Resources): void {
  const decision = decide(request, quotasOf(groupSpecOf(group)), { group: NOTHING, member: NOTHING });
  if (decision.verdict !== 'never') return;
  const fix = 'Ask for less, or ask an administrator for more quota.';
  throw new SlipwayError(
    'EXCEEDS_QUOTA',
    `instanceType: this could never start. ${explain(decision.shortfalls, group.name)} ${fix}`,
    'instanceType',
  );
}

/** What is reserved now, by `key`, in some groups. */
export async function reservedBy(
  db: Queries,
  key: 'groupId' | 'userId',
  groupIds: readonly string[],
): Promise<Map<string, Resources>> {
  const rows = await db.reservation.groupBy({
    by: [key],
    where: { groupId: { in: [...groupIds] }, endedAt: null },
    _sum: { millicores: true, memoryBytes: true, gpus: true },
  });
  return new Map(
    rows.map((row) => {
      const { millicores, memoryBytes, gpus } = row._sum;
      return [row[key], { millicores: Number(millicores), memoryBytes: Number(memoryBytes), gpus: gpus ?? 0 }];
    }),
  );
}

/** Until the transaction ends, nobody else admits work to the group or changes its quota. */
export async function lockGroup(db: Queries, id: string): Promise<Group | undefined> {
  const [group] = await db.$queryRaw<Group[]>`SELECT * FROM "Group" WHERE id = ${id} FOR NO KEY UPDATE`;
  return group;
}

async function recordWaits(change: Change, waits: (Waiting & { workload: Workload })[]): Promise<void> {
  const changed = waits.filter(({ workload, message }) => workload.message !== message);
  for (const [message, alike] of Map.groupBy(changed, (wait) => wait.message)) {
    const where = { id: { in: alike.map(({ workload }) => workload.id) }, state: 'WAITING' as const };
    await change.db.workload.updateMany({ where, data: { reason: alike[0]?.reason, message } });
  }
  for (const { workload } of changed) notifyOwner(change, workload);
}

/** Admits what fits of a group's waiting work. Reservations commit under the group's lock, so no two passes both take the last GPU. */
export function admitWaiting(core: Core, groupId: string): Promise<void> {
  return transact(core, async (change) => {
    const { db } = change;
    const group = await lockGroup(db, groupId);
    if (!group) return;
    const line = new AdmissionLine(group.name, quotasOf(groupSpecOf(group)), await reservedBy(db, 'userId', [groupId]));

    let last: Workload | undefined;
    do {
      const batch: Workload[] = await db.workload.findMany({
        where: {
          groupId,
          state: 'WAITING',
          ...(last && {
            createdAt: { gte: last.createdAt },
            OR: [{ createdAt: { gt: last.createdAt } }, { id: { gt: last.id } }],
          }),
        },
        orderBy: [{ createdAt: 'asc' }, { id: 'asc' }],
        take: BATCH,
      });
      const waits = [];
      for (const workload of batch) {
        const outcome = line.next(workload.createdById, totalOf(workload));
        if (outcome === 'admit') await beginAttempt(change, workload);
        else waits.push({ ...outcome, workload });
      }
      await recordWaits(change, waits);
      last = batch[BATCH - 1];
    } while (last && !line.blocked);
  });
}
