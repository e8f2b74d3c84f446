import {
  allPages,
  graphql,
  hasCode,
  type LogLine,
  type ResultOf,
  type SlipwayClient,
  type VariablesOf,
} from '@slipway/client';
import { formatBytes, quote, SlipwayError } from '@slipway/specs';
import type { Session } from '../session.ts';
import { age, duration, shorten, table } from '../terminal/table.ts';
import { printable } from '../terminal/text.ts';
import { firedBy, firedColumns } from './fired.ts';
import { among, defineKind, type Filter, PAGE_SIZE, statusReporter } from './kind.ts';

const JobFields = graphql(`
  fragment JobFields on Job {
    id name state reason message exitCode project { name } commandLine image instanceType
    priority queuePosition isBorrowing volumes
    outputs { name uri type tree { size fileCount digest } } outputsExpiredAt
    workload { id attempts { number admittedAt startedAt finishedAt reason message } }
    logicalTime firing { parameterSet trigger { name } }
    rerunOf { id } createdBy { username } createdAt admittedAt startedAt finishedAt manifest
  }
`);
const GetJob = graphql('query GetJob($id: ID!) { job(id: $id) { ...JobFields } }', [JobFields]);
const ListJobs = graphql(
  `query ListJobs(
    $project: String!, $first: Int!, $after: String, $search: String, $states: [WorkloadState!], $trigger: String
  ) {
    project(name: $project) {
      jobs(first: $first, after: $after, search: $search, states: $states, trigger: $trigger) {
        nodes { ...JobFields } pageInfo { hasNextPage endCursor }
      }
    }
  }`,
  [JobFields],
);
const JobNames = graphql(`
  query JobNames($project: String!, $after: String, $search: String!) {
    project(name: $project) {
      jobs(first: 200, after: $after, search: $search) { nodes { id name } pageInfo { hasNextPage endCursor } }
    }
  }
`);
const WatchJob = graphql('subscription WatchJob($id: ID!) { job(id: $id) { state message queuePosition } }');
const Submit = graphql(
  'mutation SubmitJob($input: SubmitJobInput!) { submitJob(input: $input) { job { ...JobFields } } }',
  [JobFields],
);
const Rerun = graphql('mutation RerunJob($id: ID!) { rerunJob(input: { id: $id }) { job { ...JobFields } } }', [
  JobFields,
]);
const Cancel = graphql('mutation CancelJob($id: ID!) { cancelJob(input: { id: $id }) { job { ...JobFields } } }', [
  JobFields,
]);
const Delete = graphql('mutation DeleteJob($id: ID!) { deleteJob(input: { id: $id }) { id } }');

const LIVE_STATES = ['WAITING', 'STARTING', 'RUNNING', 'STOPPING'] as const;
const STATES = [...LIVE_STATES, 'SUCCEEDED', 'FAILED', 'CANCELLED'] as const;

function flatten({ project, outputs, workload, rerunOf, firing, createdBy, ...job }: ResultOf<typeof JobFields>) {
  return {
    ...job,
    project: project.name,
    createdBy: createdBy.username,
    rerunOf: rerunOf?.id ?? null,
    ...firedBy(firing),
    outputs: outputs.map(({ tree, ...output }) => ({ ...output, ...tree })),
    workload: workload.id,
    attempts: workload.attempts,
  };
}
export type Job = ReturnType<typeof flatten>;

export async function getJob(client: SlipwayClient, id: string): Promise<Job> {
  return flatten((await client.request(GetJob, { id })).job);
}

/** A job by its id, or the project's newest job of that name. */
export async function findJob({ client, project }: Session, idOrName: string): Promise<Job> {
  try {
    return await getJob(client, idOrName);
  } catch (error) {
    if (!hasCode(error, 'NOT_FOUND')) throw error;
    const found = await allPages(async (after) => {
      return (await client.request(JobNames, { project, after, search: idOrName })).project.jobs;
    });
    const newest = found.find(({ name }) => name === idOrName);
    if (newest) return getJob(client, newest.id);
    throw new SlipwayError('NOT_FOUND', `There is no job ${quote(idOrName)}. List them with "slipway get jobs".`);
  }
}

export async function submitJob(client: SlipwayClient, input: VariablesOf<typeof Submit>['input']): Promise<Job> {
  return flatten((await client.request(Submit, { input })).submitJob.job);
}

export async function rerunJob(client: SlipwayClient, id: string): Promise<Job> {
  return flatten((await client.request(Rerun, { id })).rerunJob.job);
}

export async function cancelJob(client: SlipwayClient, id: string): Promise<Job> {
  return flatten((await client.request(Cancel, { id })).cancelJob.job);
}

function messageOf({ message, queuePosition }: Pick<Job, 'message' | 'queuePosition'>): string | null {
  return queuePosition ? `${message} It is number ${queuePosition} in its group's queue.` : message;
}

interface FollowOptions {
  onLine?: (line: LogLine) => void;
  onStatus: (line: string) => void;
  signal?: AbortSignal;
}

/** Reports a job's progress until it has ended, and returns it as it ended. */
export async function followJob(client: SlipwayClient, job: Job, options: FollowOptions): Promise<Job> {
  const { onLine, onStatus, signal } = options;
  const report = statusReporter(onStatus);
  async function followState(): Promise<void> {
    for await (const { job: status } of client.subscribe(WatchJob, { id: job.id }, { signal })) {
      if (LIVE_STATES.some((state) => state === status.state)) report({ ...status, message: messageOf(status) });
    }
  }
  async function followLog(): Promise<void> {
    if (onLine) for await (const { lines } of client.followLog(job.workload, { signal })) lines.forEach(onLine);
  }
  await Promise.all([followState(), followLog()]);
  signal?.throwIfAborted();
  return getJob(client, job.id);
}

export function describeOutputs({ outputs }: Job): string {
  return table(outputs, {
    OUTPUT: ({ name }) => name,
    FILES: ({ fileCount }) => fileCount,
    SIZE: ({ size }) => formatBytes(size),
    URI: ({ uri }) => uri,
  });
}

export async function listJobs({ client, project }: Session, { search, states, trigger }: Filter): Promise<Job[]> {
  const filter = { project, first: PAGE_SIZE, search, trigger, states: among(STATES, states) };
  return (await allPages(async (after) => (await client.request(ListJobs, { ...filter, after })).project.jobs)).map(
    flatten,
  );
}

export const jobs = defineKind<Job>({
  name: 'job',
  inProject: true,
  states: STATES,
  firstStep: 'slipway job run --source . -- python train.py',
  columns: {
    ID: ({ id }) => id,
    NAME: ({ name }) => name,
    STATE: ({ state }) => state,
    REASON: ({ reason }) => reason,
    DURATION: ({ startedAt, finishedAt }) => duration(startedAt, finishedAt),
    AGE: ({ createdAt }) => age(createdAt),
    COMMAND: ({ commandLine }) => shorten(commandLine),
  },
  byTrigger: true,
  columnsByTrigger: firedColumns,
  list: listJobs,
  get: findJob,
  details: (job) =>
    [printable(messageOf(job) ?? ''), job.outputs.length > 0 ? describeOutputs(job) : ''].filter(Boolean),
  // Only by id: which job a name means changes with every run.
  remove: ({ client }, id) => client.request(Delete, { id }),
});
