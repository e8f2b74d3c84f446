import type { IncomingMessage } from 'node:http';
import { decodeText, formatBytes, messageOf } from '@slipway/specs';
import { Refusal } from '../exchange.ts';

function tooLarge(limit: number): Refusal {
  return new Refusal(413, `body: is larger than ${formatBytes(limit)}. Send fewer rows in each request.`);
}

function checkHeaders({ headers }: IncomingMessage, limit: number): void {
  if (Number(headers['content-length']) > limit) throw tooLarge(limit);
  if ((headers['content-encoding'] ?? 'identity') !== 'identity') {
    throw new Refusal(415, 'Content-Encoding: compressed requests are not supported. Send plain JSON.');
  }
  if (headers['inference-header-content-length'] !== undefined) {
    throw new Refusal(415, 'inputs: binary tensors are not supported. Send JSON data (binary_data=False).');
  }
}

/** Some editors and shells save JSON with a byte-order mark or as UTF-16, which model servers refuse. */
function asPlainUtf8(body: Buffer): Buffer {
  const [first = 1, second] = body;
  if (first > 0 && first < 0xef && second !== 0) return body;
  try {
    return Buffer.from(decodeText(body, 'body'));
  } catch (error) {
    throw new Refusal(400, messageOf(error));
  }
}

/** Reads the whole body without parsing it: it may have to be sent to a second replica. */
export async function readBody(request: IncomingMessage, limit: number): Promise<Buffer> {
  checkHeaders(request, limit);
  const body = await new Promise<Buffer>((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const onCutShort = (): void => reject(new Refusal(400, 'body: ended early. Send the request again.'));
    if (request.destroyed) return onCutShort();
    request.on('error', onCutShort);
    request.on('end', () => resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)));
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= limit) return void chunks.push(chunk);
      // The rest is read and dropped, so that a client that is still sending gets to see the reply.
      if (size - chunk.length <= limit) reject(tooLarge(limit));
      chunks.length = 0;
    });
  });
  return asPlainUtf8(body);
}
