import { type ChangeSummary, type FileChange, listChanges } from '@slipway/core/datasets/changes';
import {
  describeDataset,
  getDataset,
  getDatasetVersion,
  listDatasets,
  listDatasetVersions,
} from '@slipway/core/datasets/queries';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs, pageArgs } from '../graphql/connection.ts';
import { implement, valueType } from '../graphql/define.ts';
import { toProject, toProjectOf } from '../graphql/guard.ts';
import {
  DatasetType,
  DatasetVersionType,
  JobType,
  ProjectType,
  StepType,
  TreeType,
  UserRefType,
} from '../graphql/refs.ts';

const ChangeKindType = builder.enumType('DatasetChangeKind', {
  description: 'What became of a file.',
  values: enumValues<FileChange['kind']>({
    ADDED: 'It is new.',
    CHANGED: 'It has other bytes.',
    REMOVED: 'It is gone.',
  }),
});

const ChangeConnection = connectionOf(
  valueType<FileChange>('DatasetChange', 'A file that differs from the version before.', (t) => ({
    path: t.exposeString('id', doc('Within the dataset.')),
    kind: t.expose('kind', { type: ChangeKindType, ...doc('How it differs.') }),
    size: t.exposeFloat('size', nullable('Its bytes now.')),
    previousSize: t.exposeFloat('previousSize', nullable('Its bytes before.')),
  })),
);

const SummaryType = valueType<ChangeSummary>(
  'DatasetChangeSummary',
  'How many files differ from the version before.',
  (t) => ({
    previousVersion: t.exposeInt('previousVersion', nullable('The nearest earlier version that has not been deleted.')),
    added: t.exposeInt('added', doc('New files.')),
    changed: t.exposeInt('changed', doc('Files with other bytes.')),
    removed: t.exposeInt('removed', doc('Files that are gone.')),
    unchanged: t.exposeInt('unchanged', doc('Files that the two share.')),
  }),
);

implement(
  DatasetVersionType,
  "One immutable state of a dataset's files.",
  toProjectOf(async ({ datasetId }, load) => (await load.dataset(datasetId)).projectId),
  (t) => ({
    id: t.exposeID('id', doc('Never changes.')),
    dataset: t.field({
      type: DatasetType,
      ...doc('Its dataset.'),
      resolve: (row, _, { load }) => load.dataset(row.datasetId),
    }),
    version: t.exposeInt('version', doc('From 1. A number is never given twice.')),
    uri: t.string({
      description: 'For use as an input. A path may follow.',
      resolve: async ({ datasetId, version }, _, { load }) =>
        `datasets:/${(await load.dataset(datasetId)).name}/${version}`,
    }),
    sourceUri: t.exposeString('sourceUri', nullable('Where its files were from, unless they were uploaded.')),
    description: t.exposeString('description', nullable('What is particular to it.')),
    tree: t.field({
      type: TreeType,
      ...doc('Its files, with their digest and size.'),
      resolve: ({ treeId }, _, { load }) => load.tree(treeId),
    }),
    changeSummary: t.field({
      type: SummaryType,
      ...doc('How it differs from the version before.'),
      resolve: ({ id }, _, { load }) => load.changeSummary(id),
    }),
    changes: t.field({
      type: ChangeConnection,
      description: 'The files that differ, by path.',
      args: pageArgs(t.arg),
      resolve: ({ id }, args, { db }) => listChanges(db, id, args),
    }),
    job: t.field({
      type: JobType,
      ...nullable('The job whose output it is.'),
      resolve: ({ madeById }, _, { load }) => (madeById?.startsWith('job-') ? load.job(madeById) : null),
    }),
    step: t.field({
      type: StepType,
      ...nullable('The step whose output it is.'),
      resolve: ({ madeById }, _, { load }) => (madeById?.startsWith('step-') ? load.step(madeById) : null),
    }),
    createdBy: t.field({
      type: UserRefType,
      ...doc('Who made it.'),
      resolve: ({ createdById }, _, { load }) => load.user(createdById),
    }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was made.') }),
  }),
);

const VersionConnection = connectionOf(DatasetVersionType);

implement(DatasetType, 'Named data, with immutable versions that share their unchanged files.', toProject, (t) => ({
  id: t.exposeID('id', doc('Never changes.')),
  name: t.exposeString('name', doc('Unique in its project.')),
  description: t.exposeString('description', nullable('What it holds.')),
  tags: t.exposeStringList('tags', doc('Words to find it by.')),
  project: t.field({
    type: ProjectType,
    ...doc('Where it belongs.'),
    resolve: ({ projectId }, _, { load }) => load.project(projectId),
  }),
  latestVersion: t.field({
    type: DatasetVersionType,
    ...nullable('The one with the highest number.'),
    resolve: async ({ id }, _, { load }) => (await load.newestDatasetVersion(id))[0],
  }),
  version: t.field({
    type: DatasetVersionType,
    description: 'One version.',
    args: { number: t.arg.int(required('Its number.')) },
    resolve: (dataset, { number }, { db }) => getDatasetVersion(db, dataset, number),
  }),
  versions: t.field({
    type: VersionConnection,
    description: 'Newest first.',
    args: pageArgs(t.arg),
    resolve: ({ id }, args, { db }) => listDatasetVersions(db, id, args),
  }),
  manifest: t.field({
    type: 'JSON',
    description: 'Its manifest, with its newest version.',
    async resolve(dataset, _, { load }) {
      const [newest] = await load.newestDatasetVersion(dataset.id);
      return describeDataset(dataset, (await load.project(dataset.projectId)).name, newest);
    },
  }),
  createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was made.') }),
  updatedAt: t.expose('updatedAt', { type: 'DateTime', ...doc('When it or its versions last changed.') }),
}));

const DatasetConnection = connectionOf(DatasetType);

builder.objectFields(ProjectType, (t) => ({
  dataset: t.field({
    type: DatasetType,
    description: 'One dataset.',
    args: { name: t.arg.string(required('Its name.')) },
    resolve: ({ id }, { name }, { db }) => getDataset(db, id, name),
  }),
  datasets: t.field({
    type: DatasetConnection,
    description: 'Its datasets.',
    args: { ...listArgs(t.arg), tag: t.arg.string(doc('Only those that have this tag.')) },
    resolve: ({ id }, args, { db }) => listDatasets(db, id, args),
  }),
}));
