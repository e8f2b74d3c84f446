import { randomUUID } from 'node:crypto';
import { mkdir, open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import type { StoredBlob } from '@slipway/specs';
import {
  type Admit,
  type BlobStore,
  type ByteRange,
  digestAt,
  diskError,
  keyOf,
  measure,
  missingBlob,
} from './blob-store.ts';
import { clearDraftsIn, namesIn } from './drafts.ts';

export class FolderStore implements BlobStore {
  readonly #root: string;

  constructor(root: string) {
    this.#root = root;
  }

  async write(source: AsyncIterable<Uint8Array>, admit?: Admit): Promise<StoredBlob> {
    const draft = join(this.#root, 'incoming', randomUUID());
    try {
      await mkdir(dirname(draft), { recursive: true });
      const { bytes, result } = measure(source);
      await writeFile(draft, bytes, { mode: 0o400, flush: true });
      const blob = result();
      await admit?.(blob);
      const target = join(this.#root, keyOf(blob.digest));
      await mkdir(dirname(target), { recursive: true });
      await rename(draft, target);
      return blob;
    } catch (error) {
      await rm(draft, { force: true });
      throw diskError(error);
    }
  }

  async read(digest: string, range?: ByteRange): Promise<Readable> {
    const file = await open(join(this.#root, keyOf(digest))).catch((error: NodeJS.ErrnoException) => {
      throw error.code === 'ENOENT' ? missingBlob(digest) : error;
    });
    return file.createReadStream({ ...range, highWaterMark: 256 * 1024 });
  }

  async remove(digest: string): Promise<void> {
    await rm(join(this.#root, keyOf(digest)), { force: true });
  }

  async *list(): AsyncIterable<string> {
    for (const folder of await namesIn(join(this.#root, 'sha256')))
      for (const name of await namesIn(join(this.#root, 'sha256', folder))) {
        const digest = digestAt(`sha256/${folder}/${name}`);
        if (digest) yield digest;
      }
  }

  clearDrafts(before: Date): Promise<void> {
    return clearDraftsIn(join(this.#root, 'incoming'), before);
  }
}
