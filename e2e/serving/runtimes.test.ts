/** The runtimes that install in seconds, each with real models. The others are in `e2e/runtimes`. */
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { folderWith, manifest, unique } from '../support/projects.ts';
import { makeModels, tensor, useRuntimes } from '../support/runtimes.ts';

const { deploy, serve, apply } = useRuntimes();
const made: Record<string, string> = {};
beforeAll(async () => {
  for (const runtime of ['sklearn', 'xgboost', 'lightgbm']) made[runtime] = await makeModels(runtime);
});

describe.concurrent('models of tables', () => {
  test.for([
    ['sklearn', 'table'],
    ['sklearn', 'text'],
    ['xgboost', 'classifier'],
    ['xgboost', 'booster'],
    ['lightgbm', 'booster'],
    ['lightgbm', 'table'],
  ])('%s is chosen for its %s, and answers as the library does', async ([runtime, model], { onTestFinished }) => {
    const served = await serve(made[runtime], model, {}, onTestFinished);
    expect(served).toMatchObject({ runtime, environment: { mismatches: [] } });
    const narrow = await served.infer({ inputs: [tensor('FP64', [1, 2], [1, 2])] });
    expect(narrow).toEqual({ status: 400, error: expect.stringMatching(/^inputs/) });
  });
});

test('two callers of one batch each get the output they asked for, and metadata.yaml is shown', async () => {
  const batching = { maxSize: 10, maxWaitMs: 1000 };
  const { calls, infer, seldon } = await serve(made.sklearn, 'forest', { batching });
  const row = tensor('FP64', [1, 4], calls[0].request.inputs[0].data.slice(0, 4));
  const replies = ['predict_proba', 'predict'].map((name) => infer({ inputs: [row], outputs: [{ name }] }));
  expect((await Promise.all(replies)).map(({ outputs }) => outputs)).toMatchObject([
    [{ name: 'predict_proba', data: calls[1].answers.predict_proba.slice(0, 2) }],
    [{ name: 'predict', data: calls[0].answers.predict.slice(0, 1) }],
  ]);
  expect(await seldon(undefined, 'metadata')).toMatchObject({
    models: expect.toSatisfy((models) => Object.values<object>(models).every((each) => 'custom' in each)),
  });
});

const OWN = `
import mlserver
from mlserver import MLModel
from mlserver.codecs import NumpyCodec
from mlserver.types import InferenceResponse

class Echo(MLModel):
    async def predict(self, payload):
        mlserver.log(echoes=1)
        values = NumpyCodec.decode_input(payload.inputs[0])
        return InferenceResponse(model_name=self.name, outputs=[NumpyCodec.encode_output(self.settings.parameters.extra["as"], values)])
`;
const PLAIN = `
from pathlib import Path

class Model:
    def __init__(self, model_uri=None, **given):
        self.name = given["as"] + Path(model_uri, "ending.txt").read_text()

    def predict(self, X):
        return {self.name: X}
`;

describe.concurrent('a model of your own', () => {
  const settings = { name: 'another', implementation: 'models.Echo', parameters: { extra: { as: 'unused' } } };
  test.for([
    ['mlserver', { 'models.py': OWN, 'model-settings.json': `\uFEFF${JSON.stringify(settings)}` }, '{port}'],
    ['python', { 'Model.py': PLAIN, 'ending.txt': '!' }, '{port}!'],
  ] as const)('on %s gets its parameters, and numbers as they were sent', async ([runtime, files, name], context) => {
    const served = await deploy(folderWith(files), { parameters: { as: '{port}' } }, context.onTestFinished);
    expect(served).toMatchObject({ state: 'READY', runtime });
    const echo = (datatype: string, shape: string, data: string) =>
      served.raw(`{"inputs":[{"name":"x","datatype":"${datatype}","shape":${shape},"data":${data}}]}`);
    expect(JSON.parse(await echo('FP64', '"-1"', '[1]')).error).toMatch(/^inputs\[0\]\.shape/);
    expect(await echo('INT64', '[1]', '[9007199254740993]')).toContain('[9007199254740993]');
    expect(JSON.parse(await echo('FP64', '[3]', '[1.0,null,3.0]')).outputs).toMatchObject([
      { name, data: [1, null, 3] },
    ]);
  });

  test.for([
    [
      { 'Model.py': 'class Model:\n    def load(self):\n        {}["weights"]\n    predict = 1' },
      /Model\.py", line 3.*KeyError: 'weights'$/s,
    ],
    [{ 'Model.py': 'import slipway_absent' }, /No module named 'slipway_absent'\nName its package in a requirements/],
    [{ 'Model.py': 'class Other: pass' }, /Model\.py defines no class Model\.$/],
    [{ 'model-settings.json': '{"implementation": }' }, /model-settings\.json is not JSON: .*column 20/],
  ] as const)('that cannot load says why (%#)', async ([files, message], { onTestFinished }) => {
    const failed = await deploy(folderWith(files), {}, onTestFinished);
    expect(failed).toMatchObject({ state: 'FAILED', message: expect.stringMatching(message) });
  });
});

const VERSIONS = `
import numpy, six

class Model:
    def predict(self, X, names, meta):
        return {"six": six.__version__, "numpy": numpy.__version__}
`;

test("the environment follows the model's requirements, and shows what it could not", async () => {
  const folder = folderWith({
    'Model.py': VERSIONS,
    'requirements.txt': 'Six == 1.16.0  # older than the lock\r\nnumpy==1.11.0\r\n./private-1.0-py3-none-any.whl\r\n',
    '.python-version': '3.7.16\n',
  });
  const { environment, seldon } = await deploy(folder);
  const { jsonData } = await seldon({ strData: '' });
  expect(jsonData.six).toBe('1.16.0');
  expect(environment.packages).toContain('six==1.16.0');
  expect(environment.mismatches).toMatchObject([
    { name: 'python', wanted: '3.7', installed: environment.python, source: '.python-version' },
    { name: 'numpy', wanted: '==1.11.0', installed: jsonData.numpy, reason: expect.stringContaining('numpy') },
    { name: './private-1.0-py3-none-any.whl', installed: null, source: 'requirements.txt' },
  ]);
  expect(await deploy(folder, { requirements: ['numpy==1.11.0'] })).toMatchObject({
    state: 'FAILED',
    message: expect.stringMatching(/requirements cannot be met.*numpy/),
  });
});

/** Speaks Seldon's protocol, as a server in any language might. */
const SERVER = `
const { HOST, PORT, SLIPWAY_MODEL_PATH, SLIPWAY_PARAMETERS } = process.env;
const weights = require('fs').readFileSync(SLIPWAY_MODEL_PATH + '/model.weights', 'utf8');
require('http').createServer((request, reply) => {
  reply.end(JSON.stringify({ jsonData: [weights, JSON.parse(SLIPWAY_PARAMETERS), process.argv.slice(1)] }));
}).listen(PORT, HOST)`;

describe.concurrent('another server', () => {
  const model = join(folderWith({ 'model.weights': 'seven' }), 'model.weights');
  const command = [process.execPath, '-e', SERVER, '--', '{name}'];

  test('runs as a container, with its command as it was written', async ({ onTestFinished }) => {
    const spec = { container: { image: 'python', command, protocol: 'seldon' }, parameters: { depth: 3 } };
    const { runtime, seldon } = await deploy(join(model, '..'), spec, onTestFinished);
    expect([runtime, (await seldon({ strData: '' })).jsonData]).toEqual([null, ['seven', { depth: 3 }, ['{name}']]]);
  });

  test('is chosen by its files once an administrator has described it', async ({ onTestFinished }) => {
    const runtime = unique('weights');
    const parameters = { depth: { type: 'integer', default: 5, flag: '--depth' } };
    const description = {
      singleFiles: { '.w': 'model.weights' },
      priority: Date.now(),
      traits: { protocol: 'seldon' },
    };
    await apply(manifest('ServingRuntime', runtime, { ...description, command, parameters }));
    const served = await deploy(folderWith({ 'any name.W': 'seven' }), {}, onTestFinished);
    expect(served.runtime).toBe(runtime);
    expect((await served.seldon({ strData: '' })).jsonData).toEqual([
      'seven',
      { depth: 5 },
      [served.name, '--depth=5'],
    ]);
  });

  test('that never answers fails at its deadline, with the probe that was tried', async ({ onTestFinished }) => {
    const container = { image: 'python', command: ['sleep', '600'] };
    expect(await deploy(null, { container, readyTimeout: '5s' }, onTestFinished)).toMatchObject({
      state: 'FAILED',
      message: expect.stringContaining('5s'),
    });
  });
});
