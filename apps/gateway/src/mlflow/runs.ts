import { documentsOf, historyOf } from '@slipway/core/experiments/documents';
import { getByNumber } from '@slipway/core/experiments/experiments';
import { linkRun } from '@slipway/core/experiments/inputs';
import { logMetrics, type Point } from '@slipway/core/experiments/metrics';
import {
  changedParam,
  changeRun,
  createRun,
  getActiveRun,
  getRun,
  missingRun,
  NAME_TAG,
  setRunsDeleted,
} from '@slipway/core/experiments/runs';
import { searchRuns } from '@slipway/core/experiments/search-runs';
import { type Texts, type Tracker, textsOf } from '@slipway/core/experiments/tracker';
import { badInput, textSchema } from '@slipway/specs';
import { z } from 'zod';
import { type Call, type Endpoint, reading, writing } from './endpoint.ts';
import {
  anyKey,
  cutText,
  double,
  filter,
  id,
  int64,
  key,
  listOf,
  order,
  pageAnswer,
  paging,
  pair,
  sliceFrom,
  texts,
  view,
} from './fields.ts';
import { type Answer, holding, parseBody } from './json.ts';

export const MAX_PARAM_LENGTH = 6000;
export const MAX_TAG_LENGTH = 8000;
const HISTORY_TAG = 'mlflow.log-model.history';

/** Old clients say `run_uuid`. */
export const runRef = { run_id: id.optional(), run_uuid: id.optional() };

export function runIdOf({ run_id, run_uuid }: z.output<z.ZodObject<typeof runRef>>): string {
  const runId = run_id ?? run_uuid;
  if (!runId) throw badInput('run_id', 'is required.');
  return runId;
}

const point = {
  key,
  value: double,
  timestamp: int64,
  step: int64.nullish(),
  model_id: id.optional(),
  dataset_name: textSchema(500).optional(),
  dataset_digest: textSchema(100).optional(),
};

function pointOf(given: z.output<z.ZodObject<typeof point>>): Point {
  const { value, timestamp, step, model_id: modelId, dataset_name: datasetName, dataset_digest: datasetDigest } = given;
  return { key: given.key, value, timestamp, step: step ?? 0n, modelId, datasetName, datasetDigest };
}

async function answerWith(tracker: Tracker, shape: 'run' | 'runInfo', runId: string): Promise<Answer> {
  const [document] = await documentsOf(tracker.db, tracker.project.id, shape, [runId]);
  if (!document) throw missingRun(runId);
  return holding(shape === 'run' ? 'run' : 'run_info', document);
}

function paramsOf(pairs: { key: string; value: string }[]): Texts {
  const params = Object.fromEntries(pairs.map((one) => [one.key, one.value]));
  for (const one of pairs) {
    const problem = changedParam(params, { [one.key]: one.value });
    if (problem) throw problem;
  }
  return params;
}

/** All or nothing. Metrics alone are one statement, and need no transaction. */
async function log(call: Call, runId: string, points: Point[], params: Texts = {}, tags: Texts = {}): Promise<void> {
  const hasTexts = Object.keys(params).length + Object.keys(tags).length > 0;
  if (points.length === 0) return changeRun(call, runId, { params, tags });
  if (!hasTexts && points.every(({ modelId }) => !modelId)) return logMetrics(call, runId, points);
  await call.change(async (_, tracker) => {
    if (hasTexts) await changeRun(tracker, runId, { params, tags });
    await logMetrics(tracker, runId, points);
  });
}

const dataset = z.object({
  name: textSchema(500).min(1),
  digest: textSchema(100).min(1),
  source_type: textSchema(100).optional(),
  source: textSchema(65_535).optional(),
  schema: textSchema(1_048_575).optional(),
  profile: textSchema(16_777_215).optional(),
});

const setDeleted = (verb: 'delete' | 'restore'): Endpoint =>
  writing(`POST runs/${verb}`, runRef, (input, { change, project }) =>
    change((tx) => setRunsDeleted(tx, project, [runIdOf(input)], verb === 'delete')),
  );

export const runEndpoints: Endpoint[] = [
  reading('GET runs/get', runRef, (input, call) => answerWith(call, 'run', runIdOf(input))),
  reading(
    'POST runs/search',
    { ...paging, experiment_ids: listOf(id, 10_000), filter, order_by: order, run_view_type: view },
    async (input, call) => {
      const slice = sliceFrom(input, 1000, 50_000);
      const { experiment_ids: experimentIds, order_by, run_view_type } = input;
      const ids = await searchRuns(call, {
        ...slice,
        experimentIds,
        filter: input.filter,
        order: order_by,
        view: run_view_type,
      });
      return pageAnswer('runs', ids, slice, (page) => documentsOf(call.db, call.project.id, 'run', page));
    },
  ),
  reading('GET metrics/get-history', { ...runRef, ...paging, metric_key: textSchema(250) }, async (input, call) => {
    const slice = sliceFrom(input, 1_000_000, 1_000_000);
    const points = await historyOf(call.db, (await getRun(call, runIdOf(input))).id, input.metric_key, slice);
    return pageAnswer('metrics', points, slice, (page) => page);
  }),

  writing(
    'POST runs/create',
    {
      experiment_id: id.default('0'),
      user_id: textSchema(256).optional(),
      run_name: textSchema(250).optional(),
      start_time: int64.optional(),
      tags: texts(MAX_TAG_LENGTH),
    },
    ({ experiment_id, user_id: user, run_name: name, start_time: startTime, tags }, { change }) =>
      change(async ({ db }, tracker) => {
        const experiment = await getByNumber(db, tracker.project, experiment_id);
        return answerWith(tracker, 'run', (await createRun(tracker, experiment, { name, user, startTime, tags })).id);
      }),
  ),
  writing(
    'POST runs/update',
    {
      ...runRef,
      status: z.enum(['SCHEDULED', 'RUNNING', 'FINISHED', 'FAILED', 'KILLED']).optional(),
      end_time: int64.optional(),
      run_name: textSchema(250).optional(),
    },
    async ({ status: state, end_time: endTime, run_name: name, ...ref }, call) => {
      await changeRun(call, runIdOf(ref), { state, endTime, tags: name ? { [NAME_TAG]: name } : {} });
      return answerWith(call, 'runInfo', runIdOf(ref));
    },
  ),
  setDeleted('delete'),
  setDeleted('restore'),

  writing('POST runs/log-metric', { ...runRef, ...point }, (input, call) =>
    log(call, runIdOf(input), [pointOf(input)]),
  ),
  writing('POST runs/log-parameter', { ...runRef, key, value: cutText(MAX_PARAM_LENGTH) }, (input, call) =>
    changeRun(call, runIdOf(input), { params: { [input.key]: input.value } }),
  ),
  writing('POST runs/set-tag', { ...runRef, key, value: cutText(MAX_TAG_LENGTH) }, (input, call) =>
    changeRun(call, runIdOf(input), { tags: { [input.key]: input.value } }),
  ),
  writing('POST runs/delete-tag', { ...runRef, key }, (input, call) =>
    changeRun(call, runIdOf(input), { removedTags: [input.key] }),
  ),
  writing(
    'POST runs/log-batch',
    {
      ...runRef,
      metrics: listOf(z.object(point)),
      params: listOf(pair(MAX_PARAM_LENGTH)),
      tags: texts(MAX_TAG_LENGTH),
    },
    (input, call) => log(call, runIdOf(input), input.metrics.map(pointOf), paramsOf(input.params), input.tags),
  ),

  writing(
    'POST runs/log-inputs',
    {
      ...runRef,
      datasets: listOf(z.object({ dataset, tags: texts(500, anyKey) })),
      models: listOf(z.object({ model_id: id })),
    },
    (input, call) => {
      const datasets = input.datasets.map(({ dataset: { name, digest, ...details }, tags }) => ({
        name,
        digest,
        details,
        tags,
      }));
      const models = input.models.map(({ model_id }) => ({ modelId: model_id, isOutput: false, step: 0n }));
      return linkRun(call, runIdOf(input), datasets, models);
    },
  ),
  writing(
    'POST runs/outputs',
    { ...runRef, models: listOf(z.object({ model_id: id, step: int64.optional() })) },
    (input, call) => {
      const models = input.models.map(({ model_id, step = 0n }) => ({ modelId: model_id, isOutput: true, step }));
      return linkRun(call, runIdOf(input), [], models);
    },
  ),
  // How MLflow 2 says that a run has saved a model.
  writing('POST runs/log-model', { ...runRef, model_json: textSchema(1_000_000) }, async (input, call) => {
    const { id: runId, tags } = await getActiveRun(call, runIdOf(input));
    const earlier = [parseBody(textsOf(tags)[HISTORY_TAG] ?? '[]')].flat().map((model) => JSON.stringify(model));
    const history = new Set([...earlier, JSON.stringify(parseBody(input.model_json))]);
    await changeRun(call, runId, { tags: { [HISTORY_TAG]: `[${[...history].join()}]` } });
  }),
];
