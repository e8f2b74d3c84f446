/** All that led to something and all that came of it, in a fixed number of statements. */
import type { Queries } from '@slipway/db';
import { badInput } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { openProject } from '../access/open.ts';
import { notFound } from '../errors.ts';
import type { Maybe } from '../paging.ts';
import { edgesFrom, type Way } from './edges.ts';

export const USUAL_EDGES = 100;
export const MAX_EDGES = 1000;

export type NodeKind =
  'DATASET_VERSION' | 'CODE' | 'JOB' | 'STEP' | 'EXPERIMENT_RUN' | 'MODEL_VERSION' | 'DEPLOYMENT_REVISION';

export interface LineageNode {
  id: string;
  kind: NodeKind;
  label: string;
  isFocus: boolean;
}

export interface LineageEdge {
  source: string;
  target: string;
  input: string | null;
}

export interface Lineage {
  nodes: LineageNode[];
  edges: LineageEdge[];
  isCut: boolean;
}

/** A step stands for whatever made its results, and a run for those of its steps that have any. */
async function focusOf(db: Queries, projectId: string, id: string): Promise<string[]> {
  const rows = await db.$queryRaw<{ id: string }[]>`
    SELECT DISTINCT coalesce(maker.id, s."reusedFromId", s.id) AS id FROM "Step" s JOIN "Run" r ON r.id = s."runId"
    LEFT JOIN "StepOutput" o ON o."stepId" = s.id LEFT JOIN "Step" maker ON maker.id = o."madeById"
    WHERE r."projectId" = ${projectId}
      AND (s.id = ${id} OR (s."runId" = ${id} AND s.index = -1 AND (maker.id IS NOT NULL OR s.plan -> 'spec' -> 'run' IS NOT NULL)))
    ORDER BY 1`;
  return rows.length > 0 ? rows.map((row) => row.id) : [id];
}

/** Those of `ids` that the project has. */
function describe(db: Queries, projectId: string, ids: string[]): Promise<Omit<LineageNode, 'isFocus'>[]> {
  return db.$queryRaw`
    SELECT id, kind, label FROM (
      SELECT v.id, 'DATASET_VERSION' AS kind, name || ' v' || version AS label, "projectId"
        FROM "DatasetVersion" v JOIN "Dataset" d ON d.id = "datasetId"
      UNION ALL SELECT id, 'CODE', substr(digest, 8, 12), "projectId" FROM "Tree"
      UNION ALL SELECT id, 'JOB', name, "projectId" FROM "Workload" WHERE kind = 'JOB'
      UNION ALL SELECT s.id, 'STEP', r.name || '/' || s.name || CASE WHEN index < 0 THEN '' ELSE '[' || index || ']' END, "projectId"
        FROM "Step" s JOIN "Run" r ON r.id = "runId"
      UNION ALL SELECT id, 'EXPERIMENT_RUN', name, "projectId" FROM "ExperimentRun"
      UNION ALL SELECT v.id, 'MODEL_VERSION', name || ' v' || version, "projectId" FROM "ModelVersion" v JOIN "Model" m ON m.id = "modelId"
      UNION ALL SELECT r.id, 'DEPLOYMENT_REVISION', name || ' r' || number, "projectId"
        FROM "DeploymentRevision" r JOIN "Deployment" d ON d.id = "deploymentId") AS node
    WHERE id = ANY(${ids}::text[]) AND "projectId" = ${projectId} ORDER BY kind, label, id`;
}

/** The nearest first. Postgres walks a level at a time and only as far as it is read, so the limit bounds the work too. */
function walk(db: Queries, focus: string[], way: Way, most: number): Promise<LineageEdge[]> {
  return db.$queryRaw`
    WITH RECURSIVE walk(id, source, target, input) AS (
      SELECT id, NULL::text, NULL::text, NULL::text FROM unnest(${focus}::text[]) AS id
      UNION
      SELECT next.* FROM walk, LATERAL (${edgesFrom('walk.id', way)} LIMIT ${most}::int) AS next)
    SELECT source, target, input FROM walk WHERE source IS NOT NULL LIMIT ${most}::int`;
}

export async function findLineage(
  caller: Caller,
  request: { project: string; id: string; limit?: Maybe<number> },
): Promise<Lineage> {
  const { db } = caller;
  const { id: projectId } = await openProject(caller, request.project, 'read');
  const limit = request.limit ?? USUAL_EDGES;
  if (limit < 1 || limit > MAX_EDGES) throw badInput('limit', `must be from 1 to ${MAX_EDGES}.`);
  const wanted = await focusOf(db, projectId, request.id);
  const focus = (await describe(db, projectId, wanted.slice(0, limit))).map(({ id }) => id);
  if (focus.length === 0 && !(await db.run.count({ where: { id: request.id, projectId } })))
    throw notFound('version, code, job, run, step or revision in this project with the id', request.id, {
      field: 'id',
    });

  const ways = await Promise.all([walk(db, focus, 'upstream', limit + 1), walk(db, focus, 'downstream', limit + 1)]);
  const found = new Map(ways.flatMap((edges) => edges.slice(0, limit)).map((edge) => [JSON.stringify(edge), edge]));
  const ends = [...found.values()].flatMap(({ source, target }) => [source, target]);
  const nodes = await describe(db, projectId, [...new Set([...focus, ...ends])]);
  const there = new Set(nodes.map(({ id }) => id));
  return {
    nodes: nodes.map((node) => ({ ...node, isFocus: focus.includes(node.id) })),
    edges: [...found.values()].filter(({ source, target }) => there.has(source) && there.has(target)),
    isCut: wanted.length > limit || ways.some((edges) => edges.length > limit),
  };
}
