/** Whatever changes a model, its versions or its aliases holds the model's lock, so that no rule is read stale. */
import type { Model } from '@slipway/db';
import { openProject, type ProjectWithGroup } from '../access/open.ts';
import { can, placeOfProject } from '../access/policy.ts';
import { StaleError, type UserChange } from '../change.ts';
import { newId } from '../ids.ts';
import { getModel } from './queries.ts';

export interface ModelRef {
  project: string;
  model: string;
}

/** A model under its lock. */
export interface Held {
  model: Model;
  project: ProjectWithGroup;
  /** Whether the actor may move its protected aliases. */
  mayApprove: boolean;
}

function held(change: UserChange, project: ProjectWithGroup, model: Model): Held {
  change.announce({ kind: 'MODEL', projectId: project.id, id: null });
  return { model, project, mayApprove: can(change.actor, 'manage', placeOfProject(project)) };
}

export async function lockModel(
  change: UserChange,
  ref: ModelRef,
  permission: 'write' | 'manage' = 'write',
): Promise<Held> {
  const project = await openProject(change, ref.project, permission);
  const [model] = await change.db.$queryRaw<Model[]>`
    SELECT * FROM "Model" WHERE "projectId" = ${project.id} AND name = ${ref.model} FOR NO KEY UPDATE`;
  if (model) return held(change, project, model);
  await getModel(change, project, ref.model);
  throw new StaleError(`Model ${ref.model} was made meanwhile.`);
}

/** Makes the model if it is new. */
export async function claimModel(
  change: UserChange,
  project: ProjectWithGroup,
  name: string,
): Promise<Held & { isNew: boolean }> {
  const { count } = await change.db.model.createMany({
    data: { id: newId('mdl'), projectId: project.id, name },
    skipDuplicates: true,
  });
  return { ...(await lockModel(change, { project: project.name, model: name })), isNew: count > 0 };
}

export function touchModel({ db }: UserChange, { id }: Model): Promise<Model> {
  return db.model.update({ where: { id }, data: { updatedAt: new Date() } });
}

export function auditModel(
  change: UserChange,
  { model, project }: Held,
  action: string,
  facts: { before?: object; after?: object },
): Promise<void> {
  return change.audit({ action, kind: 'Model', name: model.name, project: project.name, ...facts });
}
