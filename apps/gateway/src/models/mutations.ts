import { deleteModel, deleteModelAlias, registerModelVersion, setModelAlias } from '@slipway/core/models/models';
import { doc, required } from '../graphql/builder.ts';
import { deleted, mutation, returning } from '../graphql/define.ts';
import { withoutNulls } from '../graphql/inputs.ts';
import { ModelType, ModelVersionType } from '../graphql/refs.ts';

const project = required("The project's name.");
const model = required("The model's name.");

mutation('registerModelVersion', {
  description: 'Adds a version, and the model if it is new. The version keeps its files whatever happens at `uri`.',
  access: 'user',
  input: (t) => ({
    project: t.string(project),
    model: t.string(model),
    uri: t.string(required('A `jobs:/`, `files:///` or `models:/` URI.')),
    description: t.string(doc('What is particular to this version.')),
    aliases: t.stringList(doc('Aliases to point at it.')),
  }),
  resolve: ({ project: name, ...registration }, context) =>
    context.change((change) => registerModelVersion(change, name, withoutNulls(registration))),
  payload: returning('modelVersion', ModelVersionType, 'The new version.'),
});

mutation('setModelAlias', {
  description: 'Points an alias at a version. A deployment follows only when it is applied again.',
  access: 'user',
  input: (t) => ({
    project: t.string(project),
    model: t.string(model),
    alias: t.string(required('Such as `champion`.')),
    version: t.int(required("The version's number.")),
  }),
  resolve: (input, context) => context.change((change) => setModelAlias(change, input, input.version)),
  payload: returning('model', ModelType, 'The model.'),
});

mutation('deleteModelAlias', {
  description: 'Removes an alias. Its version stays.',
  access: 'user',
  input: (t) => ({ project: t.string(project), model: t.string(model), alias: t.string(required('The alias.')) }),
  resolve: (input, context) => context.change((change) => deleteModelAlias(change, input)),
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
