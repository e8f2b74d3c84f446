import { documentsOf } from '@slipway/core/experiments/documents';
import { getByNumber } from '@slipway/core/experiments/experiments';
import {
  changeLoggedModel,
  createLoggedModel,
  type DatasetName,
  deleteLoggedModel,
  getLoggedModel,
  searchLoggedModels,
} from '@slipway/core/experiments/logged-models';
import type { Tracker } from '@slipway/core/experiments/tracker';
import { textSchema } from '@slipway/specs';
import { z } from 'zod';
import { type Endpoint, reading, writing } from './endpoint.ts';
import { anyKey, filter, id, listOf, pageAnswer, paging, sliceFrom, texts } from './fields.ts';
import { type Answer, holding } from './json.ts';
import { MAX_PARAM_LENGTH, MAX_TAG_LENGTH } from './runs.ts';

const ref = { model_id: id };
const params = texts(MAX_PARAM_LENGTH, anyKey);
const tags = texts(MAX_TAG_LENGTH, anyKey);
const states = {
  LOGGED_MODEL_PENDING: 'PENDING',
  LOGGED_MODEL_READY: 'READY',
  LOGGED_MODEL_UPLOAD_FAILED: 'FAILED',
} as const;
const onDataset = { dataset_name: textSchema(500).optional(), dataset_digest: textSchema(100).optional() };

const datasetOf = ({
  dataset_name: name,
  dataset_digest: digest,
}: z.output<z.ZodObject<typeof onDataset>>): DatasetName[] => (name ? [{ name, digest }] : []);

async function answerWith({ db, project }: Tracker, modelId: string): Promise<Answer> {
  return holding('model', (await documentsOf(db, project.id, 'loggedModel', [modelId]))[0] ?? '{}');
}

export const loggedModelEndpoints: Endpoint[] = [
  reading(
    'GET logged-models/:model_id',
    { ...ref, allow_deleted: z.stringbool().default(false) },
    async (input, call) => answerWith(call, (await getLoggedModel(call, input.model_id, input.allow_deleted)).id),
  ),
  reading(
    'POST logged-models/search',
    {
      ...paging,
      filter,
      experiment_ids: listOf(id, 10_000),
      datasets: listOf(z.object(onDataset), 100),
      order_by: listOf(
        z.object({ field_name: textSchema(300), ascending: z.boolean().default(true), ...onDataset }),
        20,
      ),
    },
    async (input, call) => {
      const slice = sliceFrom(input, 100, 10_000);
      const ids = await searchLoggedModels(call, {
        ...slice,
        experimentIds: input.experiment_ids,
        filter: input.filter,
        datasets: input.datasets.flatMap(datasetOf),
        order: input.order_by.map((one) => ({
          key: one.field_name,
          isDescending: !one.ascending,
          dataset: datasetOf(one)[0],
        })),
      });
      return pageAnswer('models', ids, slice, (page) => documentsOf(call.db, call.project.id, 'loggedModel', page));
    },
  ),

  writing(
    'POST logged-models',
    {
      experiment_id: id,
      name: textSchema(500).optional(),
      model_type: textSchema(500).optional(),
      source_run_id: id.optional(),
      params,
      tags,
    },
    ({ experiment_id, model_type: modelType, source_run_id: runId, ...rest }, { change }) =>
      change(async ({ db }, tracker) => {
        const experiment = await getByNumber(db, tracker.project, experiment_id);
        return answerWith(tracker, (await createLoggedModel(tracker, experiment, { ...rest, modelType, runId })).id);
      }),
  ),
  writing(
    'PATCH logged-models/:model_id',
    { ...ref, status: z.enum(Object.keys(states) as (keyof typeof states)[]) },
    async (input, call) => {
      await changeLoggedModel(call, input.model_id, { state: states[input.status] });
      return answerWith(call, input.model_id);
    },
  ),
  writing('PATCH logged-models/:model_id/tags', { ...ref, tags }, async (input, call) => {
    await changeLoggedModel(call, input.model_id, { tags: input.tags });
    return answerWith(call, input.model_id);
  }),
  writing('DELETE logged-models/:model_id/tags/*', { ...ref, '*': textSchema(250) }, (input, call) =>
    changeLoggedModel(call, input.model_id, { removedTags: [input['*']] }),
  ),
  writing('POST logged-models/:model_id/params', { ...ref, params }, (input, call) =>
    changeLoggedModel(call, input.model_id, { params: input.params }),
  ),
  writing('DELETE logged-models/:model_id', ref, (input, call) => deleteLoggedModel(call, input.model_id)),
];
