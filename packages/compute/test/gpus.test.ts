/** With a script in place of `nvidia-smi`, so no GPU is needed. */
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { LocalCompute } from '../src/index.ts';
import { findGpus } from '../src/local/gpus.ts';
import { Driver, launchOf, MEBIBYTE, server, shell } from './support/driver.ts';
import { StandInGateway } from './support/gateway.ts';
import { bundleRunner, cacheFolder, scratchFolder } from './support/local.ts';

const home = scratchFolder();
const runnerPath = await bundleRunner(home);
const gateway = await new StandInGateway().start();
mkdirSync(join(home, 'bin'));
vi.stubEnv('PATH', join(home, 'bin') + delimiter + process.env.PATH);
vi.stubEnv('CUDA_VISIBLE_DEVICES', undefined);
afterAll(() => gateway.stop().then(() => rmSync(home, { recursive: true })));

const TWO_GPUS = 'echo "0, GPU-aaaa"; echo "1, GPU-bbbb"';

async function workerOn(nvidiaSmi: string): Promise<Driver> {
  writeFileSync(join(home, 'bin', 'nvidia-smi'), `#!/bin/sh\n${nvidiaSmi}\n`, { mode: 0o755 });
  const compute = new LocalCompute({
    folder: join(home, 'attempts'),
    volumeStore: join(home, 'volumes'),
    cacheFolder,
    gatewayUrl: gateway.url,
    runnerPath,
  });
  onTestFinished(async () => {
    for (const attempt of await compute.list()) await compute.remove(attempt);
    await compute.close();
  });
  return Driver.watching(compute);
}

const wanting = (gpus: number) => ({ resources: { millicores: 500, memoryBytes: 512 * MEBIBYTE, gpus } });
const task = (gpus: number, then = 'true') =>
  launchOf(
    gateway,
    { ...shell(`echo "[$CUDA_VISIBLE_DEVICES]"; ${then}`), env: { CUDA_VISIBLE_DEVICES: '0,1' } },
    wanting(gpus),
  );

test('each GPU goes to one task at a time, across workers, and the next in line is woken when one is free', async () => {
  const [one, other] = [await workerOn(TWO_GPUS), await workerOn(TWO_GPUS)];
  const [first, second, third] = [task(1, 'sleep 600'), task(1, 'sleep 600'), task(1)];
  await Promise.all([one.compute.startTask(first.launch), other.compute.startTask(second.launch)]);
  await expect
    .poll(() => [...first.attempt.log(), ...second.attempt.log()].sort())
    .toEqual(['[GPU-aaaa]', '[GPU-bbbb]']);
  expect(await other.compute.startTask(third.launch)).toEqual({
    reason: 'UNSCHEDULABLE',
    message: 'It needs 1 GPU; this machine has 2, with 2 in use. It starts when other work ends.',
  });

  const started = other.until(third.launch, async () => (await other.compute.startTask(third.launch)) === null);
  await one.stopped(first.launch);
  await started;
  await other.exit(third.launch);
  expect(third.attempt.log()).toEqual(first.attempt.log());
});

test('a task that reserved none sees none, whatever its own variables say', async () => {
  const { launch, attempt } = task(0);
  await (await workerOn(TWO_GPUS)).run(launch);
  expect(attempt.log()).toEqual(['[]']);
});

test('replicas beyond the GPUs wait, while the others serve', async () => {
  const { launch } = launchOf(gateway, server(process.execPath), { ...wanting(1), replicas: 3 });
  const replicas = await (await workerOn(TWO_GPUS)).replicas(launch, ({ ready, obstacle }) => ready || obstacle);
  expect(replicas.map(({ obstacle }) => obstacle?.reason ?? 'ready').sort()).toEqual([
    'UNSCHEDULABLE',
    'ready',
    'ready',
  ]);
});

test('on a machine without GPUs a task runs without, and its log says so', async () => {
  const { launch, attempt } = task(1);
  await (await workerOn('echo "No devices were found"; exit 6')).run(launch);
  expect([attempt.log(), attempt.log('SYSTEM')]).toEqual([['[]'], [expect.stringContaining('this machine has none')]]);
});

test('a broken driver is not taken for a machine without GPUs', async () => {
  const { compute } = await workerOn('echo "Failed to initialize NVML: Driver/library version mismatch"; exit 18');
  expect((await compute.startTask(task(1).launch)).message).toContain('version mismatch');
});

test.each([
  ['1', ['GPU-bbbb']],
  ['GPU-aa', ['GPU-aaaa']],
  ['', []],
])("Slipway's own CUDA_VISIBLE_DEVICES=%s narrows what it hands out", async (CUDA_VISIBLE_DEVICES, gpus) => {
  await workerOn(TWO_GPUS);
  expect(await findGpus({ ...process.env, CUDA_VISIBLE_DEVICES })).toEqual(gpus);
});
