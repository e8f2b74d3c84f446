import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { decodeRequest, decodeResponse, encodeRequest, HEADER_LENGTH } from '@slipway/inference';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { readConfig } from '../src/config.ts';
import { openInstance } from '../src/instance.ts';
import { folderWith, serveFiles, unary, vector } from './harness.ts';
import { type ElementType, node, onnxFile, sequence, tensor } from './onnx-file.ts';

// The real thing, with its calls counted.
vi.mock('../src/instance.ts', async (original) => {
  const real = await original();
  const counted = (instance) => ({ ...instance, run: vi.fn(instance.run) });
  return { openInstance: vi.fn((...given) => real.openInstance(...given).then(counted)) };
});

const main = join(import.meta.dirname, '../src/main.ts');

const arithmetic = onnxFile({
  inputs: [tensor('a', 'FP32', ['rows', 2]), tensor('b', 'FP32', ['rows', 2])],
  nodes: [node('Add', ['a', 'b'], 'sum'), node('Mul', ['a', 'b'], 'product'), node('SequenceConstruct', ['a'], 'list')],
  outputs: [
    tensor('sum', 'FP32', ['rows', 2]),
    tensor('product', 'FP32', ['rows', 2]),
    sequence('list', 'FP32', ['rows', 2]),
  ],
});
const pair = (name: string, data: number[]) => ({ name, datatype: 'FP32', shape: [1, 2], data });

async function start(file: Buffer, env = {}) {
  const server = await serveFiles({ 'model.onnx': file }, env);
  const { run } = await vi.mocked(openInstance).mock.results.at(-1).value;
  run.mockClear();
  return { ...server, run };
}

test('metadata comes from the model, less what the protocol cannot carry', async () => {
  const { call } = await start(arithmetic, { ONNX_MODEL_VERSION: '3' });
  const declared = (name: string) => ({ name, datatype: 'FP32', shape: [-1, 2] });
  expect(await call('/v2/models/model/versions/3')).toMatchObject({
    versions: ['3'],
    inputs: ['a', 'b'].map(declared),
    outputs: ['sum', 'product'].map(declared),
  });
  const paths = ['/v2', '/v2/health/live', '/v2/health/ready', '/v2/models/model/ready'];
  for (const path of paths) expect((await call(path)).status).toBe(200);
  expect((await call('/v2/models/other/ready')).status).toBe(404);
  expect((await call('/v2/models/model/versions/2')).status).toBe(404);
  expect((await call('/v2/models/model/infer')).status).toBe(405);
});

test.each<[ElementType, string]>([
  ['BOOL', 'true,false'],
  ['UINT8', '0,255'],
  ['UINT16', '0,65535'],
  ['UINT32', '0,4294967295'],
  ['UINT64', '0,18446744073709551615'],
  ['INT8', '-128,127'],
  ['INT16', '-32768,32767'],
  ['INT32', '-2147483648,2147483647'],
  ['INT64', '-9223372036854775808,9007199254740993'],
  ['FP16', '-0.5,65504'],
  ['FP32', '0.25,null'],
  ['FP64', 'null,0.1'],
  ['BYTES', '"größe 数","\\"<b>"'],
])('%s [%s] passes through a model unchanged: alone, batched and as bytes', async (datatype, values) => {
  const { infer, origin } = await start(unary('Identity', datatype));
  const body = `{"inputs":[{"name":"x","datatype":"${datatype}","shape":[2],"data":[${values}]}]}`;
  const replies = [await infer(body), ...(await Promise.all(Array.from({ length: 8 }, () => infer(body))))];
  for (const { text } of replies) expect(text).toContain(`"datatype":"${datatype}","shape":[2],"data":[${values}]`);

  const sent = decodeRequest(body);
  const binary = encodeRequest(sent, true);
  const headers = { [HEADER_LENGTH]: String(binary.headerLength) };
  const reply = await fetch(`${origin}/v2/models/model/infer`, { method: 'POST', headers, body: binary.body });
  const bytes = await reply.bytes();
  const headerLength = Number(reply.headers.get(HEADER_LENGTH));
  expect(Buffer.from(bytes.subarray(headerLength))).toEqual(binary.body.subarray(binary.headerLength));
  expect(decodeResponse(bytes, headerLength).outputs[0].data).toEqual(sent.inputs[0].data);
});

test('a bare tensor is taken, and bytes that are not text are refused', async () => {
  const post = (origin: string, body: Uint8Array) =>
    fetch(`${origin}/v2/models/model/infer`, { method: 'POST', headers: { [HEADER_LENGTH]: '0' }, body });
  const negated = await post((await start(unary('Neg', 'INT8'))).origin, Uint8Array.of(1, 2));
  expect([...(await negated.bytes()).slice(-2)]).toEqual([255, 254]);
  const refused = await post((await start(unary('Identity', 'BYTES'))).origin, Uint8Array.of(255));
  expect([refused.status, await refused.text()]).toEqual([400, expect.stringContaining('not UTF-8')]);
});

test.each([
  ['answers each row by itself', unary('Softmax', 'FP32', ['rows', 'width'], { axis: 1 }), true],
  ['mixes its rows', unary('Softmax', 'FP32', ['rows', 'width'], { axis: 0 }), false],
  ['has no rows', unary('Neg', 'FP32', [2]), false],
])('the metadata of a model that %s says so', async (_, file, rowWise) => {
  expect((await (await start(file)).call('/v2/models/model')).parameters.row_wise).toBe(rowWise);
});

test('callers who share a batch get their own rows, ids and outputs', async () => {
  const { infer, run } = await start(arithmetic, { ONNX_BATCH_MAX_WAIT_MS: '50' });
  const real = run.getMockImplementation();
  async function callsForForty(): Promise<number> {
    run.mockClear();
    // A busy model, so that the others have to gather.
    const busy = Promise.withResolvers<void>();
    run.mockImplementationOnce((call) => busy.promise.then(() => real(call)));
    const callers = Array.from({ length: 40 }, (_, n) => ({ n, output: n % 2 ? 'sum' : 'product' }));
    const replies = Promise.all(
      callers.map(({ n, output }) =>
        infer({ id: `r${n}`, inputs: [pair('b', [2, 3]), pair('a', [n, -n - 1])], outputs: [{ name: output }] }),
      ),
    );
    await expect.poll(() => run.mock.calls.length).toBe(1);
    await infer({});
    busy.resolve();
    expect((await replies).map(({ id, outputs }) => ({ id, outputs }))).toEqual(
      callers.map(({ n, output }) => ({
        id: `r${n}`,
        outputs: [pair(output, output === 'sum' ? [n + 2, 2 - n] : [n * 2, (-n - 1) * 3])],
      })),
    );
    return run.mock.calls.length;
  }
  // The first batches are also run apart, to check the model. Each wave has at least one.
  const calls = [];
  for (let wave = 0; wave < 9; wave++) calls.push(await callsForForty());
  expect(calls[0]).toBeGreaterThan(40);
  expect(calls[8]).toBeLessThan(40);
});

test('values that the model refuses fail their own request only', async () => {
  const { infer } = await start(
    onnxFile({
      inputs: [tensor('table', 'FP32', ['rows', 2]), tensor('at', 'INT64', ['rows', 1])],
      nodes: [node('GatherElements', ['table', 'at'], 'y', { axis: 1 })],
      outputs: [tensor('y', 'FP32', ['rows', 1])],
    }),
  );
  const pick = (at: number) =>
    infer({ inputs: [pair('table', [10, 20]), { name: 'at', datatype: 'INT64', shape: [1, 1], data: [at] }] });
  const [first, bad, second] = await Promise.all([0, 7, 1].map(pick));
  expect([first.outputs[0].data, second.outputs[0].data]).toEqual([[10], [20]]);
  expect(bad).toMatchObject({ status: 400, error: expect.stringMatching(/^inputs: .*Out of range/) });
  expect(bad.error).not.toMatch(/\.cc:|onnxruntime::/);
});

test('a model with a fixed first dimension is called once for each request', async () => {
  const { infer, run } = await start(unary('Neg', 'FP32', [2]));
  const replies = await Promise.all([1, 2, 3].map((n) => infer(vector([n, 5]))));
  expect(replies.map(({ outputs }) => outputs[0].data)).toEqual([1, 2, 3].map((n) => [-n, -5]));
  expect(run).toHaveBeenCalledTimes(3);
});

test('a bad request is refused by name, and the next one is served', async () => {
  const { infer } = await start(unary('Neg'), { ONNX_MAX_BODY_BYTES: '1000' });
  expect(await infer('{')).toMatchObject({ status: 400, error: expect.stringMatching(/^body: is not valid JSON/) });
  expect(await infer(vector([1], 'FP64'))).toMatchObject({
    status: 400,
    error: 'inputs[0].datatype: is FP64, but the model takes "x" as FP32.',
  });
  expect((await infer(vector(Array(100_000).fill(1)))).status).toBe(413);
  expect((await infer(vector([]))).outputs[0].data).toEqual([]);
  expect((await infer(vector([4]))).outputs[0].data).toEqual([-4]);
});

describe('as a program', () => {
  const onlyLists = onnxFile({
    inputs: [tensor('x', 'FP32', [1])],
    nodes: [node('SequenceConstruct', ['x'], 'y')],
    outputs: [sequence('y', 'FP32', [1])],
  });

  test.each([
    ['a corrupt file', { 'model.onnx': 'not a model' }, 'Protobuf parsing failed'],
    ['an unknown operator', { 'model.onnx': unary('Levitate') }, 'No Op registered for Levitate'],
    ['no tensor output', { 'model.onnx': onlyLists }, '"zipmap": False'],
    ['BF16', { 'model.onnx': unary('Identity', 'BF16') }, 'Cast it to FP32'],
    ['no model', { 'notes.txt': '' }, 'has no .onnx file'],
    ['two models', { 'a.onnx': '', 'b.onnx': '' }, 'Name the one to serve model.onnx'],
  ])('exits with the cause, given %s', (_, files, cause) => {
    const env = { ONNX_MODEL_PATH: folderWith(files), ONNX_PORT: '0' };
    const { status, stderr } = spawnSync(process.execPath, [main], { env, encoding: 'utf8' });
    expect(status).toBe(1);
    expect(stderr).toContain(cause);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  describe('told to use CUDA, where it cannot', () => {
    const onCuda = (model: Buffer | string, env = {}) => ({
      ONNX_MODEL_PATH: folderWith({ 'model.onnx': model }),
      ONNX_PORT: '0',
      ONNX_DEVICE: 'cuda',
      CUDA_VISIBLE_DEVICES: '',
      ...env,
    });
    const refusal = (env: object) => spawnSync(process.execPath, [main], { env, encoding: 'utf8' });

    test('exits with the reason', () => {
      const stderr = expect.stringMatching(/CUDA cannot be used: .+\n.*allowCpuFallback/);
      expect(refusal(onCuda(unary('Neg')))).toMatchObject({ status: 1, stderr });
    });

    test('does not blame CUDA for a corrupt model', () => {
      const { stderr } = refusal(onCuda('not a model'));
      expect([stderr.includes('Protobuf'), stderr.includes('CUDA')]).toEqual([true, false]);
    });

    test('serves from the CPU if that is allowed, and says so', async () => {
      const env = onCuda(unary('Neg'), { ONNX_ALLOW_CPU_FALLBACK: 'true' });
      const child = spawn(process.execPath, [main], { env });
      onTestFinished(() => void child.kill('SIGKILL'));
      let said = '';
      child.stdout.on('data', (text) => {
        said += text;
      });
      await expect.poll(() => said).toMatch(/runs on the CPU.*device cpu.*port \d+\./s);
      const metadata = await fetch(`http://127.0.0.1:${/port (\d+)\./.exec(said)[1]}/v2/models/model`);
      expect(await metadata.json()).toMatchObject({ parameters: { device: 'cpu' } });
    });
  });

  test('names a bad setting', () => {
    expect(() => readConfig({ ONNX_MODEL_PATH: '.', ONNX_PORT: 'http' })).toThrow('ONNX_PORT: is "http", but must be');
  });

  test('finishes the request under way when told to stop', async () => {
    const folder = folderWith({ 'Net.ONNX': unary('Neg'), '._Net.ONNX': 'left by macOS' });
    const child = spawn(process.execPath, [main], { env: { ONNX_MODEL_PATH: folder, ONNX_PORT: '0' } });
    onTestFinished(() => void child.kill('SIGKILL'));
    const exited = once(child, 'exit');
    const port = /port (\d+)/.exec(String(await once(child.stdout, 'data')))?.[1];
    const call = request(`http://127.0.0.1:${port}/v2/models/model/infer`, {
      method: 'POST',
      headers: { expect: '100-continue' },
    });
    await once(call, 'continue');
    child.kill('SIGTERM');
    await once(child.stdout, 'data');
    const [reply] = await once(call.end(JSON.stringify(vector([1]))), 'response');
    expect(await json(reply)).toMatchObject({ outputs: [{ data: [-1] }] });
    expect(await exited).toEqual([0, null]);
  });
});
