import type { Queries } from '@slipway/db';
import { formatBytes, type StoredBlob } from '@slipway/specs';
import type { ProjectWithGroup } from '../access/open.ts';
import { takeTurn, transact } from '../change.ts';
import type { Core } from '../core.ts';
import { overStorage, storageQuotaOf, storedNow } from './quota.ts';

type Bytes = AsyncIterable<Uint8Array>;

const PARALLEL_PROBES = 16;

/** How long bytes and trees that nothing names yet are kept for whatever is about to. */
export const holdFromNow = (): Date => new Date(Date.now() + 6 * 3_600_000);

async function recordBlob(db: Queries, projectId: string, { digest, size }: StoredBlob): Promise<void> {
  await db.$executeRaw`
    INSERT INTO "Blob" ("projectId", digest, size, "heldUntil") VALUES (${projectId}, ${digest}, ${size}, ${holdFromNow()})
    ON CONFLICT ("projectId", digest) DO UPDATE SET "heldUntil" = excluded."heldUntil"`;
}

export async function storeBlob({ db, blobs }: Core, projectId: string, bytes: Bytes): Promise<StoredBlob> {
  const blob = await blobs.write(bytes);
  await recordBlob(db, projectId, blob);
  return blob;
}

/** Stores a user's upload, and cuts it off as soon as it is larger than what is left of the group's storage quota. */
export async function storeUpload(core: Core, { id, group }: ProjectWithGroup, bytes: Bytes): Promise<StoredBlob> {
  const quota = storageQuotaOf(group);
  if (quota === undefined) return storeBlob(core, id, bytes);
  const roomFor = async (db: Queries, size: number): Promise<number> => {
    const stored = await storedNow(db, group, size);
    if (stored + size <= quota) return quota - stored;
    throw overStorage(group, stored, `The file, of ${formatBytes(size)} or more, was not stored.`);
  };
  async function* limited(): Bytes {
    let [size, room] = [0, 0];
    for await (const chunk of bytes) {
      size += chunk.length;
      if (size > room) room = await roomFor(core.db, size);
      yield chunk;
    }
  }
  const blob = await core.blobs.write(limited());
  // Again, in turn, since uploads that each fit may not fit together.
  await transact(core, async ({ db }) => {
    await takeTurn(db, 'storage', group.id);
    if (!(await blobSizes(db, id, [blob.digest])).has(blob.digest)) await roomFor(db, blob.size);
    await recordBlob(db, id, blob);
  });
  return blob;
}

/** Call when a file or a tree has come to name these bytes: from then on they last as long as that does. */
export async function releaseHolds(db: Queries, projectId: string, digests: string[]): Promise<void> {
  await db.$executeRaw`UPDATE "Blob" SET "heldUntil" = NULL
    WHERE "projectId" = ${projectId} AND digest = ANY(${digests}::text[]) AND "heldUntil" IS NOT NULL`;
}

/** The sizes of those of `digests` that the project holds. */
export async function blobSizes(db: Queries, projectId: string, digests: string[]): Promise<Map<string, number>> {
  const rows = await db.$queryRaw<{ digest: string; size: bigint }[]>`
    SELECT digest, size FROM "Blob" WHERE "projectId" = ${projectId} AND digest = ANY(${digests}::text[])`;
  return new Map(rows.map(({ digest, size }) => [digest, Number(size)]));
}

export async function missingBlobs(db: Queries, projectId: string, digests: string[]): Promise<string[]> {
  const held = await blobSizes(db, projectId, digests);
  return [...new Set(digests)].filter((digest) => !held.has(digest));
}

/** Those of `digests` whose bytes cannot be read from the storage, whatever the database says. */
export async function findLostBlobs({ blobs }: Core, digests: string[]): Promise<string[]> {
  const lost: string[] = [];
  const waiting = digests.values();
  async function probe(): Promise<void> {
    for (const digest of waiting)
      await blobs.read(digest).then(
        (bytes) => bytes.destroy(),
        () => lost.push(digest),
      );
  }
  await Promise.all(Array.from({ length: PARALLEL_PROBES }, probe));
  return lost;
}
