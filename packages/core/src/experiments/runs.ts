/** An experiment run's life, its parameters and its tags. */
import { randomUUID } from 'node:crypto';
import type { Experiment, ExperimentRun, ExperimentRunState, Project } from '@slipway/db';
import { badInput, quote, SlipwayError } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { authorize, type Permission, placeOfProject } from '../access/policy.ts';
import type { UserChange } from '../change.ts';
import { notFound } from '../errors.ts';
import { newId } from '../ids.ts';
import { refuseIfDeleted } from './experiments.ts';
import { type Texts, type Tracker, textsOf } from './tracker.ts';

export const NAME_TAG = 'mlflow.runName';

export const newHexId = (): string => randomUUID().replaceAll('-', '');
export const missingRun = (id: string): SlipwayError => notFound('experiment run with the id', id);

export async function openExperimentRun(
  { db, actor }: Caller,
  id: string,
  permission: Permission,
): Promise<ExperimentRun & { project: Project }> {
  const run = await db.experimentRun.findUnique({ where: { id }, include: { project: true } });
  return authorize(
    actor,
    permission,
    run,
    ({ project }) => placeOfProject(project),
    () => missingRun(id),
  );
}

export async function getRun({ db, project }: Pick<Tracker, 'db' | 'project'>, id: string): Promise<ExperimentRun> {
  const run = await db.experimentRun.findUnique({ where: { id, projectId: project.id } });
  if (!run) throw missingRun(id);
  return run;
}

/** One that can be written to. */
export async function getActiveRun(tracker: Tracker, id: string): Promise<ExperimentRun> {
  const run = await getRun(tracker, id);
  if (run.deletedAt)
    throw new SlipwayError('BAD_USER_INPUT', `The experiment run ${id} has been deleted. Restore it first.`);
  return run;
}

export interface NewRun {
  name?: string | undefined;
  user?: string | undefined;
  startTime?: bigint | undefined;
  tags: Texts;
}

export async function createRun(tracker: Tracker, experiment: Experiment, request: NewRun): Promise<ExperimentRun> {
  const { db, actor, project, workloadId } = tracker;
  refuseIfDeleted(experiment);
  const tagged = request.tags[NAME_TAG];
  if (request.name && tagged && request.name !== tagged)
    throw badInput('run_name', `is ${quote(request.name)}, but the tag ${NAME_TAG} is ${quote(tagged)}. Give one.`);
  const name = request.name || tagged || newId('trial').slice(0, 12);
  return db.experimentRun.create({
    data: {
      id: newHexId(),
      projectId: project.id,
      experimentId: experiment.id,
      name,
      state: 'RUNNING',
      user: request.user ?? actor.username,
      startTime: request.startTime ?? Date.now(),
      tags: { ...request.tags, [NAME_TAG]: name },
      workloadId,
      createdById: actor.id,
    },
  });
}

export interface RunChanges {
  params?: Texts;
  tags?: Texts;
  removedTags?: string[];
  state?: ExperimentRunState | undefined;
  endTime?: bigint | undefined;
}

/** Why logging `params` would change one of `logged`, which is never allowed. */
export function changedParam(logged: Texts, params: Texts): SlipwayError | undefined {
  const key = Object.keys(params).find((name) => Object.hasOwn(logged, name) && logged[name] !== params[name]);
  if (key === undefined) return undefined;
  const values = `${quote(key)} was logged as ${quote(logged[key] ?? '')}, and is now given as ${quote(params[key] ?? '')}`;
  // Programs look for the first sentence.
  return new SlipwayError(
    'BAD_USER_INPUT',
    `Changing param values is not allowed. ${values}. Use another key, or a tag.`,
  );
}

/** One statement, which changes nothing if a parameter would change. The name follows its tag. */
export async function changeRun(tracker: Tracker, id: string, changes: RunChanges): Promise<void> {
  const { params = {}, tags = {}, removedTags = [], state = null, endTime = null } = changes;
  const given = JSON.stringify(params);
  const count = await tracker.db.$executeRaw`
    UPDATE "ExperimentRun" SET params = params || ${given}::jsonb, tags = (tags || ${JSON.stringify(tags)}::jsonb) - ${removedTags}::text[],
      name = coalesce(${tags[NAME_TAG] || null}, name), state = coalesce(${state}::"ExperimentRunState", state),
      "endTime" = coalesce(${endTime}::bigint, "endTime")
    WHERE id = ${id} AND "projectId" = ${tracker.project.id} AND "deletedAt" IS NULL AND params || ${given}::jsonb @> params`;
  if (count > 0) return;
  const run = await getActiveRun(tracker, id);
  throw (
    changedParam(textsOf(run.params), params) ??
    new SlipwayError('UNAVAILABLE', 'The run changed meanwhile. Try again.')
  );
}

/** What is deleted can be restored for a while, and is then removed. */
export async function setRunsDeleted(
  change: UserChange,
  project: Tracker['project'],
  ids: string[],
  isDeleted: boolean,
): Promise<void> {
  const { db } = change;
  const where = { projectId: project.id, id: { in: ids } };
  const runs = await db.experimentRun.findMany({
    where,
    select: { id: true, name: true, deletedAt: true, experiment: true },
  });
  const missing = ids.find((id) => !runs.some((run) => run.id === id));
  if (missing !== undefined) throw missingRun(missing);
  const changed = runs.filter(({ deletedAt }) => isDeleted !== (deletedAt !== null));
  await db.experimentRun.updateMany({
    where: { id: { in: changed.map(({ id }) => id) } },
    data: { deletedAt: isDeleted ? new Date() : null },
  });
  for (const { id, name, experiment } of changed) {
    refuseIfDeleted(experiment);
    await change.audit({
      action: isDeleted ? 'delete' : 'restore',
      kind: 'ExperimentRun',
      name: id,
      project: project.name,
      before: { name },
    });
  }
  change.announce({ kind: 'EXPERIMENT', projectId: project.id, id: null });
}
