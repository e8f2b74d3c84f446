import { type Experiment, type LoggedModel, type LoggedModelState, Prisma } from '@slipway/db';
import { notFound } from '../errors.ts';
import { newId } from '../ids.ts';
import { numberOf, refuseIfDeleted } from './experiments.ts';
import { type Ordering, parseOrder } from './filter.ts';
import { changedParam, getRun, newHexId } from './runs.ts';
import {
  type Column,
  orderBy,
  runSearch,
  Search,
  type Searchable,
  type Slice,
  type Sql,
  sliceOf,
  textColumn,
  textsColumn,
  timeColumn,
} from './search-sql.ts';
import { type Texts, type Tracker, textsOf } from './tracker.ts';

const { sql, raw, join } = Prisma;

export const isLoggedModelId = (id: string): boolean => /^m-[0-9a-f]{32}$/.test(id);

export async function getLoggedModel(
  { db, project }: Pick<Tracker, 'db' | 'project'>,
  id: string,
  evenIfDeleted = false,
): Promise<LoggedModel> {
  const model = await db.loggedModel.findUnique({ where: { id, projectId: project.id } });
  if (!model || (model.deletedAt && !evenIfDeleted)) throw notFound('logged model with the id', id);
  return model;
}

export interface NewLoggedModel {
  name?: string | undefined;
  modelType?: string | undefined;
  runId?: string | undefined;
  params: Texts;
  tags: Texts;
}

export async function createLoggedModel(
  tracker: Tracker,
  experiment: Experiment,
  request: NewLoggedModel,
): Promise<LoggedModel> {
  refuseIfDeleted(experiment);
  const { name, runId, ...rest } = request;
  return tracker.db.loggedModel.create({
    data: {
      ...rest,
      id: `m-${newHexId()}`,
      projectId: tracker.project.id,
      experimentId: experiment.id,
      runId: runId ? (await getRun(tracker, runId)).id : null,
      name: name || newId('model').slice(0, 12),
      state: 'PENDING',
    },
  });
}

export interface LoggedModelChanges {
  state?: LoggedModelState;
  params?: Texts;
  tags?: Texts;
  removedTags?: string[];
}

export async function changeLoggedModel(tracker: Tracker, id: string, changes: LoggedModelChanges): Promise<void> {
  const { state = null, params = {}, tags = {}, removedTags = [] } = changes;
  const problem = changedParam(textsOf((await getLoggedModel(tracker, id)).params), params);
  if (problem) throw problem;
  await tracker.db.$executeRaw`
    UPDATE "LoggedModel" SET state = coalesce(${state}::"LoggedModelState", state), params = ${JSON.stringify(params)}::jsonb || params,
      tags = (tags || ${JSON.stringify(tags)}::jsonb) - ${removedTags}::text[], "updatedAt" = ${new Date()}
    WHERE id = ${id}`;
}

/** Versions that were registered from it keep their files. */
export async function deleteLoggedModel(tracker: Tracker, id: string): Promise<void> {
  await getLoggedModel(tracker, id, true);
  await tracker.db.loggedModel.updateMany({ where: { id, deletedAt: null }, data: { deletedAt: new Date() } });
}

export interface DatasetName {
  name: string;
  digest?: string | undefined;
}

export interface LoggedModelSearch extends Slice {
  experimentIds: string[];
  filter: string;
  /** Only metrics that were measured on one of these count. */
  datasets: DatasetName[];
  order: { key: string; isDescending: boolean; dataset?: DatasetName | undefined }[];
}

function measuredOn(datasets: DatasetName[]): Sql {
  const each = datasets.map(
    ({ name, digest }) => sql`("datasetName" = ${name} AND ${digest ? sql`"datasetDigest" = ${digest}` : raw('true')})`,
  );
  return each.length > 0 ? sql`(${join(each, ' OR ')})` : raw('true');
}

const lenient =
  (column: string) =>
  (name: string): Column => ({ ...textsColumn(column)(name), takesNumbers: true });
const created = timeColumn('l."createdAt"');
const updated = timeColumn('l."updatedAt"');

function searchableOn(datasets: Sql): Searchable {
  const metrics = (key: string): Column => ({
    value: sql`(SELECT value FROM "LoggedModelMetric" WHERE "modelId" = l.id AND key = ${key} AND ${datasets} ORDER BY timestamp DESC, step DESC LIMIT 1)`,
    type: 'float8',
  });
  return {
    attributes: {
      model_id: textColumn('l.id'),
      name: textColumn('l.name'),
      model_type: textColumn('l."modelType"'),
      status: textColumn('l.state::text'),
      source_run_id: textColumn('l."runId"'),
      ...Object.fromEntries(
        ['creation_time', 'creation_timestamp', 'creation_timestamp_ms'].map((name) => [name, created]),
      ),
      ...Object.fromEntries(
        ['last_updated_time', 'last_updated_timestamp', 'last_updated_timestamp_ms'].map((name) => [name, updated]),
      ),
    },
    keyed: { metrics, params: lenient('l.params'), tags: lenient('l.tags') },
  };
}

/** Their ids. */
export async function searchLoggedModels({ db, project }: Tracker, request: LoggedModelSearch): Promise<string[]> {
  const datasets = measuredOn(request.datasets);
  const keys = request.order.flatMap(({ key, isDescending, dataset }) => {
    const ordering: Ordering[] = key.startsWith('metrics.')
      ? [{ scope: 'metrics', name: key.slice(8), isDescending }]
      : parseOrder([key]);
    const search = new Search(searchableOn(sql`${datasets} AND ${measuredOn(dataset ? [dataset] : [])}`), '');
    return search.sortKeys(ordering.map((one) => ({ ...one, isDescending })));
  });
  const isMeasured = sql`EXISTS (SELECT FROM "LoggedModelMetric" WHERE "modelId" = l.id AND ${datasets})`;
  const found = await runSearch<{ id: string }>(
    db,
    sql`
    SELECT l.id FROM "LoggedModel" l JOIN "Experiment" e ON e.id = l."experimentId"
    WHERE e."projectId" = ${project.id} AND e.number = ANY(${request.experimentIds.map(numberOf)}::int[]) AND l."deletedAt" IS NULL
      AND ${new Search(searchableOn(datasets), request.filter).where} AND ${request.datasets.length > 0 ? isMeasured : raw('true')}
    ORDER BY ${orderBy([...keys, { ...created, isDescending: true }])}, l.id ${sliceOf(request)}`,
  );
  return found.map(({ id }) => id);
}
