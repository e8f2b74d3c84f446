/** Reads what a plan is made from, under the locks that keep it true until the plan is carried out. */
import { type Group, Prisma, type Queries, type Workload } from '@slipway/db';
import type { Resources } from '@slipway/specs';
import { StaleError } from '../change.ts';
import { groupSpecOf } from '../groups/spec.ts';
import { readSettings, withDefaults } from '../settings/read.ts';
import { resourcesOf, totalOf } from '../workloads/workload.ts';
import { type Limits, quotasOf, RESOURCES, toLimits } from './amounts.ts';
import type { GroupTerms, Holding } from './books.ts';
import type { Request } from './holds.ts';
import { MAX_ADMISSIONS, type Scene } from './plan.ts';

const ASKS = Prisma.sql`(state = 'WAITING' OR (state IN ('STARTING', 'RUNNING') AND "extraReplicas" > 0))`;

export function termsOf(group: Group): GroupTerms {
  return { id: group.id, name: group.name, quotas: quotasOf(groupSpecOf(group)) };
}

/** Until the transaction ends, nobody else admits work to the group or changes its quota. */
export async function lockGroup(db: Queries, id: string): Promise<Group | undefined> {
  const [group] = await db.$queryRaw<Group[]>`SELECT * FROM "Group" WHERE id = ${id} FOR NO KEY UPDATE`;
  return group;
}

export async function readCapacity(db: Queries): Promise<Limits> {
  return toLimits((await readSettings(db)).capacity);
}

/** Needs no lock: whatever commits after this look rings for itself. */
export async function isAnythingToDecide(db: Queries): Promise<boolean> {
  const rows = await db.$queryRaw<unknown[]>`
    SELECT 1 WHERE EXISTS (SELECT FROM "Workload" WHERE ${ASKS})
      OR EXISTS (SELECT FROM "Reservation" WHERE "endedAt" IS NULL AND borrowed)`;
  return rows.length > 0;
}

/** Without a capacity and without borrowing, no group's work depends on another's. */
async function readSharing(db: Queries): Promise<{ capacity: Limits; isShared: boolean }> {
  const [{ lends, settings }] = await db.$queryRaw<[{ lends: boolean; settings: unknown }]>`
    SELECT (SELECT spec FROM "Settings") AS settings, EXISTS (SELECT FROM "Group" WHERE spec->'borrowLimit' <> '{}')
      OR EXISTS (SELECT FROM "Reservation" WHERE "endedAt" IS NULL AND borrowed) AS lends`;
  const capacity = toLimits(withDefaults(settings).capacity);
  return { capacity, isShared: lends || RESOURCES.some((resource) => capacity[resource] !== undefined) };
}

async function lockGroups(db: Queries, groupId: string): Promise<{ groups: Group[]; capacity: Limits }> {
  const { isShared } = await readSharing(db);
  if (isShared) await db.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('admission'))`;
  else await db.$executeRaw`SELECT pg_advisory_xact_lock_shared(hashtext('admission'))`;
  // Only a group with waiting work can be admitted to, so only such a one needs its lock.
  if (isShared) {
    await db.$executeRaw`SELECT FROM "Group" g
      WHERE EXISTS (SELECT FROM "Workload" WHERE ${ASKS} AND "groupId" = g.id) ORDER BY id FOR NO KEY UPDATE`;
  }
  const own = isShared ? undefined : await lockGroup(db, groupId);
  const now = await readSharing(db);
  if (now.isShared && !isShared) throw new StaleError('Groups began to share meanwhile.');
  if (!isShared) return { groups: own ? [own] : [], capacity: now.capacity };
  const groups = await db.group.findMany({
    orderBy: [{ servedAt: { sort: 'asc', nulls: 'first' } }, { createdAt: 'asc' }],
  });
  return { groups, capacity: now.capacity };
}

async function readHoldings(db: Queries, groupIds: string[]): Promise<Holding[]> {
  const rows = await db.$queryRaw<(Omit<Holding, 'resources'> & Resources)[]>`
    SELECT w.id, r."groupId", r."userId", r.millicores::float8, r."memoryBytes"::float8, r.gpus, r.borrowed, w.priority,
      w.type = 'TASK' AS "isTask", w.state = 'STOPPING' AS leaving
    FROM "Reservation" r JOIN "Workload" w ON w.id = r."workloadId"
    WHERE r."endedAt" IS NULL AND r."groupId" = ANY(${groupIds}::text[]) ORDER BY r.id`;
  return rows.map(({ millicores, memoryBytes, gpus, ...rest }) => ({
    ...rest,
    resources: { millicores, memoryBytes, gpus },
  }));
}

export type Queued = Omit<Workload, 'spec' | 'secrets' | 'volumes'>;

/** Of one member's requests of one size, no more can be admitted at once than these, and the rest wait like the last. */
async function readQueues(db: Queries, groupIds: string[]): Promise<Queued[]> {
  const heads = await db.$queryRaw<{ id: string }[]>`
    SELECT id FROM (
      SELECT id, row_number() OVER (
        PARTITION BY "groupId", "createdById", type, millicores, "memoryBytes", gpus, replicas, state
        ORDER BY priority DESC, "createdAt", id) AS place
      FROM "Workload" WHERE ${ASKS} AND "groupId" = ANY(${groupIds}::text[])
    ) AS ranked WHERE place <= ${MAX_ADMISSIONS}`;
  if (heads.length === 0) return [];
  return db.workload.findMany({
    where: {
      id: { in: heads.map(({ id }) => id) },
      OR: [{ state: 'WAITING' }, { state: { in: ['STARTING', 'RUNNING'] }, extraReplicas: { gt: 0 } }],
    },
    omit: { spec: true, secrets: true, volumes: true },
    orderBy: [{ priority: 'desc' }, { createdAt: 'asc' }, { id: 'asc' }],
  });
}

/** A service that runs asks for each extra replica by itself, so that it gets as many as there is room for. */
export function requestIdsOf({ id, state, extraReplicas }: Queued): string[] {
  if (state === 'WAITING') return [id];
  return Array.from({ length: Math.min(extraReplicas, MAX_ADMISSIONS) }, (_, index) => `${id}+${index}`);
}

function requestsOf(workload: Queued): Request[] {
  const { groupId, createdById: userId, type, state, priority, passedBy } = workload;
  const resources = state === 'WAITING' ? totalOf(workload) : resourcesOf(workload);
  const isTask = type === 'TASK';
  return requestIdsOf(workload).map((id) => ({ id, groupId, userId, resources, isTask, priority, passedBy }));
}

/** The group alone, or all groups where they share something. `queued` has the workload of each request. */
export async function lockScene(db: Queries, groupId: string): Promise<{ scene: Scene; queued: Map<string, Queued> }> {
  const { groups, capacity } = await lockGroups(db, groupId);
  const ids = groups.map(({ id }) => id);
  // In this order, since a preempted task stops holding and starts waiting in one step, and must not be seen doing both.
  const queued = await readQueues(db, ids);
  const holdings = await readHoldings(db, ids);
  return {
    scene: { groups: groups.map(termsOf), capacity, holdings, waiting: queued.flatMap(requestsOf) },
    queued: new Map(queued.flatMap((workload) => requestIdsOf(workload).map((id) => [id, workload]))),
  };
}
