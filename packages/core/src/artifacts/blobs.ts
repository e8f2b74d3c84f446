import type { Queries } from '@slipway/db';
import type { StoredBlob } from '@slipway/specs';
import type { Core } from '../core.ts';

export async function storeBlob(
  { db, blobs }: Core,
  projectId: string,
  bytes: AsyncIterable<Uint8Array>,
): Promise<StoredBlob> {
  const blob = await blobs.write(bytes);
  await db.blob.createMany({ data: { projectId, ...blob }, skipDuplicates: true });
  return blob;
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
