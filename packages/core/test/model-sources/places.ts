/** Small servers of our own that speak the part of each protocol that a fetch uses. They keep what they are asked. */
import { generateKeyPairSync, hash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { text } from 'node:stream/consumers';
import { jwtVerify } from 'jose';
import { onTestFinished } from 'vitest';

export type Objects = Record<string, string | Buffer>;

const PAGE = 2;
export const etagOf = (bytes: string | Buffer) => `"${hash('md5', bytes)}"`;

export async function serve(handle, tls?: { key: Buffer; cert: Buffer }, port = 0) {
  const requests = [];
  const listener = (request, response) => {
    requests.push({ method: request.method, url: request.url, headers: request.headers });
    handle(request, response, new URL(request.url, 'http://127.0.0.1'));
  };
  const server = tls ? createTlsServer(tls, listener) : createServer(listener);
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { requests, url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}` };
}

export function sendFile(request, response, content: string | Buffer, extra = {}) {
  const bytes = Buffer.from(content);
  const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '') ?? [];
  const [start, end] = [Number(first ?? 0), Number(last || bytes.length - 1)];
  const range = first && { 'content-range': `bytes ${start}-${end}/${bytes.length}` };
  response.writeHead(first ? 206 : 200, { etag: etagOf(bytes), 'content-length': end + 1 - start, ...range, ...extra });
  response.end(bytes.subarray(start, end + 1));
}

function pageOf(objects: Objects, prefix: string, token: string | null) {
  const names = Object.keys(objects)
    .filter((name) => name.startsWith(prefix))
    .sort();
  const end = Number(token) + PAGE;
  return { names: names.slice(Number(token), end), next: end < names.length ? String(end) : undefined };
}

export const ACCESS_KEY = { accessKeyId: 'reader', secretAccessKey: 'its secret' };

/** It knows the key's id and checks no signature. The cluster tests have a real server for that. */
export async function serveS3(objects: Objects, { isPublic = false } = {}) {
  const downloads = [];
  const server = await serve((request, response, { pathname, searchParams }) => {
    const refuse = (status, code) => response.writeHead(status).end(`<Error><Code>${code}</Code></Error>`);
    const [, bucket, key] = /^\/([^/]+)\/?(.*)$/s.exec(decodeURIComponent(pathname));
    if (!isPublic && !request.headers.authorization?.includes('Credential=reader/')) return refuse(403, 'AccessDenied');
    if (bucket !== 'models') return refuse(404, 'NoSuchBucket');
    if (searchParams.has('list-type')) {
      const { names, next } = pageOf(objects, searchParams.get('prefix'), searchParams.get('continuation-token'));
      const contents = names.map(
        (name) =>
          `<Contents><Key>${name.replaceAll('&', '&amp;')}</Key><Size>${Buffer.byteLength(objects[name])}</Size><ETag>${etagOf(objects[name])}</ETag></Contents>`,
      );
      const more = next ? `<NextContinuationToken>${next}</NextContinuationToken>` : '';
      return response.end(`<ListBucketResult>${contents.join('')}${more}</ListBucketResult>`);
    }
    if (!(key in objects)) return refuse(404, 'NoSuchKey');
    if (request.method === 'GET') downloads.push(key);
    sendFile(request, response, objects[key]);
  });
  return {
    ...server,
    downloads,
    base: 's3://models/',
    secret: { type: 'cloud', data: { ...ACCESS_KEY, endpoint: server.url } },
  };
}

const googleKey = generateKeyPairSync('rsa', { modulusLength: 2048 });

export async function serveGoogle(objects: Objects) {
  const downloads = [];
  const describe = (name) => ({
    name,
    size: String(Buffer.byteLength(objects[name])),
    generation: String(hash('md5', objects[name], 'buffer').readUInt32BE()),
  });
  const server = await serve(async (request, response, { pathname, searchParams }) => {
    if (pathname === '/token') {
      const assertion = new URLSearchParams(await text(request)).get('assertion');
      return jwtVerify(assertion, googleKey.publicKey, {
        audience: `${server.url}/token`,
        issuer: 'reader@example.com',
      }).then(
        () => response.end(JSON.stringify({ access_token: 'granted', expires_in: 3599 })),
        () => response.writeHead(400).end(),
      );
    }
    if (request.headers.authorization !== 'Bearer granted') return response.writeHead(401).end();
    const [found, encoded] = /^\/storage\/v1\/b\/models\/o(?:\/([^/]+))?$/.exec(pathname) ?? [];
    const name = encoded && decodeURIComponent(encoded);
    if (!found || (name && !(name in objects))) return response.writeHead(404).end();
    if (!name) {
      const { names, next } = pageOf(objects, searchParams.get('prefix'), searchParams.get('pageToken'));
      return response.end(
        JSON.stringify({ items: names.length > 0 ? names.map(describe) : undefined, nextPageToken: next }),
      );
    }
    if (searchParams.get('alt') !== 'media') return response.end(JSON.stringify(describe(name)));
    if (searchParams.get('generation') !== describe(name).generation) return response.writeHead(404).end();
    downloads.push(name);
    sendFile(request, response, objects[name]);
  });
  const keyFile = {
    type: 'service_account',
    client_email: 'reader@example.com',
    private_key: googleKey.privateKey.export({ type: 'pkcs8', format: 'pem' }),
    token_uri: `${server.url}/token`,
  };
  // As Notepad saves it.
  const serviceAccountJson = `\ufeff${JSON.stringify(keyFile, null, 2).replaceAll('\n', '\r\n')}\r\n`;
  return {
    ...server,
    downloads,
    keyFile,
    base: 'gs://models/',
    secret: { type: 'cloud', data: { serviceAccountJson, endpoint: server.url } },
  };
}

/** Like the hub, it sends for weights to another host, which here is another port. */
export async function serveHub(objects: Objects, { served = objects, port = 0 } = {}) {
  const downloads = [];
  const isLarge = (name) => /weights|\.(safetensors|bin)$/.test(name);
  const commit = () => hash('sha1', JSON.stringify(objects));
  const cdn = await serve((request, response, { searchParams }) =>
    sendFile(request, response, served[searchParams.get('name')]),
  );
  const server = await serve(
    (request, response, { pathname, searchParams }) => {
      const refuse = (status, code) => response.writeHead(status, { 'x-error-code': code }).end();
      if (pathname.includes('/acme/gated')) return refuse(403, 'GatedRepo');
      if (request.headers.authorization !== 'Bearer hf_token' || !pathname.includes('/acme/net/'))
        return refuse(401, 'RepoNotFound');
      const [, revision] = /^\/api\/models\/acme\/net\/revision\/([^/]+)$/.exec(pathname) ?? [];
      if (['main', 'refs%2Fpr%2F3'].includes(revision)) return response.end(JSON.stringify({ sha: commit() }));
      if (pathname === `/api/models/acme/net/tree/${commit()}`) {
        const { names, next } = pageOf(objects, '', searchParams.get('cursor'));
        // A mirror passes on the hub's own address.
        if (next) response.setHeader('link', `<${cdn.url}${pathname}?recursive=true&cursor=${next}>; rel="next"`);
        const entries = names.map((path) => ({
          type: 'file',
          path,
          size: Buffer.byteLength(objects[path]),
          oid: hash('sha1', objects[path]),
          ...(isLarge(path) && { lfs: { oid: hash('sha256', objects[path]) } }),
        }));
        return response.end(JSON.stringify([{ type: 'directory', path: 'folder', size: 0 }, ...entries]));
      }
      const [, name] = decodeURIComponent(pathname).split(`/acme/net/resolve/${commit()}/`);
      if (!name) return refuse(404, 'RevisionNotFound');
      downloads.push(name);
      if (!isLarge(name)) return sendFile(request, response, served[name]);
      response.writeHead(302, { location: `${cdn.url}/?${new URLSearchParams({ name })}` }).end();
    },
    undefined,
    port,
  );
  return {
    ...server,
    cdn,
    downloads,
    base: 'hf://acme/net/',
    secret: { data: { token: 'hf_token\n', endpoint: server.url } },
  };
}
