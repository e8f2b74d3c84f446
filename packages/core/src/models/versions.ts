import type { AliasMove, Model, ModelVersion, Prisma } from '@slipway/db';
import {
  aliasSchema,
  badInput,
  modelNameSchema,
  modelStages,
  textSchema,
  type VersionNotes,
  validate,
  versionNotesSchema,
} from '@slipway/specs';
import { z } from 'zod';
import { openProject } from '../access/open.ts';
import { sameJson } from '../apply/applied.ts';
import { type Artifact, originOf } from '../artifacts/artifact.ts';
import { resolveUri } from '../artifacts/resolve.ts';
import type { UserChange } from '../change.ts';
import { namesOf, refuseIfUsed } from '../errors.ts';
import { newId } from '../ids.ts';
import { raise, topics } from '../triggers/events.ts';
import { closeRequests, factsOf, moveAlias, moveAliases, refuseIfProtected } from './aliases.ts';
import { auditModel, claimModel, lockModel, type ModelRef, touchModel } from './lock.ts';
import { getModelVersion } from './queries.ts';
import { retag } from './tags.ts';

export interface VersionRef extends ModelRef {
  version: number;
}

export type NewVersion = VersionNotes &
  Partial<Pick<ModelVersion, 'mlflowSource' | 'mlflowRunLink' | 'experimentRunId'>> & { sourceUri: string };

/** The model must be locked. A copy of a version starts with the metrics that were given to that. */
export async function addVersion(
  change: UserChange,
  model: Model,
  artifact: Artifact,
  given: NewVersion,
): Promise<ModelVersion> {
  const { db } = change;
  const { lastVersion } = await db.model.update({ where: { id: model.id }, data: { lastVersion: { increment: 1 } } });
  const original = artifact.modelVersionId
    ? await db.modelVersion.findUniqueOrThrow({ where: { id: artifact.modelVersionId } })
    : null;
  const made = await db.modelVersion.create({
    data: {
      ...given,
      description: given.description || null,
      card: given.card || null,
      metrics: { ...(original?.metrics as Prisma.JsonObject | undefined), ...given.metrics },
      id: newId('ver'),
      modelId: model.id,
      version: lastVersion,
      treeId: artifact.tree.id,
      madeById: artifact.madeById,
      experimentRunId: artifact.experimentRunId ?? given.experimentRunId,
      loggedModelId: artifact.loggedModelId,
      originId: originOf(artifact) ?? given.experimentRunId,
      createdById: change.actor.id,
    },
  });
  const happening = { key: made.id, event: JSON.stringify(factsOf(model, made.version)), chain: change.actor.chain };
  await raise(change, model.projectId, topics.modelVersion(model.name), happening);
  return made;
}

const registrationSchema = z.object({
  ...versionNotesSchema.shape,
  model: modelNameSchema,
  uri: textSchema(2048),
  aliases: z.array(aliasSchema).max(100).default([]),
});

export type Registered = ModelVersion & {
  /** For those of its aliases that have not moved, because that needs approval. */
  requests: AliasMove[];
};

/** Makes the model too, if it is new. The version holds the files by digest, whatever later happens at `uri`. */
export async function registerModelVersion(
  change: UserChange,
  projectName: string,
  input: unknown,
  stepId?: string,
): Promise<Registered> {
  const project = await openProject(change, projectName, 'write');
  const { model: name, uri, aliases, ...notes } = validate(registrationSchema, input);
  const artifact = await resolveUri(change.db, project.id, uri, 'uri');
  const held = await claimModel(change, project, name);
  const made = await addVersion(change, held.model, artifact, { ...notes, sourceUri: uri });
  const requests = await moveAliases(change, held, aliases, made.version, stepId);
  const moved = aliases.filter((alias) => !requests.some((request) => request.alias === alias));
  await auditModel(change, held, 'register version', {
    after: { version: made.version, uri, digest: artifact.tree.digest, aliases: moved },
  });
  return { ...made, requests };
}

const changesSchema = z.object({
  ...versionNotesSchema.shape,
  removeTags: z.array(z.string()).optional(),
  stage: z.enum(modelStages).optional(),
  archiveOthers: z.boolean().optional(),
});

/** What `input` leaves out stays. Its tags and metrics are set beside those that the version has. */
export async function updateModelVersion(change: UserChange, ref: VersionRef, input: unknown): Promise<ModelVersion> {
  const { db } = change;
  const held = await lockModel(change, ref);
  const { id, modelId, version, description, card, tags, metrics, stage } = await getModelVersion(
    change,
    held.model,
    ref.version,
  );
  const changes = validate(changesSchema, input);
  const before = { version, description, card, tags, metrics, stage };
  const after = {
    version,
    description: (changes.description ?? description) || null,
    card: (changes.card ?? card) || null,
    tags: retag(tags, changes),
    metrics: { ...(metrics as Prisma.JsonObject), ...changes.metrics },
    stage: changes.stage ?? stage,
  };
  if (changes.archiveOthers && changes.stage !== 'STAGING' && changes.stage !== 'PRODUCTION')
    throw badInput('stage', 'must be Staging or Production for the other versions in it to be archived.');

  const now = new Date();
  const others = changes.archiveOthers
    ? await db.modelVersion.updateManyAndReturn({
        where: { modelId, stage: after.stage, id: { not: id } },
        data: { stage: 'ARCHIVED', updatedAt: now },
        select: { version: true },
      })
    : [];
  const archived = others.length > 0 ? others.map((other) => other.version) : undefined;
  if (archived || !sameJson(before, after))
    await auditModel(change, held, 'update version', { before, after: { ...after, archived } });
  if (changes.stage) await touchModel(change, held.model);
  const isDated = [changes.description, changes.card, changes.stage].some((value) => value !== undefined);
  return db.modelVersion.update({ where: { id }, data: { ...after, updatedAt: isDated ? now : undefined } });
}

/** One version of a locked model, or all of them, unless any is deployed. */
export async function removeVersions({ db, ring }: UserChange, model: Model, version?: number): Promise<void> {
  // A new revision shares this lock through its foreign key. So it is either seen below, or finds its version gone.
  const doomed = await db.$queryRaw<{ id: string }[]>`
    SELECT id FROM "ModelVersion" WHERE "modelId" = ${model.id} AND version = coalesce(${version ?? null}::int, version)
    ORDER BY version DESC FOR UPDATE`;
  const ids = doomed.map(({ id }) => id);
  const serving = await db.$queryRaw<{ name: string }[]>`
    SELECT d.name FROM "DeploymentRevision" r JOIN "Deployment" d ON d.id = r."deploymentId"
    WHERE r."modelVersionId" = ANY(${ids}::text[]) AND r.number IN (d.revision, d."servingRevision") ORDER BY 1`;
  const users = namesOf(serving).map((name) => `deployment ${name}`);
  if (version === undefined) refuseIfUsed('model', model.name, users);
  else refuseIfUsed('version', `models:/${model.name}/${version}`, users);
  // Copies keep their lineage: they now come of what their original came of.
  for (let copies = 1; copies > 0; ) {
    copies = await db.$executeRaw`
      UPDATE "ModelVersion" copy SET "originId" = original."originId" FROM "ModelVersion" original
      WHERE original.id = ANY(${ids}::text[]) AND copy."originId" = original.id`;
  }
  await db.$executeRaw`DELETE FROM "ModelVersion" WHERE id = ANY(${ids}::text[])`;
  ring('storage', model.projectId);
}

/** Its aliases go with it, and its number is not given again. */
export async function deleteModelVersion(change: UserChange, ref: VersionRef): Promise<Model> {
  const held = await lockModel(change, ref);
  const { modelId, version, sourceUri } = await getModelVersion(change, held.model, ref.version);
  const aliases = namesOf(await change.db.modelAlias.findMany({ where: { modelId, version } }));
  refuseIfProtected(held, 'delete the version that it points at', aliases);
  for (const alias of aliases) await moveAlias(change, held, alias, null);
  await closeRequests(
    change,
    { modelId, toVersion: version },
    { state: 'WITHDRAWN', comment: 'The version was deleted.' },
  );
  await removeVersions(change, held.model, version);
  await auditModel(change, held, 'delete version', { before: { version, uri: sourceUri, aliases } });
  return touchModel(change, held.model);
}
