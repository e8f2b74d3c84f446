import { fileURLToPath } from 'node:url';
import type { BlobStore } from './blob-store.ts';
import { FolderStore } from './folder-store.ts';
import { parseS3Url } from './s3-location.ts';

export type { Admit, BlobStore, ByteRange } from './blob-store.ts';

export interface StoreOptions {
  /** A folder for bytes on their way to a bucket. */
  spool: string;
  /** Holds the bucket's credentials. */
  env: NodeJS.ProcessEnv;
}

export async function openBlobStore(url: string, { spool, env }: StoreOptions): Promise<BlobStore> {
  if (!url.startsWith('s3:')) return new FolderStore(fileURLToPath(url));
  const location = parseS3Url(url, env);
  // The SDK is slow to load, and most installations never need it.
  const { S3Store } = await import('./s3-store.ts');
  return new S3Store(location, spool);
}
