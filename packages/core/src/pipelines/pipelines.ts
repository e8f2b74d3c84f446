import type { Pipeline, PipelineRevision, Project, Queries } from '@slipway/db';
import { nodesOf, type PipelineSpec } from '@slipway/specs/pipelines';
import type { Caller } from '../access/actor.ts';
import { openProject } from '../access/open.ts';
import { type Applied, type ManifestDocument, sameJson, toManifest } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import { takeTurn, type UserChange } from '../change.ts';
import { namesOf, notFound, refuseIfUsed } from '../errors.ts';
import { newId } from '../ids.ts';
import {
  type ListRequest,
  type Maybe,
  matching,
  orderOf,
  type Page,
  type PageRequest,
  paginateTable,
} from '../paging.ts';
import { checkReferences, pipelineSourceOf, pipelineSpecOf } from './definition.ts';

export function pipelineManifest(
  name: string,
  stored: Pick<PipelineRevision, 'spec'>,
  project: string,
): ManifestDocument {
  return toManifest('Pipeline', name, pipelineSpecOf(stored), project);
}

export async function getPipeline(db: Queries, projectId: string, name: string): Promise<Pipeline> {
  const pipeline = await db.pipeline.findUnique({ where: { projectId_name: { projectId, name } } });
  if (pipeline) return pipeline;
  const options = namesOf(await db.pipeline.findMany({ where: { projectId }, take: 200 }));
  throw notFound('pipeline', name, { field: 'pipeline', options, fix: 'Register it with "slipway apply".' });
}

/** The newest, unless a number is given. */
export async function getRevision(db: Queries, pipeline: Pipeline, number?: Maybe<number>): Promise<PipelineRevision> {
  const revision = await db.pipelineRevision.findUnique({
    where: { pipelineId_number: { pipelineId: pipeline.id, number: number ?? pipeline.revision } },
  });
  if (revision) return revision;
  throw notFound('revision', String(number), { field: 'revision', fix: `The newest is ${pipeline.revision}.` });
}

/** Makes a revision if the spec or the source changed. It runs nothing. */
export async function applyPipeline(
  change: UserChange,
  projectName: string,
  name: string,
  spec: PipelineSpec,
  uploaded: Maybe<string>,
): Promise<Applied> {
  const { db } = change;
  const project = await openProject(change, projectName, 'write');
  const projectId = project.id;
  const sourceTreeId = await pipelineSourceOf(db, projectId, spec, uploaded);
  await checkReferences(db, project, { spec, sourceTreeId });
  await takeTurn(db, 'pipeline', projectId, name);
  const where = { projectId_name: { projectId, name } };
  const existing = await db.pipeline.findUnique({ where });
  const newest = existing && (await getRevision(db, existing));
  const before = newest && pipelineManifest(name, newest, projectName);
  const after = toManifest('Pipeline', name, spec, projectName);
  if (existing && newest?.sourceTreeId === sourceTreeId && sameJson(before, after))
    return { id: existing.id, action: 'UNCHANGED', before, after };

  const { id, revision } = await db.pipeline.upsert({
    where,
    create: { id: newId('pip'), projectId, name, revision: 1 },
    update: { revision: { increment: 1 } },
  });
  await db.pipelineRevision.create({
    data: {
      id: newId('rev'),
      pipelineId: id,
      number: revision,
      spec: JSON.stringify(spec),
      sourceTreeId,
      createdById: change.actor.id,
    },
  });
  change.announce({ kind: 'PIPELINE', projectId, id });
  return auditApplied(change, { id, action: existing ? 'UPDATED' : 'CREATED', before, after });
}

/** Its runs stay, each with the spec and the source that it had. */
export async function deletePipeline(change: UserChange, project: string, name: string): Promise<void> {
  const { db } = change;
  const { id: projectId } = await openProject(change, project, 'write');
  const pipeline = await getPipeline(db, projectId, name);
  const others = await db.$queryRaw<{ name: string; spec: string }[]>`
    SELECT p.name, r.spec FROM "Pipeline" p JOIN "PipelineRevision" r ON r."pipelineId" = p.id AND r.number = p.revision
    WHERE p."projectId" = ${projectId} AND p.id <> ${pipeline.id}`;
  const callers = others.filter((other) => nodesOf(pipelineSpecOf(other)).some(({ spec }) => spec.pipeline === name));
  refuseIfUsed(
    'pipeline',
    name,
    callers.map((caller) => `pipeline ${caller.name}`),
  );
  const before = pipelineManifest(name, await getRevision(db, pipeline), project);
  await db.pipeline.delete({ where: { id: pipeline.id } });
  await change.audit({ action: 'delete', kind: 'Pipeline', name, project, before });
  change.announce({ kind: 'PIPELINE', projectId, id: pipeline.id });
  change.ring('storage', projectId);
}

export function listPipelines({ db }: Caller, project: Project, request: ListRequest): Promise<Page<Pipeline>> {
  return paginateTable(
    request,
    db.pipeline,
    { projectId: project.id, ...matching(request.search, 'name') },
    orderOf(request),
  );
}

export function listRevisions({ db }: Caller, { id }: Pipeline, request: PageRequest): Promise<Page<PipelineRevision>> {
  return paginateTable(request, db.pipelineRevision, { pipelineId: id }, [['number', 'desc']]);
}
