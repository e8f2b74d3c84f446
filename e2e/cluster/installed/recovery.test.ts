import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { openPlatform } from '../../support/platform.ts';
import { digitsExample, folderWith, newTeam } from '../../support/projects.ts';
import { apply, get, kubectl } from '../support/kubectl.ts';

const release = process.env.E2E_RELEASE;
const platform = await openPlatform();
afterAll(platform.stop);
const team = await newTeam(platform, { quota: { cpu: 4, gpu: 0 } });
const here = ['-n', `${release}--${team.name}`];

const podOf = async (attempt: string) =>
  (await get('pods', ...here, '-l', `slipway/attempt=${attempt}`)).items[0]?.metadata.name;
const logOf = async (id: string) => (await team.cli(['logs', id])).stdout;
/** Lets a job that waits for it go on. */
const letGo = async (attempt: string) =>
  kubectl(['exec', ...here, await podOf(attempt), '-c', 'main', '--', 'touch', '/tmp/go']);
const killPart = (part: string) =>
  kubectl([
    'delete',
    'pods',
    '-n',
    release,
    '-l',
    `app.kubernetes.io/component=${part}`,
    '--grace-period=0',
    '--force',
  ]);

async function startTraining() {
  const line = 'echo waiting; until [ -e /tmp/go ]; do sleep 0.1; done; python train.py';
  const { id } = await team.json(['job', 'run', '--source', digitsExample, '--', 'sh', '-c', line]);
  await expect.poll(() => logOf(id)).toContain('waiting');
  return id;
}

async function predictionsOf(id: string) {
  const folder = folderWith();
  await team.json(['job', 'outputs', id, 'holdout.json', '--download', folder]);
  return JSON.parse(readFileSync(join(folder, 'holdout.json'), 'utf8')).predictions;
}

let undisturbed: string;

test('a job runs once through a killed worker', async () => {
  undisturbed = await startTraining();
  await killPart('worker');
  await letGo(`${undisturbed}-1`);
  expect(await team.json(['job', 'wait', undisturbed])).toMatchObject({
    state: 'SUCCEEDED',
    attempts: [{ reason: 'COMPLETED' }],
  });
  expect((await logOf(undisturbed)).match(/waiting|Held-out accuracy/g)).toEqual(['waiting', 'Held-out accuracy']);
  await expect.poll(async () => (await get('all,secrets', ...here)).items).toEqual([]);
});

test('a job whose pod is deleted starts again, and comes to the same result', async () => {
  const id = await startTraining();
  await kubectl(['delete', 'pod', ...here, await podOf(`${id}-1`)]);
  await expect.poll(async () => (await logOf(id)).match(/^waiting/gm)).toHaveLength(2);
  await letGo(`${id}-2`);
  expect((await team.json(['job', 'wait', id])).attempts).toMatchObject([
    { reason: 'INTERRUPTED', message: 'Its pod was deleted.' },
    { reason: 'COMPLETED' },
  ]);
  expect(await predictionsOf(id)).toEqual(await predictionsOf(undisturbed));
});

test('an endpoint gives the same answer after its pod, and then its whole Deployment, is deleted', async () => {
  const { workload } = await team.json(['deploy', 'digits', '--model-uri', `jobs:/${undisturbed}/onnx`, '--wait']);
  const answer = async () =>
    (await team.json(['predict', 'digits', join(digitsExample, 'request.json')])).outputs[0].data;
  for (const kind of ['pods', 'deployments']) {
    const before = await podOf(`${workload}-1`);
    await kubectl(['delete', kind, ...here, '-l', `slipway/attempt=${workload}-1`]);
    await expect
      .poll(async () => (await team.json(['get', 'deployment', 'digits'])).replicas)
      .toEqual([expect.objectContaining({ ready: true, name: expect.not.stringContaining(before) })]);
    await expect.poll(answer).toEqual([7]);
  }
  await team.json(['delete', 'deployment', 'digits']);
});

test('a Job that nothing accounts for is collected, and one that is not ours is left', async () => {
  const job = (name: string, labels: object) => ({
    apiVersion: 'batch/v1',
    kind: 'Job',
    metadata: { name, namespace: here[1], labels },
    spec: {
      suspend: true,
      template: { spec: { restartPolicy: 'Never', containers: [{ name: 'main', image: 'none' }] } },
    },
  });
  const labels = { 'slipway/installation': release, 'slipway/group': team.name, 'slipway/attempt': 'job-stray-1' };
  await apply(job('job-stray-1', labels), job('foreign', {}));
  await expect.poll(() => kubectl(['get', 'jobs', ...here, '-o', 'name'])).toBe('job.batch/foreign\n');
  const { hard } = (await get('quota', 'slipway', ...here)).spec;
  expect(hard).toEqual({ 'limits.cpu': '4', 'requests.nvidia.com/gpu': '0' });
});

test("the trial's database and files outlive their pods", async () => {
  await kubectl(['delete', 'pods', '-n', release, '-l', 'app.kubernetes.io/component in (database, gateway)']);
  await expect.poll(() => predictionsOf(undisturbed)).toHaveLength(360);
  expect(await team.json(['job', 'run', '--wait', '--', 'true'])).toMatchObject({ state: 'SUCCEEDED' });
});
