import { deleteModel, renameModel, updateModel } from '@slipway/core/models/models';
import { deleteModelVersion, registerModelVersion, updateModelVersion } from '@slipway/core/models/versions';
import type { Maybe } from '@slipway/core/paging';
import { builder, doc, required } from '../graphql/builder.ts';
import { deleted, mutation, returning } from '../graphql/define.ts';
import { toRecord, withoutNulls } from '../graphql/inputs.ts';
import { ModelType, ModelVersionType } from '../graphql/refs.ts';
import { MoveType } from './moves.ts';
import { StageType } from './schema.ts';

const project = required("The project's name.");
const model = required("The model's name.");
const version = required("The version's number.");
const removeTags = doc('The keys of tags to remove.');

const TagInput = builder.inputType('ModelTagInput', {
  description: 'A tag of a model or a version.',
  fields: (t) => ({ key: t.string(required('Its name.')), value: t.string(required('Any text.')) }),
});

const MetricInput = builder.inputType('ModelMetricInput', {
  description: 'A metric of a version.',
  fields: (t) => ({ key: t.string(required('Its name.')), value: t.float(required('A finite number.')) }),
});

type Pairs = Maybe<{ key: string; value: unknown }[]>;

function toRequest({ tags, metrics, ...rest }: { tags?: Pairs; metrics?: Pairs }): unknown {
  const recordOf = (field: string, pairs: Pairs): object => toRecord(field, pairs, ({ key, value }) => [key, value]);
  return withoutNulls({ ...rest, tags: recordOf('tags', tags), metrics: recordOf('metrics', metrics) });
}

mutation('registerModelVersion', {
  description: 'Adds a version, and the model if it is new. The version keeps its files whatever happens at `uri`.',
  access: 'user',
  input: (t) => ({
    project: t.string(project),
    model: t.string(model),
    uri: t.string(required('A `jobs:/`, `steps:/`, `runs:/`, `files:///` or `models:/` URI.')),
    description: t.string(doc('What is particular to this version.')),
    card: t.string(doc('Its model card, in Markdown.')),
    tags: t.field({ type: [TagInput], ...doc("The version's tags.") }),
    metrics: t.field({ type: [MetricInput], ...doc('Beside those that were logged for it.') }),
    aliases: t.stringList(doc('Aliases to point at it.')),
  }),
  resolve: (input, context) =>
    context.change((change) => registerModelVersion(change, input.project, toRequest(input))),
  payload: (t) => ({
    modelVersion: t.field({ type: ModelVersionType, ...doc('The new version.'), resolve: (made) => made }),
    requests: t.expose('requests', {
      type: [MoveType],
      ...doc('For those of `aliases` whose moves wait for approval.'),
    }),
  }),
});

mutation('updateModelVersion', {
  description: 'Changes what is said of a version. What is left out stays, and empty text clears.',
  access: 'user',
  input: (t) => ({
    project: t.string(project),
    model: t.string(model),
    version: t.int(version),
    description: t.string(doc('What is particular to it.')),
    card: t.string(doc('Its model card, in Markdown.')),
    tags: t.field({ type: [TagInput], ...doc('Set beside those that it has.') }),
    removeTags: t.stringList(removeTags),
    metrics: t.field({ type: [MetricInput], ...doc('Set beside those that it has.') }),
    stage: t.field({ type: StageType, ...doc('Its new stage.') }),
    archiveOthers: t.boolean(doc('Archive the other versions in that stage.')),
  }),
  resolve: (input, context) => context.change((change) => updateModelVersion(change, input, toRequest(input))),
  payload: returning('modelVersion', ModelVersionType, 'The version.'),
});

mutation('deleteModelVersion', {
  description: 'Deletes a version with its aliases, unless it is deployed.',
  access: 'user',
  input: (t) => ({ project: t.string(project), model: t.string(model), version: t.int(version) }),
  resolve: (input, context) => context.change((change) => deleteModelVersion(change, input)),
  payload: returning('model', ModelType, 'The model.'),
});

mutation('updateModel', {
  description: 'Changes what is said of a model. What is left out stays, and empty text clears.',
  access: 'user',
  input: (t) => ({
    project: t.string(project),
    name: t.string(model),
    description: t.string(doc('What it is for.')),
    tags: t.field({ type: [TagInput], ...doc('Set beside those that it has.') }),
    removeTags: t.stringList(removeTags),
  }),
  resolve: (input, context) =>
    context.change((change) => updateModel(change, { project: input.project, model: input.name }, toRequest(input))),
  payload: returning('model', ModelType, 'The model.'),
});

mutation('renameModel', {
  description: 'Renames a model. URIs with its old name, in deployments, pipelines and triggers, are not rewritten.',
  access: 'user',
  input: (t) => ({ project: t.string(project), name: t.string(model), newName: t.string(required('Its new name.')) }),
  resolve: (input, context) =>
    context.change((change) => renameModel(change, { project: input.project, model: input.name }, input.newName)),
  payload: returning('model', ModelType, 'The model.'),
});

mutation('deleteModel', {
  description: 'Deletes a model with all of its versions, unless one is deployed.',
  access: 'user',
  input: (t) => ({ project: t.string(project), name: t.string(model) }),
  resolve: (input, context) =>
    context.change((change) => deleteModel(change, input.project, input.name)).then(() => input.name),
  payload: deleted('name'),
});
