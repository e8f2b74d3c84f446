import { allPages, graphql, type ResultOf, type SlipwayClient, SlipwayError } from '@slipway/client';
import type { Session } from '../session.ts';
import { age, table } from '../terminal/table.ts';
import { printable } from '../terminal/text.ts';
import { defineKind, type Filter, PAGE_SIZE, statusReporter } from './kind.ts';

const DeploymentFields = graphql(`
  fragment DeploymentFields on Deployment {
    id name state reason message project { name } url readyReplicas wantedReplicas follows followProblem
    revision {
      number modelUri digest runtime instanceType
      server { name } workload { id replicas { name ready restarts message } }
    }
    servingRevision { number } createdAt updatedAt manifest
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
const Delete = graphql(`
  mutation DeleteDeployment($input: DeleteDeploymentInput!) { deleteDeployment(input: $input) { name } }
`);

const SETTLED_STATES = ['READY', 'IDLE', 'STOPPED', 'FAILED'] as const;
const STATES = [...SETTLED_STATES, 'WAITING', 'STARTING', 'UPDATING', 'STOPPING'] as const;

function flatten({ project, revision, servingRevision, ...deployment }: ResultOf<typeof DeploymentFields>) {
  const { number, workload, server, ...served } = revision;
  return {
    ...deployment,
    project: project.name,
    revision: number,
    servingRevision: servingRevision?.number ?? null,
    ...served,
    server: server?.name ?? null,
    workload: workload?.id ?? null,
    replicas: workload?.replicas ?? [],
  };
}
/** Only one that was fetched by name has its `device`, which takes a call to its server. */
export type Deployment = ReturnType<typeof flatten> & { device?: string | null };

export async function getDeployment(client: SlipwayClient, project: string, name: string): Promise<Deployment> {
  return flatten((await client.request(GetDeployment, { project, name })).project.deployment);
}

/** Reports a deployment's progress until it is ready, has stopped or has failed. */
export async function waitForDeployment(
  client: SlipwayClient,
  project: string,
  name: string,
  { onStatus, signal }: { onStatus: (line: string) => void; signal?: AbortSignal },
): Promise<Deployment> {
  const report = statusReporter(onStatus);
  for await (const { deployment } of client.subscribe(WatchDeployment, { project, name }, { signal })) {
    if (deployment.reason === 'PAUSED' || SETTLED_STATES.some((state) => state === deployment.state))
      return flatten(deployment);
    report(deployment);
  }
  signal?.throwIfAborted();
  // The subscription ends when the deployment is deleted, which this then reports.
  return getDeployment(client, project, name);
}

/** The replicas whose log and use of resources are the deployment's. */
export async function workloadOfDeployment({ client, project }: Session, name: string): Promise<string> {
  const { workload, server, message } = await getDeployment(client, project, name);
  if (workload) return workload;
  const why = server ? `It is hosted by a shared server: ask for deployment/${server}.` : (message ?? '');
  throw new SlipwayError('CONFLICT', `The deployment "${name}" has no replicas of its own. ${why}`.trim());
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

function details({ message, url, replicas, device, follows, followProblem }: Deployment): string[] {
  const replicaTable = table(replicas, {
    REPLICA: ({ name }) => name,
    READY: ({ ready }) => (ready ? 'yes' : 'no'),
    RESTARTS: ({ restarts }) => restarts,
  });
  return [
    printable(message ?? ''),
    follows ? printable(`It follows ${follows}. ${followProblem ?? ''}`.trim()) : '',
    replicas.length > 0 ? replicaTable : '',
    device ? `Device: ${printable(device)}` : '',
    `POST ${url}/infer`,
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
