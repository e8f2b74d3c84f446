import { buffer } from 'node:stream/consumers';
import { decodeText, type StagedFile } from '@slipway/specs';
import { MAX_VALUE_BYTES } from '@slipway/specs/pipelines';
import type { Core } from '../core.ts';

/** More outputs than this of one step are files only. */
const MAX_VALUES = 100;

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
