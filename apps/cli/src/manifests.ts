import { readdir, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { graphql, type ResultOf, type SlipwayClient } from '@slipway/client';
import { uploadSource } from '@slipway/client/node';
import { badInput, formatBytes, isUri, SlipwayError } from '@slipway/specs';
import { type LocatedManifest, MAX_MANIFEST_BYTES, parseManifestFile } from '@slipway/specs/manifest-file';
import { nameOf, readInput, STDIN } from './terminal/input.ts';
import { count, printable, say } from './terminal/text.ts';

export interface LocalManifest extends LocatedManifest {
  /** What its `source` is relative to. */
  folder: string;
}

const Apply = graphql(`
  mutation Apply($input: ApplyManifestsInput!) {
    applyManifests(input: $input) { results { kind name project id action before after } }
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
    const isFolder = path !== STDIN && (await stat(path)).isDirectory();
    for (const file of isFolder ? await manifestFilesIn(path, recursive) : [path]) {
      try {
        const found = parseManifestFile(await readInput(file), nameOf(file));
        manifests.push(...found.map((located) => ({ ...located, folder: dirname(file) })));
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

/** Uploads a job's source, and says what that took. Returns the id of its tree. */
export async function sendSource(client: SlipwayClient, project: string, folder: string): Promise<string> {
  const onSkip = (path: string, why: string): void => say(`Left out ${printable(path)}: ${why}.`);
  const { id, fileCount, size, sentFiles } = await uploadSource(client, project, folder, { onSkip });
  say(`Source: ${count(fileCount, 'file')}, ${formatBytes(size)}B; ${sentFiles} had to be sent.`);
  return id;
}

/** Applies all of the manifests or none. */
export async function applyManifests(
  client: SlipwayClient,
  project: string,
  local: LocalManifest[],
  dryRun = false,
): Promise<Applied[]> {
  const manifests = [];
  for (const { manifest, origin, folder } of local) {
    let sourceTreeId: string | undefined;
    if (manifest.kind === 'Job' && manifest.spec.source !== undefined && !isUri(manifest.spec.source)) {
      const source = resolve(folder, manifest.spec.source);
      sourceTreeId = await sendSource(client, manifest.metadata.project ?? project, source).catch((error: unknown) => {
        throw error instanceof SlipwayError ? new SlipwayError(error.code, `${origin}: ${error.message}`) : error;
      });
    }
    manifests.push({ document: manifest, origin, sourceTreeId });
  }
  return (await client.request(Apply, { input: { manifests, project, dryRun } })).applyManifests.results;
}

/** Applies one manifest that was put together here, not read from a file. */
export async function applyDocument(client: SlipwayClient, project: string, document: object): Promise<void> {
  await client.request(Apply, { input: { project, manifests: [{ document }] } });
}
