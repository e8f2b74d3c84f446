/**
 * Runs, logged models and histories as MLflow's JSON. Postgres writes it: that spares a row for each value, and it
 * spells NaN, the infinities and 64-bit numbers just as MLflow's clients read them.
 */
import { Prisma, prepared, type Queries } from '@slipway/db';
import { ARTIFACT_URI } from './search-runs.ts';
import { type Slice, sliceOf } from './search-sql.ts';

const { raw } = Prisma;

const listOf = (item: string, rest: string): string => `(SELECT coalesce(json_agg(${item}), '[]') FROM ${rest})`;
const pairsOf = (column: string): string => listOf('pair', `jsonb_each_text(${column}) AS pair`);
const millisecondsOf = (column: string): string => `(extract(epoch FROM ${column}) * 1000)::bigint`;
const POINT = `'key', key, 'value', value, 'timestamp', timestamp, 'step', step`;

const RUN_INFO = `json_strip_nulls(json_build_object(
  'run_id', r.id, 'run_uuid', r.id, 'run_name', r.name, 'experiment_id', e.number::text, 'user_id', r."user", 'status', r.state,
  'start_time', r."startTime", 'end_time', r."endTime", 'artifact_uri', ${ARTIFACT_URI},
  'lifecycle_stage', CASE WHEN r."deletedAt" IS NULL THEN 'active' ELSE 'deleted' END))`;

const DATASET = `json_build_object('tags', ${pairsOf('d.tags')}, 'dataset', details || jsonb_build_object('name', d.name, 'digest', digest))`;

const RUN = `json_build_object(
  'info', ${RUN_INFO},
  'data', json_build_object(
    'metrics', ${listOf('m', `(SELECT key, value, timestamp, step FROM "Metric" WHERE "runId" = r.id) AS m`)},
    'params', ${pairsOf('r.params')}, 'tags', ${pairsOf('r.tags')}),
  'inputs', json_build_object(
    'dataset_inputs', ${listOf(DATASET, '"RunDataset" d WHERE "runId" = r.id')},
    'model_inputs', ${listOf(`json_build_object('model_id', "modelId")`, '"RunModel" WHERE "runId" = r.id AND NOT "isOutput"')}),
  'outputs', json_build_object(
    'model_outputs', ${listOf(`json_build_object('model_id', "modelId", 'step', step) ORDER BY step`, '"RunModel" WHERE "runId" = r.id AND "isOutput"')}))`;

const MODEL_METRIC = `json_build_object(${POINT}, 'model_id', l.id, 'run_id', m."runId",
  'dataset_name', nullif("datasetName", ''), 'dataset_digest', nullif("datasetDigest", ''))`;

const LOGGED_MODEL = `json_strip_nulls(json_build_object(
  'info', json_build_object(
    'model_id', l.id, 'experiment_id', e.number::text, 'name', l.name, 'model_type', l."modelType", 'source_run_id', l."runId",
    'status', 'LOGGED_MODEL_' || replace(l.state::text, 'FAILED', 'UPLOAD_FAILED'),
    'creation_timestamp_ms', ${millisecondsOf('l."createdAt"')}, 'last_updated_timestamp_ms', ${millisecondsOf('l."updatedAt"')},
    'artifact_uri', 'mlflow-artifacts:/' || e.number || '/models/' || l.id || '/artifacts', 'tags', ${pairsOf('l.tags')}),
  'data', json_build_object('params', ${pairsOf('l.params')}, 'metrics', ${listOf(MODEL_METRIC, '"LoggedModelMetric" m WHERE "modelId" = l.id')})))`;

const shapes = {
  run: [RUN, '"ExperimentRun" r', 'r'],
  runInfo: [RUN_INFO, '"ExperimentRun" r', 'r'],
  loggedModel: [LOGGED_MODEL, '"LoggedModel" l', 'l'],
} as const;

/** As JSON texts, in the order of `ids`. Those that the project does not have are left out. */
export async function documentsOf(
  db: Queries,
  projectId: string,
  shape: keyof typeof shapes,
  ids: string[],
): Promise<string[]> {
  const [document, table, alias] = shapes[shape];
  const rows = await db.$queryRaw<{ text: string }[]>`${prepared}
    SELECT ${raw(document)}::text AS text FROM unnest(${ids}::text[]) WITH ORDINALITY AS wanted(id, place)
    JOIN ${raw(`${table} ON ${alias}.id = wanted.id JOIN "Experiment" e ON e.id = ${alias}."experimentId"`)}
    WHERE e."projectId" = ${projectId} ORDER BY place`;
  return rows.map(({ text }) => text);
}

/** In MLflow's order: by time, then step, then value. */
export async function historyOf(db: Queries, runId: string, key: string, slice: Slice): Promise<string[]> {
  const rows = await db.$queryRaw<{ text: string }[]>`
    SELECT json_build_object(${raw(POINT)})::text AS text FROM (
      SELECT key, p.* FROM "Metric" m JOIN "MetricPoint" p ON p."metricId" = m.id WHERE "runId" = ${runId} AND key = ${key}
      ORDER BY p.timestamp, p.step, p.value ${sliceOf(slice)}) AS points
    ORDER BY timestamp, step, value`;
  return rows.map(({ text }) => text);
}
