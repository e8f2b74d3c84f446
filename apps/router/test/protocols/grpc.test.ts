import { once } from 'node:events';
import { connect } from 'node:http2';
import { Client, credentials, Metadata, status } from '@grpc/grpc-js';
import { decodeMessage, encodeMessage, joinHalves, splitHalves } from '@slipway/inference/grpc/schema';
import { expect, onTestFinished, test } from 'vitest';
import { endpoint } from '../support/gateway.ts';
import { routerFor, TOKEN } from '../support/router.ts';
import { echo, echoing, heldStream, INNER, routerBefore, serverWith } from './support.ts';

const SERVICE = '/inference.GRPCInferenceService/';
const BIG = 9007199254740993n;
const request = {
  modelName: 'm',
  id: 'a',
  inputs: [{ name: 'x', datatype: 'INT64', shape: [1], contents: { int64: [splitHalves(BIG)] } }],
};

async function clientOf(...scene: Parameters<typeof routerBefore>) {
  const router = await routerBefore(...scene);
  const client = new Client(router.grpcAddress, credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  onTestFinished(() => client.close());
  function metadataWith(changes = {}) {
    const metadata = new Metadata();
    const entries = Object.entries({ 'slipway-project': 'demo', authorization: `Bearer ${TOKEN}`, ...changes });
    for (const [key, value] of entries) if (value) metadata.set(key, value);
    return metadata;
  }
  const write = (message) => encodeMessage('InferRequest', message);
  function infer(message = request, changes = {}) {
    const { promise, resolve } = Promise.withResolvers();
    const read = (bytes) => decodeMessage('InferResponse', bytes);
    const call = client.makeUnaryRequest(
      `${SERVICE}ModelInfer`,
      write,
      read,
      message,
      metadataWith(changes),
      (error, reply) => resolve(error ?? reply),
    );
    return Object.assign(promise, { call });
  }
  function stream() {
    const read = (bytes) => decodeMessage('StreamResponse', bytes);
    return client
      .makeBidiStreamRequest(`${SERVICE}ModelStreamInfer`, write, read, metadataWith())
      .on('error', () => {});
  }
  return { ...router, infer, stream };
}

test('typed contents come back typed, with the request id and the revision', async () => {
  const { infer } = await clientOf(echoing);
  const answer = infer(request, { 'x-request-id': 'mine' });
  const [headers] = await once(answer.call, 'metadata');
  const reply = await answer;
  expect(reply).toMatchObject({ modelName: 'm', modelVersion: '1', id: 'a', raw: [] });
  expect(joinHalves(reply.outputs[0].contents.int64[0], true)).toBe(BIG);
  expect(headers.getMap()).toMatchObject({ 'x-request-id': 'mine', 'x-slipway-revision': '1' });
});

test("refusals have gRPC's codes, and name the request", async () => {
  const { infer, seen } = await clientOf(echoing, {}, { endpoint: endpoint({ maxBodyBytes: 100 }) });
  const refusals = [
    [infer(request, { authorization: '' }), status.UNAUTHENTICATED, 'token'],
    [infer(request, { 'slipway-project': '' }), status.INVALID_ARGUMENT, 'slipway-project'],
    [infer({ ...request, modelName: 'é😀' }), status.NOT_FOUND, 'é😀'],
    [infer({ ...request, modelVersion: '9' }), status.NOT_FOUND, '9'],
    [infer({ ...request, inputs: [] }), status.INVALID_ARGUMENT, 'inputs: is empty'],
    [infer({ ...request, id: 'x'.repeat(100) }), status.RESOURCE_EXHAUSTED, ''],
  ];
  for (const [answer, code, details] of refusals) {
    expect(await answer).toMatchObject({ code, details: expect.stringContaining(details) });
    expect((await answer).metadata.get('x-request-id')).toHaveLength(1);
  }
  expect(seen).toEqual([]);
});

test('a public endpoint needs no token', async () => {
  const { infer } = await clientOf(echoing, {}, { endpoint: endpoint({ public: true }) });
  expect(await infer(request, { authorization: '' })).toMatchObject({ id: 'a' });
});

test('a stream answers in order, and outlives a request that fails', async () => {
  const stream = (await clientOf(echoing, { streams: false, generate: null })).stream();
  for (const message of [request, { ...request, id: 'b', modelName: 'n' }, { ...request, id: 'c' }])
    stream.write(message);
  const replies = await stream.end().toArray();
  expect(replies.map(({ error, response }) => [response.id, error])).toEqual([
    ['a', ''],
    ['b', expect.stringContaining('"n"')],
    ['c', ''],
  ]);
});

/** A server that answers nothing until the test calls the function that it left in `held`. */
function holding() {
  const held = new Map<string, () => void>();
  const infer = (body: string) => new Promise((resolve) => held.set(JSON.parse(body).id, () => resolve(echo(body))));
  return { held, answers: { ...echoing, [`${INNER}/infer`]: infer } };
}

test("a stream's requests are worked on side by side, 64 at most, and answered in order", async () => {
  const { held, answers } = holding();
  const client = await clientOf(answers, { streams: false, generate: null, rowWise: false });
  const stream = client.stream();
  const ids = Array.from({ length: 70 }, (_, index) => String(index));
  for (const id of ids) stream.write({ ...request, id });
  const replies = stream.end().toArray();
  for (const size of [64, 6]) {
    await expect.poll(() => held.size).toBe(size);
    await client.call('/serve/demo/v2/models/m/ready');
    expect(held.size).toBe(size);
    for (const release of [...held.values()].reverse()) release();
    held.clear();
  }
  expect((await replies).map(({ error, response }) => error || response.id)).toEqual(ids);
});

test('callers over gRPC, REST and Seldon are joined into one call', async () => {
  const { held, answers } = holding();
  const batching = { maxSize: 3, maxWaitMs: 10_000, rowWise: true };
  const { infer, send } = await clientOf(answers, {}, {}, { batching, metadata: { inputs: request.inputs } });
  const first = infer();
  await expect.poll(() => held.size).toBe(1);
  const text = async (...args) => (await send(...args)).text();
  const others = Promise.all([
    infer({ ...request, id: 'b' }),
    text('/serve/demo/v2/models/m/infer', { inputs: [{ name: 'x', datatype: 'INT64', shape: [1], data: [2] }] }),
    text('/seldon/demo/m/api/v1.0/predictions', { data: { ndarray: [3] } }),
  ]);
  await expect.poll(() => held.size).toBe(2);
  for (const release of held.values()) release();
  const [grpc, rest, seldon] = await others;
  expect([(await first).id, grpc.id, joinHalves(grpc.outputs[0].contents.int64[0], true)]).toEqual(['a', 'b', BIG]);
  expect([JSON.parse(rest).outputs[0].data, JSON.parse(seldon).data.ndarray]).toEqual([[2], [3]]);
  expect(held.size).toBe(2);
});

test('a sequence reaches the model one request at a time', async () => {
  const { held, answers } = holding();
  const client = await clientOf(answers, { streams: false, generate: null });
  const stream = client.stream();
  for (const id of 'abc') stream.write({ ...request, id, parameters: { sequence_id: { int64: 7 } } });
  for (const id of 'abc') {
    await expect.poll(() => held.has(id)).toBe(true);
    await client.call('/serve/demo/v2/models/m/ready');
    expect([...held.keys()].at(-1)).toBe(id);
    held.get(id)();
  }
  expect(await stream.end().toArray()).toHaveLength(3);
});

test("one request's pieces do not wait for another's, and cancelling ends both", async () => {
  const servers = [heldStream('{"outputs":[]}'), heldStream('{"outputs":[]}')];
  const answer = (body: string, response) => servers[JSON.parse(body).id].answer(body, response);
  const stream = (await clientOf({ ...echoing, [`${INNER}/infer_stream`]: answer }, { streams: true })).stream();
  for (const id of '01') {
    stream.write({ ...request, id });
    expect((await once(stream, 'data'))[0].response.id).toBe(id);
  }
  stream.cancel();
  await Promise.all(servers.map(({ left }) => left));
});

test('cancelling a single prediction hangs up on the server', async () => {
  const server = heldStream('');
  const answer = (await clientOf({ ...echoing, [`${INNER}/infer`]: server.answer })).infer();
  const response = await server.opened;
  answer.call.cancel();
  await server.left;
  expect([(await answer).code, response.writableFinished]).toEqual([status.CANCELLED, false]);
});

test('cancelling ends the work, and frees its place in the queue', async () => {
  const server = heldStream('{"outputs":[]}');
  const answers = { ...echoing, [`${INNER}/infer_stream`]: server.answer };
  const client = await clientOf(answers, { streams: true }, { endpoint: endpoint({ maxQueue: 1 }) });
  const stream = client.stream();
  stream.write(request);
  await once(stream, 'data');
  expect((await client.infer()).code).toBe(status.RESOURCE_EXHAUSTED);
  stream.cancel();
  await server.left;
  await expect.poll(async () => (await client.infer()).id).toBe('a');
});

test('a router that stops tells an idle stream to come again', async () => {
  const client = await clientOf(echoing, { streams: false, generate: null });
  const stream = client.stream();
  stream.write(request);
  await once(stream, 'data');
  const [[error]] = await Promise.all([once(stream, 'error'), client.close()]);
  expect(error).toMatchObject({ code: status.UNAVAILABLE, details: expect.stringContaining('stopping') });
});

test('a chosen port that is taken stops the start', async () => {
  const { port } = new URL((await serverWith({})).origin);
  await expect(routerFor([], { SLIPWAY_GRPC_PORT: port })).rejects.toThrow('it is in use. Set SLIPWAY_GRPC_PORT');
});

test.each(['ModelInfer', 'ModelStreamInfer'])(
  'an unfinished message of %s holds memory, and runs out of time',
  async (method) => {
    const limits = { endpoint: endpoint({ timeoutMs: 500, maxBodyBytes: 2 ** 26 }) };
    const { grpcAddress } = await routerBefore(echoing, {}, limits, {}, { SLIPWAY_ROUTER_MEMORY: '16Mi' });
    const session = connect(`http://${grpcAddress}`);
    onTestFinished(() => session.destroy());
    async function begin() {
      const headers = {
        'content-type': 'application/grpc',
        'slipway-project': 'demo',
        authorization: `Bearer ${TOKEN}`,
      };
      const stream = session.request({ ':method': 'POST', ':path': SERVICE + method, ...headers });
      // It announces 10 MiB.
      stream.resume().write(Buffer.of(0, 0, 0xa0, 0, 0, 1));
      const [[reply]] = await Promise.all([once(stream, 'response'), once(stream, 'aborted')]);
      return Number(reply['grpc-status']);
    }
    expect((await Promise.all([begin(), begin()])).sort()).toEqual([
      status.DEADLINE_EXCEEDED,
      status.RESOURCE_EXHAUSTED,
    ]);
  },
);

test('typed contents count by what they are decoded into', async () => {
  const { infer, seen } = await clientOf(echoing, {}, {}, {}, { SLIPWAY_ROUTER_MEMORY: '16Mi' });
  const inputs = [{ name: 'x', datatype: 'INT64', shape: [300_000], contents: { int64: Array(300_000).fill(1) } }];
  expect((await infer({ ...request, inputs })).details).toContain('SLIPWAY_ROUTER_MEMORY');
  expect(seen).toEqual([]);
  expect(await infer()).toMatchObject({ id: 'a' });
});

test('the lone reply of a model that may stream is a piece, and a final mark follows on request', async () => {
  const answers = { ...echoing, [`${INNER}/infer_stream`]: (body) => `data: ${echo(body)}\n\n` };
  const stream = (await clientOf(answers, { streams: true })).stream();
  stream.write({ ...request, parameters: { triton_enable_empty_final_response: { bool: true } } });
  const replies = await stream.end().toArray();
  expect(replies.map(({ response }) => response.parameters.triton_final_response.bool)).toEqual([false, true]);
});
