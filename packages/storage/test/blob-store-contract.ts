import { createHash, hash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import type { BlobStore } from '../src/index.ts';

export interface StoreUnderTest {
  /** Each call gives another client of the same storage. */
  open(): BlobStore;
  /** The sizes of all that the storage holds, unfinished uploads included. */
  sizes(): Promise<number[]>;
}

export async function sizesIn(folder: string): Promise<number[]> {
  const entries = existsSync(folder) ? await readdir(folder, { recursive: true, withFileTypes: true }) : [];
  const files = entries.filter((entry) => entry.isFile());
  return Promise.all(files.map(async (file) => (await stat(join(file.parentPath, file.name))).size));
}

const digestOf = (bytes: string | Buffer) => `sha256:${hash('sha256', bytes)}`;
const streamOf = (...chunks: (string | Uint8Array)[]) => Readable.from(chunks.map((chunk) => Buffer.from(chunk)));

/** What every BlobStore must do. `create` makes empty storage that lasts for one test. */
export function blobStoreContract(create: () => Promise<StoreUnderTest>): void {
  test('bytes come back under their SHA-256, however they were cut into chunks', async () => {
    const { open } = await create();
    await fc.assert(
      fc.asyncProperty(fc.array(fc.uint8Array()), async (chunks) => {
        const whole = Buffer.concat(chunks);
        expect(await open().write(streamOf(...chunks))).toEqual({ digest: digestOf(whole), size: whole.length });
        expect(await buffer(await open().read(digestOf(whole)))).toEqual(whole);
      }),
      { seed: 1, numRuns: 20, examples: [[[]]] },
    );
  });

  test('a range includes its end, and stops at the end of the blob', async () => {
    const store = (await create()).open();
    const { digest } = await store.write(streamOf('0123456789'));
    const read = async (start: number, end: number) => text(await store.read(digest, { start, end }));
    expect([await read(0, 0), await read(2, 4), await read(7, 99)]).toEqual(['0', '234', '789']);
  });

  test('a blob larger than any one part of an upload is streamed both ways', async () => {
    const store = (await create()).open();
    const [sent, received] = [createHash('sha256'), createHash('sha256')];
    async function* megabytes() {
      for (let index = 0; index < 24; index++) {
        const chunk = Buffer.alloc(2 ** 20, index);
        sent.update(chunk);
        yield chunk;
      }
    }
    const { digest, size } = await store.write(megabytes());
    for await (const chunk of await store.read(digest)) {
      expect(chunk.length).toBeLessThan(size / 2);
      received.update(chunk);
    }
    expect(size).toBe(24 * 2 ** 20);
    expect([sent, received].map((sum) => `sha256:${sum.digest('hex')}`)).toEqual([digest, digest]);
  });

  test('the same bytes are kept once, even when written at once and while being read', async () => {
    const { open, sizes } = await create();
    const blob = await open().write(streamOf('same'));
    const reading = await open().read(blob.digest);
    const again = await Promise.all([1, 2, 3, 4].map(() => open().write(streamOf('sa', 'me'))));
    expect(again).toEqual(Array(4).fill(blob));
    expect(await text(reading)).toBe('same');
    expect(await sizes()).toEqual([4]);
  });

  test('a write that breaks off shows nothing, leaves nothing, and passes its error on', async () => {
    const { open, sizes } = await create();
    const cause = new Error('The upload was cut.');
    async function* cut() {
      yield Buffer.from('half');
      await expect(open().read(digestOf('half'))).rejects.toThrow();
      throw cause;
    }
    await expect(open().write(cut())).rejects.toBe(cause);
    expect(await sizes()).toEqual([]);
  });

  test('bytes take their place only once they are admitted', async () => {
    const { open, sizes } = await create();
    const cause = new Error('Not these.');
    async function refuse(blob) {
      expect(blob).toEqual({ digest: digestOf('new'), size: 3 });
      await expect(open().read(blob.digest)).rejects.toThrow();
      throw cause;
    }
    await expect(open().write(streamOf('new'), refuse)).rejects.toBe(cause);
    expect(await sizes()).toEqual([]);
  });

  test('a blob is listed until it is removed, which frees its space and can be repeated', async () => {
    const { open, sizes } = await create();
    expect(await Array.fromAsync(open().list())).toEqual([]);
    await open().remove(digestOf('gone'));
    for (const bytes of ['gone', 'stays']) await open().write(streamOf(bytes));
    expect((await Array.fromAsync(open().list())).sort()).toEqual(['gone', 'stays'].map(digestOf).sort());
    for (const _ of [1, 2]) await open().remove(digestOf('gone'));
    expect(await Array.fromAsync(open().list())).toEqual([digestOf('stays')]);
    expect(await sizes()).toEqual([5]);
    await open().write(streamOf('gone'));
    expect(await text(await open().read(digestOf('gone')))).toBe('gone');
  });

  test('only old drafts are cleared, and no draft is listed', async () => {
    const { open, sizes } = await create();
    await open().clearDrafts(new Date());
    await open().write(streamOf('whole'));
    const cause = new Error('Its writer died.');
    async function die() {
      expect(await Array.fromAsync(open().list())).toEqual([digestOf('whole')]);
      await open().clearDrafts(new Date(Date.now() - 60_000));
      expect((await sizes()).sort()).toEqual([4, 5]);
      await open().clearDrafts(new Date(Date.now() + 60_000));
      expect(await sizes()).toEqual([5]);
      throw cause;
    }
    await expect(open().write(streamOf('half'), die)).rejects.toBe(cause);
  });

  test('a missing blob is refused before any byte', async () => {
    const store = (await create()).open();
    await store.write(streamOf('something else'));
    await expect(store.read(digestOf('never written'))).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test.each(['', 'sha256:', `sha256:../${'0'.repeat(61)}`, `sha256:${'A'.repeat(64)}`, `${digestOf('')}\n`])(
    '%j is not taken for a digest',
    async (digest) => {
      await expect((await create()).open().read(digest)).rejects.toThrow('Not a digest');
    },
  );
}
