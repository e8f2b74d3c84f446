import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Batcher, checkSignature, decodeRequest, encodeResponse } from '@slipway/inference';
import { errorStatus, messageOf, quote, SlipwayError } from '@slipway/specs/errors';
import manifest from '../package.json' with { type: 'json' };
import type { Config } from './config.ts';
import type { Model } from './model.ts';

export interface RunningServer {
  port: number;
  /** Stops listening, and resolves once every request under way has been answered. */
  drain(): Promise<void>;
}

type Reply = [status: number, body: string];

const MODEL_ROUTE = /^\/v2\/models\/([^/]+)(?:\/versions\/([^/]+))?(\/ready|\/infer)?$/;
const CHECKED_BATCHES = 8;
/** Longer than clients keep a connection, so that it is they who close it. */
const KEEP_ALIVE_MS = 75_000;

function refusal(status: number, error: string): Reply {
  return [status, JSON.stringify({ error })];
}

function failure(error: unknown): Reply {
  if (error instanceof SlipwayError) return refusal(errorStatus[error.code], error.message);
  console.error(`A request failed: ${messageOf(error)}`);
  return refusal(500, "The model server failed. The deployment's log says why.");
}

/** Null when the body is over the limit. The rest is then read and dropped, so that the client sees the reply. */
function readBody(request: IncomingMessage, limit: number): Promise<Buffer | null> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= limit) return void chunks.push(chunk);
      chunks.length = 0;
      resolve(null);
    });
    request.on('end', () => resolve(Buffer.concat(chunks))).on('error', reject);
  });
}

function createRoutes(model: Model, config: Config): (request: IncomingMessage) => Promise<Reply> {
  const { name, version, maxBodyBytes, maxQueue } = config;
  const maxSize = model.batchable ? config.batchMaxSize : 1;
  const onMixing = (): void => console.log('Requests are not batched: the answer for a row depends on the other rows.');
  const batcher = new Batcher(model.run, {
    maxSize,
    maxWaitMs: config.batchMaxWaitMs,
    maxQueue,
    checks: CHECKED_BATCHES,
    onMixing,
  });
  const serverPages = new Map<string, object>([
    ['/v2', { name: 'slipway-onnx-server', version: manifest.version, extensions: [] }],
    ['/v2/health/live', { live: true }],
    ['/v2/health/ready', { ready: true }],
  ]);
  const { inputs, outputs, device } = model;
  const metadata = { name, versions: [version], platform: 'onnx_onnxv1', inputs, outputs, parameters: { device } };

  async function infer(request: IncomingMessage): Promise<Reply> {
    if (request.method !== 'POST') return refusal(405, 'Use POST on this route.');
    const body = await readBody(request, maxBodyBytes);
    if (!body) return refusal(413, `body: is larger than ${maxBodyBytes} bytes. Send fewer rows in each request.`);
    const decoded = decodeRequest(body);
    checkSignature(decoded, model);
    return [200, encodeResponse(config, await batcher.infer(decoded))];
  }

  return async (request) => {
    const [path = ''] = (request.url ?? '').split('?', 1);
    const page = (value: object): Reply =>
      request.method === 'GET' ? [200, JSON.stringify(value)] : refusal(405, 'Use GET on this route.');
    const serverPage = serverPages.get(path);
    if (serverPage) return page(serverPage);

    const [, askedName, askedVersion = version, action] = MODEL_ROUTE.exec(path) ?? [];
    if (askedName !== name || askedVersion !== version) {
      return refusal(404, `There is no ${quote(path)}. This server has /v2/models/${name}, at version ${version}.`);
    }
    if (action === '/infer') return infer(request);
    return page(action === '/ready' ? { name, ready: true } : metadata);
  };
}

/** Serves a loaded model over the Open Inference Protocol's REST routes. */
export async function serve(model: Model, config: Config): Promise<RunningServer> {
  const answer = createRoutes(model, config);
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, async (request, response) => {
    const [status, body] = await answer(request).catch(failure);
    if (!server.listening) response.shouldKeepAlive = false;
    response.writeHead(status, { 'content-type': 'application/json', 'content-length': Buffer.byteLength(body) });
    // Closing the server drops connections whose reply has ended, even if it is still being sent.
    response.write(body, () => response.end());
  });
  await once(server.listen(config.port, config.host), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    async drain() {
      const sweep = setInterval(() => server.closeIdleConnections(), 50);
      await once(server.close(), 'close');
      clearInterval(sweep);
    },
  };
}
