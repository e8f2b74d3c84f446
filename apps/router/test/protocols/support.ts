import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { EventDecoder } from '@slipway/inference/events';
import { freePort } from '@slipway/service/free-port';
import { onTestFinished } from 'vitest';
import { deployment, listen, target, traits } from '../support/gateway.ts';
import { routerFor, TOKEN } from '../support/router.ts';

type Answer = object | ((body: string, response: ServerResponse) => unknown);

/** A model server with an answer for each path. A function's result is sent, unless it has answered by itself. */
export async function serverWith(answers: Record<string, Answer>) {
  const seen: { path: string; body: string }[] = [];
  const { origin, close } = await listen(async (request, response) => {
    const body = await text(request);
    seen.push({ path: request.url, body });
    const answer = answers[request.url];
    if (!answer) return response.writeHead(404).end('{}');
    const result = typeof answer === 'function' ? await answer(body, response) : answer;
    if (!response.headersSent) response.end(typeof result === 'string' ? result : JSON.stringify(result));
  });
  onTestFinished(close);
  return { origin, seen };
}

/** A router with the deployment `m`, which its server knows as `inner`. */
export async function routerBefore(
  answers: Record<string, Answer>,
  speaks = {},
  changes = {},
  targetChanges = {},
  env = {},
) {
  const { origin, seen } = await serverWith(answers);
  const only = target([origin], {
    model: 'inner',
    traits: traits({ binaryTensors: false, ...speaks }),
    ...targetChanges,
  });
  const port = await freePort();
  const router = await routerFor([deployment('m', [], { targets: [only], ...changes })], {
    SLIPWAY_GRPC_PORT: String(port),
    ...env,
  });
  const send = (path: string, body?: unknown, init: RequestInit = {}) =>
    fetch(router.origin + path, {
      method: body === undefined ? 'GET' : 'POST',
      body: body?.constructor === Object ? JSON.stringify(body) : body,
      ...init,
      headers: { authorization: `Bearer ${TOKEN}`, ...init.headers },
    });
  const json = async (...args: Parameters<typeof send>) => (await send(...args)).json();
  return { ...router, seen, send, json, grpcAddress: `127.0.0.1:${port}` };
}

export const INNER = '/v2/models/inner';
export const echo = (body: string) => body.replace('"inputs"', '"outputs"');
export const echoing = { [INNER]: {}, [`${INNER}/ready`]: {}, [`${INNER}/infer`]: echo };

/** A stream that the test writes by hand. `left` resolves when the router hangs up. */
export function heldStream(first: string) {
  const opened = Promise.withResolvers<ServerResponse>();
  return {
    opened: opened.promise,
    left: opened.promise.then((response) => once(response, 'close')),
    answer(_body: string, response: ServerResponse) {
      response.writeHead(200, { 'content-type': 'text/event-stream' }).write(`data: ${first}\n\n`);
      opened.resolve(response);
    },
  };
}

export async function* eventsIn(reply: Response) {
  const decoder = new EventDecoder(2 ** 30);
  for await (const chunk of reply.body) yield* decoder.push(chunk).map((event) => JSON.parse(event));
}
