import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { ReadableStream as NodeWebStream } from 'node:stream/web';
import { badInput, quote } from '@slipway/specs';
import pMap from 'p-map';
import type { SlipwayClient } from './client.ts';
import { graphql } from './graphql.ts';
import { type ListOptions, type LocalFile, listLocalFiles } from './local-files.ts';
import { type OnProgress, sendBlob, sumProgress, type Uploadable } from './uploads.ts';

export * from './downloads.ts';
export * from './local-files.ts';

export const PARALLEL_TRANSFERS = 8;
const DIGESTS_PER_QUERY = 1000;

const MissingBlobs = graphql(`
  query MissingBlobs($project: String!, $digests: [String!]!) {
    project(name: $project) { missingBlobs(digests: $digests) }
  }
`);

const CreateTree = graphql(`
  mutation CreateTree($input: CreateTreeInput!) { createTree(input: $input) { tree { id } } }
`);

export interface UploadedSource {
  /** For `sourceTreeId`. */
  id: string;
  fileCount: number;
  size: number;
  /** How many distinct files the project did not hold yet. */
  sentFiles: number;
}

/** Reads only as fast as the upload goes. The cast bridges Node's types and the DOM's for the same class. */
export function webStreamOf(chunks: AsyncIterable<Uint8Array>): ReadableStream<Uint8Array> {
  return NodeWebStream.from(chunks) as unknown as ReadableStream<Uint8Array>;
}

/** A file, or the bytes from `start` up to `end`. It is opened first, so that one that cannot be read fails as itself. */
export async function streamOf(location: string, start?: number, end = Infinity): Promise<ReadableStream<Uint8Array>> {
  return webStreamOf((await open(location)).createReadStream({ start, end: end - 1, highWaterMark: 1 << 20 }));
}

/** A regular file, for `sendFile` or `sendBlob`. */
export function uploadableAt(location: string, size: number, digest?: string): Uploadable {
  return {
    size,
    digest: async () => digest ?? digestOf(location),
    read: (start, end) => streamOf(location, start, end),
  };
}

export async function digestOf(location: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(location, { highWaterMark: 1 << 20 })) hash.update(chunk as Buffer);
  return `sha256:${hash.digest('hex')}`;
}

export interface SourceFile extends LocalFile {
  digest: string;
  /** Of a file that is not on the disk. */
  bytes?: Uint8Array<ArrayBuffer>;
}

/** What Git would see of a folder. */
export async function sourceFilesIn(folder: string, options: Pick<ListOptions, 'onSkip'> = {}): Promise<SourceFile[]> {
  return pMap(
    await listLocalFiles(folder, { ...options, gitignore: true }),
    async (file) => ({ ...file, digest: await digestOf(file.location) }),
    { concurrency: PARALLEL_TRANSFERS },
  );
}

/** Uploads a folder as a tree: a job's source, or a dataset's version. */
export async function uploadSource(
  client: SlipwayClient,
  project: string,
  folder: string,
  options: Pick<ListOptions, 'onSkip'> & { onProgress?: OnProgress } = {},
): Promise<UploadedSource> {
  return uploadSourceFiles(client, project, await sourceFilesIn(folder, options), options);
}

/** Sends only what the project lacks. */
export async function uploadSourceFiles(
  client: SlipwayClient,
  project: string,
  files: SourceFile[],
  { onProgress }: { onProgress?: OnProgress } = {},
): Promise<UploadedSource> {
  const byDigest = Map.groupBy(files, (file) => file.digest);
  const digests = [...byDigest.keys()];
  const missing: string[] = [];
  for (let start = 0; start < digests.length; start += DIGESTS_PER_QUERY) {
    const some = digests.slice(start, start + DIGESTS_PER_QUERY);
    missing.push(...(await client.request(MissingBlobs, { project, digests: some })).project.missingBlobs);
  }
  const unsent = missing.flatMap((digest) => byDigest.get(digest)?.slice(0, 1) ?? []);
  const progressOf = sumProgress(unsent, onProgress);
  await pMap(
    unsent,
    async (file) => {
      const { location, size, digest, bytes } = file;
      const stored = await (bytes
        ? client.uploadBlob(project, bytes)
        : sendBlob(client, project, uploadableAt(location, size, digest), { onSent: progressOf(file) }));
      if (stored.digest !== digest)
        throw badInput('source', `${quote(location)} changed during the upload. Try again.`);
    },
    { concurrency: PARALLEL_TRANSFERS },
  );
  const input = { project, files: files.map(({ path, digest, executable }) => ({ path, digest, executable })) };
  const { id } = (await client.request(CreateTree, { input })).createTree.tree;
  const size = files.reduce((sum, file) => sum + file.size, 0);
  return { id, fileCount: files.length, size, sentFiles: missing.length };
}
