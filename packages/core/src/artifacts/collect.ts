/** Frees the storage of bytes that nothing names. It runs in every gateway, since only they have the storage. */
import { setTimeout as delay } from 'node:timers/promises';
import { Prisma } from '@slipway/db';
import { transact } from '../change.ts';
import type { Core } from '../core.ts';
import { forgetDeadLinks } from '../files/shares.ts';
import { forgetAbandonedUploads } from '../files/uploads.ts';

const BATCH = 16;
const ADOPTED_AT_ONCE = 1000;
/** A collector gives up on a removal long before writers give up on the collector. */
const REMOVAL_MS = 20_000;
const REMOVAL_LEASE = '2 minutes';
const DAY_MS = 86_400_000;
const ROUND_MS = 600_000;
const ROUNDS_PER_INVENTORY = DAY_MS / ROUND_MS;

const isGarbage = Prisma.sql`
  (c.claims = '{}' OR c."claimedUntil" < now()) AND coalesce(c."removingUntil" < now(), true)
  AND NOT EXISTS (SELECT FROM "Blob" WHERE digest = c.digest)
  AND NOT EXISTS (SELECT FROM "GitFile" WHERE digest = c.digest)
  AND NOT EXISTS (SELECT FROM "UploadPart" WHERE digest = c.digest)`;

interface Condemned {
  digest: string;
  removingUntil: Date;
}

/** Locks first and looks again in a second statement, which sees whatever a writer committed before it let go. */
function condemn(core: Core, digests: string[]): Promise<Condemned[]> {
  return transact(core, async ({ db }) => {
    const locked = await db.$queryRaw<{ digest: string }[]>`
      SELECT digest FROM "Content" WHERE digest = ANY(${digests}::text[]) FOR UPDATE SKIP LOCKED`;
    return db.$queryRaw<Condemned[]>`
      UPDATE "Content" c SET claims = '{}', "removingUntil" = now() + ${REMOVAL_LEASE}::interval
      WHERE digest = ANY(${locked.map(({ digest }) => digest)}::text[]) AND ${isGarbage}
      RETURNING digest, "removingUntil"`;
  });
}

/** Removes those of `digests` that are garbage, and returns how many. */
export async function collectAmong(core: Core, digests: string[], stop?: AbortSignal): Promise<number> {
  let removed = 0;
  for (let start = 0; start < digests.length && !stop?.aborted; start += BATCH) {
    const [began, signal] = [Date.now(), AbortSignal.timeout(REMOVAL_MS)];
    const removals = (await condemn(core, digests.slice(start, start + BATCH))).map(async (row) => {
      // By the clock, since timers stand still while a machine sleeps.
      if (Date.now() - began > REMOVAL_MS) return;
      await core.blobs.remove(row.digest, signal);
      await core.db.content.deleteMany({ where: row });
      removed++;
    });
    await Promise.all(removals);
  }
  return removed;
}

export async function collectGarbage(core: Core, stop?: AbortSignal): Promise<number> {
  let removed = 0;
  for (let after: string | undefined = ''; after !== undefined && !stop?.aborted; ) {
    const rows: { digest: string }[] = await core.db.$queryRaw`
      SELECT digest FROM "Content" c WHERE digest > ${after} AND ${isGarbage} ORDER BY digest LIMIT 1000`;
    const digests = rows.map(({ digest }) => digest);
    removed += await collectAmong(core, digests, stop);
    after = digests.at(-1);
  }
  return removed;
}

/**
 * Clears drafts, and gives a row to bytes that have none. Those are claimed for a week, which is the time to notice
 * that a gateway was started on the wrong database.
 */
export async function takeInventory({ db, blobs, log }: Core, stop?: AbortSignal): Promise<void> {
  let unknown = 0;
  const digests: string[] = [];
  async function adopt(): Promise<void> {
    unknown += await db.$executeRaw`
      INSERT INTO "Content" (digest, claims, "claimedUntil")
      SELECT digest, '{inventory}', now() + '7 days' FROM unnest(${digests.splice(0)}::text[]) AS digest
      ORDER BY digest ON CONFLICT DO NOTHING`;
  }
  for await (const digest of blobs.list()) {
    if (stop?.aborted) return;
    if (digests.push(digest) === ADOPTED_AT_ONCE) await adopt();
  }
  await adopt();
  if (unknown > 0)
    log.warn({ blobs: unknown }, 'the storage holds bytes that the database does not know: they go in a week');
  await blobs.clearDrafts(new Date(Date.now() - DAY_MS));
}

/** Resolves once `stop` has aborted and no removal is under way. */
export async function keepCollecting(core: Core, stop: AbortSignal): Promise<void> {
  for (let round = 0; await delay(ROUND_MS, true, { signal: stop }).catch(() => false); round++) {
    try {
      await forgetAbandonedUploads(core.db);
      await forgetDeadLinks(core.db);
      const blobs = await collectGarbage(core, stop);
      if (blobs > 0) core.log.info({ blobs }, 'removed bytes that nothing names');
      if (round % ROUNDS_PER_INVENTORY === 0) await takeInventory(core, stop);
    } catch (err) {
      core.log.warn({ err }, 'garbage collection failed');
    }
  }
}
