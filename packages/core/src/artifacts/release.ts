/**
 * Takes what nothing names any more off a project's account. Whoever names or holds a tree or a blob locks its row
 * until they commit. So each batch here locks its rows, passes over those in use, and only then decides.
 */
import { type Database, Prisma, type Queries } from '@slipway/db';

const BATCH = 1000;

/** What can name a tree. Each has a foreign key, so one that is forgotten here makes a release fail, not lose files. */
const unnamed = { none: {} };
const NAMED_BY_NOTHING = {
  mounts: unnamed,
  outputs: unnamed,
  modelVersions: unnamed,
  revisions: unnamed,
  pipelines: unnamed,
  runs: unnamed,
  stepOutputs: unnamed,
  triggers: unnamed,
  datasetVersions: unnamed,
} satisfies Record<Exclude<keyof Prisma.TreeCountOutputTypeSelect, 'files'>, typeof unnamed>;

/** An attempt's holds last as long as it does, however slowly its outputs arrive. */
const isInForce = Prisma.sql`
  h.count > 0 AND (h.until > now() OR EXISTS (SELECT FROM "Attempt" WHERE id = h.holder AND "finishedAt" IS NULL))`;

const isUnusedBlob = Prisma.sql`
  NOT EXISTS (SELECT FROM "BlobHold" h WHERE h."projectId" = b."projectId" AND h.digest = b.digest AND ${isInForce})
  AND NOT EXISTS (SELECT FROM "File" WHERE "projectId" = b."projectId" AND digest = b.digest)
  AND NOT EXISTS (SELECT FROM "ArtifactFile" WHERE "projectId" = b."projectId" AND digest = b.digest)
  AND NOT EXISTS (
    SELECT FROM "TreeFile" f JOIN "Tree" t ON t.id = f."treeId" WHERE t."projectId" = b."projectId" AND f.digest = b.digest)`;

/** A fan-out's inputs are named by its plan alone until an item executes. */
async function plannedTrees(db: Queries, projectId: string): Promise<string[]> {
  const rows = await db.$queryRaw<{ id: string }[]>`
    SELECT DISTINCT jsonb_path_query(s.plan, '$.sharedInputs.*.treeId') #>> '{}' AS id
    FROM "Run" r JOIN "Step" s ON s."runId" = r.id AND s.index = -1
    WHERE r."projectId" = ${projectId} AND r.state IN ('RUNNING', 'STOPPING')`;
  return rows.map(({ id }) => id);
}

async function releaseTrees(db: Queries, projectId: string): Promise<number> {
  const free = { projectId, OR: [{ heldUntil: null }, { heldUntil: { lt: new Date() } }], ...NAMED_BY_NOTHING };
  const found = await db.tree.findMany({ where: free, select: { id: true }, take: BATCH });
  if (found.length === 0) return 0;
  const locked = await db.$queryRaw<{ id: string }[]>`
    SELECT id FROM "Tree" WHERE id = ANY(${found.map(({ id }) => id)}::text[]) FOR UPDATE SKIP LOCKED`;
  const id = { in: locked.map((tree) => tree.id), notIn: await plannedTrees(db, projectId) };
  return (await db.tree.deleteMany({ where: { ...free, id } })).count;
}

async function releaseBlobs(db: Queries, projectId: string): Promise<number> {
  const locked = await db.$queryRaw<{ digest: string }[]>`
    SELECT digest FROM "Blob" b WHERE "projectId" = ${projectId} AND ${isUnusedBlob} LIMIT ${BATCH} FOR UPDATE SKIP LOCKED`;
  if (locked.length === 0) return 0;
  return db.$executeRaw`
    DELETE FROM "Blob" b
    WHERE "projectId" = ${projectId} AND digest = ANY(${locked.map(({ digest }) => digest)}::text[]) AND ${isUnusedBlob}`;
}

function atomically<T>(db: Queries, work: (db: Queries) => Promise<T>): Promise<T> {
  const isTransaction = !(db as Partial<Database>).$disconnect;
  return isTransaction ? work(db) : (db as Database).$transaction(work, { maxWait: 30_000, timeout: 120_000 });
}

export async function releaseUnused(db: Queries, projectId: string): Promise<void> {
  for (const release of [releaseTrees, releaseBlobs])
    for (let count = BATCH; count > BATCH / 2; ) count = await atomically(db, (locking) => release(locking, projectId));
}

export async function forgetSpentHolds(db: Queries): Promise<void> {
  await db.$executeRaw`
    DELETE FROM "BlobHold" WHERE ("projectId", digest, holder) IN (
      SELECT "projectId", digest, holder FROM "BlobHold" h WHERE NOT (${isInForce}) FOR UPDATE SKIP LOCKED)`;
}
