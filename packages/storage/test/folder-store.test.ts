import { mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { FolderStore } from '../src/folder-store.ts';
import { blobStoreContract } from './blob-store-contract.ts';

blobStoreContract(async () => {
  const parent = await mkdtemp(join(tmpdir(), 'slipway-blobs-'));
  onTestFinished(() => rm(parent, { recursive: true }));
  return {
    open: () => new FolderStore(join(parent, 'not yet made #1')),
    async sizes() {
      const entries = await readdir(parent, { recursive: true, withFileTypes: true });
      const files = entries.filter((entry) => entry.isFile());
      return Promise.all(files.map(async (file) => (await stat(join(file.parentPath, file.name))).size));
    },
  };
});
