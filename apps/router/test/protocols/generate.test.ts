import { expect, test } from 'vitest';
import { deployment, target, traits } from '../support/gateway.ts';
import { routerFor } from '../support/router.ts';
import { echo, echoing, eventsIn, heldStream, INNER, routerBefore, serverWith } from './support.ts';

const M = '/serve/demo/v2/models/m';
const text = (name: string, value: string) => ({ name, datatype: 'BYTES', shape: [1], data: [value] });
const piece = (value: string) => JSON.stringify({ outputs: [text('words', value)] });
const mlserver = { generate: 'tensors', streams: true };
const triton = { generate: 'text', streams: false };
const model = { model_name: 'm', model_version: '1' };

test("Triton's dialect reaches a model that takes tensors, under the model's own names", async () => {
  const inputs = [
    { name: 'prompt', datatype: 'BYTES', shape: [-1, 1] },
    { name: 'seed', datatype: 'INT64', shape: [1] },
  ];
  const router = await routerBefore({ [INNER]: { inputs }, [`${INNER}/infer`]: echo }, mlserver);
  const reply = await router.send(
    `${M}/generate`,
    '{"text_input":"hi","parameters":{"seed":9007199254740993,"t":1.0}}',
  );
  expect(await reply.text()).toBe('{"model_name":"m","model_version":"1","seed":9007199254740993,"text_output":"hi"}');
  expect(router.seen.at(-1).body).toMatch(/"t":1\.0.*"name":"prompt","datatype":"BYTES","shape":\[1,1\]/);
  expect(await router.json(`${M}/generate`, {})).toEqual({ error: expect.stringContaining('text_input: is missing') });
});

test('each dialect reaches a model of Triton that streams', async () => {
  const said = '{"model_name":"inner","model_version":"7","text_output":"a"}';
  const router = await routerBefore(
    {
      [INNER]: {},
      [`${INNER}/config`]: { name: 'inner', max_batch_size: 8, model_transaction_policy: { decoupled: true } },
      [`${INNER}/generate`]: () => said,
      [`${INNER}/generate_stream`]: () => `data: ${said}\n\ndata: {"error":"out of memory"}\n\n`,
    },
    triton,
  );
  const late = { error: expect.stringContaining('out of memory') };
  const tensors = { inputs: [text('text_input', 'hi')] };
  const stream = async (route: string, body: object) =>
    Array.fromAsync(eventsIn(await router.send(`${M}/${route}`, body)));
  expect(await router.json(`${M}/generate`, { text_input: 'hi' })).toEqual({ ...model, text_output: 'a' });
  expect(await stream('generate_stream', { text_input: 'hi' })).toEqual([{ ...model, text_output: 'a' }, late]);
  expect(await router.json(`${M}/generate`, tensors)).toEqual({ ...model, outputs: [text('text_output', 'a')] });
  expect(await stream('infer_stream', tensors)).toEqual([{ ...model, outputs: [text('text_output', 'a')] }, late]);
  expect(router.seen.at(-1).body).toBe('{"text_input":"hi"}');
  expect(await router.json(`${M}/config`)).toMatchObject({ name: 'm', max_batch_size: 8 });
});

test('a model that cannot stream answers with one event', async () => {
  const router = await routerBefore(echoing, { generate: null, streams: false });
  const reply = await router.send(`${M}/infer_stream`, { inputs: [text('x', 'a')] });
  expect(reply.headers.get('content-type')).toContain('text/event-stream');
  expect(await Array.fromAsync(eventsIn(reply))).toMatchObject([{ outputs: [text('x', 'a')] }]);
});

async function streaming(signal?: AbortSignal) {
  const server = heldStream(piece('a'));
  const router = await routerBefore({ [INNER]: {}, [`${INNER}/infer_stream`]: server.answer }, mlserver);
  const events = eventsIn(await router.send(`${M}/generate_stream`, { text_input: 'hi' }, { signal }));
  expect((await events.next()).value).toEqual({ ...model, text_output: 'a' });
  return { ...server, response: await server.opened, events };
}

test('events arrive before the stream ends, and a server that dies midway gives an error event', async () => {
  const { response, events } = await streaming();
  response.write(`data: ${piece('b')}\n\n`);
  expect((await events.next()).value.text_output).toBe('b');
  response.destroy();
  expect(await Array.fromAsync(events)).toEqual([{ error: expect.any(String) }]);
});

test('a caller who leaves ends the work', async () => {
  const leaving = new AbortController();
  const { left, response } = await streaming(leaving.signal);
  leaving.abort();
  await left;
  expect(response.writableFinished).toBe(false);
});

test('a caller who does not read holds the server back, and then gets everything', async () => {
  const { response, events } = await streaming();
  const event = `data: ${piece('x'.repeat(2 ** 18))}\n\n`;
  const isTaken = () =>
    new Promise((resolve) => {
      response.write(event, () => resolve(true));
      setTimeout(resolve, 300, false);
    });
  let sent = 1;
  while (sent < 400 && (await isTaken())) sent++;
  expect(sent).toBeLessThan(400);
  response.end();
  expect(await Array.fromAsync(events)).toHaveLength(sent);
});

test('a failure before the first event keeps its status', async () => {
  const refuse = (_body, response) => response.writeHead(400).end('{"error":"too long"}');
  const router = await routerBefore({ [INNER]: {}, [`${INNER}/infer_stream`]: refuse }, mlserver);
  const reply = await router.send(`${M}/generate_stream`, { text_input: 'hi' });
  expect([reply.status, await reply.json()]).toEqual([400, { error: 'too long' }]);
});

test.each([
  ['infer_stream', mlserver, { inputs: [text('x', 'a')] }],
  ['generate', triton, { text_input: 'a' }],
  ['generate_stream', triton, { text_input: 'a' }],
])('the steps of a sequence reach one replica through %s', async (route, speaks, body) => {
  const answers = { [`${INNER}/${route}`]: () => (route === 'generate' ? '{}' : `data: ${piece('a')}\n\n`) };
  const servers = await Promise.all([1, 2, 3, 4].map(() => serverWith(answers)));
  const origins = servers.map(({ origin }) => origin);
  const targets = [1, 2].map((revision) =>
    target(origins.splice(0, 2), { revision, model: 'inner', traits: traits(speaks) }),
  );
  const { call } = await routerFor([deployment('m', [], { targets })]);
  const step = () => call(`${M}/${route}`, { body: JSON.stringify({ ...body, parameters: { sequence_id: 7 } }) });
  await Promise.all(Array.from({ length: 12 }, step));
  expect(servers.map(({ seen }) => seen.length).filter(Boolean)).toEqual([12]);
});
