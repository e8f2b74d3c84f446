import { allPages, graphql, type ResultOf, type SlipwayClient, SlipwayError } from '@slipway/client';
import type { Session } from '../session.ts';
import { age, table } from '../terminal/table.ts';
import { printable } from '../terminal/text.ts';
import { defineKind, type Filter, PAGE_SIZE, statusReporter } from './kind.ts';

const DeploymentFields = graphql(`
  fragment DeploymentFields on Deployment {
    id name state reason message project { name } url grpcAddress readyReplicas wantedReplicas follows followProblem
    revision {
      number modelUri digest runtime protocol instanceType memoryBudget
      environment { mismatches { name wanted installed source reason } }
      server { name } workload { id replicas { name ready restarts message } }
    }
    servingRevision { number } endpoint { access } replicas { min } createdAt updatedAt manifest
  }
`);
const GetDeployment = graphql(
  `query GetDeployment($project: String!, $name: String!) {
    project(name: $project) { deployment(name: $name) { ...DeploymentFields device } }
  }`,
  [DeploymentFields],
);
const ListDeployments = graphql(
  `query ListDeployments($project: String!, $first: Int!, $after: String, $search: String, $states: [DeploymentState!]) {
    project(name: $project) {
      deployments(first: $first, after: $after, search: $search, states: $states, sort: { field: NAME, direction: ASC }) {
        nodes { ...DeploymentFields } pageInfo { hasNextPage endCursor }
      }
    }
  }`,
  [DeploymentFields],
);
const WatchDeployment = graphql(
  `subscription WatchDeployment($project: String!, $name: String!) {
    deployment(project: $project, name: $name) { ...DeploymentFields }
  }`,
  [DeploymentFields],
);
const RevisionWorkload = graphql(`
  query RevisionWorkload($project: String!, $name: String!, $number: Int!) {
    project(name: $project) {
      deployment(name: $name) { numberedRevision(number: $number) { workload { id } server { name } } }
    }
  }
`);
const Delete = graphql(`
  mutation DeleteDeployment($input: DeleteDeploymentInput!) { deleteDeployment(input: $input) { name } }
`);

const SETTLED_STATES = ['READY', 'IDLE', 'STOPPED', 'FAILED'] as const;
const STATES = [...SETTLED_STATES, 'WAITING', 'STARTING', 'UPDATING', 'STOPPING'] as const;

function flatten({ project, revision, servingRevision, endpoint, ...deployment }: ResultOf<typeof DeploymentFields>) {
  const { number, workload, server, environment, ...served } = revision;
  return {
    ...deployment,
    project: project.name,
    revision: number,
    servingRevision: servingRevision?.number ?? null,
    ...served,
    server: server?.name ?? null,
    access: endpoint.access,
    minReplicas: deployment.replicas.min,
    mismatches: environment?.mismatches ?? [],
    workload: workload?.id ?? null,
    replicas: workload?.replicas ?? [],
  };
}
/** Only one that was fetched by name has its `device`, which takes a call to its server. */
export type Deployment = ReturnType<typeof flatten> & { device?: string | null };

export async function getDeployment(client: SlipwayClient, project: string, name: string): Promise<Deployment> {
  return flatten((await client.request(GetDeployment, { project, name })).project.deployment);
}

/** The commands that a deployment waits for, if any. */
export function nextStepOf({ name, project, state, reason }: Deployment): string | null {
  const target = `${name} -p ${project}`;
  if (reason === 'PAUSED')
    return `Go on with "slipway rollout promote ${target}", or back with "slipway rollout undo ${target}".`;
  const isStuck = state === 'UPDATING' && (reason === 'QUOTA' || reason === 'CAPACITY');
  return isStuck ? `To end the old replicas first: slipway configure ${target} --strategy recreate` : null;
}

/** A ready one may have replicas still to come, unless a reason says why they do not. */
function isSettled({ state, reason, readyReplicas, minReplicas, server }: Deployment): boolean {
  const isGrowing =
    state === 'READY' && !server && readyReplicas < minReplicas && (!reason || reason === 'ROLLED_BACK');
  return reason === 'PAUSED' || (!isGrowing && SETTLED_STATES.some((settled) => settled === state));
}

/** Reports a deployment's progress until nothing more will happen by itself. */
export async function waitForDeployment(
  client: SlipwayClient,
  project: string,
  name: string,
  { onStatus, signal }: { onStatus: (line: string) => void; signal?: AbortSignal },
): Promise<{ settled: Deployment; wentBack: boolean }> {
  const report = statusReporter(onStatus);
  let highest = 0;
  for await (const event of client.subscribe(WatchDeployment, { project, name }, { signal })) {
    const deployment = flatten(event.deployment);
    const { state, message, revision } = deployment;
    highest = Math.max(highest, revision);
    if (isSettled(deployment)) return { settled: deployment, wentBack: revision < highest };
    report({ state, message: [message, nextStepOf(deployment)].filter(Boolean).join('\n') });
  }
  signal?.throwIfAborted();
  // The subscription ends when the deployment is deleted, which this then reports.
  return { settled: await getDeployment(client, project, name), wentBack: false };
}

/** The replicas whose log and use of resources are those of a revision: the one that it is at, unless given. */
export async function workloadOfDeployment(
  { client, project }: Session,
  name: string,
  wanted?: number,
): Promise<string> {
  const number = wanted ?? (await getDeployment(client, project, name)).revision;
  const found = await client.request(RevisionWorkload, { project, name, number });
  const { workload, server } = found.project.deployment.numberedRevision;
  if (workload) return workload.id;
  const why = server
    ? `It is hosted by a shared server: ask for deployment/${server.name}.`
    : `"slipway get deployment ${name}" says why.`;
  throw new SlipwayError('CONFLICT', `Revision ${number} of "${name}" has no replicas of its own. ${why}`);
}

async function list({ client, project }: Session, { search, states }: Filter): Promise<Deployment[]> {
  const filter = {
    project,
    first: PAGE_SIZE,
    search,
    states: states && STATES.filter((state) => states.includes(state)),
  };
  const page = async (after: string | null) =>
    (await client.request(ListDeployments, { ...filter, after })).project.deployments;
  return (await allPages(page)).map(flatten);
}

function describeMismatches({ mismatches }: Deployment): string {
  const rows = table(mismatches, {
    PACKAGE: ({ name }) => name,
    WANTED: ({ wanted }) => wanted,
    INSTALLED: ({ installed }) => installed,
    FROM: ({ source }) => source,
    WHY: ({ reason }) => reason,
  });
  return mismatches.length > 0 ? `It is not served with all that the model asks for:\n${rows}` : '';
}

function describeEndpoint({ name, url, grpcAddress, access, server, memoryBudget }: Deployment): string {
  if (memoryBudget)
    return `A shared server with ${memoryBudget} for models: slipway get hosted-models --server ${name}`;
  return [
    server && `The shared server ${server} hosts it.`,
    access === 'PUBLIC' && 'It is public: anyone who can reach it may call it.',
    `gRPC ${grpcAddress}`,
    `POST ${url}/infer`,
  ]
    .filter(Boolean)
    .join('\n');
}

function details(deployment: Deployment): string[] {
  const { message, replicas, device, follows, followProblem } = deployment;
  const replicaTable = table(replicas, {
    REPLICA: ({ name }) => name,
    READY: ({ ready }) => (ready ? 'yes' : 'no'),
    RESTARTS: ({ restarts }) => restarts,
  });
  return [
    printable(message ?? ''),
    nextStepOf(deployment) ?? '',
    describeMismatches(deployment),
    follows ? printable(`It follows ${follows}. ${followProblem ?? ''}`.trim()) : '',
    replicas.length > 0 ? replicaTable : '',
    device ? `Device: ${printable(device)}` : '',
    describeEndpoint(deployment),
  ].filter(Boolean);
}

export const deployments = defineKind<Deployment>({
  name: 'deployment',
  inProject: true,
  states: STATES,
  firstStep: 'slipway deploy <name> --model-uri <uri>',
  columns: {
    NAME: ({ name }) => name,
    STATE: ({ state }) => state,
    READY: ({ readyReplicas, wantedReplicas }) => `${readyReplicas}/${wantedReplicas}`,
    REVISION: ({ revision }) => revision,
    RUNTIME: ({ runtime }) => runtime,
    MODEL: ({ modelUri }) => modelUri,
    AGE: ({ createdAt }) => age(createdAt),
  },
  list,
  get: ({ client, project }, name) => getDeployment(client, project, name),
  details,
  remove: ({ client, project }, name) => client.request(Delete, { input: { project, name } }),
});
