import { server, shell } from '@slipway/compute/test/support/driver';
import { expect, onTestFinished, test } from 'vitest';
import { unique } from '../support/projects.ts';
import { POD_NODE, placed, useCompute } from './support/compute.ts';
import { apply, get, kubectl } from './support/kubectl.ts';

const { driver, compute, prepare, anotherWorker, namespaceOf, podsOf, obstacleOf } = await useCompute();
const here = ['-n', namespaceOf('demo')];

function evict(name: string) {
  const eviction = { apiVersion: 'policy/v1', kind: 'Eviction', metadata: { name } };
  const path = `/api/v1/namespaces/${namespaceOf('demo')}/pods/${name}/eviction`;
  return kubectl(['create', '--raw', path, '-f', '-'], JSON.stringify(eviction));
}

async function startWorking() {
  const { launch, attempt } = prepare(shell('echo half > "$SLIPWAY_OUTPUTS/part"; echo working; sleep 600'));
  await compute.startTask(launch);
  await expect.poll(() => attempt.log()).toEqual(['working']);
  const [{ metadata }] = await podsOf(launch);
  return { launch, attempt, pod: metadata.name };
}

test('an evicted task is interrupted, says why, keeps its outputs, and gets no second pod', async () => {
  const { launch, attempt, pod } = await startWorking();
  await evict(pod);
  const exit = await driver.exit(launch);
  expect(exit).toMatchObject({ reason: 'INTERRUPTED', message: expect.stringContaining('evicted') });
  expect(attempt.outputs.part.text).toBe('half\n');

  await kubectl(['wait', ...here, `job/${launch.name}`, '--for=condition=Failed']);
  await expect.poll(() => podsOf(launch)).toEqual([]);
  expect((await driver.exit(launch)).message).toBe(exit.message);
  expect((await (await anotherWorker()).exit(launch)).reason).toBe('INTERRUPTED');
  expect(attempt.count('GET plan')).toBe(1);
});

test('a task is placed by selector and toleration, and is interrupted when its node is lost', async () => {
  const name = unique('doomed');
  const taint = { key: 'slipway/test', value: name, effect: 'NoSchedule' };
  const room = { cpu: '1', memory: '1Gi', pods: '10' };
  const conditions = [{ type: 'Ready', status: 'True', lastHeartbeatTime: new Date() }];
  // No kubelet stands behind it, so its pods never confirm that they have ended, as on a machine that has lost power.
  await apply({
    apiVersion: 'v1',
    kind: 'Node',
    metadata: { name, labels: { pool: name } },
    spec: { taints: [taint] },
  });
  onTestFinished(() => kubectl(['delete', 'node', name]));
  const status = JSON.stringify({ status: { capacity: room, allocatable: room, conditions } });
  await kubectl(['patch', 'node', name, '--subresource=status', '--type=merge', '-p', status]);

  const intolerant = prepare(shell('true'), placed({ nodeSelector: { pool: name } })).launch;
  await compute.startTask(intolerant);
  expect((await obstacleOf(intolerant, 'UNSCHEDULABLE')).message).toMatch(/node selector does not match.*taint/);

  const tolerations = [taint, { key: 'node.kubernetes.io/not-ready', operator: 'Exists' }];
  const { launch } = prepare(shell('true'), placed({ nodeSelector: { pool: name }, tolerations }));
  await compute.startTask(launch);
  await expect.poll(async () => (await podsOf(launch))[0]?.spec.nodeName).toBe(name);
  await kubectl(['taint', 'node', name, 'slipway/lost:NoExecute']);
  expect(await driver.exit(launch)).toMatchObject({
    reason: 'INTERRUPTED',
    message: expect.stringContaining('node was lost'),
  });
  expect(await compute.stop(launch)).toBe(true);
});

test('a task that succeeded stays so after its pod is cleared away', async () => {
  const { launch } = prepare(shell('true'));
  await driver.run(launch);
  await kubectl(['wait', ...here, `job/${launch.name}`, '--for=condition=Complete']);
  await kubectl(['delete', 'pods', ...here, '-l', `slipway/attempt=${launch.name}`]);
  expect(await (await anotherWorker()).exit(launch)).toMatchObject({ reason: 'COMPLETED', exitCode: 0 });
});

test('a pod that has lost its Job is still listed, and is removed', async () => {
  const { launch } = await startWorking();
  await kubectl(['delete', 'job', ...here, launch.name, '--cascade=orphan']);
  await expect.poll(() => compute.inspectTask(launch)).toEqual({ phase: 'absent' });
  expect(await compute.list()).toEqual([{ name: launch.name, group: 'demo' }]);
  await compute.remove(launch);
  await expect.poll(() => podsOf(launch)).toEqual([]);
});

test('a server that keeps crashing is called so, with its own error', async () => {
  const { launch } = prepare(server(POD_NODE, 'console.error("bad magic number"); process.exit(1)'));
  const [{ obstacle }] = await driver.replicas(launch, (replica) => replica.obstacle);
  expect(obstacle).toEqual({
    reason: 'CRASH_LOOP',
    message: expect.stringMatching(/keeps crashing.*bad magic number$/s),
  });
});

test('a drain takes one replica at a time', async () => {
  const { launch } = prepare(server(POD_NODE), { replicas: 2 });
  const [first, second] = await driver.ready(launch);
  await kubectl(['wait', ...here, `pdb/${launch.name}`, '--for=jsonpath={.status.disruptionsAllowed}=1']);
  // With no quota for a replacement, the one that is left stays the only one.
  await compute.syncGroup('demo', { millicores: 0, gpuResources: [] });
  await evict(first.name);
  await expect(evict(second.name)).rejects.toThrow('disruption budget');
  await compute.syncGroup('demo', launch.groupLimits);
});

test("a service's objects are restored after they are edited or deleted by hand, and all go with it", async () => {
  const { launch } = prepare(server(POD_NODE));
  await driver.ready(launch);
  const deployment = `deployment/${launch.name}`;
  const { spec } = await get(deployment, ...here);
  const restored = (object: string) => compute.syncService(launch).then(() => get(object, ...here));

  await kubectl(['scale', deployment, ...here, '--replicas=0']);
  await kubectl(['set', 'image', deployment, ...here, 'main=elsewhere']);
  await kubectl(['set', 'env', deployment, ...here, 'ADDED=1']);
  await expect.poll(async () => (await restored(deployment)).spec).toEqual(spec);

  await kubectl(['delete', 'service,secret', ...here, launch.name]);
  await kubectl(['delete', deployment, ...here, '--cascade=foreground']);
  await expect.poll(async () => (await restored(`service/${launch.name}`)).spec.clusterIP).toBe('None');
  expect(await driver.ready(launch)).toHaveLength(1);

  await compute.remove(launch);
  const left = async () => (await get('all,secrets,pdb', ...here, '-l', `slipway/attempt=${launch.name}`)).items;
  await expect.poll(left).toEqual([]);
});

test("a group's quota and policy are restored too", async () => {
  const limits = { millicores: 2000, gpuResources: [] };
  const there = ['-n', namespaceOf('tampered')];
  await compute.syncGroup('tampered', limits);
  const { spec } = await get('networkpolicy/slipway', ...there);
  await kubectl(['delete', 'networkpolicy/slipway', ...there]);
  await kubectl(['patch', 'quota/slipway', ...there, '-p', '{"spec":{"hard":{"limits.cpu":"99","pods":"1"}}}']);
  const specs = async () =>
    (await get('quota/slipway', 'networkpolicy/slipway', ...there)).items.map((each) => each.spec);
  await expect
    .poll(() => compute.syncGroup('tampered', limits).then(specs))
    .toEqual([{ hard: { 'limits.cpu': '2' } }, spec]);
});

test('a newer Slipway, with other settings, leaves running replicas alone', async () => {
  const { launch } = prepare(server(POD_NODE));
  const replicas = await driver.ready(launch);
  const newer = await anotherWorker({ imageTag: 'next', privateCa: 'new', gatewayUrl: 'http://elsewhere' });
  expect(await newer.ready(launch)).toEqual(replicas);
  expect((await get(`deployment/${launch.name}`, ...here)).metadata.generation).toBe(1);
});
