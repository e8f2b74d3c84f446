import type { Model } from '@slipway/db';
import { longTextSchema, modelNameSchema, tagsSchema, validate } from '@slipway/specs';
import { z } from 'zod';
import { openProject } from '../access/open.ts';
import { sameJson } from '../apply/applied.ts';
import type { UserChange } from '../change.ts';
import { ringFollowers } from '../deployments/followers.ts';
import { alreadyExists } from '../errors.ts';
import { closeRequests, refuseIfProtected } from './aliases.ts';
import { auditModel, claimModel, type Held, lockModel, type ModelRef } from './lock.ts';
import { modelManifest } from './queries.ts';
import { retag } from './tags.ts';
import { removeVersions } from './versions.ts';

const changesSchema = z.object({
  description: longTextSchema.optional(),
  tags: tagsSchema.optional(),
  removeTags: z.array(z.string()).optional(),
});

async function edit(change: UserChange, held: Held, action: 'create' | 'update', input: unknown): Promise<Model> {
  const { model } = held;
  const changes = validate(changesSchema, input);
  const before = { description: model.description, tags: model.tags };
  const after = { description: (changes.description ?? model.description) || null, tags: retag(model.tags, changes) };
  if (action === 'update' && sameJson(before, after)) return model;
  await auditModel(change, held, action, action === 'create' ? { after } : { before, after });
  const updatedAt = after.description === before.description ? model.updatedAt : new Date();
  return change.db.model.update({ where: { id: model.id }, data: { ...after, updatedAt } });
}

export async function createModel(
  change: UserChange,
  { project, model: name }: ModelRef,
  input: unknown,
): Promise<Model> {
  const held = await claimModel(
    change,
    await openProject(change, project, 'write'),
    validate(modelNameSchema, name, 'name'),
  );
  if (!held.isNew) throw alreadyExists('model', name);
  return edit(change, held, 'create', input);
}

/** What `input` leaves out stays. */
export async function updateModel(change: UserChange, ref: ModelRef, input: unknown): Promise<Model> {
  return edit(change, await lockModel(change, ref), 'update', input);
}

/** URIs go by name, so giving a name up would let another model answer for its protected aliases. */
export async function renameModel(change: UserChange, ref: ModelRef, newName: string): Promise<Model> {
  const { db } = change;
  const held = await lockModel(change, ref);
  const { id, projectId } = held.model;
  const name = validate(modelNameSchema, newName, 'newName');
  if (name === ref.model) return held.model;
  refuseIfProtected(held, 'rename the model');
  if (await db.model.count({ where: { projectId, name } })) throw alreadyExists('model', name, 'newName');
  const model = await db.model.update({ where: { id }, data: { name } });
  await db.modelVersion.updateMany({ where: { modelId: id }, data: { updatedAt: model.updatedAt } });
  for (const named of [held.model, model]) await ringFollowers(change, named);
  await auditModel(change, { ...held, model }, 'rename', { before: { name: ref.model }, after: { name } });
  return model;
}

export async function deleteModel(change: UserChange, project: string, name: string): Promise<void> {
  const held = await lockModel(change, { project, model: name });
  const { model } = held;
  refuseIfProtected(held, 'delete the model');
  await auditModel(change, held, 'delete', { before: await modelManifest(change.db, model, project) });
  await closeRequests(change, { modelId: model.id }, { state: 'WITHDRAWN' });
  await removeVersions(change, model);
  await ringFollowers(change, model);
  await change.db.model.delete({ where: { id: model.id } });
}
