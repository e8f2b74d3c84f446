import type { BlobStore, ByteRange } from '@slipway/storage';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';

/** Leaves the bodies of the routes in `scope` unread, whatever type they claim to be, for `bytesOf`. */
export function streamBodies(scope: FastifyInstance): void {
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('*', (_request, _body, done) => done(null));
}

export function bytesOf(request: FastifyRequest): AsyncIterable<Uint8Array> {
  // The socket must outlive a failed write, to carry the reason back.
  return request.raw.iterator({ destroyOnReturn: false });
}

/** Aborts when the client goes away or the reply is complete. */
export function signalOf(reply: FastifyReply): AbortSignal {
  const controller = new AbortController();
  if (reply.raw.destroyed) controller.abort();
  reply.raw.once('close', () => controller.abort());
  return controller.signal;
}

/** Users' bytes come from the portal's own origin, so no browser may ever run or render them. */
export function asAttachment(reply: FastifyReply, name: string): FastifyReply {
  const plain = name.replace(/[^\w. -]/g, '_');
  const encoded = encodeURIComponent(name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  return reply.headers({
    'content-disposition': `attachment; filename="${plain}"; filename*=UTF-8''${encoded}`,
    'content-security-policy': "sandbox; default-src 'none'",
    'cross-origin-resource-policy': 'same-origin',
    'x-content-type-options': 'nosniff',
    'cache-control': 'private, no-cache',
  });
}

/** The one range asked for. Anything else, such as several ranges, may be answered with the whole. */
export function parseRange(header: string | undefined, size: number): ByteRange | 'unsatisfiable' | undefined {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? [];
  if ((!from && !to) || (from && to && Number(to) < Number(from))) return undefined;
  const start = from ? Number(from) : Math.max(size - Number(to), 0);
  const end = from && to ? Math.min(Number(to), size - 1) : size - 1;
  return start > end ? 'unsatisfiable' : { start, end };
}

export async function sendBlob(
  reply: FastifyReply,
  blobs: BlobStore,
  { name, digest, size }: { name: string; digest: string; size: number },
): Promise<FastifyReply> {
  const { headers, method } = reply.request;
  const etag = `"${digest}"`;
  if (headers['if-none-match'] === etag) return reply.code(304).header('etag', etag).send();
  const range = (headers['if-range'] ?? etag) === etag ? parseRange(headers.range, size) : undefined;
  if (range === 'unsatisfiable') return reply.code(416).header('content-range', `bytes */${size}`).send();

  const bytes = method === 'HEAD' ? undefined : await blobs.read(digest, range);
  if (range) reply.code(206).header('content-range', `bytes ${range.start}-${range.end}/${size}`);
  return asAttachment(reply, name)
    .type('application/octet-stream')
    .headers({ etag, 'accept-ranges': 'bytes', 'content-length': range ? range.end - range.start + 1 : size })
    .send(bytes);
}
