/** What expiry does to one job, or to one run with those that it called. */
import type { Queries } from '@slipway/db';
import { internTree } from '../artifacts/trees.ts';
import { encodeLines } from '../logs/chunk.ts';

/** The writer of the one line that is left of an expired log. */
export const LOG_NOTE_WRITER = 'retention';

/** The job's id, or the runs' ids, all locked; and the age after which they expire, as it was written. */
type Removal = (db: Queries, owners: string[], terms: { projectId: string; age: string }) => Promise<void>;

export const removeWhole: Removal = async (db, owners) => {
  await db.workload.deleteMany({ where: { ownerId: { in: owners } } });
  await db.run.deleteMany({ where: { id: { in: owners } } });
};

/** One line takes the log's place, so that every way of reading it tells what happened. */
export const removeLogs: Removal = async (db, owners, { age }) => {
  const now = new Date();
  const text = `This log expired on ${now.toISOString().slice(0, 10)}: the project keeps logs for ${age}.`;
  const lines = encodeLines([{ time: now.getTime(), stream: 'SYSTEM', text }]);
  await db.logChunk.deleteMany({ where: { log: { workload: { ownerId: { in: owners } } } } });
  await db.$executeRaw`
    WITH log AS (
      UPDATE "Log" SET "lineCount" = 1 FROM "Workload" w
      WHERE w.id = "workloadId" AND w."ownerId" = ANY(${owners}::text[]) AND "lineCount" > 0 RETURNING w.id)
    INSERT INTO "LogChunk" ("workloadId", "firstLine", "lastLine", writer, sequence, lines)
    SELECT id, 1, 1, ${LOG_NOTE_WRITER}, 0, ${lines}::bytea FROM log`;
};

export const removeOutputs: Removal = async (db, owners, { projectId }) => {
  // Steps that took other steps' outputs as inputs would keep those bytes. The rows stay, for the lineage.
  const empty = await internTree(db, projectId, []);
  await db.$executeRaw`
    UPDATE "Mount" m SET "treeId" = ${empty.id} FROM "Step" s
    WHERE s.id = m."workloadId" AND s."runId" = ANY(${owners}::text[]) AND m.role = 'INPUT'
      AND NOT EXISTS (SELECT FROM "ModelVersion" WHERE "treeId" = m."treeId")
      AND NOT EXISTS (SELECT FROM "DatasetVersion" WHERE "treeId" = m."treeId")
      AND NOT EXISTS (SELECT FROM "TreeFile" WHERE "treeId" = m."treeId" AND digest NOT IN (
        SELECT digest FROM "Step" JOIN "StepOutput" ON "stepId" = id JOIN "TreeFile" USING ("treeId")
        WHERE "runId" = ANY(${owners}::text[])))`;
  await db.$executeRaw`
    WITH tasks AS (
      DELETE FROM "Output" USING "Workload" w WHERE w.id = "workloadId" AND w."ownerId" = ANY(${owners}::text[]) RETURNING w.id),
    steps AS (
      DELETE FROM "StepOutput" USING "Step" s WHERE s.id = "stepId" AND s."runId" = ANY(${owners}::text[]) RETURNING s.id)
    INSERT INTO "ExpiredOutputs" (id) SELECT id FROM tasks UNION SELECT id FROM steps ON CONFLICT DO NOTHING`;
  await db.cacheEntry.deleteMany({ where: { step: { runId: { in: owners } } } });
};
