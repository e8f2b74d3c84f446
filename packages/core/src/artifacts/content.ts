/**
 * The writer's half of garbage collection. It claims a digest before the bytes take their place, and lets go only
 * after a row names them. So bytes that anything needs are at every moment claimed or named.
 */
import { randomUUID } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import type { Queries } from '@slipway/db';
import type { StoredBlob } from '@slipway/specs';
import type { Admit } from '@slipway/storage';
import type { Core } from '../core.ts';

export type Bytes = AsyncIterable<Uint8Array>;
export type Write = (bytes: Bytes, check?: Admit) => Promise<StoredBlob>;

const RETRY_MS = 25;

/** Waits while a collector is removing the same bytes, which are then written afresh. */
async function claim(db: Queries, digest: string, writer: string): Promise<void> {
  const attempt = (): Promise<number> => db.$executeRaw`
    INSERT INTO "Content" AS c (digest, claims, "claimedUntil") VALUES (${digest}, ARRAY[${writer}], now() + '1 day')
    ON CONFLICT (digest) DO UPDATE
    SET claims = c.claims || excluded.claims, "claimedUntil" = excluded."claimedUntil", "removingUntil" = NULL, "unnamedSince" = NULL
    WHERE coalesce(c."removingUntil" < now(), true)`;
  while ((await attempt()) === 0) await delay(RETRY_MS);
}

/** The only way into the blob store. `work` must have committed the rows that name what it wrote when it ends. */
export async function writing<T>({ db, blobs, log }: Core, work: (write: Write) => Promise<T>): Promise<T> {
  const writer = randomUUID();
  const claimed = new Set<string>();
  const write: Write = (bytes, check) =>
    blobs.write(bytes, async (blob) => {
      await check?.(blob);
      if (!claimed.has(blob.digest)) await claim(db, blob.digest, writer);
      claimed.add(blob.digest);
    });
  try {
    return await work(write);
  } finally {
    await db.$executeRaw`
      UPDATE "Content" SET claims = array_remove(claims, ${writer})
      WHERE digest IN (SELECT digest FROM "Content" WHERE digest = ANY(${[...claimed]}::text[]) ORDER BY digest FOR UPDATE)`.catch(
      (err: unknown) => log.warn({ err }, 'could not let go of claims, which will lapse'),
    );
  }
}
