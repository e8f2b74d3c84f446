/** What is reserved and who waits, for people to read. */
import type { Capacity, Prisma, Queries, Workload } from '@slipway/db';
import type { Resources } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { openGroup } from '../access/open.ts';
import { requireAdmin } from '../access/policy.ts';
import { type Maybe, type Page, type PageRequest, paginateTable } from '../paging.ts';
import { ADMITTED_STATES } from '../workloads/workload.ts';
import { type Limits, NOTHING, plus } from './amounts.ts';
import { readCapacity } from './scene.ts';

/** What is reserved now, by group. */
export async function reservedBy(db: Queries, where: Prisma.ReservationWhereInput): Promise<Map<string, Resources>> {
  const rows = await db.reservation.groupBy({
    by: ['groupId'],
    where: { ...where, endedAt: null },
    _sum: { millicores: true, memoryBytes: true, gpus: true },
  });
  return new Map(
    rows.map(({ groupId, _sum: { millicores, memoryBytes, gpus } }) => [
      groupId,
      { millicores: Number(millicores), memoryBytes: Number(memoryBytes), gpus: gpus ?? 0 },
    ]),
  );
}

/** The places, from 1, of those of the workloads that wait in their groups' queues. */
export function findQueuePlaces(db: Queries, ids: string[]): Promise<{ id: string; place: number }[]> {
  return db.$queryRaw`
    SELECT * FROM (
      SELECT id, row_number() OVER (PARTITION BY "groupId" ORDER BY priority DESC, "createdAt", id)::int AS place
      FROM "Workload"
      WHERE state = 'WAITING' AND "groupId" IN (SELECT "groupId" FROM "Workload" WHERE id = ANY(${ids}::text[]))
    ) AS queue WHERE id = ANY(${ids}::text[])`;
}

/** The group that a view is of, or undefined for the administrators' view of all. */
export async function openQueue(caller: Caller, group: Maybe<string>): Promise<string | undefined> {
  if (group) return (await openGroup(caller, group, 'read')).id;
  requireAdmin(caller.actor, "see every group's work", 'read');
  return undefined;
}

export async function listQueue(
  caller: Caller,
  request: PageRequest & { group?: Maybe<string>; admitted?: Maybe<boolean> },
): Promise<Page<Workload>> {
  const where: Prisma.WorkloadWhereInput = {
    groupId: await openQueue(caller, request.group),
    projectId: caller.actor.limits?.project?.id,
    state: request.admitted ? { in: ADMITTED_STATES } : 'WAITING',
  };
  return paginateTable(request, caller.db.workload, where, [
    ['priority', 'desc'],
    ['createdAt', 'asc'],
    ['id', 'asc'],
  ]);
}

export interface PlatformLoad {
  /** What the compute last said it has. */
  measured: Capacity | null;
  limit: Limits;
  reserved: Resources;
}

export async function readPlatformLoad({ db, actor }: Caller): Promise<PlatformLoad> {
  requireAdmin(actor, "see the platform's capacity", 'read');
  const reserved = [...(await reservedBy(db, {})).values()].reduce(plus, NOTHING);
  return { measured: await db.capacity.findFirst(), limit: await readCapacity(db), reserved };
}
