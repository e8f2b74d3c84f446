import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { pack } from 'tar-stream';
import { ZipFile } from 'yazl';

/** Text is a file's content, and an object the header of any other entry. */
export function tar(entries: Record<string, string | Buffer | object> | [string, string | object][]): Promise<Buffer> {
  const archive = pack();
  for (const [name, entry] of Array.isArray(entries) ? entries : Object.entries(entries)) {
    if (typeof entry === 'string' || Buffer.isBuffer(entry)) archive.entry({ name, mode: 0o755 }, entry);
    else archive.entry({ name, ...entry });
  }
  archive.finalize();
  return buffer(archive);
}

export const tgz = async (entries) => gzipSync(await tar(entries));
export const symlink = (linkname: string) => ({ type: 'symlink', linkname });

/** Names are written as they are, in `encoding` and without the flag for UTF-8, which yazl itself would refuse to do. */
export function zip(
  entries: Record<string, string | Buffer | { linkname: string }>,
  { encoding = 'utf8', ...options } = {},
) {
  const archive = new ZipFile();
  for (const [name, entry] of Object.entries(entries)) {
    archive.addBuffer(Buffer.from(entry.linkname ?? entry), 'name', {
      mode: entry.linkname ? 0o120777 : 0o100644,
      ...options,
    });
    archive.entries.at(-1).utf8FileName = Buffer.from(name, encoding);
  }
  archive.end();
  return buffer(archive.outputStream).then((bytes) => {
    for (let at = bytes.indexOf('PK\x01\x02'); at >= 0; at = bytes.indexOf('PK\x01\x02', at + 1))
      bytes[at + 9] &= ~0x08;
    return bytes;
  });
}
