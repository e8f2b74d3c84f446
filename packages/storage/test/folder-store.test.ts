import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { FolderStore } from '../src/folder-store.ts';
import { blobStoreContract, sizesIn } from './blob-store-contract.ts';

blobStoreContract(async () => {
  const parent = await mkdtemp(join(tmpdir(), 'slipway-blobs-'));
  onTestFinished(() => rm(parent, { recursive: true }));
  return {
    open: () => new FolderStore(join(parent, 'not yet made #1')),
    sizes: () => sizesIn(parent),
  };
});
