/** Each protocol of a caller's against each of a server's, on a whole platform. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { joinHalves, splitHalves } from '@slipway/inference/grpc/schema';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { eventsIn } from '../../apps/router/test/protocols/support.ts';
import { inferOverGrpc } from '../support/grpc.ts';
import { startPlatform } from '../support/platform.ts';
import { folderWith } from '../support/projects.ts';
import { deploy, echo, identity, plain } from './protocols/models.ts';

const BIG = 9007199254740993n;
const integers = { ...identity(['INT64']), batching: { maxSize: 40, maxWaitMs: 400, rowWise: true } };

const platform = await startPlatform();
afterAll(() => platform.stop());
beforeAll(() => deploy(platform, { echo, plain, integers, doubles: identity(['FP64']) }));

function send(path: string, body?: string | FormData, signal?: AbortSignal) {
  const headers = { authorization: `Bearer ${platform.token}` };
  return fetch(platform.serveUrl + path, { method: body ? 'POST' : 'GET', body, headers, signal });
}
const oip = (model: string, route: string, ...rest) => send(`/serve/demo/v2/models/${model}/${route}`, ...rest);
const seldon = async (model: string, route: string, body?: string | FormData) =>
  (await send(`/seldon/demo/${model}/api/v1.0/${route}`, body)).text();
const request = (datatype: string, shape: string, data: string, id = 'a') =>
  `{"id":"${id}","inputs":[{"name":"${datatype}","datatype":"${datatype}","shape":${shape},"data":${data}}]}`;

async function metric(name: string, deployment: string) {
  const lines = (await (await fetch(platform.part('router').metricsUrl)).text()).split('\n');
  const own = lines.filter((line) => line.startsWith(`${name}{`) && line.includes(`deployment="${deployment}"`));
  return own.map((line) => Number(line.split(' ').at(-1)));
}

async function integerOverGrpc(modelName: string, value: bigint, id = 'a') {
  const inputs = [{ name: 'INT64', datatype: 'INT64', shape: [1], contents: { int64: [splitHalves(value)] } }];
  const reply = await inferOverGrpc(platform, 'demo', { modelName, id, inputs });
  return { id: reply.id, values: reply.outputs[0].contents.int64.map((halves) => joinHalves(halves, true)) };
}

describe('numbers', () => {
  test.each(['integers', 'echo', 'plain'])('a 64-bit integer keeps its digits through %s', async (model) => {
    expect(await (await oip(model, 'infer', request('INT64', '[1]', `[${BIG}]`))).text()).toContain(`"data":[${BIG}]`);
    expect((await integerOverGrpc(model, BIG)).values).toEqual([BIG]);
    expect(await seldon(model, 'predictions', `{"data":{"ndarray":[${BIG}]}}`)).toContain(`"ndarray":[${BIG}]`);
    const tensor = `"tensor":{"shape":[1],"values":[${BIG}]}`;
    expect(await seldon(model, 'predictions', `{"data":{${tensor}}}`)).toContain(tensor);
  });

  test('callers of three protocols share batches, and each gets its own digits and id', async () => {
    const callers = [
      async (value: bigint, id: string) => {
        const text = await (await oip('integers', 'infer', request('INT64', '[1]', `[${value}]`, id))).text();
        expect([JSON.parse(text).id, text]).toEqual([id, expect.stringContaining(`"data":[${value}]`)]);
      },
      async (value: bigint, id: string) => {
        expect(await integerOverGrpc('integers', value, id)).toEqual({ id, values: [value] });
      },
      async (value: bigint, id: string) => {
        const text = await seldon('integers', 'predictions', `{"meta":{"puid":"${id}"},"data":{"ndarray":[${value}]}}`);
        expect([JSON.parse(text).meta.puid, text]).toEqual([id, expect.stringContaining(`"ndarray":[${value}]`)]);
      },
    ];
    const batches = async (part: string) => (await metric(`slipway_router_batch_requests_${part}`, 'integers'))[0];
    // A request that finds the model idle goes alone, so it may take another round until some are joined.
    do {
      await Promise.all(Array.from({ length: 12 }, (_, at) => callers[at % 3](BIG + BigInt(2 * at), `caller-${at}`)));
    } while ((await batches('sum')) === (await batches('count')));
    expect(await batches('sum')).toBeGreaterThan(await batches('count'));
  });

  test.each(['doubles', 'echo', 'plain'])('null is NaN to %s, and comes back in its place', async (model) => {
    const values = '[1.0,null,3.0]';
    const reply = await (await oip(model, 'infer', request('FP64', '[3]', values))).json();
    expect(reply.outputs[0].data).toEqual([1, null, 3]);
    const message = await seldon(model, 'predictions', `{"data":{"ndarray":${values}}}`);
    expect(message).toContain(`"ndarray":${values}`);
    const inputs = [{ name: 'FP64', datatype: 'FP64', shape: [3], contents: { fp64: [1, Number.NaN, 3] } }];
    const { outputs } = await inferOverGrpc(platform, 'demo', { modelName: model, inputs });
    expect(outputs[0].contents.fp64).toEqual([1, Number.NaN, 3]);
    // The ONNX model cannot count, and only repeats what it saw.
    if (model !== 'doubles') expect([reply.parameters.nans, JSON.parse(message).meta.tags.nans]).toEqual([1, 1]);
  });

  test.each(['integers', 'echo', 'plain'])('a bad shape is refused by name, and %s answers the next', async (model) => {
    for (const route of ['infer', 'generate', 'infer_stream']) {
      const reply = await oip(model, route, request('INT64', '"-1"', '[1]'));
      expect([reply.status, (await reply.json()).error]).toEqual([400, expect.stringContaining('inputs[0].shape')]);
    }
    const { status } = JSON.parse(
      await seldon(model, 'predictions', '{"data":{"tensor":{"shape":"-1","values":[1]}}}'),
    );
    expect(status).toMatchObject({ reason: 'MICROSERVICE_BAD_DATA', info: expect.stringContaining('tensor.shape') });
    const inputs = [{ name: 'INT64', datatype: 'INT64', shape: [-1], contents: { int64: [1] } }];
    await expect(inferOverGrpc(platform, 'demo', { modelName: model, inputs })).rejects.toThrow(
      /INVALID_ARGUMENT: inputs\[0\]\.shape/,
    );
    expect((await (await oip(model, 'infer', request('INT64', '[1]', '[1]'))).json()).outputs[0].data).toEqual([1]);
  });
});

describe("Seldon's v1", () => {
  test.each(['echo', 'plain'])('text, bytes, JSON and a file come back from %s as they were sent', async (model) => {
    for (const payload of ['"strData":"é"', '"binData":"/wA="', `"jsonData":{"a":[1.0,${BIG}],"b":"c"}`]) {
      expect(await seldon(model, 'predictions', `{${payload}}`)).toContain(payload);
    }
    const form = new FormData();
    form.set('binData', new Blob([Uint8Array.of(255, 0)]));
    expect(JSON.parse(await seldon(model, 'predictions', form)).binData).toBe('/wA=');
  });

  test("feedback reaches the model, and it and the model's metrics are the router's", async () => {
    await seldon('plain', 'feedback', '{"request":{"data":{"ndarray":[[1]]}},"reward":2.5}');
    expect(JSON.parse(await seldon('plain', 'predictions', '{"strData":"a"}')).meta.tags.rewards).toBe(2.5);
    expect(await metric('slipway_model_rewards_so_far', 'plain')).toEqual([2.5]);
    expect(await metric('slipway_model_feedback_reward', 'plain')).toEqual([2.5]);
  });

  test('init_metadata outranks metadata.yaml, and MODEL_METADATA both', async () => {
    const { name, platform: kind, custom } = JSON.parse(await seldon('plain', 'metadata/plain'));
    expect([name, kind, custom]).toEqual(['from-file', 'from-init', { from: 'env' }]);
  });
});

describe('streams from MLServer', () => {
  const events = async (route: string, body: string) => Array.fromAsync(eventsIn(await oip('echo', route, body)));

  test('it generates in both dialects, and a late failure is an event', async () => {
    expect((await (await oip('echo', 'generate', '{"text_input":"a b"}')).json()).text_output).toBe('a b');
    expect(await events('generate_stream', '{"text_input":"a é fail"}')).toMatchObject([
      { text_output: 'a' },
      { text_output: 'é' },
      { error: expect.stringContaining('log says why') },
    ]);
    for (const route of ['infer_stream', 'generate_stream']) {
      const pieces = await events(route, request('BYTES', '[1]', '["a b"]'));
      expect(pieces.map(({ id, outputs }) => [id, ...outputs[0].data])).toEqual([
        ['a', 'a'],
        ['a', 'b'],
      ]);
    }
  });

  test('a piece arrives while the model works on, and a caller who leaves cancels that work', async () => {
    const mark = join(folderWith(), 'cancelled');
    const leaving = new AbortController();
    const body = JSON.stringify({ text_input: `first hold:${mark}` });
    const pieces = eventsIn(await oip('echo', 'generate_stream', body, leaving.signal));
    expect((await pieces.next()).value.text_output).toBe('first');
    expect(existsSync(mark)).toBe(false);
    leaving.abort();
    await expect.poll(() => existsSync(mark)).toBe(true);
  });
});

test("a model's OpenAPI document has its tensors, and an example that it answers", async () => {
  const { servers, paths } = await (await oip('doubles', 'openapi.json')).json();
  expect(servers).toEqual([{ url: platform.serveUrl }]);
  for (const path of ['/serve/demo/v2/models/doubles/infer', '/seldon/demo/doubles/api/v1.0/predictions']) {
    const { example } = paths[path].post.requestBody.content['application/json'];
    expect([path, (await send(path, JSON.stringify(example))).status]).toEqual([path, 200]);
  }
  expect(await (await oip('doubles', 'docs')).text()).toContain('<code>FP64_out</code>');
});
