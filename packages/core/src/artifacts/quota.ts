/** A group's storage quota. Within a project, bytes count once however many files, sources and models name them. */
import type { Group, Queries } from '@slipway/db';
import { formatBytes, SlipwayError, toBytes } from '@slipway/specs';
import { groupSpecOf } from '../groups/spec.ts';
import { releaseUnused } from './release.ts';

export { releaseUnused };

export function storageQuotaOf(group: Group): number | undefined {
  const { storage } = groupSpecOf(group).quota;
  return storage === undefined ? undefined : toBytes(storage);
}

export async function storedBy(db: Queries, groupIds: string[]): Promise<Map<string, number>> {
  const rows = await db.$queryRaw<{ groupId: string; bytes: number }[]>`
    SELECT "groupId", sum(bytes)::float8 AS bytes FROM "StorageUse" JOIN "Project" ON id = "projectId"
    WHERE "groupId" = ANY(${groupIds}::text[]) GROUP BY 1`;
  return new Map(rows.map(({ groupId, bytes }) => [groupId, bytes]));
}

/** What the group stores, counted exactly if a quick look says that `extra` more would not fit. */
export async function storedNow(db: Queries, group: Group, extra: number): Promise<number> {
  const read = async (): Promise<number> => (await storedBy(db, [group.id])).get(group.id) ?? 0;
  const stored = await read();
  if (stored + extra <= (storageQuotaOf(group) ?? Infinity)) return stored;
  for (const { id } of await db.project.findMany({ where: { groupId: group.id } })) await releaseUnused(db, id);
  return read();
}

export function overStorage(group: Group, stored: number, problem: string): SlipwayError {
  const numbers = `Group "${group.name}" may store ${formatBytes(storageQuotaOf(group) ?? 0)} and holds ${formatBytes(stored)}.`;
  const fix = 'Delete files, finished jobs, runs or models, or ask an administrator for more.';
  return new SlipwayError('EXCEEDS_QUOTA', `${problem} ${numbers} ${fix}`);
}

/** Outputs are saved even past the quota, so it is new jobs that have to wait until there is room again. */
export async function refuseIfStorageFull(db: Queries, group: Group): Promise<void> {
  const quota = storageQuotaOf(group);
  if (quota === undefined) return;
  const stored = await storedNow(db, group, 1);
  if (stored >= quota) throw overStorage(group, stored, 'There is no room for its outputs.');
}
