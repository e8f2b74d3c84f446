import OpenAI from 'openai';
import { expect, test } from 'vitest';
import { deployment, endpoint, traits } from '../support/gateway.ts';
import { routerFor, TOKEN } from '../support/router.ts';
import { echoing, eventsIn, heldStream, routerBefore, serverWith } from './support.ts';

const CHAT = '/v1/chat/completions';
const ask = { model: 'm', messages: [{ role: 'user', content: 'Hello' }] };
const chunk = (content: string) => JSON.stringify({ model: 'inner', choices: [{ index: 0, delta: { content } }] });

async function clientOf(answers, protocol = 'openai') {
  const router = await routerBefore(answers, { protocol });
  return { ...router, client: new OpenAI({ baseURL: `${router.origin}/serve/demo/v1`, apiKey: TOKEN, maxRetries: 0 }) };
}

test('chat, completions and embeddings reach the server under its own name for the model', async () => {
  const echo = (body: string, response) => response.setHeader('content-type', 'application/json').end(body);
  const { client, seen, send } = await clientOf({ [CHAT]: echo, '/v1/completions': echo, '/v1/embeddings': echo });
  expect(await client.chat.completions.create(ask)).toEqual(ask);
  expect(await client.completions.create({ model: 'm@1', prompt: 'a' })).toEqual({ model: 'm', prompt: 'a' });
  expect(await client.embeddings.create({ model: 'm', input: 'a', encoding_format: 'float' })).toMatchObject({
    input: 'a',
  });
  expect(seen.map(({ body }) => JSON.parse(body).model)).toEqual(['inner', 'inner', 'inner']);
  const exact = '{"model":"m","seed":9007199254740993,"temperature":1.0}';
  expect(await (await send('/serve/demo/v1/completions', exact)).text()).toBe(exact);
  expect((await client.models.list()).data).toMatchObject([{ id: 'm', object: 'model' }]);
  expect(await client.models.retrieve('m')).toMatchObject({ id: 'm' });
});

test('a conversation of several megabytes is taken', async () => {
  const { client } = await clientOf({ [CHAT]: (body: string) => ({ length: body.length }) });
  const messages = [{ role: 'user', content: 'x'.repeat(3e6) }];
  expect((await client.chat.completions.create({ model: 'm', messages })).length).toBeGreaterThan(3e6);
});

test('a body is held to the limit of the deployment that it names, and its memory is given back', async () => {
  const { origin } = await serverWith({ [CHAT]: {} });
  const taking = (name: string, maxBodyBytes: number) =>
    deployment(name, [origin], {
      target: { traits: traits({ protocol: 'openai' }) },
      endpoint: endpoint({ maxBodyBytes }),
    });
  const { call } = await routerFor([taking('small', 1000), taking('large', 2 ** 18)], { SLIPWAY_ROUTER_MEMORY: '1Mi' });
  const status = async (model: string, size: number) =>
    (await call(`/serve/demo${CHAT}`, { body: JSON.stringify({ model, user: 'x'.repeat(size) }) })).status;
  expect(await status('large', 2 ** 18)).toBe(413);
  for (let round = 0; round < 6; round++) {
    expect([await status('small', 2e5), await status('large', 2e5), await status('small', 1)]).toEqual([413, 200, 200]);
  }
});

test("the server's other routes cannot be reached", async () => {
  const { send, seen } = await clientOf({});
  for (const path of ['v1/load_lora_adapter', 'invocations', 'v1/chat/completions/x']) {
    expect((await send(`/serve/demo/${path}`, ask)).status).toBe(404);
  }
  expect(seen).toEqual([]);
});

test("failures are the client's own kinds of error", async () => {
  const refuse = (_body, response) => response.writeHead(400).end('{"error":{"message":"too long"}}');
  const { client } = await clientOf({ [CHAT]: refuse });
  await expect(client.chat.completions.create(ask)).rejects.toMatchObject({ status: 400, message: '400 too long' });
  await expect(client.chat.completions.create({ ...ask, model: 'n' })).rejects.toThrow(OpenAI.NotFoundError);
  await expect(client.chat.completions.create({})).rejects.toThrow('model: is missing');
  await expect(client.withOptions({ apiKey: 'wrong' }).models.list()).rejects.toMatchObject({
    type: 'authentication_error',
  });
  const other = await clientOf(echoing, 'oip');
  await expect(other.client.chat.completions.create(ask)).rejects.toThrow("does not speak OpenAI's API");
  expect((await other.client.models.list()).data).toEqual([]);
});

async function chatting() {
  const server = heldStream(chunk('a'));
  const { client } = await clientOf({ [CHAT]: server.answer });
  const pieces = (await client.chat.completions.create({ ...ask, stream: true }))[Symbol.asyncIterator]();
  expect((await pieces.next()).value).toMatchObject({ model: 'm', choices: [{ delta: { content: 'a' } }] });
  return { ...server, response: await server.opened, pieces };
}

test('a stream is relayed as it comes', async () => {
  const { response, pieces } = await chatting();
  response.end(`data: ${chunk('"error"')}\n\ndata: [DONE]\n\n`);
  expect((await pieces.next()).value.choices[0].delta.content).toBe('"error"');
  expect((await pieces.next()).done).toBe(true);
});

test('a late failure is raised by the client', async () => {
  const { response, pieces } = await chatting();
  response.destroy();
  await expect(pieces.next()).rejects.toMatchObject({ type: 'server_error' });
});

test('a client that leaves ends the work', async () => {
  const { response, pieces, left } = await chatting();
  await pieces.return();
  await left;
  expect(response.writableFinished).toBe(false);
});

test('generate and infer become completions', async () => {
  const said = (text: string) => JSON.stringify({ choices: [{ index: 0, text }] });
  const complete = (body: string) =>
    JSON.parse(body).stream
      ? [said('a'), said('b'), '{"choices":[]}', '[DONE]'].map((data) => `data: ${data}\n\n`).join('')
      : said('ab');
  const { json, send, seen } = await clientOf({ '/v1/completions': complete });
  const M = '/serve/demo/v2/models/m';
  const prompt = { text_input: 'hi', parameters: { max_tokens: 2, stream: false } };
  expect(await json(`${M}/generate`, prompt)).toMatchObject({ text_output: 'ab' });
  expect(JSON.parse(seen[0].body)).toEqual({ model: 'inner', prompt: 'hi', max_tokens: 2, stream: false });
  const events = await Array.fromAsync(eventsIn(await send(`${M}/generate_stream`, prompt)));
  expect(events.map((event) => event.text_output)).toEqual(['a', 'b']);
  const inputs = [{ name: 'text_input', datatype: 'BYTES', shape: [1], data: ['hi'] }];
  expect((await json(`${M}/infer`, { inputs })).outputs).toMatchObject([{ name: 'text_output', data: ['ab'] }]);
});
