import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { graphql, type ResultOf, type SlipwayClient } from '@slipway/client';
import { badInput, messageOf, SlipwayError } from '@slipway/specs';
import { MAX_MANIFEST_BYTES } from '@slipway/specs/manifest-file';
import { atItsLine } from './locate.ts';
import { definitionOf, isPipeline, readDefinitionFile, splitTarget } from './pipelines/definition-file.ts';
import { type LocalManifest, sendSourceOf } from './source.ts';
import { nameOf, readInput, STDIN } from './terminal/input.ts';

const Apply = graphql(`
  mutation Apply($input: ApplyManifestsInput!) {
    applyManifests(input: $input) { results { kind name project id action notice before after } }
  }
`);
export type Applied = ResultOf<typeof Apply>['applyManifests']['results'][number];

/** A folder's YAML files, and those of its JSON files that are manifests: requests and data lie beside them. */
async function manifestFilesIn(folder: string, recursive: boolean): Promise<string[]> {
  const files: string[] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
    if (entry.isDirectory()) files.push(...(recursive ? await manifestFilesIn(path, true) : []));
    else if (/\.ya?ml$/i.test(path) || (/\.json$/i.test(path) && (await mentionsApiVersion(path)))) files.push(path);
  }
  return files.sort();
}

async function mentionsApiVersion(file: string): Promise<boolean> {
  if ((await stat(file)).size > MAX_MANIFEST_BYTES) return false;
  // Without its zero bytes, ASCII in UTF-16 is ASCII.
  return (await readInput(file)).toString('latin1').replaceAll('\0', '').includes('"apiVersion"');
}

/** Reads and checks files, folders and standard input. One error lists the problems of all of them. */
export async function readManifests(paths: string[], recursive = false): Promise<LocalManifest[]> {
  const manifests: LocalManifest[] = [];
  const problems: string[] = [];
  for (const path of paths) {
    const isFolder = path !== STDIN && (await stat(splitTarget(path).file)).isDirectory();
    for (const file of isFolder ? await manifestFilesIn(path, recursive) : [path]) {
      try {
        manifests.push(...(await readDefinitionFile(file)));
      } catch (error) {
        if (!(error instanceof SlipwayError)) throw error;
        problems.push(error.message);
      }
    }
  }
  if (problems.length > 0) throw new SlipwayError('BAD_USER_INPUT', problems.join('\n'));
  if (manifests.length > 0) return manifests;
  throw badInput(paths.map(nameOf).join(', '), 'has no manifest. One starts with "apiVersion: slipway/v1".');
}

/** Applies all of the manifests or none. */
export async function applyManifests(
  client: SlipwayClient,
  project: string,
  local: LocalManifest[],
  dryRun = false,
): Promise<Applied[]> {
  const manifests = [];
  for (const one of local) {
    const { manifest, origin } = one;
    if (isPipeline(one)) {
      const { spec, sourceTreeId } = await definitionOf(client, project, one);
      manifests.push({ document: { ...manifest, spec }, origin, sourceTreeId });
    } else manifests.push({ document: manifest, origin, sourceTreeId: await sendSourceOf(client, project, one) });
  }
  try {
    return (await client.request(Apply, { input: { manifests, project, dryRun } })).applyManifests.results;
  } catch (error) {
    const refused = local.find(({ origin }) => messageOf(error).startsWith(`${origin}: `));
    if (refused && isPipeline(refused)) throw atItsLine(error, refused);
    const { kind, spec = {} } = refused?.manifest ?? {};
    throw refused && (kind === 'Trigger' || kind === 'Notification')
      ? atItsLine(error, refused, Object.keys(spec))
      : error;
  }
}

/** Applies one manifest that was put together here, not read from a file. */
export async function applyDocument(
  client: SlipwayClient,
  project: string,
  document: object,
  { dryRun = false } = {},
): Promise<Applied> {
  const { applyManifests } = await client.request(Apply, { input: { project, dryRun, manifests: [{ document }] } });
  return applyManifests.results[0] as Applied;
}
