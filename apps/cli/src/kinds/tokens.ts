import { allPages, graphql, type SlipwayClient, SlipwayError } from '@slipway/client';
import { quote } from '@slipway/specs';
import type { Session } from '../session.ts';
import { age } from '../terminal/table.ts';
import { defineKind, type Filter, findNamed, PAGE_SIZE } from './kind.ts';

const ListTokens = graphql(`
  query ListTokens($first: Int!, $after: String, $search: String) {
    tokens(first: $first, after: $after, search: $search) {
      nodes { id name hint createdAt expiresAt lastUsedAt } pageInfo { hasNextPage endCursor }
    }
  }
`);
const Create = graphql(`
  mutation CreateToken($input: CreateTokenInput!) { createToken(input: $input) { secret token { id name expiresAt } } }
`);
const Revoke = graphql('mutation RevokeToken($id: ID!) { revokeToken(input: { id: $id }) { id } }');

function list({ client }: Session, { search }: Filter) {
  return allPages(async (after) => (await client.request(ListTokens, { first: PAGE_SIZE, after, search })).tokens);
}

export async function findToken(session: Session, idOrName: string) {
  const all = await list(session, {});
  if (all.filter(({ name }) => name === idOrName).length > 1) {
    throw new SlipwayError(
      'CONFLICT',
      `Several tokens are called ${quote(idOrName)}. Use an id from "slipway get tokens".`,
    );
  }
  return all.find(({ id }) => id === idOrName) ?? findNamed(all, 'token', idOrName);
}

export async function createToken(client: SlipwayClient, name: string, expiresInDays?: number) {
  const { token, secret } = (await client.request(Create, { input: { name, expiresInDays } })).createToken;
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
    EXPIRES: ({ expiresAt }) => expiresAt.slice(0, 10),
    USED: ({ lastUsedAt }) => (lastUsedAt ? age(lastUsedAt) : 'never'),
  },
  remove: async (session, name) => revokeToken(session.client, (await findToken(session, name)).id),
});
