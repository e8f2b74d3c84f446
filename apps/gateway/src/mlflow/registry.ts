import type { UserChange } from '@slipway/core/change';
import { deleteModelAlias, describeRequest, type Moved, setModelAlias } from '@slipway/core/models/aliases';
import type { ModelRef } from '@slipway/core/models/lock';
import { createModel, deleteModel, renameModel, updateModel } from '@slipway/core/models/models';
import { getModel, getModelVersion } from '@slipway/core/models/queries';
import { latestVersions, searchModels } from '@slipway/core/models/search';
import type { Model } from '@slipway/db';
import { badInput, SlipwayError } from '@slipway/specs';
import { type Call, type Endpoint, reading, writing } from './endpoint.ts';
import { filter, key, listOf, order, pageAnswer, paging, sliceFrom } from './fields.ts';
import {
  describeModels,
  describeWithAliases,
  name,
  refusePrompt,
  stage,
  tags,
  text,
  version,
  versionAnswer,
} from './registry-documents.ts';
import { versionEndpoints } from './registry-versions.ts';

type Work<Result> = (change: UserChange, ref: ModelRef) => Promise<Result>;

function changeModel({ change, project }: Call, model: string, work: Work<Model>): Promise<object> {
  return change(async (tx) => ({
    registered_model: (await describeModels(tx.db, [await work(tx, { project: project.name, model })]))[0],
  }));
}

/** The request is kept. MLflow has no word for one, so its client gets an error, and no script goes on as if it had moved. */
async function move({ change, project }: Call, model: string, work: Work<Moved>): Promise<void> {
  const { request } = await change((tx) => work(tx, { project: project.name, model }));
  if (request)
    throw new SlipwayError(
      'FORBIDDEN',
      `The alias has not moved. ${describeRequest(model, request)} The request is ${request.id}.`,
    );
}

const latest = (method: 'GET' | 'POST'): Endpoint =>
  reading(
    `${method} registered-models/get-latest-versions`,
    { name, stages: listOf(stage) },
    async ({ name: model, stages }, call) => {
      const all = await latestVersions(call.db, [(await getModel(call, call.project, model)).id]);
      return {
        model_versions: await describeWithAliases(
          call.db,
          all.filter((row) => stages.length === 0 || stages.includes(row.stage)),
        ),
      };
    },
  );

export const registryEndpoints: Endpoint[] = [
  reading('GET registered-models/get', { name }, async (input, call) => ({
    registered_model: (await describeModels(call.db, [await getModel(call, call.project, input.name)]))[0],
  })),
  reading('GET registered-models/search', { ...paging, filter, order_by: order }, async (input, call) => {
    const slice = sliceFrom(input, 100, 1000);
    const found = await searchModels(call, { ...slice, filter: input.filter, order: input.order_by });
    return pageAnswer('registered_models', found, slice, async (page) =>
      (await describeModels(call.db, page)).map((one) => JSON.stringify(one)),
    );
  }),
  latest('GET'),
  latest('POST'),
  reading('GET registered-models/alias', { name, alias: name }, async ({ name: named, alias }, call) => {
    const model = await getModel(call, call.project, named);
    const found = await call.db.modelAlias.findUnique({ where: { modelId_name: { modelId: model.id, name: alias } } });
    // Scripts tell a missing alias from a missing model by this code, and some by these words.
    if (!found && alias.toLowerCase() !== 'latest')
      throw new SlipwayError('BAD_USER_INPUT', `Registered model alias ${alias} not found.`);
    return versionAnswer(call.db, named, await getModelVersion(call, model, found?.version ?? 'latest'));
  }),

  writing('POST registered-models/create', { name, description: text, tags }, (input, call) => {
    refusePrompt(input.tags);
    return changeModel(call, input.name, (tx, ref) => createModel(tx, ref, input));
  }),
  writing('POST registered-models/rename', { name, new_name: name }, (input, call) =>
    changeModel(call, input.name, (tx, ref) => renameModel(tx, ref, input.new_name)),
  ),
  writing('PATCH registered-models/update', { name, description: text }, (input, call) =>
    changeModel(call, input.name, (tx, ref) => updateModel(tx, ref, input)),
  ),
  writing('POST registered-models/set-tag', { name, key, value: text }, async (input, { change, project }) => {
    await change((tx) =>
      updateModel(tx, { project: project.name, model: input.name }, { tags: { [input.key]: input.value } }),
    );
  }),
  writing('DELETE registered-models/delete-tag', { name, key }, async (input, { change, project }) => {
    await change((tx) => updateModel(tx, { project: project.name, model: input.name }, { removeTags: [input.key] }));
  }),
  writing('POST registered-models/alias', { name, alias: name, version }, (input, call) => {
    if (/^(latest|v\d+)$/i.test(input.alias))
      throw badInput('alias', '"latest" and names like "v1" are reserved, in any case.');
    return move(call, input.name, (tx, ref) => setModelAlias(tx, { ...ref, alias: input.alias }, input.version));
  }),
  writing('DELETE registered-models/alias', { name, alias: name }, (input, call) =>
    move(call, input.name, (tx, ref) => deleteModelAlias(tx, { ...ref, alias: input.alias }, { mayBeAbsent: true })),
  ),
  writing('DELETE registered-models/delete', { name }, (input, { change, project }) =>
    change((tx) => deleteModel(tx, project.name, input.name)),
  ),
  ...versionEndpoints,
];
