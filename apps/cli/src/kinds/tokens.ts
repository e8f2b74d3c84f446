import { allPages, graphql, type SlipwayClient, SlipwayError, type VariablesOf } from '@slipway/client';
import { quote } from '@slipway/specs';
import type { Session } from '../session.ts';
import { age } from '../terminal/table.ts';
import { defineKind, type Filter, findNamed, PAGE_SIZE } from './kind.ts';

const ListTokens = graphql(`
  query ListTokens($first: Int!, $after: String, $search: String, $serviceAccount: String) {
    tokens(first: $first, after: $after, search: $search, serviceAccount: $serviceAccount) {
      nodes { id name hint scopes project createdAt expiresAt lastUsedAt } pageInfo { hasNextPage endCursor }
    }
  }
`);
const Create = graphql(`
  mutation CreateToken($input: CreateTokenInput!) { createToken(input: $input) { secret token { id name scopes project expiresAt } } }
`);
const Revoke = graphql('mutation RevokeToken($id: ID!) { revokeToken(input: { id: $id }) { id } }');

function list({ client }: Session, { search, serviceAccount }: Filter) {
  return allPages(
    async (after) => (await client.request(ListTokens, { first: PAGE_SIZE, after, search, serviceAccount })).tokens,
  );
}

async function findToken(session: Session, idOrName: string) {
  const all = await list(session, {});
  if (all.filter(({ name }) => name === idOrName).length > 1) {
    throw new SlipwayError(
      'CONFLICT',
      `Several tokens are called ${quote(idOrName)}. Use an id from "slipway get tokens".`,
    );
  }
  return all.find(({ id }) => id === idOrName) ?? findNamed(all, 'token', idOrName);
}

/** An id is taken as it is, since it may be that of a service account's token. */
export async function tokenIdOf(session: Session, idOrName: string): Promise<string> {
  return /^tok-[0-9a-z]{12}$/.test(idOrName) ? idOrName : (await findToken(session, idOrName)).id;
}

export async function createToken(client: SlipwayClient, input: VariablesOf<typeof Create>['input']) {
  const { token, secret } = (await client.request(Create, { input })).createToken;
  return { ...token, token: secret };
}

export async function revokeToken(client: SlipwayClient, id: string): Promise<void> {
  await client.request(Revoke, { id });
}

export const tokens = defineKind({
  name: 'token',
  inProject: false,
  firstStep: 'slipway token create <name>',
  list,
  get: findToken,
  columns: {
    ID: ({ id }) => id,
    NAME: ({ name }) => name,
    ENDS: ({ hint }) => hint,
    SCOPES: ({ scopes }) => scopes?.join(',').toLowerCase() ?? 'all',
    PROJECT: ({ project }) => project,
    EXPIRES: ({ expiresAt }) => expiresAt.slice(0, 10),
    USED: ({ lastUsedAt }) => (lastUsedAt ? age(lastUsedAt) : 'never'),
  },
  remove: async (session, name) => revokeToken(session.client, await tokenIdOf(session, name)),
});
