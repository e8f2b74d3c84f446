import {
  createDatasetVersion,
  deleteDataset,
  deleteDatasetVersion,
  updateDataset,
} from '@slipway/core/datasets/datasets';
import { doc, required } from '../graphql/builder.ts';
import { deleted, mutation, returning } from '../graphql/define.ts';
import { withoutNulls } from '../graphql/inputs.ts';
import { DatasetType, DatasetVersionType } from '../graphql/refs.ts';

const projectName = required("The project's name.");
const datasetName = required("The dataset's name.");

mutation('createDatasetVersion', {
  description: 'Adds a version unless the newest has the same files, and the dataset if it is new.',
  access: 'user',
  input: (t) => ({
    project: t.string(projectName),
    dataset: t.string(datasetName),
    treeId: t.id(doc('Uploaded files, from `createTree`.')),
    uri: t.string(doc('Stored files, in place of `treeId`.')),
    path: t.string(doc('The folder of the dataset that they go into; its top unless given.')),
    keep: t.boolean(doc("Lay them over the newest version's files, in place of having only them.")),
    remove: t.stringList(doc('Files and folders of the newest version to leave out. It implies `keep`.')),
    description: t.string(doc('What is particular to this version.')),
  }),
  resolve: ({ project, dataset, ...request }, context) =>
    context.change((change) => createDatasetVersion(change, project, dataset, withoutNulls(request))),
  payload: (t) => ({
    datasetVersion: t.expose('version', { type: DatasetVersionType, ...doc('The version with these files.') }),
    isNew: t.exposeBoolean('isNew', doc('False if it was there already.')),
  }),
});

mutation('updateDataset', {
  description: 'Changes what is said of a dataset. What is left out stays.',
  access: 'user',
  input: (t) => ({
    project: t.string(projectName),
    name: t.string(datasetName),
    description: t.string(doc('What it holds. Empty text clears it.')),
    tags: t.stringList(doc('All of its tags.')),
  }),
  resolve: ({ project, name, ...labels }, context) =>
    context.change((change) => updateDataset(change, project, name, withoutNulls(labels))),
  payload: returning('dataset', DatasetType, 'The dataset.'),
});

mutation('deleteDatasetVersion', {
  description: 'Deletes a version, unless a model version came of it.',
  access: 'user',
  input: (t) => ({
    project: t.string(projectName),
    dataset: t.string(datasetName),
    version: t.int(required("The version's number.")),
  }),
  resolve: ({ project, dataset, version }, context) =>
    context.change((change) => deleteDatasetVersion(change, project, dataset, version)),
  payload: returning('dataset', DatasetType, 'The dataset.'),
});

mutation('deleteDataset', {
  description: 'Deletes a dataset with all of its versions, unless a model version came of one.',
  access: 'user',
  input: (t) => ({ project: t.string(projectName), name: t.string(datasetName) }),
  resolve: ({ project, name }, context) =>
    context.change((change) => deleteDataset(change, project, name)).then(() => name),
  payload: deleted('name'),
});
