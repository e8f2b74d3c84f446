/** What keeps an ended job or run from expiring. Each is a condition on the row `root`. */
import { Prisma } from '@slipway/db';
import { toSeconds } from '@slipway/specs';
import { stepDefaults } from '@slipway/specs/pipelines';
import { edgesFrom } from '../lineage/edges.ts';

const { sql } = Prisma;
type Sql = Prisma.Sql;

/** The ids of a run and of all that it called. They expire together. */
export const familyOf = (root: Sql): Sql => sql`
  WITH RECURSIVE family(id) AS (
    SELECT ${root}::text
    UNION ALL
    SELECT child.id FROM family JOIN "Step" caller ON caller."runId" = family.id JOIN "Run" child ON child."callerId" = caller.id)
  SELECT id FROM family`;

const madeAVersion = (task: Sql): Sql => sql`(
  EXISTS (SELECT FROM "ModelVersion" WHERE "madeById" = ${task} OR "originId" = ${task})
  OR EXISTS (SELECT FROM "DatasetVersion" WHERE "madeById" = ${task} OR "originId" = ${task})
  OR EXISTS (
    SELECT FROM "ExperimentRun" e JOIN "ModelVersion" v ON v."experimentRunId" = e.id WHERE e."workloadId" = ${task}))`;

const leadsToAVersion = (tasks: Sql): Sql => sql`EXISTS (
  WITH RECURSIVE walk(id) AS (${tasks} UNION SELECT next.id FROM walk, LATERAL (${edgesFrom('walk.id', 'downstream')}) AS next)
  SELECT FROM walk WHERE id ~ '^(ver|dsv)-')`;

/** A deployment has its own copy, but reads its URI again whenever it is changed. */
const isDeployed = (task: Sql): Sql => sql`${task} IN (
  SELECT substring(r.spec->>'modelUri' FROM '^[a-z]+:/+([^/]+)')
  FROM "Deployment" d JOIN "DeploymentRevision" r ON r."deploymentId" = d.id AND r.number = d.revision
  WHERE r.spec->>'modelUri' ~ '^(jobs|steps):/+[^/]')`;

/** A URI in a live run, a trigger or a pipeline is read only when a step or a job starts. */
const isNamed = (task: Sql): Sql => sql`${task} IN (
  SELECT (regexp_matches(text, '(?:jobs|steps):/+([a-z0-9-]+)', 'g'))[1] FROM (
    SELECT spec || params::text FROM "Run" WHERE state IN ('RUNNING', 'STOPPING')
    UNION ALL SELECT spec::text FROM "Trigger" WHERE state IN ('RUNNING', 'PAUSED', 'INVALID')
    UNION ALL SELECT r.spec FROM "Pipeline" p JOIN "PipelineRevision" r ON r."pipelineId" = p.id AND r.number = p.revision
  ) AS specs(text))`;

const awaitsRerun = sql`root.id IN (
  SELECT f.key FROM "Trigger" t JOIN "Firing" f ON f."triggerId" = t.id
  WHERE t.kind = 'RERUN' AND f.state IN ('PENDING', 'RUNNING'))`;

/** An item has the plan of its whole step. */
const isCached = sql`EXISTS (
  SELECT FROM "CacheEntry" entry, "Step" whole
  WHERE entry."stepId" = s.id AND (whole."runId", whole.name, whole.index) = (s."runId", s.name, -1)
    AND entry."createdAt" > now() - make_interval(secs => coalesce(
      (SELECT sum(part[1]::float8 * CASE part[2] WHEN 'd' THEN 86400 WHEN 'h' THEN 3600 WHEN 'm' THEN 60 ELSE 1 END)
        FROM regexp_matches(whole.plan #>> '{spec,cacheTtl}', '([0-9]+)([dhms]?)', 'g') AS part),
      ${toSeconds(stepDefaults.cacheTtl)}::float8)))`;

/** A live run is pinned to it or has reused it, or resumes a run that did and so may go on to. */
const isReused = sql`EXISTS (
  SELECT FROM "Step" taker JOIN "Run" live ON taker."runId" IN (live.id, live."parentId")
  WHERE taker."reusedFromId" = s.id AND live.state IN ('RUNNING', 'STOPPING'))`;

const isResumed = sql`EXISTS (SELECT FROM "Run" WHERE "parentId" = s."runId" AND "finishedAt" IS NULL)`;

export const anyStep = (condition: Sql): Sql =>
  sql`EXISTS (SELECT FROM "Step" s WHERE s."runId" = ANY(ARRAY(${familyOf(sql`root.id`)})) AND (${condition}))`;

export interface Needs {
  /** All of it stays, logs too: a version came from it. */
  whole: Sql;
  /** It stays with its outputs. */
  results: Sql;
  /** Its logs and outputs may go, but it stays as a link in a version's lineage. */
  record: Sql;
}

export const jobNeeds: Needs = {
  whole: madeAVersion(sql`root.id`),
  record: leadsToAVersion(sql`SELECT root.id`),
  results: sql`(${isDeployed(sql`root.id`)} OR ${isNamed(sql`root.id`)} OR ${awaitsRerun} OR EXISTS (
    SELECT FROM "Job" JOIN "Workload" rerun USING (id) WHERE "rerunOfId" = root.id AND rerun."finishedAt" IS NULL))`,
};

const runLeadsToAVersion = leadsToAVersion(
  sql`SELECT id FROM "Step" WHERE "runId" = ANY(ARRAY(${familyOf(sql`root.id`)}))`,
);
/** Lineage goes through a fan-out by way of its items' outputs. */
const gathersForAVersion = sql`(${anyStep(sql`s.index >= 0`)} AND ${runLeadsToAVersion})`;

export const runNeeds: Needs = {
  whole: anyStep(madeAVersion(sql`s.id`)),
  record: runLeadsToAVersion,
  results: sql`(${awaitsRerun} OR ${gathersForAVersion} OR ${anyStep(
    sql`${isDeployed(sql`s.id`)} OR ${isNamed(sql`s.id`)} OR ${isCached} OR ${isReused} OR ${isResumed}`,
  )})`,
};
