import {
  createExperiment,
  getByNumber,
  getExperiment,
  renameExperiment,
  searchExperiments,
  setExperimentDeleted,
  tagExperiment,
} from '@slipway/core/experiments/experiments';
import type { Experiment } from '@slipway/db';
import { textSchema } from '@slipway/specs';
import { type Endpoint, reading, writing } from './endpoint.ts';
import { cutText, filter, id, key, order, pageAnswer, paging, sliceFrom, texts, view } from './fields.ts';
import { pairsOf } from './json.ts';

const MAX_TAG_LENGTH = 20_000;
const name = textSchema(500).min(1);
const ref = { experiment_id: id };

function describe({ number, name: title, tags, createdAt, updatedAt, deletedAt }: Experiment): object {
  return {
    experiment_id: String(number),
    name: title,
    artifact_location: `mlflow-artifacts:/${number}`,
    lifecycle_stage: deletedAt ? 'deleted' : 'active',
    creation_time: createdAt.getTime(),
    last_update_time: updatedAt.getTime(),
    tags: pairsOf(tags),
  };
}

const search = (route: `${'GET' | 'POST'} experiments/search`): Endpoint =>
  reading(route, { ...paging, filter, order_by: order, view_type: view }, async (input, call) => {
    const slice = sliceFrom(input, 1000, 50_000);
    const found = await searchExperiments(call, {
      ...slice,
      filter: input.filter,
      order: input.order_by,
      view: input.view_type,
    });
    return pageAnswer('experiments', found, slice, (page) => page.map((one) => JSON.stringify(describe(one))));
  });

const setDeleted = (verb: 'delete' | 'restore'): Endpoint =>
  writing(`POST experiments/${verb}`, ref, ({ experiment_id }, { change, project }) =>
    change(async (tx) =>
      setExperimentDeleted(tx, project, await getByNumber(tx.db, project, experiment_id), verb === 'delete'),
    ),
  );

export const experimentEndpoints: Endpoint[] = [
  reading('GET experiments/get', ref, async ({ experiment_id }, { db, project }) => ({
    experiment: describe(await getByNumber(db, project, experiment_id)),
  })),
  reading('GET experiments/get-by-name', { experiment_name: name }, async ({ experiment_name }, { db, project }) => ({
    experiment: describe(await getExperiment(db, project, experiment_name)),
  })),
  search('GET experiments/search'),
  search('POST experiments/search'),

  // An artifact_location is not read: files are always kept here, and the answer's location says so.
  writing('POST experiments/create', { name, tags: texts(MAX_TAG_LENGTH) }, async (input, { change, project }) => ({
    experiment_id: String((await change((tx) => createExperiment(tx, project, input.name, input.tags))).number),
  })),
  writing('POST experiments/update', { ...ref, new_name: name }, ({ experiment_id, new_name }, { change, project }) =>
    change(async (tx) => renameExperiment(tx, project, await getByNumber(tx.db, project, experiment_id), new_name)),
  ),
  setDeleted('delete'),
  setDeleted('restore'),
  writing(
    'POST experiments/set-experiment-tag',
    { ...ref, key, value: cutText(MAX_TAG_LENGTH) },
    async (input, { db, project }) =>
      tagExperiment(db, await getByNumber(db, project, input.experiment_id), { [input.key]: input.value }),
  ),
  writing('POST experiments/delete-experiment-tag', { ...ref, key }, async (input, { db, project }) =>
    tagExperiment(db, await getByNumber(db, project, input.experiment_id), {}, [input.key]),
  ),
];
