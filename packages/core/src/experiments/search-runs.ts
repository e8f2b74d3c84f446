/** One search for MLflow and for GraphQL, which differ only in how they page. */

import { type ExperimentRun, type ExperimentRunState, Prisma, type Queries } from '@slipway/db';
import { badInput, quote } from '@slipway/specs';
import { escapeLike, type Maybe, type Page, type PageRequest } from '../paging.ts';
import { getExperiment, numberOf } from './experiments.ts';
import { type Ordering, parseOrder } from './filter.ts';
import { pageBySql } from './keyset.ts';
import {
  type Column,
  integerColumn,
  inView,
  orderBy,
  runSearch,
  Search,
  type Searchable,
  type Slice,
  type SortKey,
  type Sql,
  sliceOf,
  textColumn,
  textsColumn,
} from './search-sql.ts';
import type { Tracker, View } from './tracker.ts';

const { sql, raw, join } = Prisma;

/** Of the run `r`. */
export const ARTIFACT_URI = `'mlflow-artifacts:/' || (SELECT number FROM "Experiment" WHERE id = r."experimentId") || '/' || r.id || '/artifacts'`;

const startTime = integerColumn('r."startTime"');
const name = textColumn('r.name');
const attributes = {
  run_id: textColumn('r.id'),
  run_name: name,
  status: textColumn('r.state::text'),
  user_id: textColumn('r."user"'),
  start_time: startTime,
  end_time: integerColumn('r."endTime"'),
  artifact_uri: textColumn(`(${ARTIFACT_URI})`),
  created: startTime,
  Created: startTime,
  'run name': name,
  'Run name': name,
  'Run Name': name,
};

const datasetFields = new Map(
  Object.entries({ name: 'd.name', digest: 'd.digest', context: `d.tags ->> 'mlflow.data.context'` }),
);

function datasets(field: string): Column {
  const expression = datasetFields.get(field);
  if (!expression) throw badInput('filter', `a dataset has a name, a digest and a context, and no ${quote(field)}.`);
  return {
    ...textColumn(expression),
    any: (test) => sql`EXISTS (SELECT FROM "RunDataset" d WHERE d."runId" = r.id AND ${test})`,
  };
}

/** A parameter as a number, if it reads as one. */
function numbers(key: string): Column {
  const { value } = textsColumn('r.params')(key);
  return {
    value: sql`CASE WHEN ${value} ~ '^-?[0-9]{1,30}([.][0-9]{0,30})?([eE][+-]?[0-9]{1,2})?$' THEN ${value}::float8 END`,
    type: 'float8',
  };
}

/** Naming the experiments again lets Postgres read one metric of all their runs from an index. */
function searchableIn(experimentIds: string[]): Searchable {
  const metrics = (key: string, alias: string): Column => ({
    value: raw(`${alias}.value`),
    type: 'float8',
    join: sql`LEFT JOIN (SELECT "runId", value FROM "Metric" WHERE "experimentId" = ANY(${experimentIds}::text[]) AND key = ${key})
      AS ${raw(alias)} ON ${raw(alias)}."runId" = r.id`,
  });
  return {
    attributes,
    keyed: { metrics, numbers, datasets, params: textsColumn('r.params'), tags: textsColumn('r.tags') },
  };
}

interface Compiled {
  from: Sql;
  keys: SortKey[];
}

type Found = { id: string }[];

function compile(experimentIds: string[], filter: string, order: Ordering[], conditions: Sql[]): Compiled {
  const search = new Search(searchableIn(experimentIds), filter);
  const keys = [
    ...search.sortKeys(order),
    { ...startTime, isDescending: true },
    { ...attributes.run_id, isDescending: false },
  ];
  // With = and not ANY, an index gives the newest runs in order.
  const among = experimentIds.length === 1 ? sql`= ${experimentIds[0]}` : sql`= ANY(${experimentIds}::text[])`;
  const where = join([sql`r."experimentId" ${among}`, search.where, ...conditions], ' AND ');
  return { from: sql`FROM "ExperimentRun" r ${search.joins} WHERE ${where}`, keys };
}

async function idsOf(db: Queries, where: Prisma.ExperimentWhereInput): Promise<string[]> {
  return (await db.experiment.findMany({ where, select: { id: true } })).map(({ id }) => id);
}

export interface RunSearch extends Slice {
  experimentIds: string[];
  filter: string;
  order: string[];
  view: View;
}

/** Looking among the leaders pays for a short page, and is given up after this many for each run that is wanted. */
const MAX_SHORT_PAGE = 250;
const LEADERS_PER_RUN = 20;

/** The page, if the runs that lead by `metric` fill it. An index has those in order, so the others are never read. */
async function searchLeaders(
  db: Queries,
  experimentId: string,
  metric: Ordering,
  { from, keys }: Compiled,
  slice: Slice,
): Promise<Found | null> {
  const direction = raw(metric.isDescending ? 'DESC' : 'ASC');
  // The first two keys are the metric's.
  const ties = keys.slice(2);
  const found = await runSearch<Found[number]>(
    db,
    sql`
    SELECT run.id FROM (
      SELECT "runId", value FROM "Metric" WHERE "experimentId" = ${experimentId} AND key = ${metric.name} AND value < 'NaN'
      ORDER BY value ${direction} FETCH FIRST (${(slice.offset + slice.limit + 1) * LEADERS_PER_RUN}::int) ROWS WITH TIES) AS leader,
    LATERAL (
      SELECT r.id, ${join(ties.map(({ value }, place) => sql`${value} AS ${raw(`tie${place}`)}`))} ${from} AND r.id = leader."runId" OFFSET 0) AS run
    ORDER BY leader.value ${direction}, ${orderBy(ties.map((key, place) => ({ ...key, value: raw(`tie${place}`) })))} ${sliceOf(slice)}`,
  );
  return found.length > slice.limit ? found : null;
}

/** Their ids. */
export async function searchRuns({ db, project }: Tracker, request: RunSearch): Promise<string[]> {
  const experiments = await idsOf(db, { projectId: project.id, number: { in: request.experimentIds.map(numberOf) } });
  const order = parseOrder(request.order);
  const search = compile(experiments, request.filter, order, [inView('r."deletedAt"', request.view)]);
  const [[only, ...others], [first]] = [experiments, order];
  const isShort =
    only && others.length === 0 && first?.scope === 'metrics' && request.offset + request.limit <= MAX_SHORT_PAGE;
  const found =
    (isShort && (await searchLeaders(db, only, first, search, request))) ||
    (await runSearch<Found[number]>(
      db,
      sql`SELECT r.id ${search.from} ORDER BY ${orderBy(search.keys)} ${sliceOf(request)}`,
    ));
  return found.map(({ id }) => id);
}

export interface RunListRequest extends PageRequest {
  experiment?: Maybe<string>;
  ids?: Maybe<string[]>;
  search?: Maybe<string>;
  filter?: Maybe<string>;
  orderBy?: Maybe<string[]>;
  states?: Maybe<ExperimentRunState[]>;
  deleted?: Maybe<boolean>;
}

export async function listExperimentRuns(
  db: Queries,
  project: Tracker['project'],
  request: RunListRequest,
): Promise<Page<ExperimentRun>> {
  const { experiment, ids, states } = request;
  const experiments = experiment
    ? [(await getExperiment(db, project, experiment)).id]
    : await idsOf(db, { projectId: project.id });
  const text = request.search?.trim();
  const conditions = [
    inView('r."deletedAt"', request.deleted ? 'DELETED_ONLY' : 'ACTIVE_ONLY'),
    ...(ids ? [sql`r.id = ANY(${ids}::text[])`] : []),
    ...(states?.length ? [sql`r.state::text = ANY(${states}::text[])`] : []),
    ...(text ? [sql`(r.name ILIKE ${`%${escapeLike(text)}%`} OR r.id = ${text})`] : []),
  ];
  // Unlike in MLflow, 9 comes before 10.
  const order = parseOrder(request.orderBy ?? []).flatMap((key) =>
    key.scope === 'params' ? [{ ...key, scope: 'numbers' }, key] : key,
  );
  return pageBySql(db, request, {
    ...compile(experiments, request.filter ?? '', order, conditions),
    load: (found) => db.experimentRun.findMany({ where: { id: { in: found } } }),
  });
}

/** How many of an experiment's newest runs its parameters' names are taken from. */
const RUNS_FOR_KEYS = 1000;

export async function keysOf(db: Queries, experimentId: string, kind: 'metrics' | 'params'): Promise<string[]> {
  const ofParams = sql`
    SELECT DISTINCT jsonb_object_keys(params) AS key FROM (
      SELECT params FROM "ExperimentRun" WHERE "experimentId" = ${experimentId} AND "deletedAt" IS NULL
      ORDER BY "startTime" DESC LIMIT ${RUNS_FOR_KEYS}::int) AS newest`;
  const ofMetrics = sql`SELECT DISTINCT key FROM "Metric" WHERE "experimentId" = ${experimentId}`;
  return (await db.$queryRaw<{ key: string }[]>`${kind === 'params' ? ofParams : ofMetrics} ORDER BY key`).map(
    ({ key }) => key,
  );
}
