import type { Model, ModelVersion } from '@slipway/db';
import {
  aliasSchema,
  badInput,
  descriptionSchema,
  looseNameSchema,
  type ModelSpec,
  textSchema,
  validate,
} from '@slipway/specs';
import { z } from 'zod';
import { openProject } from '../access/open.ts';
import { type Applied, compare } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import type { Artifact } from '../artifacts/artifact.ts';
import { resolveUri } from '../artifacts/resolve.ts';
import type { UserChange } from '../change.ts';
import { namesOf, notFound, refuseIfUsed } from '../errors.ts';
import { newId } from '../ids.ts';
import { raise, topics } from '../triggers/events.ts';
import { getModel, getModelVersion, modelManifest, newestVersion } from './queries.ts';

/** Writing the row also locks it, so versions of one model are numbered one at a time. */
function touchModel(change: UserChange, projectId: string, name: string): Promise<Model> {
  change.announce({ kind: 'MODEL', projectId, id: null });
  return change.db.model.upsert({
    where: { projectId_name: { projectId, name } },
    create: { id: newId('mdl'), projectId, name },
    update: { updatedAt: new Date() },
  });
}

const factsOf = ({ name }: Model, { version }: ModelVersion): object => ({
  model: name,
  version,
  uri: `models:/${name}/${version}`,
});

async function addVersion(
  change: UserChange,
  model: Model,
  sourceUri: string,
  artifact: Artifact,
  description?: string,
): Promise<ModelVersion> {
  const { lastVersion } = await change.db.model.update({
    where: { id: model.id },
    data: { lastVersion: { increment: 1 } },
  });
  const made = await change.db.modelVersion.create({
    data: {
      id: newId('ver'),
      modelId: model.id,
      version: lastVersion,
      treeId: artifact.tree.id,
      sourceUri,
      madeById: artifact.madeById,
      experimentRunId: artifact.experimentRunId,
      loggedModelId: artifact.loggedModelId,
      description,
      createdById: change.actor.id,
    },
  });
  const happening = { key: made.id, event: JSON.stringify(factsOf(model, made)), chain: change.actor.chain };
  await raise(change, model.projectId, topics.modelVersion(model.name), happening);
  return made;
}

/** The model must be locked, or two moves could each miss the other. */
async function pointAliases(change: UserChange, model: Model, target: ModelVersion, names: string[]): Promise<void> {
  const { modelId, version } = target;
  for (const name of names) {
    const where = { modelId_name: { modelId, name } };
    const previous = (await change.db.modelAlias.findUnique({ where }))?.version ?? null;
    if (previous === version) continue;
    await change.db.modelAlias.upsert({ where, create: { modelId, name, version }, update: { version } });
    const event = JSON.stringify({ ...factsOf(model, target), alias: name, previous });
    await raise(change, model.projectId, topics.aliasMoved(model.name, name), {
      key: newId('move'),
      event,
      chain: change.actor.chain,
    });
  }
}

const registrationSchema = z.object({
  model: looseNameSchema,
  uri: textSchema(2048),
  description: descriptionSchema.optional(),
  aliases: z.array(aliasSchema).max(100).default([]),
});

/** Makes the model too, if it is new. The version holds the files by digest, whatever later happens at `uri`. */
export async function registerModelVersion(change: UserChange, project: string, input: unknown): Promise<ModelVersion> {
  const { id: projectId } = await openProject(change, project, 'write');
  const { model: name, uri, description, aliases } = validate(registrationSchema, input);
  const artifact = await resolveUri(change.db, projectId, uri, 'uri');
  const model = await touchModel(change, projectId, name);
  const version = await addVersion(change, model, uri, artifact, description);
  await pointAliases(change, model, version, aliases);
  const after = { version: version.version, uri, digest: artifact.tree.digest, aliases };
  await change.audit({ action: 'register version', kind: 'Model', name, project, after });
  return version;
}

export async function applyModel(change: UserChange, project: string, name: string, spec: ModelSpec): Promise<Applied> {
  const { db } = change;
  const { id: projectId } = await openProject(change, project, 'write');
  const existing = await db.model.findUnique({ where: { projectId_name: { projectId, name } } });
  const before = existing && (await modelManifest(db, existing, project));

  const { id } = await touchModel(change, projectId, name);
  const model = await db.model.update({ where: { id }, data: { description: spec.description ?? null } });
  let version = await newestVersion(db, id);
  if (spec.uri) {
    const artifact = await resolveUri(db, projectId, spec.uri, 'uri');
    if (version?.treeId !== artifact.tree.id) version = await addVersion(change, model, spec.uri, artifact);
  }
  if (version) await pointAliases(change, model, version, spec.aliases);
  else if (spec.aliases.length > 0) throw badInput('aliases', 'need a version to point at. Give a uri.');

  const applied = compare(id, before, await modelManifest(db, model, project));
  // The same URI may now hold other files, which the manifest does not show.
  if (applied.action === 'UNCHANGED' && version && version.version > model.lastVersion) applied.action = 'UPDATED';
  if (applied.action === 'UNCHANGED')
    await db.model.update({ where: { id }, data: { updatedAt: existing?.updatedAt } });
  return auditApplied(change, applied);
}

interface AliasRef {
  project: string;
  model: string;
  alias: string;
}

export async function setModelAlias(
  change: UserChange,
  { project, model: name, alias }: AliasRef,
  version: number,
): Promise<Model> {
  const model = await getModel(change, await openProject(change, project, 'write'), name);
  const touched = await touchModel(change, model.projectId, name);
  const old = await change.db.modelAlias.findFirst({ where: { modelId: model.id, name: alias } });
  await pointAliases(change, model, await getModelVersion(change, model, version), [
    validate(aliasSchema, alias, 'alias'),
  ]);
  const before = old ? { alias, version: old.version } : undefined;
  await change.audit({ action: 'set alias', kind: 'Model', name, project, before, after: { alias, version } });
  return touched;
}

export async function deleteModelAlias(change: UserChange, { project, model: name, alias }: AliasRef): Promise<Model> {
  const model = await getModel(change, await openProject(change, project, 'write'), name);
  const aliases = await change.db.modelAlias.findMany({ where: { modelId: model.id } });
  const found = aliases.find((candidate) => candidate.name === alias);
  if (!found) throw notFound('alias', alias, { field: 'alias', options: namesOf(aliases) });
  await change.db.modelAlias.delete({ where: { modelId_name: { modelId: model.id, name: alias } } });
  await change.audit({
    action: 'delete alias',
    kind: 'Model',
    name,
    project,
    before: { alias, version: found.version },
  });
  return touchModel(change, model.projectId, name);
}

export async function deleteModel(change: UserChange, project: string, name: string): Promise<void> {
  const { db } = change;
  const model = await getModel(change, await openProject(change, project, 'write'), name);
  const revisions = await db.deploymentRevision.findMany({
    where: { modelVersion: { modelId: model.id } },
    include: { deployment: true },
  });
  const current = revisions.filter(
    ({ number, deployment }) => number === deployment.revision || number === deployment.servingRevision,
  );
  refuseIfUsed(
    'model',
    name,
    current.map(({ deployment }) => `deployment ${deployment.name}`),
  );
  await change.audit({
    action: 'delete',
    kind: 'Model',
    name,
    project,
    before: await modelManifest(db, model, project),
  });
  await db.model.delete({ where: { id: model.id } });
  change.ring('storage', model.projectId);
  change.announce({ kind: 'MODEL', projectId: model.projectId, id: null });
}
