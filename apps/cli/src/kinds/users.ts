import { allPages, graphql, type ResultOf, type SlipwayClient } from '@slipway/client';
import { age } from '../terminal/table.ts';
import { defineKind, PAGE_SIZE } from './kind.ts';

const UserFields = graphql(`
  fragment UserFields on User {
    username displayName email isAdmin isDisabled isServiceAccount memberships { role group { name } } createdAt
  }
`);
const ListUsers = graphql(
  `query ListUsers($first: Int!, $after: String, $search: String) {
    users(first: $first, after: $after, search: $search, sort: { field: NAME, direction: ASC }) {
      nodes { ...UserFields } pageInfo { hasNextPage endCursor }
    }
  }`,
  [UserFields],
);
const GetUser = graphql('query GetUser($username: String!) { user(username: $username) { ...UserFields } }', [
  UserFields,
]);
const Delete = graphql(
  'mutation DeleteUser($username: String!) { deleteUser(input: { username: $username }) { name } }',
);
const Me = graphql('query Me { me { ...UserFields } }', [UserFields]);

function flatten({ memberships, ...user }: ResultOf<typeof UserFields>) {
  return { ...user, memberships: memberships.map(({ group, role }) => ({ group: group.name, role })) };
}
type User = ReturnType<typeof flatten>;

export async function whoAmI(client: SlipwayClient): Promise<User> {
  return flatten((await client.request(Me)).me);
}

export const users = defineKind<User>({
  name: 'user',
  inProject: false,
  columns: {
    USERNAME: ({ username }) => username,
    ADMIN: ({ isAdmin }) => (isAdmin ? 'yes' : 'no'),
    DISABLED: ({ isDisabled }) => (isDisabled ? 'yes' : 'no'),
    GROUPS: ({ memberships }) => memberships.map(({ group, role }) => `${group}=${role.toLowerCase()}`).join(','),
    AGE: ({ createdAt }) => age(createdAt),
    NAME: ({ displayName }) => displayName,
  },
  async list({ client }, { search }) {
    const filter = { first: PAGE_SIZE, search };
    return (await allPages(async (after) => (await client.request(ListUsers, { ...filter, after })).users)).map(
      flatten,
    );
  },
  get: async ({ client }, username) => flatten((await client.request(GetUser, { username })).user),
  remove: ({ client }, username) => client.request(Delete, { username }),
});
