import { nodesOf, type PipelineSpec } from '@slipway/specs/pipelines';
import { openProject } from '../access/open.ts';
import { type Applied, sameJson, toManifest } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import { keptSourceOf } from '../artifacts/source.ts';
import type { UserChange } from '../change.ts';
import { refuseIfUsed } from '../errors.ts';
import { newId } from '../ids.ts';
import { checkOwnRules } from '../notifications/rules.ts';
import type { Maybe } from '../paging.ts';
import { syncDeclared } from '../triggers/apply.ts';
import { ACTIVE_STATES, triggerSpecOf } from '../triggers/trigger.ts';
import { checkReferences, pipelineSpecOf } from './definition.ts';
import { getPipeline, getRevision, pipelineManifest } from './queries.ts';
import { recheckDefinitions, takeDefinitionsTurn } from './recheck.ts';

/** Makes a revision if the spec or the source changed. It runs nothing, though its triggers may. */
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
  const sourceTreeId = await keptSourceOf(db, projectId, spec.source, uploaded);
  await checkReferences(db, project, { spec, sourceTreeId });
  await checkOwnRules(db, project, spec.notifications);
  await takeDefinitionsTurn(db, projectId);
  const where = { projectId_name: { projectId, name } };
  const existing = await db.pipeline.findUnique({ where });
  const newest = existing && (await getRevision(db, existing));
  const before = newest && pipelineManifest(name, newest, projectName);
  const after = toManifest('Pipeline', name, spec, projectName);
  if (existing && newest?.sourceTreeId === sourceTreeId && sameJson(before, after)) {
    // One that it declares may have been deleted since.
    const isChanged = await syncDeclared(change, project, name, spec.triggers);
    return { id: existing.id, action: isChanged ? 'UPDATED' : 'UNCHANGED', before, after };
  }

  const { id, revision } = await db.pipeline.upsert({
    where,
    create: { id: newId('pip'), projectId, name, revision: 1 },
    update: { revision: { increment: 1 }, problem: null, updatedAt: new Date() },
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
  await syncDeclared(change, project, name, spec.triggers);
  await recheckDefinitions(change, { projectId });
  change.announce({ kind: 'PIPELINE', projectId, id });
  return auditApplied(change, { id, action: existing ? 'UPDATED' : 'CREATED', before, after });
}

/** The triggers that it declares go with it. Its runs stay, each with the spec and the source that it had. */
export async function deletePipeline(change: UserChange, project: string, name: string): Promise<void> {
  const { db } = change;
  const opened = await openProject(change, project, 'write');
  const projectId = opened.id;
  await takeDefinitionsTurn(db, projectId);
  const pipeline = await getPipeline(db, projectId, name);
  const others = await db.$queryRaw<{ name: string; spec: string }[]>`
    SELECT p.name, r.spec FROM "Pipeline" p JOIN "PipelineRevision" r ON r."pipelineId" = p.id AND r.number = p.revision
    WHERE p."projectId" = ${projectId} AND p.id <> ${pipeline.id}`;
  const callers = others.filter((other) => nodesOf(pipelineSpecOf(other)).some(({ spec }) => spec.pipeline === name));
  await syncDeclared(change, opened, name);
  const triggers = await db.trigger.findMany({ where: { projectId, state: { in: ACTIVE_STATES } } });
  const users = triggers.filter(
    (one) => one.pipeline === name || triggerSpecOf(one).event?.runEnded?.pipeline === name,
  );
  refuseIfUsed('pipeline', name, [
    ...callers.map((caller) => `pipeline ${caller.name}`),
    ...users.map((trigger) => `trigger ${trigger.name}`),
  ]);
  const before = pipelineManifest(name, await getRevision(db, pipeline), project);
  await db.pipeline.delete({ where: { id: pipeline.id } });
  await change.audit({ action: 'delete', kind: 'Pipeline', name, project, before });
  change.announce({ kind: 'PIPELINE', projectId, id: pipeline.id });
  await recheckDefinitions(change, { projectId });
  change.ring('storage', projectId);
}
