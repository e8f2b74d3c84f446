import { isUtf8 } from 'node:buffer';
import { pipeline, Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { crc32, createInflateRaw } from 'node:zlib';
import { quote } from '@slipway/specs';
import yauzl from 'yauzl';
import type { Bytes } from '../../artifacts/content.ts';
import { BadArchive, type Entry, type Packed } from './entry.ts';

const WINDOW_BYTES = 2 ** 20;
const MAX_LINK_BYTES = 4096;
const UTF8_FLAG = 0x800;
const [STORED, DEFLATED] = [0, 8];
const [FILE_TYPE, SYMLINK] = [0o170000, 0o120000];

/** Reading a zip takes many small reads, and each could be a request to a bucket. */
class WindowedReader extends yauzl.RandomAccessReader {
  readonly #packed: Packed;
  /** Two, since reads go back and forth between the directory and the files. The latest is first. */
  #windows: { start: number; bytes: Buffer }[] = [];

  constructor(packed: Packed) {
    super();
    this.#packed = packed;
  }

  async *bytes(start: number, length: number): Bytes {
    const { size } = this.#packed;
    if (start + length > size) throw new Error('it ends too early');
    if (length === 0) return;
    if (length > WINDOW_BYTES) return yield* this.#packed.read({ start, end: start + length - 1 });
    const window = this.#windows.find(
      (held) => held.start <= start && start + length <= held.start + held.bytes.length,
    ) ?? {
      start,
      bytes: await buffer(this.#packed.read({ start, end: Math.min(start + WINDOW_BYTES, size) - 1 })),
    };
    this.#windows = [...new Set([window, ...this.#windows])].slice(0, 2);
    yield window.bytes.subarray(start - window.start, start - window.start + length);
  }

  override read(
    into: Buffer,
    offset: number,
    length: number,
    start: number,
    done: (error: Error | null) => void,
  ): void {
    buffer(this.bytes(start, length)).then((bytes) => {
      bytes.copy(into, offset);
      done(null);
    }, done);
  }
}

/** macOS and older Linux tools write UTF-8 without saying so. What is not UTF-8 is in the code page of DOS. */
function nameOf({ generalPurposeBitFlag: flags, fileNameRaw: raw, extraFields }: yauzl.Entry): string {
  return yauzl.getFileNameLowLevel(isUtf8(raw) ? flags | UTF8_FLAG : flags, raw, extraFields, false);
}

async function* contentOf(zip: yauzl.ZipFile, reader: WindowedReader, entry: yauzl.Entry): Bytes {
  const name = quote(nameOf(entry));
  if (entry.isEncrypted()) throw new BadArchive('has a password. Pack it again without one.');
  if (entry.compressionMethod !== STORED && entry.compressionMethod !== DEFLATED)
    throw new BadArchive(`has ${name} in another compression than Deflate. Pack it again with that, or as a .tar.gz.`);
  const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
  const raw = reader.bytes(fileDataStart, entry.compressedSize);
  const isStored = entry.compressionMethod === STORED || entry.compressedSize === 0;
  const chunkSize = Math.min(2 ** 18, entry.uncompressedSize + 64);
  let [size, checksum] = [0, 0];
  for await (const chunk of isStored
    ? raw
    : (pipeline(Readable.from(raw), createInflateRaw({ chunkSize }), () => {}) as Bytes)) {
    size += chunk.length;
    if (size > entry.uncompressedSize) break;
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (size !== entry.uncompressedSize || checksum !== entry.crc32)
    throw new Error(`${name} does not match its size or its checksum`);
}

export async function* zipEntries(packed: Packed): AsyncGenerator<Entry> {
  const reader = new WindowedReader(packed);
  const zip = await yauzl.fromRandomAccessReaderPromise(reader, packed.size, {
    decodeStrings: false,
    autoClose: false,
  });
  for await (const entry of zip.eachEntry()) {
    const [name, size, bytes] = [nameOf(entry), entry.uncompressedSize, contentOf(zip, reader, entry)];
    const isLink = ((entry.externalFileAttributes >>> 16) & FILE_TYPE) === SYMLINK && size <= MAX_LINK_BYTES;
    if (name.endsWith('/')) yield { name, type: 'folder' };
    else if (isLink) yield { name, type: 'symlink', target: await text(bytes) };
    else yield { name, type: 'file', size, bytes };
  }
}
