/** The node only claims to have a GPU. So the scheduler's part is real, and CUDA really cannot load. */
import { join } from 'node:path';
import { graphql, SlipwayClient } from '@slipway/client';
import { afterAll, expect, test } from 'vitest';
import { openPlatform } from '../../support/platform.ts';
import { digitsExample, manifest, newTeam, unique } from '../../support/projects.ts';
import { imageAddress } from '../support/images.ts';
import { advertise, findNode, get } from '../support/kubectl.ts';

const Deploy = graphql(
  'mutation ($input: CreateDeploymentInput!) { createDeployment(input: $input) { deployment { id } } }',
);

const platform = await openPlatform();
const team = await newTeam(platform);
const client = new SlipwayClient({ url: platform.url, token: (await team.json(['token', 'create', 'api'])).token });
const [oneGpu, twoFaced] = [unique('one-gpu'), unique('two-faced')];
const input =
  manifest('InstanceType', oneGpu, { cpu: 1, memory: '1Gi', gpu: 1, requests: { cpu: '50m' } }) +
  manifest('Image', twoFaced, { address: imageAddress('python'), gpuAddress: imageAddress('bare') });
await platform.json(['apply', '-f', '-'], { input });
const trained = await team.json(['job', 'run', '--source', digitsExample, '--wait', '--', 'python', 'train.py']);

const node = await findNode();
let withdrawGpu = async () => {};
afterAll(() => withdrawGpu().then(platform.stop));

const deploy = (name: string, spec: object = {}) =>
  client.request(Deploy, {
    input: { project: team.name, name, spec: { modelUri: `jobs:/${trained.id}/onnx`, instanceType: oneGpu, ...spec } },
  });
const shown = (kind: string, name: string) => () => team.json(['get', kind, name]);
const podsOf = async (workload: string) => (await get('pods', '-A', '-l', `slipway/attempt=${workload}-1`)).items;

test('a mutation becomes a deployment that waits for a GPU, is scheduled on it, and answers through the router', async () => {
  await deploy('lenient', { allowCpuFallback: true });
  await expect.poll(shown('deployment', 'lenient')).toMatchObject({
    state: 'STARTING',
    reason: 'UNSCHEDULABLE',
    message: expect.stringContaining('too few free GPUs'),
  });

  withdrawGpu = await advertise(node.name, 'nvidia.com/gpu', 1);
  await expect.poll(shown('deployment', 'lenient')).toMatchObject({ state: 'READY', device: 'cpu' });
  expect((await team.json(['predict', 'lenient', join(digitsExample, 'request.json')])).outputs[0].data).toEqual([7]);
  expect((await team.cli(['logs', 'lenient'])).stdout).toContain('CUDA cannot be used, so the model runs on the CPU');
  const [{ spec }] = await podsOf((await shown('deployment', 'lenient')()).workload);
  expect(spec.containers[0]).toMatchObject({
    image: imageAddress('onnx-cuda'),
    resources: { limits: { 'nvidia.com/gpu': '1' } },
  });
  await team.json(['stop', 'lenient', '--wait']);
});

test('without leave to use the CPU it fails, and names CUDA', async () => {
  await deploy('strict');
  await expect.poll(shown('deployment', 'strict')).toMatchObject({
    state: 'FAILED',
    reason: 'LOAD_FAILED',
    message: expect.stringMatching(/CUDA cannot be used: .+\n.*allowCpuFallback/),
  });
});

test("a second GPU job waits with its reason, and then runs in the image's GPU variant", async () => {
  const onGpu = (line: string) =>
    team.json(['job', 'run', '--instance-type', oneGpu, '--image', twoFaced, '--', 'sh', '-c', line]);
  const first = await onGpu('sleep 600');
  await expect.poll(shown('job', first.id)).toMatchObject({ state: 'RUNNING' });
  const second = await onGpu('[ -e /bin/busybox ]');
  await expect.poll(shown('job', second.id)).toMatchObject({
    reason: 'UNSCHEDULABLE',
    message: expect.stringContaining('1 node has too few free GPUs (nvidia.com/gpu)'),
  });
  await team.json(['job', 'cancel', first.id]);
  expect(await team.json(['job', 'wait', second.id])).toMatchObject({ state: 'SUCCEEDED' });
});
