import { type Experiment, Prisma, type Queries } from '@slipway/db';
import { badInput, quote, SlipwayError } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { takeTurn, type UserChange } from '../change.ts';
import { alreadyExists, namesOf, notFound } from '../errors.ts';
import { newId } from '../ids.ts';
import { type ListRequest, type Maybe, matching, orderOf, type Page, paginateTable } from '../paging.ts';
import { parseOrder } from './filter.ts';
import {
  integerColumn,
  inView,
  orderBy,
  Search,
  type Searchable,
  type Slice,
  sliceOf,
  textColumn,
  textsColumn,
  timeColumn,
} from './search-sql.ts';
import type { Texts, Tracker, View } from './tracker.ts';

type Place = Tracker['project'];

const DEFAULT = { number: 0, name: 'Default' };

/** MLflow's client logs there when no experiment is set, without ever making it. */
export async function ensureDefault(db: Queries, { id: projectId }: Place): Promise<void> {
  if (await db.experiment.count({ where: { projectId, number: DEFAULT.number } })) return;
  await db.experiment.createMany({ data: { id: newId('exp'), projectId, ...DEFAULT }, skipDuplicates: true });
}

export const numberOf = (mlflowId: string): number => (/^\d{1,9}$/.test(mlflowId) ? Number(mlflowId) : -1);

export async function getByNumber(db: Queries, project: Place, mlflowId: string): Promise<Experiment> {
  const number = numberOf(mlflowId);
  if (number === DEFAULT.number) await ensureDefault(db, project);
  const experiment = await db.experiment.findUnique({ where: { projectId_number: { projectId: project.id, number } } });
  if (!experiment) throw notFound('experiment with the id', mlflowId);
  return experiment;
}

export async function getExperiment(db: Queries, project: Place, name: string): Promise<Experiment> {
  const projectId = project.id;
  if (name === DEFAULT.name) await ensureDefault(db, project);
  const experiment = await db.experiment.findUnique({ where: { projectId_name: { projectId, name } } });
  if (experiment) return experiment;
  const options = namesOf(
    await db.experiment.findMany({ where: { projectId, deletedAt: null }, select: { name: true }, take: 200 }),
  );
  throw notFound('experiment', name, { options });
}

export function refuseIfDeleted({ deletedAt, name }: Experiment): void {
  if (deletedAt)
    throw new SlipwayError('BAD_USER_INPUT', `The experiment ${quote(name)} has been deleted. Restore it first.`);
}

async function claimName(db: Queries, project: Place, name: string): Promise<void> {
  await ensureDefault(db, project);
  await takeTurn(db, 'experiments', project.id);
  if (await db.experiment.count({ where: { projectId: project.id, name } })) throw alreadyExists('experiment', name);
}

export async function createExperiment(
  change: UserChange,
  project: Place,
  name: string,
  tags: Texts,
): Promise<Experiment> {
  const { db } = change;
  const projectId = project.id;
  await claimName(db, project, name);
  const { _max: highest } = await db.experiment.aggregate({ where: { projectId }, _max: { number: true } });
  await change.audit({ action: 'create', kind: 'Experiment', name, project: project.name });
  return db.experiment.create({ data: { id: newId('exp'), projectId, number: (highest.number ?? 0) + 1, name, tags } });
}

export async function renameExperiment(
  change: UserChange,
  project: Place,
  experiment: Experiment,
  name: string,
): Promise<void> {
  refuseIfDeleted(experiment);
  if (name === experiment.name) return;
  await claimName(change.db, project, name);
  await change.db.experiment.update({ where: { id: experiment.id }, data: { name, updatedAt: new Date() } });
  await change.audit({
    action: 'rename',
    kind: 'Experiment',
    name,
    project: project.name,
    before: { name: experiment.name },
  });
}

/** Its runs go and come back with it, except those that were deleted before. Asking twice changes nothing. */
export async function setExperimentDeleted(
  change: UserChange,
  project: Place,
  experiment: Experiment,
  isDeleted: boolean,
): Promise<void> {
  const { db } = change;
  const { id, name, number, deletedAt: before } = experiment;
  if (isDeleted && number === DEFAULT.number) throw badInput('experiment', 'the default one cannot be deleted.');
  if (isDeleted === (before !== null)) return;
  const deletedAt = isDeleted ? new Date() : null;
  await db.experiment.update({ where: { id }, data: { deletedAt, updatedAt: new Date() } });
  await db.experimentRun.updateMany({ where: { experimentId: id, deletedAt: before }, data: { deletedAt } });
  await change.audit({ action: isDeleted ? 'delete' : 'restore', kind: 'Experiment', name, project: project.name });
  change.announce({ kind: 'EXPERIMENT', projectId: project.id, id });
}

export async function tagExperiment(
  db: Queries,
  experiment: Experiment,
  set: Texts,
  unset: string[] = [],
): Promise<void> {
  refuseIfDeleted(experiment);
  await db.$executeRaw`UPDATE "Experiment" SET tags = (tags || ${JSON.stringify(set)}::jsonb) - ${unset}::text[] WHERE id = ${experiment.id}`;
}

const searchable: Searchable = {
  attributes: {
    name: textColumn('e.name'),
    experiment_id: integerColumn('e.number'),
    creation_time: timeColumn('e."createdAt"'),
    last_update_time: timeColumn('e."updatedAt"'),
  },
  keyed: { tags: textsColumn('e.tags') },
};

export async function searchExperiments(
  { db, project }: Tracker,
  request: Slice & { filter: string; order: string[]; view: View },
): Promise<Experiment[]> {
  await ensureDefault(db, project);
  const search = new Search(searchable, request.filter);
  const keys = search.sortKeys(
    parseOrder(request.order.length > 0 ? request.order : ['creation_time DESC', 'experiment_id']),
  );
  const order = Prisma.sql`${orderBy(keys)}, e.number DESC`;
  return db.$queryRaw`SELECT e.* FROM "Experiment" e
    WHERE e."projectId" = ${project.id} AND ${inView('e."deletedAt"', request.view)} AND ${search.where}
    ORDER BY ${order} ${sliceOf(request)}`;
}

/** The default one is left out while it is empty. */
export function listExperiments(
  { db }: Caller,
  projectId: string,
  request: ListRequest & { deleted?: Maybe<boolean> },
): Promise<Page<Experiment>> {
  const where = {
    projectId,
    deletedAt: request.deleted ? { not: null } : null,
    NOT: { number: DEFAULT.number, runs: { none: { deletedAt: null } } },
    ...matching(request.search, 'name'),
  };
  return paginateTable(request, db.experiment, where, orderOf(request));
}
