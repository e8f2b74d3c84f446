/** Unpacks from the storage into the storage. No name in an archive is ever a path on a disk here. */
import { buffer } from 'node:stream/consumers';
import { formatBytes, MAX_TREE_FILES, messageOf, quote, SlipwayError, type StagedFile } from '@slipway/specs';
import type { Bytes } from '../../artifacts/content.ts';
import { isClutter } from '../clutter.ts';
import type { Intake } from '../intake.ts';
import { BadArchive, type Entry, type Packed } from './entry.ts';
import { Layout, pathOf } from './layout.ts';
import { tarEntries } from './tar.ts';
import { zipEntries } from './zip.ts';

/** Weights hardly compress, while a bomb does a thousandfold. */
const MAX_RATIO = 100;
const ALWAYS_ALLOWED_BYTES = 2 ** 30;
/** Folders and clutter are entries too. */
const MAX_ENTRIES = 3 * MAX_TREE_FILES;
const TAR_BLOCK = 512;
const OTHER_COMPRESSIONS = { bzip2: 'BZh', xz: '\xfd7zXZ', Zstandard: '\x28\xb5\x2f\xfd', '7-Zip': '7z\xbc\xaf' };

/** By content, since a browser may unzip a download and keep its name. */
async function* entriesOf(packed: Packed, count: (bytes: number) => void): AsyncGenerator<Entry> {
  const head =
    packed.size > 0 ? await buffer(packed.read({ start: 0, end: Math.min(packed.size, TAR_BLOCK) - 1 })) : null;
  const startsWith = (mark: string, at = 0): boolean => head?.toString('latin1', at, at + mark.length) === mark;
  if (startsWith('ustar', 257)) yield* tarEntries(packed, false, count);
  else if (startsWith('PK')) yield* zipEntries(packed);
  else if (startsWith('\x1f\x8b')) yield* tarEntries(packed, true, count);
  else {
    const [other] = Object.entries(OTHER_COMPRESSIONS).find(([, mark]) => startsWith(mark)) ?? [];
    const problem = other ? `is compressed with ${other}` : 'is neither a zip nor a tar file';
    throw new BadArchive(`${problem}, whatever its name says. Pack it as a .tar.gz or a .zip.`);
  }
}

export async function unpack(intake: Intake, archive: StagedFile): Promise<StagedFile[]> {
  const limit = Math.max(ALWAYS_ALLOWED_BYTES, MAX_RATIO * archive.size);
  const counter = (): ((bytes: number) => void) => {
    let total = 0;
    return (bytes) => {
      total += bytes;
      if (total <= limit) return;
      const rule = `An archive may hold ${formatBytes(ALWAYS_ALLOWED_BYTES)}, or ${MAX_RATIO} times its own size.`;
      throw new BadArchive(`unpacks to more than ${formatBytes(limit)}. ${rule} Deploy it as a folder.`);
    };
  };
  // Whatever else the readers throw is the archive's fault.
  let storageFailure: unknown;
  const packed: Packed = {
    size: archive.size,
    async *read(range): Bytes {
      try {
        for await (const chunk of await intake.core.blobs.read(archive.digest, range)) {
          intake.signal.throwIfAborted();
          yield chunk;
        }
      } catch (error) {
        storageFailure ??= error;
        throw error;
      }
    },
  };
  async function* blamed<Item>(items: AsyncIterable<Item>): AsyncGenerator<Item> {
    try {
      for await (const item of items) yield item;
    } catch (error) {
      if (error instanceof BadArchive || error === storageFailure) throw error;
      throw new BadArchive(`is damaged (${messageOf(error).slice(0, 200)}). Pack or upload it again.`);
    }
  }

  const [layout, countDeclared] = [new Layout(), counter()];
  let entries = 0;
  intake.progress = () => `Unpacking ${quote(archive.path)}: ${entries} entries.`;
  try {
    for await (const entry of blamed(entriesOf(packed, counter()))) {
      intake.signal.throwIfAborted();
      if (++entries > MAX_ENTRIES) throw new BadArchive(`holds more than ${MAX_TREE_FILES} files.`);
      const path = pathOf(entry.name);
      if (entry.type === 'file') countDeclared(entry.size);
      if (entry.type === 'folder' || isClutter(path)) continue;
      if (entry.type === 'file') layout.add(path, await intake.store(blamed(entry.bytes)));
      else if (entry.type === 'symlink') layout.add(path, { target: entry.target });
      else layout.addHardLink(path, entry.target);
    }
    // Links cost nothing here, but each is a copy on the replica's disk.
    const [files, countStaged] = [layout.files(), counter()];
    for (const { size } of files) countStaged(size);
    return files;
  } catch (error) {
    if (!(error instanceof BadArchive)) throw error;
    throw new SlipwayError('BAD_USER_INPUT', `The archive ${quote(archive.path)} ${error.message}`);
  }
}
