import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { MEBIBYTE, server, shell } from '@slipway/compute/test/support/driver';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith, unique } from '../support/projects.ts';
import { makeCertificate } from './support/certificates.ts';
import { BARE_IMAGE, node, POD_NODE, placed, useCompute } from './support/compute.ts';
import { imageAddress, PRIVATE_REGISTRY } from './support/images.ts';
import { advertise, apply, get, isThrowaway, kubectl } from './support/kubectl.ts';

const { driver, compute, prepare, anotherWorker, namespaceOf, podsOf, obstacleOf } = await useCompute();
const inNode = (script: string) => ({ command: [POD_NODE, '-e', script] });

test('a pod meets the restricted standard, and has a home and shared memory but no token of any kind', async () => {
  const { launch, attempt } = prepare(
    inNode(`
      const { existsSync, statfsSync, writeFileSync } = require('fs');
      writeFileSync(process.env.HOME + '/.cache', '');
      const { blocks, bsize } = statfsSync('/dev/shm');
      console.log(JSON.stringify([process.getuid(), existsSync('/var/run/secrets'), blocks * bsize, process.env]));`),
    { group: 'strict' },
  );
  expect((await driver.run(launch)).reason).toBe('COMPLETED');
  const [user, hasAccount, sharedBytes, variables] = JSON.parse(attempt.log()[0]);
  expect([user, hasAccount, sharedBytes]).toEqual([1000, false, 512 * MEBIBYTE]);
  expect(JSON.stringify(variables)).not.toContain(launch.token);
  expect(variables.NVIDIA_VISIBLE_DEVICES).toBe('void');

  const [{ spec }] = await podsOf(launch);
  expect(JSON.stringify(spec)).not.toContain(launch.token);
  await kubectl([
    'label',
    'namespace',
    namespaceOf('strict'),
    '--overwrite',
    'pod-security.kubernetes.io/enforce=restricted',
  ]);
  const create = (spec: object) => {
    const pod = { apiVersion: 'v1', kind: 'Pod', metadata: { name: 'copy', namespace: namespaceOf('strict') }, spec };
    return kubectl(['create', '--dry-run=server', '-f', '-'], JSON.stringify(pod));
  };
  expect(await create(spec)).toContain('created');
  await expect(create({ ...spec, securityContext: {} })).rejects.toThrow('violates PodSecurity');
});

test('an image may run as root', async () => {
  const { launch, attempt } = prepare(inNode('console.log(process.getuid())'), { image: { ...BARE_IMAGE, user: 0 } });
  await driver.run(launch);
  expect(attempt.log()).toEqual(['0']);
});

test('a model is staged at /mnt/models', async () => {
  const { launch, attempt } = prepare({ ...shell('echo "$MODEL"'), serverEnv: { MODEL: '{model}' } });
  await driver.run(launch);
  expect(attempt.log()).toEqual(['/mnt/models']);
});

test('a MIG slice is scheduled by its own name, with the requests, limits and selector of its instance type', async () => {
  const gpuResource = 'nvidia.com/mig-1g.10gb';
  const nodeSelector = { 'kubernetes.io/hostname': node.name };
  const { launch } = prepare(shell('true'), {
    resources: { millicores: 1500, memoryBytes: 512 * MEBIBYTE, gpus: 2 },
    ...placed({ gpuResource, nodeSelector, requests: { millicores: 10, memoryBytes: 64 * MEBIBYTE } }),
  });
  await compute.startTask(launch);
  expect((await obstacleOf(launch, 'UNSCHEDULABLE')).message).toContain(`too few free GPUs (${gpuResource})`);

  onTestFinished(await advertise(node.name, gpuResource, 2));
  expect((await driver.exit(launch)).reason).toBe('COMPLETED');
  const [{ spec }] = await podsOf(launch);
  expect(spec.nodeSelector).toEqual(nodeSelector);
  expect(spec.containers[0].resources).toEqual({
    requests: { cpu: '10m', memory: '67108864', [gpuResource]: '2' },
    limits: { cpu: '1500m', memory: '536870912', [gpuResource]: '2' },
  });
});

test('the quota stops what admission would never have let in, until it is raised', async () => {
  const groupLimits = { millicores: 100, gpus: 0, gpuResources: ['nvidia.com/gpu'] };
  const { launch } = prepare(server(POD_NODE), { group: 'frugal', groupLimits });
  const [{ obstacle }] = await driver.replicas(launch, ({ obstacle }) => obstacle);
  expect(obstacle).toEqual({ reason: 'QUOTA', message: expect.stringContaining('limited: limits.cpu=100m') });
  const task = prepare(shell('true'), { group: 'frugal', groupLimits }).launch;
  await compute.startTask(task);
  await expect.poll(() => compute.inspectTask(task)).toMatchObject({ obstacle: { reason: 'QUOTA' } });
  const { hard } = (await get('resourcequota', 'slipway', '-n', namespaceOf('frugal'))).spec;
  expect(hard).toEqual({ 'limits.cpu': '100m', 'requests.nvidia.com/gpu': '0' });

  await compute.syncGroup('frugal', { gpuResources: [] });
  expect((await driver.exit(task)).reason).toBe('COMPLETED');
});

test.runIf(isThrowaway())("a model server is open to its group's pods and closed to another's", async () => {
  const [{ origin }] = await driver.ready(prepare(server(POD_NODE)).launch);
  async function tryFrom(group: string) {
    const script = `fetch('${origin}', { signal: AbortSignal.timeout(9000) }).then(() => 'open', () => 'closed').then(console.log)`;
    const { launch, attempt } = prepare(inNode(script), { group });
    await driver.run(launch);
    return attempt.log()[0];
  }
  expect(await Promise.all(['demo', 'strangers'].map(tryFrom))).toEqual(['open', 'closed']);
  const { egress } = (await get('networkpolicy', 'slipway', '-n', namespaceOf('demo'))).spec;
  expect(egress[0].to).toContainEqual({
    ipBlock: { cidr: '0.0.0.0/0', except: expect.arrayContaining(['169.254.169.254/32']) },
  });
});

test.runIf(isThrowaway())('a private image needs its pull secret, and says so without it', async () => {
  const { host, username, password, image: address } = PRIVATE_REGISTRY;
  const refused = prepare(shell('true'), { image: { address } }).launch;
  await compute.startTask(refused);
  expect((await obstacleOf(refused, 'IMAGE_PULL')).message).toMatch(/cannot be pulled.*pull secret.*(denied|authoriz)/);

  const ofCatalogue = prepare(shell('true'), {
    image: { address },
    registryLogin: { server: host, username, password },
  });
  expect((await driver.run(ofCatalogue.launch)).reason).toBe('COMPLETED');

  const { launch } = prepare(shell('true'), { image: { address, pullSecret: 'registry' } });
  expect(await compute.startTask(launch)).toMatchObject({ message: expect.stringContaining('"registry" is missing') });
  await compute.syncGroup('platform', launch.groupLimits);
  await apply({
    apiVersion: 'v1',
    kind: 'Secret',
    metadata: { name: 'registry', namespace: namespaceOf('platform') },
    type: 'kubernetes.io/dockerconfigjson',
    stringData: { '.dockerconfigjson': JSON.stringify({ auths: { [host]: { username, password } } }) },
  });
  expect((await driver.run(launch)).reason).toBe('COMPLETED');
});

test('a runtime class that the node lacks is named, although only an event tells of it', async () => {
  const name = unique('missing');
  await apply({ apiVersion: 'node.k8s.io/v1', kind: 'RuntimeClass', metadata: { name }, handler: name });
  onTestFinished(() => kubectl(['delete', 'runtimeclass', name]));
  const { launch } = prepare(shell('true'), placed({ runtimeClassName: name }));
  await compute.startTask(launch);
  const obstacle = { reason: 'CONTAINER', message: expect.stringContaining(name) };
  await expect.poll(() => compute.inspectTask(launch)).toMatchObject({ obstacle });
});

test('a task that outgrows its disk fails, and is not taken for interrupted', async () => {
  const fill = "require('fs').writeFileSync('big', Buffer.alloc(200 << 20, 1)); setInterval(() => {}, 1000)";
  expect(await driver.run(prepare(inNode(fill), placed({ diskBytes: 256 * MEBIBYTE })).launch)).toMatchObject({
    reason: 'OUT_OF_DISK',
  });
});

test('an address that no registry could have fails at once', async () => {
  const { launch } = prepare(shell('true'), { image: { address: `${imageAddress('Bare')}::` } });
  expect(await driver.run(launch)).toMatchObject({ reason: 'IMAGE_PULL' });
});

test('requirements are installed from an index behind a private CA, which the command trusts too', async () => {
  const wheel = 'greeting-1.0-py3-none-any.whl';
  const folder = folderWith({
    'greeting.py': 'WORD = "hello"',
    'greeting-1.0.dist-info/METADATA': 'Metadata-Version: 2.1\nName: greeting\nVersion: 1.0\n',
    'greeting-1.0.dist-info/WHEEL': 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
    'greeting-1.0.dist-info/RECORD': '',
  });
  execFileSync('python3', ['-m', 'zipfile', '-c', wheel, 'greeting.py', 'greeting-1.0.dist-info'], { cwd: folder });
  const authority = makeCertificate(folder, 'authority', []);
  const { certificateFile, keyFile } = makeCertificate(folder, 'index', [node.ownAddress], authority);
  const index = createServer(
    { cert: readFileSync(certificateFile), key: readFileSync(keyFile) },
    ({ url }, response) => {
      if (url.endsWith(wheel)) response.end(readFileSync(join(folder, wheel)));
      else response.setHeader('content-type', 'text/html').end(`<a href="/${wheel}">${wheel}</a>`);
    },
  );
  await once(index.listen(0, node.ownAddress), 'listening');
  onTestFinished(() => index.close().closeAllConnections());

  const pythonIndex = `https://${node.ownAddress}:${index.address().port}/simple`;
  const script = `import greeting, urllib.request; print(greeting.WORD, urllib.request.urlopen("${pythonIndex}").status)`;
  const plan = { command: ['python', '-c', script], environment: { python: null, requirements: ['greeting'] } };
  const [trusting, wary] = [prepare(plan, { image: null }), prepare(plan, { image: null })];
  const privateCa = readFileSync(authority.certificateFile, 'utf8');
  const exits = await Promise.all([
    (await anotherWorker({ pythonIndex, privateCa })).run(trusting.launch),
    (await anotherWorker({ pythonIndex })).run(wary.launch),
  ]);
  expect(exits).toMatchObject([
    { reason: 'COMPLETED' },
    { reason: 'ENVIRONMENT_BUILD', message: expect.stringContaining('certificate') },
  ]);
  expect(trusting.attempt.log()).toEqual(['hello 200']);
});
