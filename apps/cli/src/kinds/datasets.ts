import { allPages, graphql, type ResultOf } from '@slipway/client';
import { formatBytes } from '@slipway/specs';
import type { Session } from '../session.ts';
import { age, shorten, table } from '../terminal/table.ts';
import { defineKind, PAGE_SIZE } from './kind.ts';

export const DatasetVersionFields = graphql(`
  fragment DatasetVersionFields on DatasetVersion {
    id version uri sourceUri description tree { fileCount size digest }
    changeSummary { previousVersion added changed removed unchanged } createdBy { username } createdAt
  }
`);
const DatasetFields = graphql(`
  fragment DatasetFields on Dataset {
    name description tags project { name } latestVersion { version tree { fileCount size } }
    createdAt updatedAt manifest
  }
`);
const ListDatasets = graphql(
  `query ListDatasets($project: String!, $first: Int!, $after: String, $search: String, $tag: String) {
    project(name: $project) {
      datasets(first: $first, after: $after, search: $search, tag: $tag, sort: { field: NAME, direction: ASC }) {
        nodes { ...DatasetFields } pageInfo { hasNextPage endCursor }
      }
    }
  }`,
  [DatasetFields],
);
const GetDataset = graphql(
  `query GetDataset($project: String!, $name: String!) {
    project(name: $project) { dataset(name: $name) { ...DatasetFields } }
  }`,
  [DatasetFields],
);
const ListVersions = graphql(
  `query ListDatasetVersions($project: String!, $name: String!, $first: Int!, $after: String) {
    project(name: $project) {
      dataset(name: $name) {
        versions(first: $first, after: $after) { nodes { ...DatasetVersionFields } pageInfo { hasNextPage endCursor } }
      }
    }
  }`,
  [DatasetVersionFields],
);
const Delete = graphql('mutation DeleteDataset($input: DeleteDatasetInput!) { deleteDataset(input: $input) { name } }');

export function flattenVersion({ tree, changeSummary, createdBy, ...version }: ResultOf<typeof DatasetVersionFields>) {
  return { ...version, ...tree, changes: changeSummary, createdBy: createdBy.username };
}
export type DatasetVersion = ReturnType<typeof flattenVersion>;

function flatten({ project, latestVersion, ...dataset }: ResultOf<typeof DatasetFields>) {
  const { fileCount = 0, size = 0 } = latestVersion?.tree ?? {};
  return { ...dataset, project: project.name, latestVersion: latestVersion?.version ?? null, fileCount, size };
}
type Dataset = ReturnType<typeof flatten> & { versions?: DatasetVersion[] };

/** Without its versions. */
export async function getDataset({ client, project }: Session, name: string): Promise<Dataset> {
  return flatten((await client.request(GetDataset, { project, name })).project.dataset);
}

export function describeChanges({ changes: { added, changed, removed } }: DatasetVersion): string {
  const counts = Object.entries({ added, changed, removed }).filter(([, files]) => files > 0);
  return counts.map(([what, files]) => `${files} ${what}`).join(', ');
}

function describeVersions(versions: DatasetVersion[]): string {
  return table(versions, {
    VERSION: ({ version }) => version,
    FILES: ({ fileCount }) => fileCount,
    SIZE: ({ size }) => formatBytes(size),
    AGE: ({ createdAt }) => age(createdAt),
    BY: ({ createdBy }) => createdBy,
    CHANGES: describeChanges,
    DESCRIPTION: ({ description }) => shorten(description),
  });
}

export const datasets = defineKind<Dataset>({
  name: 'dataset',
  inProject: true,
  firstStep: 'slipway dataset push <name> <folder>',
  columns: {
    NAME: ({ name }) => name,
    LATEST: ({ latestVersion }) => latestVersion,
    FILES: ({ fileCount }) => fileCount,
    SIZE: ({ size }) => formatBytes(size),
    TAGS: ({ tags }) => tags.join(','),
    UPDATED: ({ updatedAt }) => age(updatedAt),
    DESCRIPTION: ({ description }) => shorten(description),
  },
  async list({ client, project }, { search, tag }) {
    const filter = { project, first: PAGE_SIZE, search, tag };
    const page = async (after: string | null) =>
      (await client.request(ListDatasets, { ...filter, after })).project.datasets;
    return (await allPages(page)).map(flatten);
  },
  async get(session, name) {
    const { client, project } = session;
    const page = async (after: string | null) =>
      (await client.request(ListVersions, { project, name, first: PAGE_SIZE, after })).project.dataset.versions;
    return { ...(await getDataset(session, name)), versions: (await allPages(page)).map(flattenVersion) };
  },
  details: ({ versions = [] }) => (versions.length > 0 ? [describeVersions(versions)] : []),
  remove: ({ client, project }, name) => client.request(Delete, { input: { project, name } }),
});
