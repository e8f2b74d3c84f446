import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type IncomingHttpHeaders, request, type ServerResponse } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { createServiceContext } from '@slipway/service';
import type { DeploymentRoute } from '@slipway/specs';
import { onTestFinished } from 'vitest';
import { defaultLimits, type Limits } from '../../src/limits.ts';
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
  const answer = await text(reply);
  const error: string | undefined = reply.statusCode === 200 ? undefined : JSON.parse(answer).error;
  return { status: reply.statusCode, headers: reply.headers, text: answer, error };
}

/** A model server that notes what it is sent, and echoes it unless told otherwise. */
export async function fakeReplica(answer = (response: ServerResponse, body: string): unknown => response.end(body)) {
  const seen: { url?: string; headers: IncomingHttpHeaders; body: string }[] = [];
  const server = await listen(async (incoming, response) => {
    const body = await text(incoming);
    seen.push({ url: incoming.url, headers: incoming.headers, body });
    answer(response, body);
  });
  onTestFinished(server.close);
  return { ...server, seen };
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

  async function start(env: Record<string, string> = {}, limits: Partial<Limits> = {}) {
    const port = String(await freePort());
    const all = { ...settings, SLIPWAY_SERVE_PORT: port, SLIPWAY_LOG_LEVEL: 'silent', ...env };
    const router = await startRouter(createServiceContext('router', all), { ...defaultLimits, ...limits });
    let closing: Promise<void> | undefined;
    const close = () => (closing ??= router.close());
    onTestFinished(close);
    const origin = `http://127.0.0.1:${port}`;
    return { origin, close, call: (path: string, options?: Call) => call(origin, path, options) };
  }
  return { gateway, home, settings, start };
}

export async function routerFor(deployments: DeploymentRoute[], limits?: Partial<Limits>) {
  const { gateway, start } = await controlPlane(deployments);
  return { gateway, ...(await start({}, limits)) };
}
