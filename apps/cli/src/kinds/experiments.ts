import { allPages, graphql, type ResultOf } from '@slipway/client';
import { describePairs, recordOf } from '../terminal/pairs.ts';
import { age } from '../terminal/table.ts';
import { printable, shellQuote } from '../terminal/text.ts';
import { defineKind, PAGE_SIZE } from './kind.ts';

const ExperimentFields = graphql(`
  fragment ExperimentFields on Experiment { id mlflowId name runCount lastRunAt tags { key value } createdAt deletedAt }
`);
const ListExperiments = graphql(
  `query ListExperiments($project: String!, $first: Int!, $after: String, $search: String, $deleted: Boolean) {
    project(name: $project) {
      experiments(
        first: $first, after: $after, search: $search, deleted: $deleted, sort: { field: NAME, direction: ASC }
      ) {
        nodes { ...ExperimentFields } pageInfo { hasNextPage endCursor }
      }
    }
  }`,
  [ExperimentFields],
);
const GetExperiment = graphql(
  `query GetExperiment($project: String!, $name: String!) {
    project(name: $project) { experiment(name: $name) { ...ExperimentFields metricKeys paramKeys } }
  }`,
  [ExperimentFields],
);
const Delete = graphql(`
  mutation DeleteExperiment($input: DeleteExperimentInput!) { deleteExperiment(input: $input) { name } }
`);
const Restore = graphql(`
  mutation RestoreExperiment($input: RestoreExperimentInput!) { restoreExperiment(input: $input) { name } }
`);

const flatten = ({ tags, ...experiment }: ResultOf<typeof ExperimentFields>) => ({
  ...experiment,
  tags: recordOf(tags),
});
type Experiment = ReturnType<typeof flatten> & { metricKeys?: string[]; paramKeys?: string[] };

function details({ name, deletedAt, tags, metricKeys = [], paramKeys = [] }: Experiment): string[] {
  const next = deletedAt
    ? `It was deleted. Bring it back with: slipway restore experiment ${shellQuote(name)}`
    : `Its runs: slipway get experiment-runs --experiment ${shellQuote(name)}`;
  return [
    describePairs('TAG', tags),
    metricKeys.length > 0 ? printable(`Metrics: ${metricKeys.join(', ')}`) : '',
    paramKeys.length > 0 ? printable(`Parameters: ${paramKeys.join(', ')}`) : '',
    printable(next),
  ].filter(Boolean);
}

export const experiments = defineKind<Experiment>({
  name: 'experiment',
  inProject: true,
  firstStep: 'eval "$(slipway mlflow env)", and then run a script that uses MLflow',
  columns: {
    NAME: ({ name }) => name,
    RUNS: ({ runCount }) => runCount,
    'LAST-RUN': ({ lastRunAt }) => lastRunAt && age(lastRunAt),
    AGE: ({ createdAt }) => age(createdAt),
  },
  async list({ client, project }, { search, deleted }) {
    const filter = { project, first: PAGE_SIZE, search, deleted };
    const page = async (after: string | null) =>
      (await client.request(ListExperiments, { ...filter, after })).project.experiments;
    return (await allPages(page)).map(flatten);
  },
  get: async ({ client, project }, name) =>
    flatten((await client.request(GetExperiment, { project, name })).project.experiment),
  details,
  remove: ({ client, project }, name) => client.request(Delete, { input: { project, name } }),
  restore: ({ client, project }, name) => client.request(Restore, { input: { project, name } }),
});
