import type { IncomingMessage } from 'node:http';
import type { Transform } from 'node:stream';
import { createGunzip, createInflate, createInflateRaw } from 'node:zlib';
import { decodeText, messageOf, quote } from '@slipway/specs';
import { Refusal } from '../refusal.ts';
import type { ModelCall } from '../serving/model-call.ts';

/** Few enough that a body which expands a thousandfold is stopped early, and enough to keep trips to a thread rare. */
const INFLATE_CHUNK_BYTES = 64 * 1024;

type Reserve = (bytes: number) => void;

function encodingOf({ headers }: IncomingMessage): string | undefined {
  const encoding = headers['content-encoding']?.trim().toLowerCase();
  if (!encoding || encoding === 'identity') return undefined;
  if (encoding === 'gzip' || encoding === 'x-gzip' || encoding === 'deflate') return encoding;
  const message = `Content-Encoding: ${quote(encoding)} is not supported. Use gzip or deflate, or do not compress.`;
  throw new Refusal(415, message, { 'accept-encoding': 'gzip, deflate' });
}

/** `reserved` bytes have been accounted for already. */
function gather(
  source: IncomingMessage | Transform,
  call: ModelCall,
  reserve: Reserve,
  reserved: number,
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    // The rest of a request is read and dropped, so that a client that is still sending gets to see the reply.
    const fail = (error: unknown): void => {
      source.off('data', take);
      chunks.length = 0;
      reject(error);
    };
    const take = (chunk: Buffer): void => {
      size += chunk.length;
      chunks.push(chunk);
      try {
        if (size > reserved) reserve(Math.min(chunk.length, size - reserved));
      } catch (error) {
        fail(error);
      }
    };
    source.on('data', take).on('error', fail);
    source.on('end', () => {
      call.offCancel(fail);
      resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks));
      chunks.length = 0;
    });
    call.onCancel(fail);
  });
}

async function expand(packed: Buffer, encoding: string, call: ModelCall, reserve: Reserve): Promise<Buffer> {
  // Some clients leave out the wrapping that "deflate" should have.
  const wrapped = packed.length > 1 && (packed.readUInt16BE() & 0x0f00) === 0x0800 && packed.readUInt16BE() % 31 === 0;
  const create = encoding !== 'deflate' ? createGunzip : wrapped ? createInflate : createInflateRaw;
  const stream = create({ chunkSize: INFLATE_CHUNK_BYTES });
  try {
    return await gather(stream.end(packed), call, reserve, packed.length);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Refusal(400, `body: is not valid ${encoding} (${messageOf(error)}). Check Content-Encoding.`);
  } finally {
    stream.destroy();
  }
}

/** Reads the whole body, as it may have to be sent to a second replica. The limit is on its size when expanded. */
export async function readBody(request: IncomingMessage, call: ModelCall, onAccepted: () => void): Promise<Buffer> {
  const encoding = encodingOf(request);
  const reserve: Reserve = (bytes) => call.reserve(bytes);
  const declared = Number(request.headers['content-length'] ?? 0);
  reserve(declared);
  onAccepted();
  let body: Buffer;
  try {
    body = await gather(request, call, reserve, declared);
  } catch (error) {
    throw error instanceof Refusal ? error : new Refusal(400, 'body: ended early. Send the request again.');
  }
  return encoding && body.length > 0 ? expand(body, encoding, call, reserve) : body;
}

/** Some editors and shells save JSON with a byte-order mark or as UTF-16, which model servers refuse. */
export function asPlainUtf8(body: Buffer): Buffer {
  const first = body[0] ?? 1;
  return first > 0 && first < 0xef && body[1] !== 0 ? body : Buffer.from(decodeText(body, 'body'));
}
