/** Real clients, through a router, against the real ONNX server and an MLServer with none of Slipway's code in it. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { node, onnxFile, tensor } from '../../apps/onnx-server/test/onnx-file.ts';
import { eventsIn } from '../../apps/router/test/protocols/support.ts';
import { deployment, traits } from '../../apps/router/test/support/gateway.ts';
import { freePort, type Program, startProgram } from '../../apps/router/test/support/programs.ts';
import { routerFor, TOKEN } from '../../apps/router/test/support/router.ts';
import { folderWith } from '../support/projects.ts';
import { mlserverEnvironment, useTritonclient } from './protocols/tritonclient.ts';

const TYPES = 'BOOL BYTES UINT8 UINT16 UINT32 UINT64 INT8 INT16 INT32 INT64 FP16 FP32 FP64'.split(' ');
let onnx: Program;
let mlserver: Program;

async function startOnnx() {
  const file = onnxFile({
    inputs: TYPES.map((type) => tensor(type, type, [`rows of ${type}`, 2])),
    nodes: TYPES.map((type) => node('Identity', [type], `${type}_out`)),
    outputs: TYPES.map((type) => tensor(`${type}_out`, type, [`rows of ${type}`, 2])),
  });
  const model = folderWith({ 'model.onnx': file });
  const port = await freePort();
  const env = { ONNX_HOST: '127.0.0.1', ONNX_PORT: String(port), ONNX_MODEL_PATH: model, ONNX_MODEL_NAME: 'onnx' };
  return startProgram([process.execPath, join(import.meta.dirname, '../../apps/onnx-server/src/main.ts')], { cwd: model, env, port, readyPath: '/v2/models/onnx/ready' });
}

async function startMlserver() {
  const port = await freePort();
  const settings = { host: '127.0.0.1', http_port: port, grpc_port: await freePort(), metrics_endpoint: null };
  const models = readFileSync(join(import.meta.dirname, 'protocols', 'models.py'));
  const cwd = folderWith({
    'settings.json': JSON.stringify({ ...settings, parallel_workers: 0, gzip_enabled: false, debug: false }),
    'echo/model-settings.json': '{"name": "echo", "implementation": "echoing.Echo"}',
    'echo/echoing.py': models,
    'words/model-settings.json': '{"name": "words", "implementation": "wording.Words"}',
    'words/wording.py': models,
  });
  const { bin } = await mlserverEnvironment();
  return startProgram([join(bin, 'mlserver'), 'start', '.'], {
    cwd,
    env: {},
    port,
    readyPath: '/v2/models/words/ready',
  });
}

beforeAll(async () => {
  [onnx, mlserver] = await Promise.all([startOnnx(), startMlserver()]);
});
afterAll(() => Promise.all([onnx?.stop(), mlserver?.stop()]));

async function scene() {
  const streaming = { traits: traits({ generate: 'tensors', streams: true }) };
  const deployments = [
    deployment('onnx', [onnx.origin], { target: { traits: traits({ binaryTensors: true }) } }),
    deployment('echo', [mlserver.origin], { target: streaming }),
    deployment('words', [mlserver.origin], { target: streaming }),
  ];
  const port = await freePort();
  const { origin } = await routerFor(deployments, { SLIPWAY_GRPC_PORT: String(port) });
  const post = (path: string, body: string, signal?: AbortSignal) =>
    fetch(origin + path, { method: 'POST', body, signal, headers: { authorization: `Bearer ${TOKEN}` } });
  return { http: origin, grpc: `127.0.0.1:${port}`, post };
}

test.each(['http', 'grpc'])('tritonclient works over %s with its defaults, for every datatype', async (transport) => {
  expect(await useTritonclient('unary', transport, (await scene())[transport], TOKEN)).toBe('checked');
});

test('tritonclient streams from MLServer, whose own stream it cannot read', async () => {
  expect(await useTritonclient('stream', 'grpc', (await scene()).grpc, TOKEN)).toBe('checked');
});

const WORDS = '/serve/demo/v2/models/words';

test('MLServer generates in both dialects, and a late failure is an event', async () => {
  const { post } = await scene();
  expect(await (await post(`${WORDS}/generate`, '{"text_input":"a b"}')).json()).toMatchObject({ text_output: 'A B' });
  const events = await Array.fromAsync(eventsIn(await post(`${WORDS}/generate_stream`, '{"text_input":"a é fail"}')));
  expect(events).toMatchObject([{ text_output: 'a' }, { text_output: 'é' }, { error: expect.any(String) }]);
  const body = '{"inputs":[{"name":"prompt","datatype":"BYTES","shape":[1],"data":["a b"]}]}';
  for (const route of ['infer_stream', 'generate_stream']) {
    const pieces = await Array.fromAsync(eventsIn(await post(`${WORDS}/${route}`, body)));
    expect(pieces.map(({ outputs }) => outputs[0].data)).toEqual([['a'], ['b']]);
  }
});

test("a caller who leaves cancels the model's work", async () => {
  const { post } = await scene();
  const mark = join(folderWith(), 'cancelled');
  const leaving = new AbortController();
  const body = JSON.stringify({ text_input: `first hold:${mark}` });
  const events = eventsIn(await post(`${WORDS}/generate_stream`, body, leaving.signal));
  expect((await events.next()).value.text_output).toBe('first');
  expect(existsSync(mark)).toBe(false);
  leaving.abort();
  await expect.poll(() => existsSync(mark)).toBe(true);
});

test.each([
  '"data":{"names":[],"ndarray":[[9007199254740993]]}',
  '"data":{"names":[],"tensor":{"shape":[3],"values":[1.0,null,3.0]}}',
  '"strData":"é"',
  '"binData":"/wA="',
])('a Seldon caller gets %s back from MLServer', async (payload) => {
  const reply = await (await scene()).post('/seldon/demo/echo/api/v1.0/predictions', `{${payload}}`);
  expect(await reply.text()).toContain(payload);
});
