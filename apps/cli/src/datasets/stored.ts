/** The version that a command names, and its files. */
import { allPages, graphql } from '@slipway/client';
import { badInput, isUri, parseArtifactUri, quote, SlipwayError, suggest } from '@slipway/specs';
import { getDataset } from '../kinds/datasets.ts';
import type { Session } from '../session.ts';

const VersionId = graphql(`
  query DatasetVersionId($project: String!, $name: String!, $number: Int!) {
    project(name: $project) { dataset(name: $name) { version(number: $number) { id } } }
  }
`);
const Files = graphql(`
  query DatasetFiles($project: String!, $name: String!, $number: Int!, $search: String, $after: String) {
    project(name: $project) {
      dataset(name: $name) {
        version(number: $number) {
          tree {
            files(first: 200, after: $after, search: $search) {
              nodes { path size digest url } pageInfo { hasNextPage endCursor }
            }
          }
        }
      }
    }
  }
`);
const Changes = graphql(`
  query DatasetChanges($project: String!, $name: String!, $number: Int!, $after: String) {
    project(name: $project) {
      dataset(name: $name) {
        version(number: $number) {
          changes(first: 200, after: $after) {
            nodes { path kind size previousSize } pageInfo { hasNextPage endCursor }
          }
        }
      }
    }
  }
`);

/** A file or a folder of one version, or with an empty path all of it. */
export interface Place {
  name: string;
  number: number;
  path: string;
}

/** Takes `sales`, `sales/3`, `sales/latest/2026` and their URIs. The number is fixed, whatever is pushed next. */
export async function findPlace(session: Session, typed: string): Promise<Place> {
  const full = isUri(typed) ? typed : `datasets:/${typed}`;
  const uri = parseArtifactUri(full.replace(/^(datasets:\/+[^/]+)\/?$/, '$1/latest'), 'dataset');
  if (uri.scheme !== 'datasets') throw badInput('dataset', `${quote(typed)} is not like sales or datasets:/sales/3.`);
  const { dataset: name, version, path } = uri;
  const number = version === 'latest' ? (await getDataset(session, name)).latestVersion : version;
  if (number === null) throw new SlipwayError('NOT_FOUND', `The dataset ${quote(name)} has no version yet.`);
  return { name, number, path };
}

export async function versionIdOf({ client, project }: Session, { name, number }: Place): Promise<string> {
  return (await client.request(VersionId, { project, name, number })).project.dataset.version.id;
}

function within<File extends { path: string }>(files: File[], { path }: Place): File[] {
  return files.filter((file) => path === '' || `${file.path}/`.startsWith(`${path}/`));
}

export async function filesAt({ client, project }: Session, place: Place) {
  const { name, number, path } = place;
  const found = await allPages(async (after) => {
    const variables = { project, name, number, search: path || undefined, after };
    return (await client.request(Files, variables)).project.dataset.version.tree.files;
  });
  const files = within(found, place);
  if (files.length > 0) return files;
  const near =
    found.length > 0
      ? suggest(
          path,
          found.map((file) => file.path),
        )
      : '';
  throw new SlipwayError(
    'NOT_FOUND',
    `datasets:/${name}/${number} has no file or folder ${quote(path)}. ${near}`.trim(),
  );
}

export async function changesAt({ client, project }: Session, place: Place) {
  const { name, number } = place;
  const page = async (after: string | null) =>
    (await client.request(Changes, { project, name, number, after })).project.dataset.version.changes;
  return within(await allPages(page), place);
}
