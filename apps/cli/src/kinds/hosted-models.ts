import { allPages, graphql } from '@slipway/client';
import { badInput, formatBytes } from '@slipway/specs';
import type { Session } from '../session.ts';
import { among, defineKind, type Filter, PAGE_SIZE } from './kind.ts';

const HostedModels = graphql(`
  query HostedModels(
    $project: String!, $server: String!, $first: Int!, $after: String, $search: String, $states: [HostedModelState!]
  ) {
    project(name: $project) {
      deployment(name: $server) {
        sharedServer {
          models(first: $first, after: $after, search: $search, states: $states) {
            nodes { deployment { name } revision state message memoryBytes loadMs } pageInfo { hasNextPage endCursor }
          }
        }
      }
    }
  }
`);

const STATES = ['PENDING', 'READY', 'FAILED'] as const;

async function list({ client, project }: Session, { server, search, states }: Filter) {
  if (!server) throw badInput('--server', 'is required: the name of a shared server.');
  const variables = { project, server, search, first: PAGE_SIZE, states: among(STATES, states) };
  const models = await allPages(async (after) => {
    const { sharedServer } = (await client.request(HostedModels, { ...variables, after })).project.deployment;
    if (!sharedServer) throw badInput('--server', `the deployment "${server}" is not a shared server.`);
    return sharedServer.models;
  });
  return models.map(({ deployment, ...model }) => ({ name: deployment.name, ...model }));
}

export const hostedModels = defineKind<Awaited<ReturnType<typeof list>>[number]>({
  name: 'hosted-model',
  inProject: true,
  states: STATES,
  firstStep: 'slipway deploy <name> --model-uri <uri> --server <server>',
  columns: {
    NAME: ({ name }) => name,
    REVISION: ({ revision }) => revision,
    STATE: ({ state }) => state,
    MEMORY: ({ memoryBytes }) => (memoryBytes === null ? null : formatBytes(memoryBytes)),
    LOAD: ({ loadMs }) => (loadMs === null ? null : `${Math.round(loadMs)}ms`),
    MESSAGE: ({ message }) => message,
  },
  list,
  get: (_session, name) =>
    Promise.reject(badInput('name', `a hosted model is a deployment. Use "slipway get deployment ${name}".`)),
});
