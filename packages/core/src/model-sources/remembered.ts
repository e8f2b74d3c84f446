/** What a project has fetched before. An entry is only a hint: it counts while the project still has what it names. */
import { hash } from 'node:crypto';
import type { Queries, Tree } from '@slipway/db';

const blobKey = (version: string): string => hash('sha256', `blob ${version}`);
const treeKey = (archive: string): string => hash('sha256', `tree ${archive}`);

async function remember(db: Queries, projectId: string, key: string, digest: string): Promise<void> {
  await db.$executeRaw`
    INSERT INTO "FetchedContent" ("projectId", key, digest) VALUES (${projectId}, ${key}, ${digest})
    ON CONFLICT ("projectId", key) DO UPDATE SET digest = excluded.digest`;
}

export function rememberBlob(db: Queries, projectId: string, version: string, digest: string): Promise<void> {
  return remember(db, projectId, blobKey(version), digest);
}

/** Digests, by the versions that have one. */
export async function recallBlobs(db: Queries, projectId: string, versions: string[]): Promise<Map<string, string>> {
  const byKey = new Map(versions.map((version) => [blobKey(version), version]));
  const rows = await db.$queryRaw<{ key: string; digest: string }[]>`
    SELECT key, digest FROM "FetchedContent" WHERE "projectId" = ${projectId} AND key = ANY(${[...byKey.keys()]}::text[])`;
  return new Map(rows.map(({ key, digest }) => [byKey.get(key) ?? '', digest]));
}

/** `archive` is its digest or its remote version. So an archive need not be kept, nor fetched again, once it is unpacked. */
export function rememberTree(db: Queries, projectId: string, archive: string, tree: Tree): Promise<void> {
  return remember(db, projectId, treeKey(archive), tree.digest);
}

export async function recallTree(db: Queries, projectId: string, archive: string): Promise<Tree | null> {
  const [tree] = await db.$queryRaw<Tree[]>`
    SELECT t.* FROM "FetchedContent" JOIN "Tree" t USING ("projectId", digest)
    WHERE "projectId" = ${projectId} AND key = ${treeKey(archive)} FOR KEY SHARE OF t`;
  return tree ?? null;
}

export async function forgetReleased(db: Queries, projectId: string): Promise<void> {
  await db.$executeRaw`
    DELETE FROM "FetchedContent" c WHERE "projectId" = ${projectId}
      AND NOT EXISTS (SELECT FROM "Blob" WHERE "projectId" = c."projectId" AND digest = c.digest)
      AND NOT EXISTS (SELECT FROM "Tree" WHERE "projectId" = c."projectId" AND digest = c.digest)`;
}
