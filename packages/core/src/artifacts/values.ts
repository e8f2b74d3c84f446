import { buffer } from 'node:stream/consumers';
import { decodeText, type StagedFile } from '@slipway/specs';
import { MAX_VALUE_BYTES } from '@slipway/specs/pipelines';
import type { Core } from '../core.ts';

/** More outputs than this of one step are files only. */
const MAX_VALUES = 100;
const SMALL_FILE_BYTES = 64 * 1024;
const SMALL_FILES_LIMIT = { count: 256, bytes: 1024 * 1024 };

function jsonIn(bytes: Uint8Array): string | undefined {
  try {
    const text = decodeText(bytes, '').trim();
    JSON.parse(text);
    return text;
  } catch {
    return undefined;
  }
}

/** By name, the text of those outputs that are one small file of JSON. */
export async function readValues({ blobs }: Core, files: StagedFile[]): Promise<Map<string, string | undefined>> {
  const values = new Map<string, string | undefined>();
  const candidates = files.filter(({ path, size }) => !path.includes('/') && size <= MAX_VALUE_BYTES);
  for (const { path, digest } of candidates.slice(0, MAX_VALUES))
    values.set(path, jsonIn(await buffer(await blobs.read(digest))));
  return values;
}

/** The first of `files` that are small, in base64 by digest. One that cannot be read fails when it is asked for. */
export async function readSmallFiles({ blobs }: Core, files: StagedFile[]): Promise<Record<string, string>> {
  const digests = new Set<string>();
  let room = SMALL_FILES_LIMIT.bytes;
  for (const { digest, size } of files) {
    if (digests.size === SMALL_FILES_LIMIT.count) break;
    if (size > Math.min(room, SMALL_FILE_BYTES) || digests.has(digest)) continue;
    digests.add(digest);
    room -= size;
  }
  const read = [...digests].map(async (digest) => {
    const bytes = await blobs.read(digest).then(buffer);
    return [digest, bytes.toString('base64')] as const;
  });
  const results = await Promise.allSettled(read);
  return Object.fromEntries(results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : [])));
}
