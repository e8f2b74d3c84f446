import { allPages, graphql, type ResultOf, type SlipwayClient } from '@slipway/client';
import { age } from '../terminal/table.ts';
import { defineKind, PAGE_SIZE } from './kind.ts';

const ProjectFields = graphql(
  'fragment ProjectFields on Project { name description group { name } canWrite createdAt manifest }',
);
const ListProjects = graphql(
  `query ListProjects($first: Int!, $after: String, $search: String) {
    projects(first: $first, after: $after, search: $search, sort: { field: NAME, direction: ASC }) {
      nodes { ...ProjectFields } pageInfo { hasNextPage endCursor }
    }
  }`,
  [ProjectFields],
);
const GetProject = graphql('query GetProject($name: String!) { project(name: $name) { ...ProjectFields } }', [
  ProjectFields,
]);
const Delete = graphql('mutation DeleteProject($name: String!) { deleteProject(input: { name: $name }) { name } }');

const flatten = (project: ResultOf<typeof ProjectFields>) => ({ ...project, group: project.group.name });
type Project = ReturnType<typeof flatten>;

export async function listProjects(client: SlipwayClient, search?: string): Promise<Project[]> {
  const filter = { first: PAGE_SIZE, search };
  return (await allPages(async (after) => (await client.request(ListProjects, { ...filter, after })).projects)).map(
    flatten,
  );
}

export async function getProject(client: SlipwayClient, name: string): Promise<Project> {
  return flatten((await client.request(GetProject, { name })).project);
}

export const projects = defineKind<Project>({
  name: 'project',
  inProject: false,
  firstStep: 'slipway project create <name> --group <group>',
  columns: {
    NAME: ({ name }) => name,
    GROUP: ({ group }) => group,
    ACCESS: ({ canWrite }) => (canWrite ? 'write' : 'read'),
    AGE: ({ createdAt }) => age(createdAt),
    DESCRIPTION: ({ description }) => description,
  },
  list: ({ client }, { search }) => listProjects(client, search),
  get: ({ client }, name) => getProject(client, name),
  remove: ({ client }, name) => client.request(Delete, { name }),
});
