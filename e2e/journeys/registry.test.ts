import { execFile } from 'node:child_process';
import { appendFileSync, cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findPython } from '@slipway/compute/python';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { repository } from '../support/cli.ts';
import { openPlatform, type Platform } from '../support/platform.ts';
import { folderWith, newTeam, type Team } from '../support/projects.ts';

const run = promisify(execFile);
const cwd = folderWith();
let platform: Platform;
let team: Team;
let job: string;

beforeAll(async () => {
  platform = await openPlatform();
  team = await newTeam(platform);
  cpSync(join(repository, 'examples', 'tracking'), cwd, { recursive: true });
});
afterAll(() => platform?.stop());

const json = (args: string[], code = 0) => team.json(args, { cwd, code });
const text = async (...args: string[]) => (await team.cli(args, { cwd })).stdout;
const asAdmin = (...args: string[]) => platform.json(['-p', team.name, ...args]);

test("a dataset's second version shares the files that did not change, whatever Git ignores", async () => {
  writeFileSync(join(cwd, 'data', '.gitignore'), '*.csv\n');
  expect(await json(['dataset', 'push', 'pump-readings', 'data'])).toMatchObject({ version: 1, fileCount: 3 });
  appendFileSync(join(cwd, 'data', 'february.csv'), '60.2,2.10,0\n');
  const pushed = await text('dataset', 'push', 'pump-readings', 'data');
  expect(pushed).toContain('It shares 2 files with version 1; 1 changed');

  await json(['dataset', 'pull', 'pump-readings/1', 'first']);
  const original = join(repository, 'examples', 'tracking', 'data', 'february.csv');
  expect(readFileSync(join(cwd, 'first', 'february.csv'))).toEqual(readFileSync(original));
});

test('a plain MLflow script trains on it in a job, and its run and its model are linked to that', async () => {
  const applied = await json(['apply', '-f', 'train.yaml', '--wait']);
  job = applied.find(({ kind }) => kind === 'Job').id;
  const query = ['--filter', 'metrics.accuracy > 0.8', '--order-by', 'metrics.accuracy DESC'];
  const [runs, version] = await Promise.all([
    json(['get', 'experiment-runs', '--experiment', 'pumps', ...query]),
    json(['model', 'show', 'pumps', 'champion']),
  ]);
  expect(runs).toMatchObject([{ state: 'FINISHED', job, params: { C: '0.5' } }]);
  expect(version).toMatchObject({
    job,
    experimentRun: runs[0].id,
    // The manifest's folder had the files of the second push, so it made no version.
    datasets: ['datasets:/pump-readings/2'],
    flavors: ['python_function', 'sklearn'],
    signature: { inputs: [{ type: 'float64', shape: [-1, 2] }] },
    metrics: { accuracy: runs[0].metrics.accuracy },
  });
  expect(version.requirements.join()).toContain('scikit-learn==');
});

test('a deployment follows its alias, once an admin has approved the move', async () => {
  await json(['deploy', 'pumps', '--model-uri', 'models:/pumps@champion', '--follow']);
  await asAdmin('model', 'protect', 'pumps', 'champion');
  writeFileSync(join(cwd, 'card.md'), Buffer.from('\uFEFF# Pumps\r\n', 'utf16le'));
  const notes = ['--card', 'card.md', '--tag', 'team=plant', '--metric', 'recall=0.9'];
  const copy = await json(['model', 'register', 'pumps', 'models:/pumps/1', '--alias', 'champion', ...notes], 3);
  expect(copy).toMatchObject({ aliases: [], card: '# Pumps\n', tags: { team: 'plant' }, metrics: { recall: 0.9 } });

  expect(await json(['deploy', 'pumps', '--wait'])).toMatchObject({ revision: 1, follows: 'models:/pumps@champion' });
  expect((await json(['predict', 'pumps', 'request.json'])).outputs[0].data).toEqual([0, 1]);

  await asAdmin('model', 'approve', copy.requests[0].id);
  await expect.poll(async () => (await json(['get', 'deployment', 'pumps'])).revision).toBe(2);
  expect(await json(['model', 'history', 'pumps'])).toMatchObject([
    { fromVersion: 1, toVersion: 2, requestedBy: team.name, decidedBy: 'admin' },
    { fromVersion: null, toVersion: 1 },
  ]);
  const refused = await asAdmin('model', 'delete-version', 'pumps', '2').catch(String);
  expect(refused).toContain('deployment pumps');
});

test('lineage leads from the dataset to the revision, and back', async () => {
  const [ahead, behind] = await Promise.all([
    text('lineage', 'datasets:/pump-readings/2'),
    text('lineage', 'deployment/pumps'),
  ]);
  const path = ['job train-pumps', 'experiment run', 'model pumps v1', 'model pumps v2'];
  expect(ahead).toMatch(new RegExp(['Led to', ...path, 'deployment pumps r2'].join('.*'), 's'));
  expect(behind).toMatch(new RegExp(['Came from', ...path.toReversed(), 'dataset pump-readings v2'].join('.*'), 's'));
  expect(behind).toContain(job);
  await json(['delete', 'deployment', 'pumps']);
});

test("mlflow env gives a shell what MLflow's client needs, and a deleted run comes back", async () => {
  const script = `${await text('mlflow', 'env')}printenv MLFLOW_TRACKING_URI MLFLOW_TRACKING_TOKEN`;
  const [uri, token] = (await run('sh', ['-c', script])).stdout.split('\n');
  const ask = async (route: string) =>
    (await fetch(`${uri}/api/2.0/mlflow/${route}`, { headers: { authorization: `Bearer ${token}` } })).json();
  const id = (await ask('model-versions/get?name=pumps&version=1')).model_version.run_id;
  for (const [verb, stage] of Object.entries({ delete: 'deleted', restore: 'active' })) {
    await json([verb, 'experiment-run', id]);
    expect((await ask(`runs/get?run_id=${id}`)).run.info.lifecycle_stage).toBe(stage);
  }
});

test('the Python client does the same with datasets and the registry', async () => {
  const { token } = await json(['token', 'create', 'python']);
  const env = {
    ...process.env,
    PYTHONPATH: join(repository, 'packages', 'python', 'src'),
    SLIPWAY_URL: platform.url,
    SLIPWAY_TOKEN: token,
    SLIPWAY_PROJECT: team.name,
    SLIPWAY_HOME: folderWith(),
    ADMIN_TOKEN: platform.token,
  };
  const script = join(import.meta.dirname, 'python', 'use_registry.py');
  expect((await run(await findPython(), [script], { cwd: folderWith(), env })).stdout).toBe('passed\n');
});
