/** Uploads that survive a lost connection, for browsers and Node. Sending the same bytes again resumes. */
import pMap from 'p-map';
import type { Bytes, RequestOptions, SlipwayClient, StoredBytes } from './client.ts';
import { hasCode } from './errors.ts';
import { graphql } from './graphql.ts';
import { BRIEF, PATIENT, persist } from './persist.ts';

/** Up to this, a file goes in one request. */
const SMALL_BYTES = 8 * 2 ** 20;
const PARALLEL_PARTS = 3;

const StartUpload = graphql(`
  mutation StartUpload($input: StartUploadInput!) { startUpload(input: $input) { upload { partSize missingParts } } }
`);
const FinishUpload = graphql(
  'mutation FinishUpload($input: FinishUploadInput!) { finishUpload(input: $input) { stored } }',
);
const PutFile = graphql('mutation PutFile($input: PutFileInput!) { putFile(input: $input) { file { path } } }');

/** Bytes that can be read more than once. */
export interface Uploadable {
  size: number;
  /** `sha256:` and the hash of all of them. Asked only of large files. */
  digest(): Promise<string>;
  /** All of them, or from `start` up to `end`. */
  read(start?: number, end?: number): Bytes | Promise<Bytes>;
}

export interface UploadOptions extends RequestOptions {
  /** Told how many of the bytes have arrived. */
  onSent?: (bytes: number) => void;
  /** Told how many an earlier try had sent, if any. */
  onResume?: (bytes: number) => void;
}

export type StoredFile = StoredBytes & { path: string };

/** In bytes. */
export interface Progress {
  done: number;
  total: number;
}
export type OnProgress = (progress: Progress) => void;

/** Adds up the progress of files that move at once. The result gives each its own listener. */
export function sumProgress<File extends { size: number }>(
  files: File[],
  onProgress?: OnProgress,
): (file: File) => (bytes: number) => void {
  const total = files.reduce((sum, { size }) => sum + size, 0);
  const counted = new Map<File, number>();
  let done = 0;
  onProgress?.({ done, total });
  return (file) => (bytes) => {
    done += bytes - (counted.get(file) ?? 0);
    counted.set(file, bytes);
    onProgress?.({ done, total });
  };
}

export async function uploadInParts(
  client: SlipwayClient,
  project: string,
  source: Uploadable,
  { path, signal, onSent, onResume }: UploadOptions & { path?: string } = {},
): Promise<StoredBytes> {
  const { size } = source;
  onSent?.(0);
  const digest = await source.digest();
  const start = () => client.request(StartUpload, { input: { project, digest, size, path } }, { signal });
  const { upload } = (await persist(BRIEF, start, signal)).startUpload;
  if (upload) {
    const { partSize, missingParts } = upload;
    const sizeOf = (part: number): number => Math.min(partSize, size - part * partSize);
    let sent = missingParts.reduce((rest, part) => rest - sizeOf(part), size);
    if (sent > 0) onResume?.(sent);
    onSent?.(sent);
    async function send(part: number): Promise<void> {
      const bytes = await source.read(part * partSize, part * partSize + sizeOf(part));
      await client.uploadPart(project, digest, part, bytes, { signal });
      sent += sizeOf(part);
      onSent?.(sent);
    }
    await pMap(missingParts, (part) => persist(PATIENT, () => send(part), signal), {
      concurrency: PARALLEL_PARTS,
    }).catch((error: unknown) => {
      // Someone else may have finished the same bytes, which asking to finish tells.
      if (!hasCode(error, 'NOT_FOUND')) throw error;
    });
    const finish = () => client.request(FinishUpload, { input: { project, digest } }, { signal });
    while (!(await persist(PATIENT, finish, signal)).finishUpload.stored);
  }
  onSent?.(size);
  return { digest, size };
}

async function sendWhole<Stored>(
  source: Uploadable,
  { signal, onSent }: UploadOptions,
  send: (bytes: Bytes) => Promise<Stored>,
): Promise<Stored> {
  const stored = await persist(BRIEF, async () => send(await source.read()), signal);
  onSent?.(source.size);
  return stored;
}

/** Stores bytes by their digest, for the mutation `createTree`. */
export function sendBlob(
  client: SlipwayClient,
  project: string,
  source: Uploadable,
  options: UploadOptions = {},
): Promise<StoredBytes> {
  if (source.size > SMALL_BYTES) return uploadInParts(client, project, source, options);
  return sendWhole(source, options, (bytes) => client.uploadBlob(project, bytes, { signal: options.signal }));
}

/** Stores a project file. */
export async function sendFile(
  client: SlipwayClient,
  project: string,
  path: string,
  source: Uploadable,
  options: UploadOptions = {},
): Promise<StoredFile> {
  const { signal } = options;
  if (source.size <= SMALL_BYTES)
    return sendWhole(source, options, (bytes) => client.uploadFile(project, path, bytes, { signal }));
  const stored = await uploadInParts(client, project, source, { ...options, path });
  const name = () => client.request(PutFile, { input: { project, path, digest: stored.digest } }, { signal });
  return { path: (await persist(PATIENT, name, signal)).putFile.file.path, ...stored };
}
