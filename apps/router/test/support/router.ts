import { EventEmitter, on, once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type IncomingHttpHeaders, request, type ServerResponse } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { createServiceContext } from '@slipway/service';
import type { DeploymentRoute } from '@slipway/specs';
import { onTestFinished } from 'vitest';
import { startRouter } from '../../src/router.ts';
import { grant, listen, startGateway } from './gateway.ts';
import { freePort } from './programs.ts';

export const TOKEN = 'member-of-demo';
export const INFER = '/serve/demo/v2/models/scorer/infer';
export const BODY = '{"inputs":[{"name":"x","shape":[1],"datatype":"INT64","data":[9007199254740993]}]}';

interface Call {
  method?: string;
  token?: string | null;
  headers?: Record<string, string>;
  body?: string | Buffer;
}

/** Sends the path as it is given, which `fetch` would tidy first. */
export async function call(origin: string, path: string, options: Call = {}) {
  const { token = TOKEN, body = path.endsWith('/infer') ? BODY : undefined } = options;
  const headers = { ...(token && { authorization: `Bearer ${token}` }), ...options.headers };
  const method = options.method ?? (body === undefined ? 'GET' : 'POST');
  const [reply] = await once(request(origin, { path, method, headers, agent: false }).end(body), 'response');
  const bytes = await buffer(reply);
  const answer = bytes.toString();
  const error: string | undefined = reply.statusCode === 200 ? undefined : JSON.parse(answer).error;
  return { status: reply.statusCode, headers: reply.headers, text: answer, bytes, error };
}

export interface Seen {
  url?: string;
  headers: IncomingHttpHeaders;
  body: string;
  bytes: Buffer;
}
type Answer = (response: ServerResponse, body: string, request: Seen) => unknown;

/** A model server that notes what it is sent, and echoes it unless told otherwise. */
export async function fakeReplica(answer: Answer = (response, body) => response.end(body)) {
  const seen: Seen[] = [];
  const server = await listen(async (incoming, response) => {
    const bytes = await buffer(incoming);
    const request = { url: incoming.url, headers: incoming.headers, body: bytes.toString(), bytes };
    seen.push(request);
    answer(response, request.body, request);
  });
  onTestFinished(server.close);
  return { ...server, seen };
}

/** A replica that answers nothing until the test does. `next` gives its calls in the order that they came. */
export async function slowReplica() {
  const events = new EventEmitter();
  const calls = on(events, 'call');
  const replica = await fakeReplica((response, body) => events.emit('call', Object.assign(response, { body })));
  return { ...replica, next: async (): Promise<ServerResponse & { body: string }> => (await calls.next()).value[0] };
}

/** A stand-in gateway and a home, and how to start routers on them. All end with the test. */
export async function controlPlane(deployments: DeploymentRoute[]) {
  const home = mkdtempSync(join(tmpdir(), 'slipway-router-'));
  const gateway = await startGateway({ tokens: [grant(TOKEN, ['demo'])], deployments });
  onTestFinished(() => {
    gateway.close();
    rmSync(home, { recursive: true });
  });
  const settings = { ...gateway.settings, SLIPWAY_HOME: home };

  async function start(env: Record<string, string> = {}) {
    const port = String(await freePort());
    const all = {
      ...settings,
      SLIPWAY_SERVE_PORT: port,
      SLIPWAY_GRPC_PORT: String(await freePort()),
      SLIPWAY_LOG_LEVEL: 'silent',
      ...env,
    };
    const context = createServiceContext('router', all);
    const router = await startRouter(context);
    let closing: Promise<void> | undefined;
    const close = () => (closing ??= router.close());
    onTestFinished(close);
    const origin = `http://127.0.0.1:${port}`;
    const metrics = () => context.metrics.metrics();
    /** The sum of the samples of `slipway_<name>` that have all of these labels. */
    const metric = async (name: string, ...labels: string[]) =>
      (await metrics())
        .split('\n')
        .filter((line) => line.startsWith(`slipway_${name}{`) && labels.every((label) => line.includes(label)))
        .reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
    return { origin, close, metrics, metric, call: (path: string, options?: Call) => call(origin, path, options) };
  }
  return { gateway, home, settings, start };
}

export async function routerFor(deployments: DeploymentRoute[], env?: Record<string, string>) {
  const { gateway, start } = await controlPlane(deployments);
  return { gateway, ...(await start(env)) };
}
