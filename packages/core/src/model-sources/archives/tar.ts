import { pipeline, Readable, type Writable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { quote } from '@slipway/specs';
import { extract } from 'tar-stream';
import type { Bytes } from '../../artifacts/content.ts';
import { BadArchive, type Entry, type Packed } from './entry.ts';

/** `count` is told of all the bytes that come out, also of those that belong to no entry. */
export async function* tarEntries(
  packed: Packed,
  isGzip: boolean,
  count: (bytes: number) => void,
): AsyncGenerator<Entry> {
  const source = Readable.from(packed.read());
  const plain = isGzip ? pipeline(source, createGunzip({ chunkSize: 2 ** 18 }), () => {}) : source;
  async function* counted(): Bytes {
    for await (const chunk of plain as Bytes) {
      count(chunk.length);
      yield chunk;
    }
  }
  const tar = extract();
  const feed = Readable.from(counted()).on('error', (error) => tar.destroy(error));
  feed.pipe(tar as unknown as Writable);
  try {
    for await (const entry of tar) {
      const { name, type, size, linkname: target, pax } = entry.header;
      if (Object.keys(pax ?? {}).some((key) => key.startsWith('GNU.sparse.')))
        throw new BadArchive(`has the sparse file ${quote(name)}. Pack it again with "tar --format=ustar".`);
      if (type === 'directory' || name.endsWith('/')) yield { name, type: 'folder' };
      else if (type === 'file' || type === 'contiguous-file') yield { name, type: 'file', size, bytes: entry as Bytes };
      else if (type === 'symlink') yield { name, type, target };
      else if (type === 'link') yield { name, type: 'hardlink', target };
      else throw new BadArchive(`has ${quote(name)}, which is a device, a pipe or a sparse file. Pack it without.`);
      entry.resume();
    }
  } finally {
    feed.destroy();
    source.destroy();
  }
}
