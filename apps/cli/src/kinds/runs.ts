import { allPages, graphql, hasCode, type ResultOf, type SlipwayClient, type VariablesOf } from '@slipway/client';
import { quote, SlipwayError } from '@slipway/specs';
import { describeSteps, flattenStep, type Step, StepFields } from '../pipelines/steps.ts';
import type { Session } from '../session.ts';
import { age, duration, moment, shorten, table } from '../terminal/table.ts';
import { printable } from '../terminal/text.ts';
import { firedBy, firedColumns } from './fired.ts';
import { type Job, listJobs } from './jobs.ts';
import { among, defineKind, type Filter, PAGE_SIZE } from './kind.ts';

const RunFields = graphql(`
  fragment RunFields on Run {
    id name state reason message project { name } revision params logicalTime firing { parameterSet trigger { name } }
    parent { id } caller { run { id } } createdBy { username } createdAt finishedAt
  }
`);
const WholeRun = graphql('fragment WholeRun on Run { ...RunFields steps { ...StepFields } manifest }', [
  RunFields,
  StepFields,
]);
const GetRun = graphql('query GetRun($id: ID!) { run(id: $id) { ...WholeRun } }', [WholeRun]);
const ListRuns = graphql(
  `query ListRuns(
    $project: String!, $first: Int!, $after: String,
    $search: String, $states: [RunState!], $pipeline: String, $createdBy: String, $trigger: String
  ) {
    project(name: $project) {
      runs(
        first: $first, after: $after,
        search: $search, states: $states, pipeline: $pipeline, createdBy: $createdBy, trigger: $trigger
      ) {
        nodes { ...RunFields } pageInfo { hasNextPage endCursor }
      }
    }
  }`,
  [RunFields],
);
const Start = graphql('mutation StartRun($input: StartRunInput!) { startRun(input: $input) { run { ...WholeRun } } }', [
  WholeRun,
]);
const Cancel = graphql('mutation CancelRun($id: ID!) { cancelRun(input: { id: $id }) { run { ...WholeRun } } }', [
  WholeRun,
]);
const Delete = graphql('mutation DeleteRun($id: ID!) { deleteRun(input: { id: $id }) { id } }');

const STATES = ['RUNNING', 'STOPPING', 'SUCCEEDED', 'FAILED', 'CANCELLED'] as const;

export type RunRequest = VariablesOf<typeof Start>['input'];

function flatten({ project, parent, caller, firing, createdBy, ...run }: ResultOf<typeof RunFields>) {
  return {
    ...run,
    project: project.name,
    resumes: parent?.id ?? null,
    calledBy: caller?.run.id ?? null,
    ...firedBy(firing),
    createdBy: createdBy.username,
  };
}
type ListedRun = ReturnType<typeof flatten>;
export type Run = ListedRun & { steps: Step[]; manifest: unknown };

function flattenWhole({ steps, manifest, ...run }: ResultOf<typeof WholeRun>): Run {
  return { ...flatten(run), steps: steps.map(flattenStep), manifest };
}

export async function getRun(client: SlipwayClient, id: string): Promise<Run> {
  return flattenWhole((await client.request(GetRun, { id })).run);
}

/** A run by its id, or the project's newest run of the pipeline with that name. */
export async function findRun({ client, project }: Session, idOrName: string): Promise<Run> {
  try {
    return await getRun(client, idOrName);
  } catch (error) {
    if (!hasCode(error, 'NOT_FOUND')) throw error;
    const [newest] = (await client.request(ListRuns, { project, first: 1, pipeline: idOrName })).project.runs.nodes;
    if (newest) return getRun(client, newest.id);
    throw new SlipwayError('NOT_FOUND', `There is no run ${quote(idOrName)}. List them with "slipway get runs".`);
  }
}

export async function startRun(client: SlipwayClient, input: RunRequest): Promise<Run> {
  return flattenWhole((await client.request(Start, { input })).startRun.run);
}

export async function cancelRun(client: SlipwayClient, id: string): Promise<Run> {
  return flattenWhole((await client.request(Cancel, { id })).cancelRun.run);
}

/** A run has no state for waiting: it is RUNNING while its steps wait. */
function asRun(job: Job): ListedRun {
  const { id, name, reason, message, project, logicalTime, trigger, parameterSet, createdBy } = job;
  const state = job.state === 'WAITING' || job.state === 'STARTING' ? 'RUNNING' : job.state;
  const head = { id, name, state, reason, message, project, revision: null, params: {}, logicalTime };
  const origin = { resumes: null, calledBy: null, trigger, parameterSet, createdBy };
  return { ...head, ...origin, createdAt: job.createdAt, finishedAt: job.finishedAt };
}

/** Of a trigger, also the jobs that it submitted: a rerun may have both. */
async function list(session: Session, filter: Filter): Promise<ListedRun[]> {
  const { search, states, pipeline, createdBy, trigger } = filter;
  const found = await listRuns(session, filter);
  if (!trigger || pipeline) return found;
  const jobs = (await listJobs(session, { search, trigger }))
    .map(asRun)
    .filter((job) => (!states || states.includes(job.state)) && (!createdBy || job.createdBy === createdBy));
  return [...found, ...jobs].sort((a, b) => Date.parse(b.createdAt) - Date.parse(a.createdAt));
}

async function listRuns({ client, project }: Session, { search, states, pipeline, createdBy, trigger }: Filter) {
  const filter = { project, first: PAGE_SIZE, search, states: among(STATES, states), pipeline, createdBy, trigger };
  const found = await allPages(async (after) => (await client.request(ListRuns, { ...filter, after })).project.runs);
  return found.map(flatten);
}

function details(run: ListedRun & { steps?: Step[] }): string[] {
  const { message, resumes, calledBy, trigger, params, steps = [] } = run;
  const notes = [
    message,
    trigger && `The trigger ${trigger} started it.`,
    resumes && `It resumes ${resumes}.`,
    calledBy && `It was called by ${calledBy}.`,
  ];
  const values = Object.entries(params as Record<string, unknown>);
  const columns = {
    PARAMETER: ([name]: [string, unknown]) => name,
    VALUE: ([, value]: [string, unknown]) => shorten(JSON.stringify(value)),
  };
  return [
    printable(notes.filter(Boolean).join('\n')),
    values.length > 0 ? table(values, columns) : '',
    describeSteps(steps),
  ].filter(Boolean);
}

export const runs = defineKind<ListedRun>({
  name: 'run',
  inProject: true,
  states: STATES,
  firstStep: 'slipway pipeline run pipeline.yaml',
  columns: {
    ID: ({ id }) => id,
    PIPELINE: ({ name }) => name,
    REVISION: ({ revision }) => revision,
    STATE: ({ state }) => state,
    REASON: ({ reason }) => reason,
    TIME: ({ logicalTime }) => moment(logicalTime),
    DURATION: ({ createdAt, finishedAt }) => duration(createdAt, finishedAt),
    AGE: ({ createdAt }) => age(createdAt),
  },
  byTrigger: true,
  columnsByTrigger: firedColumns,
  list,
  get: findRun,
  details,
  // Only by id: which run a name means changes with every run.
  remove: ({ client }, id) => client.request(Delete, { id }),
});
