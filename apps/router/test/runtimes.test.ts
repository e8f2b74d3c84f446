import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { exampleRequest } from '@slipway/inference';
import { examplesFolder } from '@slipway/service/layout';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { deployment, traits } from './support/gateway.ts';
import type { Program } from './support/programs.ts';
import { routerFor } from './support/router.ts';
import { runPython, runtimeNamed, startModelServer, trainDigits } from './support/runtimes.ts';

const scratch = mkdtempSync(join(tmpdir(), 'slipway runtimes '));
const servers = new Map<string, Program>();
const readJson = (...path: string[]) => JSON.parse(readFileSync(join(...path), 'utf8'));
const example = readJson(examplesFolder, 'digits', 'request.json');
const [pixels] = example.inputs;

const OTHER_MODELS = `
import os, joblib, pandas
from sklearn.compose import make_column_transformer
from sklearn.preprocessing import MinMaxScaler, OneHotEncoder
frame = pandas.DataFrame({"plan": ["free", "paid"], "age": [20.0, 60.0]})
encoder = make_column_transformer((OneHotEncoder(), ["plan"]), (MinMaxScaler(), ["age"])).fit(frame)
for folder, value in {"frame": encoder, "dict": {"weights": [1]}}.items():
    os.mkdir(folder)
    joblib.dump(value, folder + "/model.joblib")
`;

const serve = (runtime: 'sklearn' | 'onnx', name: string, folder: string) =>
  startModelServer({ runtime, name, model: join(scratch, folder), cwd: scratch });

// The first run on a machine builds both Python environments.
beforeAll(async () => {
  await Promise.all([trainDigits(scratch), runPython(['-c', OTHER_MODELS], scratch)]);
  const wanted = [
    ['sklearn', 'sklearn', 'model'],
    ['onnx', 'onnx', 'onnx'],
    ['sklearn', 'frame', 'frame'],
  ] as const;
  await Promise.all(
    wanted.map(async ([runtime, name, folder]) => servers.set(name, await serve(runtime, name, folder))),
  );
}, 600_000);

afterAll(async () => {
  await Promise.all([...servers.values()].map((server) => server.stop()));
  rmSync(scratch, { recursive: true });
});

async function endpoint(name: string, changes = {}) {
  const target = { traits: traits(runtimeNamed(name === 'onnx' ? 'onnx' : 'sklearn').spec.traits), ...changes };
  const { call } = await routerFor([deployment(name, [servers.get(name).origin], { target })]);
  const ask = async (action: string, body?: string | object) => {
    const text = typeof body === 'object' ? JSON.stringify(body) : body;
    const reply = await call(`/serve/demo/v2/models/${name}${action}`, { body: text });
    return { status: reply.status, ...JSON.parse(reply.text || '{}') };
  };
  return { ask, infer: (body: string | object) => ask('/infer', body) };
}

describe.each(['sklearn', 'onnx'])('the %s runtime, through the router', (runtime) => {
  test('predicts what scikit-learn does for every held-out digit', async () => {
    const { infer } = await endpoint(runtime);
    const { rows, predictions } = readJson(scratch, 'holdout.json');
    expect(rows).toHaveLength(360);
    const predict = async (data: number[][]) =>
      (await infer({ inputs: [{ ...pixels, shape: [data.length, 64], data }] })).outputs[0].data;
    expect(await predict(rows)).toEqual(predictions);
    const singly = await Promise.all(rows.slice(0, 60).map((row: number[]) => predict([row])));
    expect(singly.flat()).toEqual(predictions.slice(0, 60));
    expect(await infer({ ...example, id: 'seven' })).toMatchObject({ id: 'seven', outputs: { 0: { data: [7] } } });
  });

  test('is ready, and has metadata from which a working request can be made', async () => {
    const { ask, infer } = await endpoint(runtime);
    expect((await ask('/ready')).status).toBe(200);
    const metadata = await ask('/versions/1');
    expect(metadata).toMatchObject({ name: runtime, versions: ['1'], inputs: [{ shape: [-1, 64] }] });
    expect((await infer(exampleRequest(metadata) ?? '')).status).toBe(200);
  });

  const changed = (changes: object) => ({ inputs: [{ ...pixels, ...changes }] });
  test.each([
    ['{"inputs": [', /^body: is not valid JSON/],
    [{ instances: [] }, /^inputs: is missing, but must be a list of tensors/],
    [changed({ shape: '-1' }), /^inputs\[0\]\.shape: is the text "-1", but must be a list of sizes/],
    [changed({ shape: [64] }), /^inputs\[0\]\.shape: is \[64\], but the model takes .*\[-1, 64\]/],
    [changed({ shape: [1, 2], data: [1, 2] }), /^inputs\[0\]\.shape: is \[1, 2\], but the model takes .*\[-1, 64\]/],
    [changed({ data: [1, 2] }), /^inputs\[0\]\.data: has 2 values, but shape \[1, 64\] needs 64/],
    [changed({ shape: [2, 64], data: Array(64).fill([1, 2]) }), /^inputs\[0\]\.data: has 64 lists/],
    [changed({ data: Array(64).fill('a') }), /^inputs\[0\]\.data: value 0 is the text "a", but FP32 takes a number/],
    [changed({ datatype: 'INT32', data: Array(64).fill(1.9) }), /^inputs\[0\]\.data: value 0 is 1.9/],
    [changed({ datatype: 'float' }), /^inputs\[0\]\.datatype: .* must be one of .*FP32/],
    [{ ...example, outputs: [{ name: 'fit' }] }, /^outputs\[0\]\.name: the model has no output "fit". Choose from/],
  ])('refuses a bad request by its field, and serves the next (%#)', async (body, message) => {
    const { infer } = await endpoint(runtime);
    expect(await infer(body)).toEqual({ status: 400, error: expect.stringMatching(message) });
    expect((await infer(example)).outputs[0].data).toEqual([7]);
  });
});

describe('the sklearn runtime', () => {
  test('gives each of two callers the output it asked for', async () => {
    const { infer } = await endpoint('sklearn', { batching: { maxSize: 10, maxWaitMs: 1000, rowWise: true } });
    const replies = await Promise.all(
      ['predict_proba', 'predict'].map((name) => infer({ ...example, outputs: [{ name }] })),
    );
    const alone = await infer({ ...example, outputs: [{ name: 'predict_proba' }] });
    expect(replies.map(({ outputs }) => outputs)).toMatchObject([
      [{ name: 'predict_proba', shape: [1, 10], data: alone.outputs[0].data }],
      [{ name: 'predict', data: [7] }],
    ]);
  });

  test('takes null for NaN, and refuses an id that MLServer cannot send back', async () => {
    const { infer } = await endpoint('sklearn');
    const withNull = await infer({ inputs: [{ ...pixels, data: pixels.data.with(3, null) }] });
    expect(withNull).toEqual({ status: 400, error: expect.stringMatching(/^inputs: Input X contains NaN/) });
    expect(await infer({ ...example, id: '数' })).toEqual({
      status: 400,
      error: expect.stringMatching(/^id: must be/),
    });
  });

  test('serves a transformer that was fitted on a data frame', async () => {
    const { infer } = await endpoint('frame');
    const plan = { name: 'plan', datatype: 'BYTES', shape: [1], data: ['paid'], parameters: { content_type: 'str' } };
    const age = { name: 'age', datatype: 'FP64', shape: [1], data: [30] };
    const parameters = { content_type: 'pd' };
    expect((await infer({ parameters, inputs: [age, plan] })).outputs).toMatchObject([
      { name: 'transform', data: [0, 1, 0.25] },
    ]);
    expect(await infer({ parameters, inputs: [plan] })).toEqual({ status: 400, error: expect.stringContaining('age') });
  });

  test('exits with the cause when the model cannot load', async () => {
    const whole = readFileSync(join(scratch, 'model', 'model.joblib'));
    mkdirSync(join(scratch, 'corrupt'));
    writeFileSync(join(scratch, 'corrupt', 'model.pkl'), whole.subarray(0, -1));
    const failures = await Promise.all(
      ['corrupt', 'dict'].map((folder) => serve('sklearn', 'm', folder).catch(String)),
    );
    expect(failures).toEqual([
      expect.stringMatching(/Exited with 1:.*Could not load the model.*EOFError/s),
      expect.stringMatching(/Exited with 1:.*The file holds a dict, not an estimator\.\n$/s),
    ]);
    // The log may have a traceback, but not the last lines, which become the deployment's message.
    expect(failures.map((failure) => failure.split('Could not load').at(-1)).join()).not.toContain('Traceback');
  });
});
