import { changeLoggedModel, getLoggedModel } from '@slipway/core/experiments/logged-models';
import { type Tracker, textsOf } from '@slipway/core/experiments/tracker';
import { auditModel, lockModel } from '@slipway/core/models/lock';
import { getModel, getModelVersion } from '@slipway/core/models/queries';
import { searchVersions } from '@slipway/core/models/search';
import { addVersion, deleteModelVersion, updateModelVersion } from '@slipway/core/models/versions';
import type { ModelVersion } from '@slipway/db';
import { uriSchema } from '@slipway/specs';
import { z } from 'zod';
import { versionLocation } from './artifacts.ts';
import { type Call, type Endpoint, reading, writing } from './endpoint.ts';
import { filter, key, order, pageAnswer, paging, sliceFrom } from './fields.ts';
import {
  describeVersion,
  name,
  refusePrompt,
  stage,
  tags,
  text,
  version,
  versionAnswer,
} from './registry-documents.ts';
import { resolveSource } from './registry-source.ts';

const VERSIONS_TAG = 'mlflow.modelVersions';
const ref = { name, version };
type Ref = { name: string; version: number };

async function find(call: Call, input: Ref): Promise<ModelVersion> {
  return getModelVersion(call, await getModel(call, call.project, input.name), input.version);
}

function update({ change, project }: Call, input: Ref, changes: object): Promise<object> {
  const target = { project: project.name, model: input.name, version: input.version };
  return change(async (tx) => versionAnswer(tx.db, input.name, await updateModelVersion(tx, target, changes)));
}

/** MLflow keeps a list of a logged model's versions in one of its tags, as JSON. */
async function noteOnLoggedModel(tracker: Tracker, id: string, entry: Ref): Promise<void> {
  const model = await getLoggedModel(tracker, id, true);
  if (model.deletedAt) return;
  const earlier = /^\[(.+)\]$/s.exec(textsOf(model.tags)[VERSIONS_TAG] ?? '')?.slice(1) ?? [];
  const entries = [...earlier, `{"name": ${JSON.stringify(entry.name)}, "version": ${entry.version}}`];
  await changeLoggedModel(tracker, id, { tags: { [VERSIONS_TAG]: `[${entries.join(', ')}]` } });
}

export const versionEndpoints: Endpoint[] = [
  reading('GET model-versions/get', ref, async (input, call) =>
    versionAnswer(call.db, input.name, await find(call, input)),
  ),
  reading('GET model-versions/get-download-uri', ref, async (input, call) => ({
    artifact_uri: versionLocation((await find(call, input)).id),
  })),
  reading('GET model-versions/search', { ...paging, filter, order_by: order }, async (input, call) => {
    const slice = sliceFrom(input, 200_000, 200_000);
    const found = await searchVersions(call, { ...slice, filter: input.filter, order: input.order_by });
    return pageAnswer('model_versions', found, slice, (page) =>
      page.map((row) => JSON.stringify(describeVersion(row))),
    );
  }),

  writing(
    'POST model-versions/create',
    { name, source: uriSchema, run_id: text, run_link: text, model_id: text, description: text, tags },
    (input, { change, project }) =>
      change(async (tx, tracker) => {
        refusePrompt(input.tags);
        const held = await lockModel(tx, { project: project.name, model: input.name });
        const { artifact, ...source } = await resolveSource(tracker, input.source, input.run_id);
        const notes = { description: input.description, tags: input.tags, mlflowRunLink: input.run_link || null };
        const made = await addVersion(tx, held.model, artifact, { ...source, ...notes });
        await auditModel(tx, held, 'register version', {
          after: { version: made.version, uri: made.sourceUri, digest: artifact.tree.digest },
        });
        if (input.model_id && made.loggedModelId)
          await noteOnLoggedModel(tracker, made.loggedModelId, { name: input.name, version: made.version });
        return versionAnswer(tx.db, input.name, made);
      }),
  ),
  writing('PATCH model-versions/update', { ...ref, description: text }, (input, call) =>
    update(call, input, { description: input.description }),
  ),
  writing(
    'POST model-versions/transition-stage',
    { ...ref, stage, archive_existing_versions: z.boolean().nullish() },
    (input, call) =>
      update(call, input, { stage: input.stage, archiveOthers: input.archive_existing_versions ?? false }),
  ),
  writing('POST model-versions/set-tag', { ...ref, key, value: text }, async (input, call) => {
    await update(call, input, { tags: { [input.key]: input.value } });
  }),
  writing('DELETE model-versions/delete-tag', { ...ref, key }, async (input, call) => {
    await update(call, input, { removeTags: [input.key] });
  }),
  writing('DELETE model-versions/delete', ref, async (input, { change, project }) => {
    await change((tx) => deleteModelVersion(tx, { project: project.name, model: input.name, version: input.version }));
  }),
];
