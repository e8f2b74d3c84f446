import { allPages, graphql } from '@slipway/client';
import { formatBytes } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { workloadOfDeployment } from '../kinds/deployments.ts';
import { findJob } from '../kinds/jobs.ts';
import { PAGE_SIZE } from '../kinds/kind.ts';
import { isIdOf } from '../pipelines/steps.ts';
import type { Session } from '../session.ts';
import { age, table } from '../terminal/table.ts';
import { say } from '../terminal/text.ts';

const GroupOf = graphql('query GroupOf($project: String!) { project(name: $project) { group { name } } }');
const Queue = graphql(`
  query Queue($first: Int!, $after: String, $group: String, $admitted: Boolean) {
    queue(first: $first, after: $after, group: $group, admitted: $admitted) {
      nodes {
        id kind name state reason message priority queuePosition isBorrowing createdAt
        totalResources { cpu memory gpu } run { id } createdBy { username } project { name group { name } }
      }
      pageInfo { hasNextPage endCursor }
    }
  }
`);
const Capacity = graphql(`
  query Capacity {
    capacity { machines { count measuredAt resources { cpu memory gpu } } limit { cpu memory gpu } reserved { cpu memory gpu } }
  }
`);
const Samples = graphql(`
  query Samples($id: ID!) {
    workload(id: $id) { resources { cpu memory gpu } samples { time replica cpu memory gpu gpuMemory gpuMemoryTotal } }
  }
`);

function describeWork({ id, kind, name, run }: { id: string; kind: string; name: string; run: string | null }): string {
  // A step's workload is called <pipeline>/<step>.
  if (run) return `${run}/${name.split('/').at(-1)}`;
  return kind === 'JOB' ? id : `deployment/${name}`;
}

async function queue(
  { client, project, output }: Session,
  flags: { group?: string; allGroups?: boolean },
): Promise<void> {
  const group = flags.allGroups
    ? null
    : (flags.group ?? (await client.request(GroupOf, { project })).project.group.name);
  const load = (admitted: boolean) =>
    allPages(async (after) => (await client.request(Queue, { first: PAGE_SIZE, after, group, admitted })).queue);
  const rows = [...(await load(true)), ...(await load(false))].map(({ project: place, createdBy, run, ...row }) => ({
    ...row,
    group: place.group.name,
    project: place.name,
    createdBy: createdBy.username,
    run: run?.id ?? null,
  }));
  const text = table(rows, {
    PLACE: (row) => row.queuePosition,
    GROUP: (row) => row.group,
    WORK: describeWork,
    USER: (row) => row.createdBy,
    STATE: (row) => row.state,
    REASON: (row) => row.reason ?? (row.isBorrowing ? 'BORROWING' : null),
    PRIORITY: (row) => row.priority.toLowerCase(),
    CPU: (row) => row.totalResources.cpu,
    MEMORY: (row) => formatBytes(row.totalResources.memory),
    GPU: (row) => row.totalResources.gpu,
    AGE: (row) => age(row.createdAt),
  });
  output.result(rows, rows.length > 0 ? text : '');
  if (rows.length === 0 && !output.format) say(`Nothing runs or waits${group ? ` in group ${group}` : ''}.`);
}

async function capacity({ client, output }: Session): Promise<void> {
  const found = (await client.request(Capacity)).capacity;
  const show = (resource: 'cpu' | 'memory' | 'gpu', amount: number | null | undefined) =>
    amount && resource === 'memory' ? formatBytes(amount) : amount;
  output.result(
    found,
    table(['cpu', 'memory', 'gpu'] as const, {
      RESOURCE: (resource) => resource,
      RESERVED: (resource) => show(resource, found.reserved[resource]),
      LIMIT: (resource) => show(resource, found.limit[resource]) ?? 'unlimited',
      MACHINES: (resource) => show(resource, found.machines?.resources[resource]),
    }),
  );
}

async function top(session: Session, target: string): Promise<void> {
  const { client, output } = session;
  const [, name] = /^deployment\/(.*)/.exec(target) ?? [];
  const id = name
    ? await workloadOfDeployment(session, name)
    : isIdOf('step', target)
      ? target
      : (await findJob(session, target.replace(/^job\//, ''))).workload;
  const { resources: limits, samples } = (await client.request(Samples, { id })).workload;
  const text = table(samples.slice(-20), {
    TIME: ({ time }) => time,
    ...(name && { REPLICA: ({ replica }) => replica }),
    CPU: ({ cpu }) => `${cpu.toFixed(2)}/${limits.cpu}`,
    MEMORY: ({ memory }) => `${formatBytes(memory)}/${formatBytes(limits.memory)}`,
    GPU: ({ gpu }) => (gpu === null ? null : `${gpu.toFixed(2)}/${limits.gpu}`),
  });
  output.result({ limits, samples }, samples.length > 0 ? text : '');
  if (samples.length === 0 && !output.format)
    say('Nothing was measured yet. The first sample is taken a second after the start.');
}

export function addQueue(program: Command): void {
  program
    .command('queue')
    .description("show what holds a group's quota, and what waits for it")
    .option('--group <name>', "which group (default: the project's)")
    .option('-A, --all-groups', 'every group, for administrators')
    .action(action(queue));
  program.command('capacity').description('show what the platform has, and what is reserved').action(action(capacity));
  program
    .command('top')
    .description('show what a job, a step or a deployment really uses, against its limits')
    .argument('<target>', "a job, a step's id, or deployment/<name>")
    .action(action(top));
}
