import { allPages, graphql, type ResultOf } from '@slipway/client';
import { formatBytes } from '@slipway/specs';
import { age, table } from '../terminal/table.ts';
import { defineKind, PAGE_SIZE } from './kind.ts';

const GroupFields = graphql(`
  fragment GroupFields on Group {
    name description quota { cpu memory gpu } memberQuota { cpu memory gpu } maxDeployments reserved { cpu memory gpu }
    borrowLimit { cpu memory gpu } reservedByMe { cpu memory gpu } storageQuota storageUsed activeDeployments waitingCount
    jobTimeoutSeconds members { role user { username } } createdAt manifest
  }
`);
const ListGroups = graphql(
  `query ListGroups($first: Int!, $after: String, $search: String) {
    groups(first: $first, after: $after, search: $search, sort: { field: NAME, direction: ASC }) {
      nodes { ...GroupFields } pageInfo { hasNextPage endCursor }
    }
  }`,
  [GroupFields],
);
const GetGroup = graphql('query GetGroup($name: String!) { group(name: $name) { ...GroupFields } }', [GroupFields]);
const Delete = graphql('mutation DeleteGroup($name: String!) { deleteGroup(input: { name: $name }) { name } }');

function flatten({ members, ...group }: ResultOf<typeof GroupFields>) {
  return { ...group, members: members.map(({ user, role }) => ({ username: user.username, role })) };
}
type Group = ReturnType<typeof flatten>;

function usage(resource: keyof Group['quota'], format: (amount: number) => string = String) {
  return ({ reserved, quota }: Group): string => {
    const most = quota[resource];
    return `${format(reserved[resource])}/${most === null ? 'unlimited' : format(most)}`;
  };
}

export const groups = defineKind<Group>({
  name: 'group',
  inProject: false,
  columns: {
    NAME: ({ name }) => name,
    CPU: usage('cpu'),
    MEMORY: usage('memory', formatBytes),
    GPU: usage('gpu'),
    STORAGE: ({ storageUsed, storageQuota }) =>
      `${formatBytes(storageUsed)}/${storageQuota === null ? 'unlimited' : formatBytes(storageQuota)}`,
    WAITING: ({ waitingCount }) => waitingCount,
    MEMBERS: ({ members }) => members.length,
    AGE: ({ createdAt }) => age(createdAt),
  },
  async list({ client }, { search }) {
    const filter = { first: PAGE_SIZE, search };
    return (await allPages(async (after) => (await client.request(ListGroups, { ...filter, after })).groups)).map(
      flatten,
    );
  },
  get: async ({ client }, name) => flatten((await client.request(GetGroup, { name })).group),
  details: ({ members }) => [table(members, { MEMBER: ({ username }) => username, ROLE: ({ role }) => role })],
  remove: ({ client }, name) => client.request(Delete, { name }),
});
