import type { Queries } from '@slipway/db';
import { formatBytes, type StoredBlob } from '@slipway/specs';
import type { ProjectWithGroup } from '../access/open.ts';
import { takeTurn, transact } from '../change.ts';
import type { Core } from '../core.ts';
import { type Bytes, writing } from './content.ts';
import { overStorage, storageQuotaOf, storedNow } from './quota.ts';

const PARALLEL_PROBES = 16;

/** How long bytes and trees that nothing names yet are kept for whatever is about to. */
export const holdFromNow = (): Date => new Date(Date.now() + 6 * 3_600_000);

/** Holds for a request that names the bytes itself, and so lets go of exactly the hold that it took. */
const THE_REQUEST = '';

/** Puts bytes that the caller has a claim on into a project's account, held for `holder`. */
export async function recordBlob(db: Queries, projectId: string, blob: StoredBlob, holder: string): Promise<void> {
  await db.$executeRaw`
    WITH blob AS (
      INSERT INTO "Blob" ("projectId", digest, size) VALUES (${projectId}, ${blob.digest}, ${blob.size})
      ON CONFLICT ("projectId", digest) DO UPDATE SET size = excluded.size RETURNING "projectId", digest)
    INSERT INTO "BlobHold" AS hold ("projectId", digest, holder, until)
    SELECT "projectId", digest, ${holder}, ${holdFromNow()}::timestamptz FROM blob
    ON CONFLICT ("projectId", digest, holder) DO UPDATE SET count = hold.count + 1, until = excluded.until`;
}

export function storeBlob(core: Core, projectId: string, bytes: Bytes, holder = THE_REQUEST): Promise<StoredBlob> {
  return writing(core, async (write) => {
    const blob = await write(bytes);
    await recordBlob(core.db, projectId, blob, holder);
    return blob;
  });
}

/** Stores a user's upload, and cuts it off as soon as it is larger than what is left of the group's storage quota. */
export async function storeUpload(
  core: Core,
  { id, group }: ProjectWithGroup,
  bytes: Bytes,
  holder = THE_REQUEST,
): Promise<StoredBlob> {
  const quota = storageQuotaOf(group);
  if (quota === undefined) return storeBlob(core, id, bytes, holder);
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
  return writing(core, async (write) => {
    const blob = await write(limited());
    // Again, in turn, since uploads that each fit may not fit together.
    await transact(core, async ({ db }) => {
      await takeTurn(db, 'storage', group.id);
      if (!(await blobSizes(db, id, [blob.digest])).has(blob.digest)) await roomFor(db, blob.size);
      await recordBlob(db, id, blob, holder);
    });
    return blob;
  });
}

/** Lets go of one of `holder`'s holds on each, in the transaction that names the bytes. Others' holds stay. */
export async function releaseHolds(
  db: Queries,
  projectId: string,
  digests: string[],
  holder = THE_REQUEST,
): Promise<void> {
  await db.$executeRaw`
    UPDATE "BlobHold" SET count = count - 1 WHERE ("projectId", digest, holder) IN (
      SELECT "projectId", digest, holder FROM "BlobHold"
      WHERE "projectId" = ${projectId} AND digest = ANY(${digests}::text[]) AND holder = ${holder} AND count > 0
      ORDER BY digest FOR UPDATE)`;
}

/** Those of `digests` that must still be sent. The others are held, so that the answer stays true. */
export async function missingBlobs(
  db: Queries,
  projectId: string,
  digests: string[],
  holder: string,
): Promise<string[]> {
  const rows = await db.$queryRaw<{ digest: string }[]>`
    INSERT INTO "BlobHold" AS hold ("projectId", digest, holder, until)
    SELECT "projectId", digest, ${holder}, ${holdFromNow()}::timestamptz FROM "Blob"
    WHERE "projectId" = ${projectId} AND digest = ANY(${digests}::text[]) ORDER BY digest FOR KEY SHARE
    ON CONFLICT ("projectId", digest, holder) DO UPDATE SET count = hold.count + 1, until = excluded.until
    RETURNING digest`;
  return [...new Set(digests).difference(new Set(rows.map(({ digest }) => digest)))];
}

/** The sizes of those of `digests` that the project holds. */
export async function blobSizes(db: Queries, projectId: string, digests: string[]): Promise<Map<string, number>> {
  const rows = await db.$queryRaw<{ digest: string; size: bigint }[]>`
    SELECT digest, size FROM "Blob" WHERE "projectId" = ${projectId} AND digest = ANY(${digests}::text[])`;
  return new Map(rows.map(({ digest, size }) => [digest, Number(size)]));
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
