/** Frees the storage of bytes that nothing names. It runs in every gateway, since only they have the storage. */
import { setTimeout as delay } from 'node:timers/promises';
import { Prisma } from '@slipway/db';
import { transact } from '../change.ts';
import type { Core } from '../core.ts';
import { forgetDeadLinks } from '../files/shares.ts';
import { forgetAbandonedUploads } from '../files/uploads.ts';

const BATCH = 16;
const COUNTED_AT_ONCE = 1000;
/** A collector gives up on a removal long before writers give up on the collector. */
const REMOVAL_MS = 20_000;
const REMOVAL_LEASE = '2 minutes';
const DAY_MS = 86_400_000;
const ROUND_MS = 600_000;
const ROUNDS_PER_INVENTORY = DAY_MS / ROUND_MS;

const isUnnamed = Prisma.sql`
  (c.claims = '{}' OR c."claimedUntil" < now())
  AND NOT EXISTS (SELECT FROM "Blob" WHERE digest = c.digest)
  AND NOT EXISTS (SELECT FROM "GitFile" WHERE digest = c.digest)
  AND NOT EXISTS (SELECT FROM "UploadPart" WHERE digest = c.digest)`;
const isGarbage = Prisma.sql`${isUnnamed} AND coalesce(c."removingUntil" < now(), true)`;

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
      try {
        await core.blobs.remove(row.digest, signal);
        await core.db.content.deleteMany({ where: row });
        removed++;
      } catch (err) {
        core.log.warn({ err, digest: row.digest }, 'could not remove bytes that nothing names');
      }
    });
    await Promise.all(removals);
  }
  return removed;
}

/** Removes what has been garbage for `graceSeconds`. Until then a database that is restored finds its bytes. */
export async function collectGarbage(core: Core, graceSeconds = 0, stop?: AbortSignal): Promise<number> {
  await core.db.$executeRaw`
    UPDATE "Content" SET "unnamedSince" = CASE WHEN "unnamedSince" IS NULL THEN now() - interval '1 millisecond' END
    WHERE digest IN (SELECT digest FROM "Content" c WHERE ("unnamedSince" IS NULL) = (${isUnnamed}) FOR UPDATE SKIP LOCKED)`;
  let removed = 0;
  for (let after: string | undefined = ''; after !== undefined && !stop?.aborted; ) {
    const rows: { digest: string }[] = await core.db.$queryRaw`
      SELECT digest FROM "Content" c
      WHERE digest > ${after} AND "unnamedSince" <= now() - make_interval(secs => ${graceSeconds}::float8) AND ${isGarbage}
      ORDER BY digest LIMIT 1000`;
    const digests = rows.map(({ digest }) => digest);
    removed += await collectAmong(core, digests, stop);
    after = digests.at(-1);
  }
  return removed;
}

/** Clears drafts, and counts the bytes that have no row. Those are never removed: they may be another database's. */
export async function takeInventory({ db, blobs, log }: Core, stop?: AbortSignal): Promise<number> {
  await blobs.clearDrafts(new Date(Date.now() - DAY_MS));
  let unknown = 0;
  const digests: string[] = [];
  async function count(): Promise<void> {
    unknown += digests.length - (await db.content.count({ where: { digest: { in: digests.splice(0) } } }));
  }
  for await (const digest of blobs.list()) {
    if (stop?.aborted) break;
    if (digests.push(digest) === COUNTED_AT_ONCE) await count();
  }
  await count();
  if (unknown > 0)
    log.warn({ blobs: unknown }, 'the storage holds bytes that the database does not know. Is it shared?');
  return unknown;
}

/** Resolves once `stop` has aborted and no removal is under way. */
export async function keepCollecting(core: Core, graceSeconds: number | 'never', stop: AbortSignal): Promise<void> {
  for (let round = 0; await delay(ROUND_MS, true, { signal: stop }).catch(() => false); round++) {
    try {
      await forgetAbandonedUploads(core.db);
      await forgetDeadLinks(core.db);
      const blobs = graceSeconds === 'never' ? 0 : await collectGarbage(core, graceSeconds, stop);
      if (blobs > 0) core.log.info({ blobs }, 'removed bytes that nothing names');
      if (round % ROUNDS_PER_INVENTORY === 0) await takeInventory(core, stop);
    } catch (err) {
      core.log.warn({ err }, 'garbage collection failed');
    }
  }
}
