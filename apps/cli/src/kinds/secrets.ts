import { allPages, graphql } from '@slipway/client';
import type { Session } from '../session.ts';
import { age } from '../terminal/table.ts';
import { defineKind, type Filter, findNamed, PAGE_SIZE } from './kind.ts';

const ListSecrets = graphql(`
  query ListSecrets($project: String!, $first: Int!, $after: String, $search: String) {
    project(name: $project) {
      secrets(first: $first, after: $after, search: $search, sort: { field: NAME, direction: ASC }) {
        nodes { name type keys version createdAt updatedAt } pageInfo { hasNextPage endCursor }
      }
    }
  }
`);
const Delete = graphql('mutation DeleteSecret($input: DeleteSecretInput!) { deleteSecret(input: $input) { name } }');

function list({ client, project }: Session, { search }: Filter) {
  const filter = { project, first: PAGE_SIZE, search };
  return allPages(async (after) => (await client.request(ListSecrets, { ...filter, after })).project.secrets);
}

export const secrets = defineKind({
  name: 'secret',
  inProject: true,
  firstStep: 'slipway secret set <name>',
  list,
  get: async (session, name) => findNamed(await list(session, {}), 'secret', name),
  columns: {
    NAME: ({ name }) => name,
    TYPE: ({ type }) => type,
    KEYS: ({ keys }) => keys.join(','),
    VERSION: ({ version }) => version,
    UPDATED: ({ updatedAt }) => age(updatedAt),
  },
  remove: ({ client, project }, name) => client.request(Delete, { input: { project, name } }),
});
