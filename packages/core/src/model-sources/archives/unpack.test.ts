import { hash, randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { symlink, tar, tgz, zip } from '../../../test/model-sources/archives.ts';
import { isArchiveName } from './names.ts';
import { unpack } from './unpack.ts';

/** Each file's digest stands for its content, and is the content itself if that is short. */
async function unpacked(made: Buffer | Promise<Buffer>, read?) {
  const archive = await made;
  const intake = {
    signal: new AbortController().signal,
    core: {
      blobs: {
        read:
          read ?? (async (_, { start = 0, end = Infinity } = {}) => Readable.from([archive.subarray(start, end + 1)])),
      },
    },
    async store(bytes) {
      const content = await buffer(bytes);
      return { digest: content.length > 100 ? hash('sha256', content) : content.toString(), size: content.length };
    },
  };
  const files = await unpack(intake, { path: 'm.zip', digest: '', size: archive.length });
  expect(files.filter(({ executable }) => executable)).toEqual([]);
  return Object.fromEntries(files.map(({ path, digest }) => [path, digest]));
}

const clean = { 'model.onnx': 'model', 'données/é.txt': 'labels', 'données/empty': '' };
const renamed = (rename) => Object.fromEntries(Object.entries(clean).map(([name, text]) => [rename(name), text]));
const finder = { 'm/.DS_Store': 'x', '__MACOSX/m/._model.onnx': 'x', '._m': 'x', 'm/._model.onnx': 'x' };

test.each([
  ['a tar', () => tar(clean)],
  ['a tar of "."', () => tgz({ './': { type: 'directory' }, ...renamed((name) => `./${name}`) })],
  ['a tar of a folder far down', () => tgz(renamed((name) => `home/me/models/m/${name}`))],
  ['a tar from macOS', () => tgz({ ...finder, ...renamed((name) => `m/${name}`.normalize('NFD')) })],
  ['a tar that was appended to', () => tar([['model.onnx', 'old'], ...Object.entries(clean)])],
  ['a zip', () => zip(clean)],
  ['a zip without compression', () => zip(clean, { compress: false })],
  ['a zip64', () => zip(clean, { forceZip64Format: true })],
  ['a zip from Finder', () => zip({ ...finder, 'm/': '', ...renamed((name) => `m/${name}`.normalize('NFD')) })],
  [
    'a zip from PowerShell',
    () => zip({ 'm\\': '', 'm\\Thumbs.db': 'x', ...renamed((name) => `m/${name}`.replaceAll('/', '\\')) }),
  ],
  [
    'a zip from Explorer',
    () =>
      zip(
        renamed((name) => name.replaceAll('é', '\x82')),
        { encoding: 'latin1' },
      ),
  ],
])('%s gives the same files', async (_, make) => {
  expect(await unpacked(make())).toEqual(clean);
});

test('files of any size come out whole', async () => {
  const files = Object.fromEntries([700_000, 3_000_000, 512, 900_000].map((size) => [`${size}`, randomBytes(size)]));
  const digests = Object.fromEntries(Object.entries(files).map(([name, bytes]) => [name, hash('sha256', bytes)]));
  for (const archive of [tar(files), zip(files, { compressionLevel: 1 })])
    expect(await unpacked(archive)).toEqual(digests);
});

test('links within it become the files that they lead to', async () => {
  const entries = { 'top/blobs/1': 'one', 'top/v3/model': symlink('../blobs/1'), 'top/latest': symlink('v3') };
  const files = { 'blobs/1': 'one', 'v3/model': 'one', 'latest/model': 'one' };
  expect(await unpacked(zip(entries))).toEqual(files);
  expect(await unpacked(tar({ ...entries, 'top/hard': { type: 'link', linkname: 'top/blobs/1' } }))).toEqual({
    ...files,
    hard: 'one',
  });
});

test.each([
  [{ '../x': 'x' }, 'would lie outside its folder'],
  [{ 'a/../../x': 'x' }, 'would lie outside its folder'],
  [{ '..\\x': 'x' }, 'would lie outside its folder'],
  [{ '/tmp/x': 'x' }, 'would lie outside its folder'],
  [{ 'C:\\x': 'x' }, 'would lie outside its folder'],
  [{ 'a\nb': 'x' }, 'a name that cannot be kept'],
  [{ a: symlink('/tmp') }, 'leads out of it'],
  [{ a: symlink('../x') }, 'leads out of it'],
  [{ 'd/f': 'x', a: symlink('d/up/..'), 'd/up': symlink('..') }, 'the link "d/up" to a folder that holds it'],
  [{ a: symlink('d/up/..'), 'd/up': symlink('..') }, 'the link "a", which leads out of it'],
  [{ a: symlink('..'), 'a/x': 'x' }, '"a" both as a folder and as a file or a link'],
  [{ a: symlink('b'), b: symlink('a') }, 'leads in a circle'],
  [{ a: symlink('gone') }, 'leads to nothing in it'],
  [{ '.DS_Store': 'x' }, 'holds no files'],
])('%j is refused', async (entries, message) => {
  for (const make of [tar, zip]) await expect(unpacked(make(entries))).rejects.toThrow(message);
});

function patched(archive: Buffer, offset: number, value: number, width = 4) {
  archive.writeUIntLE(value, archive.indexOf('PK\x01\x02') + offset, width);
  return archive;
}
const long = { a: 'a'.repeat(5000) };
const doubling = (levels: number, seed) => ({
  '0/f': seed,
  ...Object.fromEntries(
    Array.from({ length: 2 * levels }, (_, n) => [`${(n >> 1) + 1}/${n & 1}`, symlink(`../${n >> 1}`)]),
  ),
});

test.each([
  ['a pipe', () => tar({ a: { type: 'fifo' } }), 'a device, a pipe or a sparse file'],
  ['a hard link out', () => tar({ a: { type: 'link', linkname: '../x' } }), 'would lie outside its folder'],
  ['a page', async () => Buffer.from('<html>'), 'is neither a zip nor a tar file'],
  ['a bzip2 by another name', async () => Buffer.from('BZh91AY&SY'), 'is compressed with bzip2'],
  ['an empty file', async () => Buffer.alloc(0), 'is neither a zip nor a tar file'],
  ['a gzip of something else', async () => gzipSync('x'.repeat(2000)), 'is damaged'],
  ['a tar that was cut off', async () => (await tar(long)).subarray(0, 2000), 'is damaged'],
  ['a tgz that was cut off', async () => (await tgz(long)).subarray(0, -6), 'is damaged'],
  ['a zip that was cut off', async () => (await zip(long)).subarray(0, -30), 'is damaged'],
  ['a wrong checksum', async () => patched(await zip(long), 16, 1), 'does not match its size or its checksum'],
  [
    'a size that is understated',
    async () => patched(await zip(long), 24, 10),
    'does not match its size or its checksum',
  ],
  ['a password', async () => patched(await zip(long), 8, 1, 2), 'has a password'],
  ['Deflate64', async () => patched(await zip(long), 10, 9, 2), 'another compression than Deflate'],
  ['a bomb of bytes', async () => patched(await zip(long), 24, 2 ** 31), 'unpacks to more than 1Gi'],
  ['a bomb of copies', () => tgz(doubling(11, Buffer.alloc(2 ** 20))), 'unpacks to more than 1Gi'],
  ['a bomb of links', () => tgz(doubling(30, '')), 'holds more than 100000 files'],
])('%s is refused', async (_, make, message) => {
  await expect(unpacked(make())).rejects.toThrow(message);
});

test("a failure of the storage is not called the archive's", async () => {
  const away = new Error('away');
  await expect(unpacked(zip(clean), () => Promise.reject(away))).rejects.toBe(away);
});

test('whatever its names and links, an archive is refused or gives files that lie within it', async () => {
  const name = fc
    .array(fc.constantFrom('a', 'b', 'a', 'b', '..', '.', ''), { minLength: 1, maxLength: 3 })
    .map((parts) => parts.join('/') || 'a');
  const entries = fc.array(fc.tuple(name, fc.oneof(fc.constant('x'), name.map(symlink))), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(entries, async (given) => {
      const files = await unpacked(tar(given)).catch((error) => expect(error.code).toBe('BAD_USER_INPUT') && {});
      for (const path of Object.keys(files ?? {})) expect(path).toMatch(/^[ab](\/[ab])*$/);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('models that happen to be zips are no archives', () => {
  expect(['m.pt', 'm.keras', 'm.skops', 'm.joblib.gz', 'M.ZIP', 'm.tgz'].filter(isArchiveName)).toEqual([
    'M.ZIP',
    'm.tgz',
  ]);
});
