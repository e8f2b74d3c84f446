/** The runs and jobs that a batch rerun repeats. */
import type { Queries } from '@slipway/db';
import { badInput, quote, suggest } from '@slipway/specs';
import { nodesOf } from '@slipway/specs/pipelines';
import { MAX_RERUNS, type TriggerSpec } from '@slipway/specs/triggers';
import { notFound } from '../errors.ts';
import { pipelineSpecOf } from '../pipelines/definition.ts';
import { getPipeline, getRevision } from '../pipelines/queries.ts';
import { type RunHead, WITHOUT_SPEC } from '../runs/run.ts';
import { specOf } from '../workloads/workload.ts';
import type { Occasion } from './firings.ts';
import { isJobId } from './target.ts';

type Rerun = NonNullable<TriggerSpec['rerun']>;

const FIELD = 'rerun.runs';

/** Against what a resume of it would run. */
async function checkSteps(db: Queries, { id, projectId, name, pipelineId }: RunHead, rerun: Rerun): Promise<void> {
  const stored = pipelineId
    ? await getRevision(db, await getPipeline(db, projectId, name), rerun.revision)
    : await db.run.findUniqueOrThrow({ where: { id }, select: { spec: true } });
  const steps = nodesOf(pipelineSpecOf(stored)).map((node) => node.name);
  for (const field of ['from', 'upTo'] as const) {
    const unknown = rerun[field]?.find((step) => !steps.includes(step));
    if (unknown)
      throw badInput(`rerun.${field}`, `"${name}" has no step ${quote(unknown)}. ${suggest(unknown, steps)}`);
  }
}

/** Refuses the whole batch if one of them cannot be repeated. */
export async function findReruns(db: Queries, projectId: string, rerun: Rerun): Promise<Occasion[]> {
  const where = { projectId, id: { in: rerun.runs } };
  const runs = await db.run.findMany({ where, omit: WITHOUT_SPEC });
  const jobs = await db.workload.findMany({ where: { ...where, kind: 'JOB' } });
  const timed = jobs.map((job) => ({
    ...job,
    callerId: null,
    logicalTime: new Date(specOf(job).time ?? job.createdAt),
  }));
  const found = new Map([...runs, ...timed].map((row) => [row.id, row]));
  const occasions = rerun.runs.map((key): Occasion => {
    const row = found.get(key);
    if (!row) throw notFound('run or job in this project with the id', key, { field: FIELD });
    if (!row.finishedAt) throw badInput(FIELD, `${key} has not ended. Wait for it, or cancel it first.`);
    if (row.callerId) throw badInput(FIELD, `${key} is a step of another run. Rerun that one.`);
    if (isJobId(key) && (rerun.from?.length || rerun.upTo?.length))
      throw badInput(FIELD, `${key} is a job, which has no steps to choose from.`);
    return { key, cause: 'RERUN', logicalTime: row.logicalTime };
  });
  if (rerun.from?.length || rerun.upTo?.length || rerun.revision) {
    for (const run of new Map(runs.map((one) => [one.pipelineId ?? one.id, one])).values())
      await checkSteps(db, run, rerun);
  }
  return occasions;
}

/** For each of a trigger's firings that did not succeed, oldest first, the id of its latest run or job, if that has ended. */
export async function findFailed(db: Queries, triggerId: string): Promise<string[]> {
  const latest = await db.$queryRaw<{ id: string }[]>`
    SELECT latest.id FROM "Firing" f, LATERAL (
      SELECT id, "finishedAt", id = f."runId" AS "isFirst" FROM "Run" WHERE id = f."runId" OR "redoesId" = f.id
      UNION ALL
      SELECT id, "finishedAt", id = f."jobId" FROM "Job" JOIN "Workload" USING (id) WHERE id = f."jobId" OR "redoesId" = f.id
      ORDER BY "finishedAt" DESC NULLS FIRST, "isFirst" LIMIT 1) AS latest
    WHERE f."triggerId" = ${triggerId} AND f."isCounted" AND f.state IN ('FAILED', 'CANCELLED') AND latest."finishedAt" IS NOT NULL
      AND latest.id NOT IN (
        SELECT key FROM "Firing" waiting JOIN "Trigger" t ON t.id = waiting."triggerId" WHERE t.kind = 'RERUN' AND waiting.state = 'PENDING')
    ORDER BY f.id LIMIT ${MAX_RERUNS}`;
  return latest.map(({ id }) => id);
}
