import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import type { StoredBytes } from '@slipway/client/client';
import { sendBlob, type Uploadable, type UploadOptions } from '@slipway/client/uploads';
import { api } from '@/api/api.ts';

const CHUNK_BYTES = 4 * 2 ** 20;

/** A browser's own SHA-256 wants the whole file in memory. */
export function uploadable(file: File, signal?: AbortSignal, onRead?: (bytes: number) => void): Uploadable {
  return {
    size: file.size,
    read: (start, end) => file.slice(start, end),
    async digest() {
      const sum = sha256.create();
      for (let start = 0; start < file.size; start += CHUNK_BYTES) {
        signal?.throwIfAborted();
        sum.update(new Uint8Array(await file.slice(start, start + CHUNK_BYTES).arrayBuffer()));
        onRead?.(Math.min(start + CHUNK_BYTES, file.size));
      }
      return `sha256:${bytesToHex(sum.digest())}`;
    },
  };
}

/** Stores a file's bytes for `createTree`, resumably. */
export function uploadBytes(project: string, file: File, options: UploadOptions = {}): Promise<StoredBytes> {
  return sendBlob(api, project, uploadable(file, options.signal), options);
}
