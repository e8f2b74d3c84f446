/** One file on any web server. */
import type { IncomingHttpHeaders } from 'node:http';
import { unescape as decode } from 'node:querystring';
import { splitPath } from '@slipway/specs';
import { isArchiveName } from '../archives/names.ts';
import type { ModelLogin } from '../login.ts';
import { alone, type RemoteFile } from './files.ts';
import { authorized, rangeFrom, refusal, succeeded, type Web } from './web.ts';

const endingsByType: Record<string, string> = {
  'application/zip': '.zip',
  'application/x-zip-compressed': '.zip',
  'application/x-tar': '.tar',
  'application/gzip': '.tar.gz',
  'application/x-gzip': '.tar.gz',
};

/** As a browser would save it. The name decides the runtime, and whether it is unpacked. */
function nameOf({ pathname }: URL, headers: IncomingHttpHeaders, type: string): string {
  const own = decode(splitPath(pathname).name);
  if (isArchiveName(own)) return own;
  const disposition = headers['content-disposition'] ?? '';
  const [, encoded] = /\bfilename\*=\s*utf-8'[^']*'([^;\s]+)/i.exec(disposition) ?? [];
  const [, quoted, bare] = /\bfilename=\s*(?:"([^"]+)"|([^;\s"]+))/i.exec(disposition) ?? [];
  const name = ((encoded && decode(encoded)) ?? quoted ?? bare ?? own).replaceAll('\\', '/') || 'model';
  return /\.[a-z]\w*$/i.test(name) ? name : name + (endingsByType[type] ?? '');
}

export async function listHttps(web: Web, address: string, login: ModelLogin): Promise<RemoteFile[]> {
  const url = new URL(address);
  const what = `file ${url.origin}${url.pathname}`;
  // Not HEAD, which an address that was signed for GET refuses.
  const probe = await web.request(address, { headers: { ...authorized(login), range: 'bytes=0-0' } });
  if (probe.statusCode === 416) throw refusal(`The ${what} is empty.`);
  const { headers } = succeeded(probe, what, login);
  probe.destroy();
  const type = headers['content-type']?.split(';', 1).join().trim().toLowerCase() ?? '';
  if (type === 'text/html')
    throw refusal(
      `The ${what} is a web page, such as a preview or a sign-in. Use the address that downloads the file.`,
    );
  const [path, encoding = 'identity'] = [nameOf(url, headers, type), headers['content-encoding']];
  // Some servers say that of every .tar.gz.
  if (encoding !== 'identity' && !isArchiveName(path))
    throw refusal(`The ${what} comes with a Content-Encoding that was not asked for. Store it without one.`);
  const length = probe.statusCode === 206 ? headers['content-range']?.split('/')[1] : headers['content-length'];
  const size = /^\d+$/.test(length ?? '') ? Number(length) : undefined;
  // A weak one does not promise the same bytes.
  const etag = headers.etag?.startsWith('"') ? headers.etag : undefined;
  return alone({
    path,
    size,
    etag,
    version: etag && JSON.stringify(['https', address, etag, size]),
    open: async (offset) =>
      succeeded(await web.request(address, { headers: { ...authorized(login), ...rangeFrom(offset) } }), what, login),
  });
}
