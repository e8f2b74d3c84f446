import { createHash } from 'node:crypto';
import type { Readable } from 'node:stream';
import { SlipwayError, type StoredBlob } from '@slipway/specs';

export interface ByteRange {
  start: number;
  /** Inclusive, as in HTTP. */
  end: number;
}

/** Awaited once a write's digest is known and before its bytes take their place. If it rejects, so does the write. */
export type Admit = (blob: StoredBlob) => Promise<void>;

/** Immutable bytes, addressed by their SHA-256. Nothing is held whole in memory. */
export interface BlobStore {
  /** Stores all of `bytes` or nothing. The same bytes are kept once. */
  write(bytes: AsyncIterable<Uint8Array>, admit?: Admit): Promise<StoredBlob>;
  /** Rejects, before any byte, when the blob is not there. */
  read(digest: string, range?: ByteRange): Promise<Readable>;
  /** What is not there counts as removed. */
  remove(digest: string, signal?: AbortSignal): Promise<void>;
  /** The digests of all blobs, in no order. Whatever else lies in the storage is passed over. */
  list(): AsyncIterable<string>;
  /** Removes what writes that died have left, if it was last touched before `before`. */
  clearDrafts(before: Date): Promise<void>;
}

/** Passes bytes through while taking their measure. `result` is valid once they have all passed. */
export function measure(source: AsyncIterable<Uint8Array>): { bytes: AsyncIterable<Uint8Array>; result(): StoredBlob } {
  const hash = createHash('sha256');
  let size = 0;
  async function* bytes(): AsyncIterable<Uint8Array> {
    for await (const chunk of source) {
      hash.update(chunk);
      size += chunk.length;
      yield chunk;
    }
  }
  return { bytes: bytes(), result: () => ({ digest: `sha256:${hash.digest('hex')}`, size }) };
}

/** Not worth another try, unlike a store that is away. */
export function missingBlob(digest: string): SlipwayError {
  return new SlipwayError(
    'NOT_FOUND',
    `The bytes ${digest} are missing from storage. An administrator has to restore them.`,
  );
}

/** A full disk is worth telling the user of. Any other error is returned as it is. */
export function diskError(error: unknown): unknown {
  if ((error as NodeJS.ErrnoException).code !== 'ENOSPC') return error;
  return new SlipwayError('UNAVAILABLE', "The file was not stored: the server's disk is full.");
}

/** Where a blob lies, relative to the store. The first byte makes a folder, so that none grows huge. */
export function keyOf(digest: string): string {
  const [, first, rest] = /^sha256:([0-9a-f]{2})([0-9a-f]{62})$/.exec(digest) ?? [];
  if (!first) throw new Error(`Not a digest: ${digest}`);
  return `sha256/${first}/${first}${rest}`;
}

/** The reverse of `keyOf`. */
export function digestAt(key: string): string | undefined {
  const [, , hex] = /^sha256\/([0-9a-f]{2})\/(\1[0-9a-f]{62})$/.exec(key) ?? [];
  return hex && `sha256:${hex}`;
}
