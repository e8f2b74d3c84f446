import { fileURLToPath } from 'node:url';
import type { BlobStore } from './blob-store.ts';
import { FolderStore } from './folder-store.ts';

export type { BlobStore, ByteRange } from './blob-store.ts';

export function openBlobStore(url: string): BlobStore {
  return new FolderStore(fileURLToPath(url));
}
