/** Results that runs of one project share. */
import type { Step } from '@slipway/db';
import { toSeconds } from '@slipway/specs';
import { type StepSpec, stepDefaults } from '@slipway/specs/pipelines';
import { outputsExpiredAt } from '../retention/expired.ts';
import { differences, digestOf, type Fingerprint, forCache, INSTALLED, storedFingerprint } from './fingerprint.ts';
import type { RunPass, Turn } from './pass.ts';

const identityOf = ({ run }: RunPass, { name, item }: Step): string => digestOf([run.name, name, item]);
const keyOf = (identity: string, fingerprint: Fingerprint): string => digestOf([identity, forCache(fingerprint)]);

/** A cached step that could read the time unannounced would give one day's result for another. */
export const isGivenTime = ({ cache, usesTime }: StepSpec): boolean => cache !== true || usesTime === true;

export async function areFilesThere({ db, means }: RunPass, stepId: string): Promise<boolean> {
  // Retention waits for this, or has finished by the time that the files are read.
  await db.$executeRaw`SELECT FROM "Step" WHERE id = ${stepId} FOR KEY SHARE`;
  const files = await db.$queryRaw<{ digest: string }[]>`
    SELECT DISTINCT digest FROM "StepOutput" JOIN "TreeFile" USING ("treeId") WHERE "stepId" = ${stepId}`;
  if (files.length === 0) return (await outputsExpiredAt(db, stepId)) === null;
  return (await means.findLost(files.map(({ digest }) => digest))).length === 0;
}

/** The step whose results serve, or else why there is none. */
export async function readCache(
  pass: RunPass,
  { step, plan }: Turn,
  fingerprint: Fingerprint,
): Promise<Step | string[]> {
  const { db, run } = pass;
  const { projectId } = run;
  const identity = identityOf(pass, step);
  const entry =
    (await db.cacheEntry.findUnique({
      where: { projectId_key: { projectId, key: keyOf(identity, fingerprint) } },
      include: { step: true },
    })) ??
    (await db.cacheEntry.findFirst({
      where: { projectId, identity },
      orderBy: { createdAt: 'desc' },
      include: { step: true },
    }));
  if (!entry) return ['no earlier result'];
  const stored = storedFingerprint(entry.step);
  const changed = differences(forCache(fingerprint), forCache(stored));
  if (changed.length > 0) return changed.map((part) => `${part} changed`);
  if (fingerprint[INSTALLED] && fingerprint[INSTALLED] !== stored[INSTALLED]) return [`${INSTALLED} changed`];
  if (Date.now() - entry.createdAt.getTime() > toSeconds(plan.spec.cacheTtl ?? stepDefaults.cacheTtl) * 1000)
    return ['the earlier result is too old'];
  if (entry.sawTime && run.hasOwnTime) return ['the earlier result may be that of another time'];
  return (await areFilesThere(pass, entry.stepId)) ? entry.step : ["the earlier result's files are gone"];
}

/** Whether or not the step read the cache. It replaces an entry with the same key. */
export async function writeCache(pass: RunPass, { step, plan: { spec } }: Turn): Promise<void> {
  const { db, run } = pass;
  const sawTime = isGivenTime(spec) && !spec.usesTime;
  if (spec.cache === 'never' || (sawTime && run.hasOwnTime)) return;
  const identity = identityOf(pass, step);
  await db.$executeRaw`
    INSERT INTO "CacheEntry" ("projectId", key, identity, "stepId", "sawTime", "createdAt")
    VALUES (${run.projectId}, ${keyOf(identity, storedFingerprint(step))}, ${identity}, ${step.id}, ${sawTime}, ${new Date()})
    ON CONFLICT ("projectId", key) DO UPDATE SET "stepId" = excluded."stepId", "sawTime" = excluded."sawTime", "createdAt" = excluded."createdAt"`;
}
