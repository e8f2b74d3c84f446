import { allPages, graphql, type ResultOf } from '@slipway/client';
import { labelOf } from '../pipelines/steps.ts';
import type { Session } from '../session.ts';
import { describeFacts, describePairs, inOneLine, metricsOf, recordOf } from '../terminal/pairs.ts';
import { age, type Columns, duration, shorten } from '../terminal/table.ts';
import { among, defineKind, type Filter, PAGE_SIZE } from './kind.ts';

const RunFields = graphql(`
  fragment ExperimentRunFields on ExperimentRun {
    id name state project { name } experiment { name } parentId
    params { key value } metrics { key value text } tags { key value }
    job { id } step { name index run { id } } createdBy { username } startedAt finishedAt deletedAt
  }
`);
const ListRuns = graphql(
  `query ListExperimentRuns(
    $project: String!, $first: Int!, $after: String, $search: String, $states: [ExperimentRunState!],
    $experiment: String, $filter: String, $orderBy: [String!], $deleted: Boolean
  ) {
    project(name: $project) {
      experimentRuns(
        first: $first, after: $after, search: $search, states: $states,
        experiment: $experiment, filter: $filter, orderBy: $orderBy, deleted: $deleted
      ) { nodes { ...ExperimentRunFields } pageInfo { hasNextPage endCursor } }
    }
  }`,
  [RunFields],
);
const GetRun = graphql(
  `query GetExperimentRun($id: ID!) {
    experimentRun(id: $id) { ...ExperimentRunFields loggedModels { uri } modelVersions { uri } }
  }`,
  [RunFields],
);
const Delete = graphql(`
  mutation DeleteExperimentRuns($input: DeleteExperimentRunsInput!) { deleteExperimentRuns(input: $input) { ids } }
`);
const Restore = graphql(`
  mutation RestoreExperimentRuns($input: RestoreExperimentRunsInput!) { restoreExperimentRuns(input: $input) { ids } }
`);

const STATES = ['SCHEDULED', 'RUNNING', 'FINISHED', 'FAILED', 'KILLED'] as const;

function flatten({ project, experiment, job, step, createdBy, ...run }: ResultOf<typeof RunFields>) {
  return {
    ...run,
    project: project.name,
    experiment: experiment.name,
    params: recordOf(run.params),
    metrics: metricsOf(run.metrics),
    tags: recordOf(run.tags),
    job: job?.id ?? null,
    run: step?.run.id ?? null,
    step: step && labelOf(step),
    createdBy: createdBy?.username ?? null,
  };
}
type ExperimentRun = ReturnType<typeof flatten> & { loggedModels?: string[]; modelVersions?: string[] };

async function list({ client, project }: Session, wanted: Filter): Promise<ExperimentRun[]> {
  const { search, experiment, filter, orderBy, deleted, limit = Infinity } = wanted;
  const variables = { project, search, experiment, filter, orderBy, deleted, states: among(STATES, wanted.states) };
  let left = limit;
  const runs = await allPages(async (after) => {
    const first = Math.min(left, PAGE_SIZE);
    const { nodes, pageInfo } = (await client.request(ListRuns, { ...variables, first, after })).project.experimentRuns;
    left -= nodes.length;
    return { nodes, pageInfo: { ...pageInfo, hasNextPage: pageInfo.hasNextPage && left > 0 } };
  });
  return runs.map(flatten);
}

async function get({ client }: Session, id: string): Promise<ExperimentRun> {
  const { loggedModels, modelVersions, ...run } = (await client.request(GetRun, { id })).experimentRun;
  const uris = (things: { uri: string }[]): string[] => things.map(({ uri }) => uri);
  return { ...flatten(run), loggedModels: uris(loggedModels), modelVersions: uris(modelVersions) };
}

function details(run: ExperimentRun): string[] {
  const facts = describeFacts({
    'Made by': run.run ? `${run.run}/${run.step}` : run.job,
    'Nested in': run.parentId,
    'Logged models': run.loggedModels?.join(', '),
    'Registered as': run.modelVersions?.join(', '),
    Deleted: run.deletedAt && `${age(run.deletedAt)} ago. Bring it back with: slipway restore experiment-run ${run.id}`,
  });
  const pairs = [
    describePairs('METRIC', run.metrics),
    describePairs('PARAM', run.params),
    describePairs('TAG', run.tags),
  ];
  return [facts, ...pairs].filter(Boolean);
}

const columns: Columns<ExperimentRun> = {
  ID: ({ id }) => id,
  NAME: ({ name }) => shorten(name, 40),
  EXPERIMENT: ({ experiment }) => shorten(experiment, 40),
  STATE: ({ state }) => state,
  DURATION: ({ startedAt, finishedAt }) => duration(startedAt, finishedAt),
  AGE: ({ startedAt }) => age(startedAt),
};

export const experimentRuns = defineKind<ExperimentRun>({
  name: 'experiment-run',
  inProject: true,
  states: STATES,
  firstStep: 'eval "$(slipway mlflow env)", and then run a script that uses MLflow',
  columns,
  listColumns: (runs, { filter = '', orderBy = [] }) => {
    const asked = [filter, ...orderBy].join(' ');
    // Autologging records dozens of each. What was asked about comes first, then what tells the runs apart.
    const summary = (part: 'metrics' | 'params') => {
      const [first] = runs;
      const keys = [...new Set(runs.flatMap((run) => Object.keys(run[part])))];
      const rank = (key: string): number =>
        asked.includes(key) ? 0 : runs.some((run) => run[part][key] !== first?.[part][key]) ? 1 : 2;
      const ranks = new Map(keys.map((key) => [key, rank(key)]));
      const order = ([a]: [string, unknown], [b]: [string, unknown]): number =>
        (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0);
      return (run: ExperimentRun) => shorten(inOneLine(Object.entries(run[part]).sort(order)));
    };
    return { ...columns, METRICS: summary('metrics'), PARAMS: summary('params') };
  },
  list,
  get,
  details,
  remove: ({ client, project }, id) => client.request(Delete, { input: { project, ids: [id] } }),
  restore: ({ client, project }, id) => client.request(Restore, { input: { project, ids: [id] } }),
});
