/** Lineage as fields of the things themselves, in both directions. */
import { listConsumers } from '@slipway/core/lineage/consumers';
import { MOST_REACHED } from '@slipway/core/lineage/reach';
import type { Page } from '@slipway/core/paging';
import type { Prisma, Tree, Workload } from '@slipway/db';
import { RevisionType } from '../deployments/revisions.ts';
import { builder, doc, nullable } from '../graphql/builder.ts';
import { pageArgs } from '../graphql/connection.ts';
import type { Fields } from '../graphql/define.ts';
import type { Loaders } from '../graphql/loaders.ts';
import {
  DatasetVersionType,
  ExperimentRunType,
  JobType,
  ModelVersionType,
  StepType,
  TreeType,
} from '../graphql/refs.ts';
import { JobConnection } from '../jobs/schema.ts';
import { StepConnection } from '../runs/steps.ts';

async function pageAs<Row>(found: Promise<Page<Workload>>, load: (id: string) => Promise<Row>): Promise<Page<Row>> {
  const page = await found;
  return {
    ...page,
    edges: await Promise.all(page.edges.map(async ({ cursor, node }) => ({ cursor, node: await load(node.id) }))),
  };
}

function consumerFields<Row extends { id: string }>(
  how: string,
  mountOf: (id: string) => Prisma.MountWhereInput,
): Fields<Row> {
  return (t) => ({
    usedByJobs: t.field({
      type: JobConnection,
      description: `The jobs that had it as ${how}, newest first.`,
      args: pageArgs(t.arg),
      resolve: ({ id }, args, { db, load }) => pageAs(listConsumers(db, 'JOB', mountOf(id), args), load.job),
    }),
    usedBySteps: t.field({
      type: StepConnection,
      description: `The steps that executed with it as ${how}, newest first.`,
      args: pageArgs(t.arg),
      resolve: ({ id }, args, { db, load }) => pageAs(listConsumers(db, 'STEP', mountOf(id), args), load.step),
    }),
  });
}

/** `workloadOf` gives the id of the command that really ran. */
function taskFields<Row>(workloadOf: (row: Row) => string): Fields<Row> {
  return (t) => ({
    inputDatasetVersions: t.field({
      type: [DatasetVersionType],
      description: 'Those that its command was given, whole or in part.',
      resolve: (row, _, { load }) => load.inputDatasets(workloadOf(row)),
    }),
    inputModelVersions: t.field({
      type: [ModelVersionType],
      description: 'Those that its command was given.',
      resolve: (row, _, { load }) => load.inputModels(workloadOf(row)),
    }),
    datasetVersions: t.field({
      type: [DatasetVersionType],
      description: 'Those made from its outputs.',
      resolve: (row, _, { load }) => load.datasetVersionsMadeBy(workloadOf(row)),
    }),
  });
}

async function codeOf(workloadId: string | null, load: Loaders): Promise<Tree | null> {
  const source = workloadId && (await load.mounts(workloadId)).find(({ role }) => role === 'SOURCE');
  return source ? load.tree(source.treeId) : null;
}

const asInput = (originId: string): Prisma.MountWhereInput => ({ role: 'INPUT', originId });

builder.objectFields(DatasetVersionType, consumerFields('an input', asInput));
builder.objectFields(ModelVersionType, consumerFields('an input', asInput));
builder.objectFields(
  TreeType,
  consumerFields('their source', (treeId) => ({ role: 'SOURCE', treeId })),
);
builder.objectFields(
  JobType,
  taskFields(({ id }) => id),
);
builder.objectFields(
  StepType,
  taskFields(({ id, reusedFromId }) => reusedFromId ?? id),
);

builder.objectField(DatasetVersionType, 'modelVersions', (t) =>
  t.field({
    type: [ModelVersionType],
    description: `The newest ${MOST_REACHED} that came of it, over any number of jobs and steps.`,
    resolve: ({ id }, _, { load }) => load.modelsAhead(id),
  }),
);

builder.objectFields(ModelVersionType, (t) => ({
  datasetVersions: t.field({
    type: [DatasetVersionType],
    description: `The newest ${MOST_REACHED} that it came of, over any number of jobs and steps.`,
    resolve: ({ id }, _, { load }) => load.datasetsBehind(id),
  }),
  code: t.field({
    type: TreeType,
    ...nullable('The source of the job or step that made it.'),
    resolve: ({ madeById }, _, { load }) => codeOf(madeById, load),
  }),
  experimentRun: t.field({
    type: ExperimentRunType,
    ...nullable('Where it was logged.'),
    resolve: ({ experimentRunId }, _, { load }) => (experimentRunId ? load.experimentRun(experimentRunId) : null),
  }),
  revisions: t.field({
    type: [RevisionType],
    description: `The newest ${MOST_REACHED} that have had it.`,
    resolve: async ({ id }, _, { load }) => (await load.revisionsOfVersion(id)).slice(0, MOST_REACHED),
  }),
}));

builder.objectFields(StepType, (t) => ({
  source: t.field({
    type: TreeType,
    ...nullable("What its command's working folder started with. For reused results, that of the step that made them."),
    resolve: ({ id, reusedFromId }, _, { load }) => codeOf(reusedFromId ?? id, load),
  }),
  modelVersions: t.field({
    type: [ModelVersionType],
    ...doc('Those registered from its outputs.'),
    resolve: ({ id, reusedFromId }, _, { load }) => load.versionsMadeBy(reusedFromId ?? id),
  }),
}));
