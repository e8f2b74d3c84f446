import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { HEADER_LENGTH } from '@slipway/inference';
import { errorStatus, messageOf, SlipwayError } from '@slipway/specs/errors';
import type { Config } from './config.ts';
import type { Repository } from './repository.ts';
import { answer, type Reply, refusal } from './routes.ts';

export interface RunningServer {
  port: number;
  /** Stops listening, and resolves once every request under way has been answered. */
  drain(): Promise<void>;
}

/** Longer than clients keep a connection, so that it is they who close it. */
const KEEP_ALIVE_MS = 75_000;
/** A socket takes this much at once. */
const SMALL_BYTES = 16_384;

function failure(error: unknown): Reply {
  if (error instanceof SlipwayError) return refusal(errorStatus[error.code], error.message);
  console.error(`A request failed: ${messageOf(error)}`);
  return refusal(500, "The model server failed. The deployment's log says why.");
}

/** Gives null when the body is over the limit. The rest is then read and dropped, so that the client sees the reply. */
function readBody(request: IncomingMessage, limit: number, onBody: (body: Buffer | null) => void): void {
  const chunks: Buffer[] = [];
  let size = 0;
  request.on('data', (chunk: Buffer) => {
    if (size > limit) return;
    size += chunk.length;
    if (size <= limit) return void chunks.push(chunk);
    chunks.length = 0;
    onBody(null);
  });
  request.on('end', () => {
    if (size <= limit) onBody(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks, size));
  });
}

function send(response: ServerResponse, { status = 200, body, headerLength }: Reply): void {
  const size = Buffer.byteLength(body);
  const type = headerLength === undefined ? 'application/json' : 'application/octet-stream';
  const headers = ['content-type', type, 'content-length', String(size)];
  if (headerLength !== undefined) headers.push(HEADER_LENGTH, String(headerLength));
  response.sendDate = false;
  response.writeHead(status, headers);
  if (size <= SMALL_BYTES) response.end(body);
  // Closing the server drops connections whose reply has ended, even if it is still being sent.
  else response.write(body, () => response.end());
}

export async function serve(repository: Repository, { host, port, maxBodyBytes }: Config): Promise<RunningServer> {
  const tooLarge = refusal(413, `body: is larger than ${maxBodyBytes} bytes. Send fewer rows in each request.`);
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    readBody(request, maxBodyBytes, async (body) => {
      let reply: Reply;
      try {
        reply = body ? await answer(repository, request, body) : tooLarge;
      } catch (error) {
        reply = failure(error);
      }
      if (!server.listening) response.shouldKeepAlive = false;
      send(response, reply);
    });
  });
  await once(server.listen(port, host), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    async drain() {
      const sweep = setInterval(() => server.closeIdleConnections(), 50);
      await once(server.close(), 'close');
      clearInterval(sweep);
    },
  };
}
