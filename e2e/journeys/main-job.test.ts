import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openPlatform, type Platform } from '../support/platform.ts';
import { digitsExample, folderWith, manifest, newTeam, type Team } from '../support/projects.ts';

const request = join(digitsExample, 'request.json');
let platform: Platform;
let team: Team;
let job: { id: string };

beforeAll(async () => {
  platform = await openPlatform();
  team = await newTeam(platform);
});
afterAll(() => platform?.stop());

test('a member trains, registers, deploys and gets the right digit', async () => {
  job = await team.json(['job', 'run', '--source', '.', '--wait', '--', 'python', 'train.py'], { cwd: digitsExample });
  expect(job).toMatchObject({ state: 'SUCCEEDED', name: 'train', project: team.name, exitCode: 0 });
  expect((await team.cli(['logs', job.id])).stdout).toMatch(/Held-out accuracy: 0\.9\d\d/);

  const version = await team.json(['model', 'register', 'digits', `jobs:/${job.id}/model`, '--alias', 'champion']);
  expect(version).toMatchObject({ version: 1, uri: 'models:/digits/1', job: job.id, aliases: ['champion'] });

  const applied = await team.json(['apply', '-f', join(digitsExample, 'deployment.yaml'), '--wait']);
  expect(applied).toMatchObject([{ kind: 'Deployment', name: 'digits', action: 'CREATED', state: 'READY' }]);
  expect((await team.json(['predict', 'digits', request])).outputs[0].data).toEqual([7]);
});

test('both runtimes predict what scikit-learn does, for every held-out digit', async () => {
  await team.json(['deploy', 'digits-onnx', '--model-uri', `jobs:/${job.id}/onnx`, '--wait']);
  expect(await team.json(['get', 'deployments'])).toMatchObject([
    { name: 'digits', runtime: 'sklearn', state: 'READY' },
    { name: 'digits-onnx', runtime: 'onnx', state: 'READY' },
  ]);
  const folder = folderWith();
  await team.json(['job', 'outputs', job.id, 'holdout.json', '--download', folder]);
  const { rows, predictions } = JSON.parse(readFileSync(join(folder, 'holdout.json'), 'utf8'));
  expect(rows).toHaveLength(360);
  const input = JSON.stringify({ inputs: [{ name: 'pixels', shape: [360, 64], datatype: 'FP32', data: rows.flat() }] });
  for (const name of ['digits', 'digits-onnx']) {
    expect((await team.json(['predict', name, '-'], { input })).outputs[0].data, name).toEqual(predictions);
  }
});

test('a tensor of the wrong shape is refused by name', async () => {
  const input = JSON.stringify({ inputs: [{ name: 'pixels', shape: [1, 2], datatype: 'FP32', data: [1, 2] }] });
  const { code, stdout, stderr } = await team.cli(['predict', 'digits-onnx', '-'], { input });
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(/^error: .*shape.*64.*\n$/);
});

test('a member of another group is refused at every step', async () => {
  const outsider = await newTeam(platform);
  await team.json(['files', 'put', request]);
  const there = ['-p', team.name];
  const steps = [
    [...there, 'job', 'run', '--source', digitsExample, '--', 'python', 'train.py'],
    [...there, 'job', 'run', '--', 'true'],
    [...there, 'get', 'jobs'],
    ['get', 'job', job.id],
    ['logs', job.id],
    ['job', 'outputs', job.id, '--download', folderWith()],
    ['job', 'rerun', job.id],
    ['delete', 'job', job.id],
    [...there, 'files', 'get', 'request.json', '-'],
    [...there, 'files', 'put', request, 'planted.json'],
    [...there, 'secret', 'set', 'planted', '--from-literal', 'a=b'],
    [...there, 'model', 'register', 'digits', `jobs:/${job.id}/model`],
    ['model', 'register', 'copied', `jobs:/${job.id}/model`],
    [...there, 'deploy', 'second', '--model-uri', 'models:/digits/1'],
    ['deploy', 'copied', '--model-uri', `jobs:/${job.id}/onnx`],
    [...there, 'predict', 'digits', request],
    [...there, 'stop', 'digits'],
    ['member', 'add', team.name, outsider.name],
  ];
  for (const step of steps) {
    expect(await outsider.cli(step), step.join(' ')).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/^error: .*there is no (project|group|job)/i),
    });
  }

  async function statusAtEndpoint(caller?: Team) {
    const token = caller && (await caller.json(['token', 'create', 'endpoint'])).token;
    const url = `${platform.serveUrl}/serve/${team.name}/v2/models/digits/infer`;
    const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
    return (await fetch(url, { method: 'POST', headers, body: readFileSync(request) })).status;
  }
  expect([await statusAtEndpoint(), await statusAtEndpoint(outsider), await statusAtEndpoint(team)]).toEqual([
    401, 403, 200,
  ]);
  expect(await team.json(['get', 'jobs'])).toHaveLength(1);
  expect(await team.json(['files', 'ls'])).toMatchObject([{ path: 'request.json' }]);
});

test('a deployment is changed, stopped and started, and keeps what no flag mentions', async () => {
  await team.json(['deploy', 'digits-onnx', '--max-batch-size', '8']);
  const changed = await team.json(['deploy', 'digits-onnx', '--replicas', '2', '--wait']);
  expect(changed).toMatchObject({ state: 'READY', revision: 2, readyReplicas: 2 });
  expect(changed.manifest.spec).toMatchObject({ modelUri: `jobs:/${job.id}/onnx`, batching: { maxSize: 8 } });

  expect(await team.json(['stop', 'digits-onnx', '--wait'])).toMatchObject({ state: 'STOPPED', readyReplicas: 0 });
  expect(await team.cli(['predict', 'digits-onnx', request])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/stopped/i),
  });
  await team.json(['start', 'digits-onnx', '--wait']);
  expect((await team.json(['predict', 'digits-onnx', request])).outputs[0].data).toEqual([7]);
});

test('an alias moves between versions, and a model in use is not deleted', async () => {
  await team.json(['model', 'register', 'digits', `jobs:/${job.id}/onnx`]);
  expect((await team.json(['model', 'alias', 'digits', 'champion', '2'])).aliases).toEqual({ champion: 2 });
  expect((await team.json(['model', 'unalias', 'digits', 'champion'])).aliases).toEqual({});
  expect(await team.cli(['delete', 'model', 'digits'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/deployment/i),
  });
  await team.json(['delete', 'deployments', 'digits', 'digits-onnx']);
  expect(await team.json(['get', 'deployments'])).toEqual([]);
});

test.each([
  ['model.onnx', /protobuf/i],
  ['model.joblib', /KeyError|Unpickling|pickle/],
])("a broken %s ends FAILED with the server's own error", async (file, error) => {
  const name = file.replace('.', '-');
  await team.json(['files', 'put', folderWith({ [file]: 'not a model' }), name]);
  const input = manifest('Deployment', name, { modelUri: `files:///${name}` });
  expect(await team.json(['apply', '-f', '-', '--wait'], { input, code: 1 })).toMatchObject([
    { state: 'FAILED', reason: 'LOAD_FAILED', message: expect.stringMatching(error) },
  ]);
  expect((await team.cli(['logs', name])).stdout).toMatch(error);
});
