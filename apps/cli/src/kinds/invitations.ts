import { allPages, graphql, SlipwayError } from '@slipway/client';
import { quote } from '@slipway/specs';
import type { Session } from '../session.ts';
import { defineKind, type Filter, PAGE_SIZE } from './kind.ts';

const List = graphql(`
  query Invitations($first: Int!, $after: String, $group: String) {
    invitations(first: $first, after: $after, group: $group) {
      nodes { id email group role createdBy { username } expiresAt } pageInfo { hasNextPage endCursor }
    }
  }
`);
const Revoke = graphql('mutation RevokeInvitation($id: ID!) { revokeInvitation(input: { id: $id }) { id } }');

async function list({ client }: Session, { group }: Filter) {
  const rows = await allPages(
    async (after) => (await client.request(List, { first: PAGE_SIZE, after, group })).invitations,
  );
  return rows.map((row) => ({ ...row, createdBy: row.createdBy.username }));
}

export const invitations = defineKind({
  name: 'invitation',
  inProject: false,
  firstStep: 'slipway user invite --group <name>',
  list,
  async get(session, id) {
    const found = (await list(session, {})).find((row) => row.id === id);
    if (!found) throw new SlipwayError('NOT_FOUND', `There is no open invitation ${quote(id)}.`);
    return found;
  },
  columns: {
    ID: ({ id }) => id,
    EMAIL: ({ email }) => email,
    GROUP: ({ group, role }) => group && `${group}=${role.toLowerCase()}`,
    BY: ({ createdBy }) => createdBy,
    EXPIRES: ({ expiresAt }) => expiresAt,
  },
  remove: ({ client }, id) => client.request(Revoke, { id }),
});
