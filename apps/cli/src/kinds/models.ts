import { allPages, graphql, type ResultOf } from '@slipway/client';
import { formatBytes } from '@slipway/specs';
import { labelOf } from '../pipelines/steps.ts';
import type { Session } from '../session.ts';
import { describeFacts, describePairs, recordOf } from '../terminal/pairs.ts';
import { age, table } from '../terminal/table.ts';
import { defineKind, PAGE_SIZE } from './kind.ts';

export const VersionFields = graphql(`
  fragment VersionFields on ModelVersion {
    version uri sourceUri digest description aliases stage runtimes tree { size }
    job { id } step { id name index run { id } } createdBy { username } createdAt
  }
`);
const ModelFields = graphql(`
  fragment ModelFields on Model {
    name description project { name } aliases { name version } protectedAliases tags { key value }
    latestVersion { version } createdAt updatedAt manifest
  }
`);
const ListModels = graphql(
  `query ListModels($project: String!, $first: Int!, $after: String, $search: String) {
    project(name: $project) {
      models(first: $first, after: $after, search: $search, sort: { field: NAME, direction: ASC }) {
        nodes { ...ModelFields } pageInfo { hasNextPage endCursor }
      }
    }
  }`,
  [ModelFields],
);
const GetModel = graphql(
  'query GetModel($project: String!, $name: String!) { project(name: $project) { model(name: $name) { ...ModelFields } } }',
  [ModelFields],
);
const ListVersions = graphql(
  `query ListVersions($project: String!, $name: String!, $first: Int!, $after: String) {
    project(name: $project) {
      model(name: $name) {
        versions(first: $first, after: $after) { nodes { ...VersionFields } pageInfo { hasNextPage endCursor } }
      }
    }
  }`,
  [VersionFields],
);
const Delete = graphql('mutation DeleteModel($input: DeleteModelInput!) { deleteModel(input: $input) { name } }');

export function flattenVersion({ tree, job, step, createdBy, ...version }: ResultOf<typeof VersionFields>) {
  const madeBy = {
    job: job?.id ?? null,
    run: step?.run.id ?? null,
    step: step && labelOf(step),
  };
  return { ...version, size: tree.size, ...madeBy, createdBy: createdBy.username };
}

function flatten({ project, aliases, latestVersion, ...model }: ResultOf<typeof ModelFields>) {
  return {
    ...model,
    project: project.name,
    tags: recordOf(model.tags),
    latestVersion: latestVersion?.version ?? null,
    aliases: Object.fromEntries(aliases.map(({ name, version }) => [name, version])),
  };
}
type Model = ReturnType<typeof flatten> & { versions?: ReturnType<typeof flattenVersion>[] };

export async function getModel({ client, project }: Session, name: string): Promise<Model> {
  const { model } = (await client.request(GetModel, { project, name })).project;
  const versions = await allPages(async (after) => {
    return (await client.request(ListVersions, { project, name, first: PAGE_SIZE, after })).project.model.versions;
  });
  return { ...flatten(model), versions: versions.map(flattenVersion) };
}

export const models = defineKind<Model>({
  name: 'model',
  inProject: true,
  firstStep: 'slipway model register <name> jobs:/<id>/<output>',
  columns: {
    NAME: ({ name }) => name,
    LATEST: ({ latestVersion }) => latestVersion,
    ALIASES: ({ aliases }) =>
      Object.entries(aliases)
        .map(([alias, version]) => `${alias}=${version}`)
        .join(','),
    UPDATED: ({ updatedAt }) => age(updatedAt),
  },
  async list({ client, project }, { search }) {
    const filter = { project, first: PAGE_SIZE, search };
    return (
      await allPages(async (after) => (await client.request(ListModels, { ...filter, after })).project.models)
    ).map(flatten);
  },
  get: getModel,
  details: ({ versions = [], description, protectedAliases, tags }) =>
    [
      describeFacts({ About: description, 'Protected aliases': protectedAliases.join(', ') }),
      describePairs('TAG', tags),
      table(versions, {
        VERSION: ({ version }) => version,
        ALIASES: ({ aliases }) => aliases.join(','),
        STAGE: ({ stage }) => (stage === 'NONE' ? null : stage),
        RUNTIMES: ({ runtimes }) => runtimes.join(','),
        SIZE: ({ size }) => formatBytes(size),
        SOURCE: ({ sourceUri }) => sourceUri,
        AGE: ({ createdAt }) => age(createdAt),
        'MADE-BY': ({ job, run, step }) => (run ? `${run}/${step}` : job),
      }),
    ].filter(Boolean),
  remove: ({ client, project }, name) => client.request(Delete, { input: { project, name } }),
});
