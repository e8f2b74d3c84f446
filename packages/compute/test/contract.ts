/** What every Compute has to do. It sees workloads only through the gateway and their ports, never through a shared disk or pids. */
import type { RunnerPlan } from '@slipway/specs';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import type { Compute, ContainerImage, ServiceLaunch } from '../src/compute.ts';
import { ask, Driver, launchOf, MEBIBYTE, server, shell } from './support/driver.ts';
import { StandInGateway } from './support/gateway.ts';

export interface ComputeUnderTest {
  /** Every call gives a new object over the same attempts, as a second worker has. */
  connect(gatewayUrl: string): Compute | Promise<Compute>;
  /** An address of this machine that workloads reach. Loopback by default. */
  gatewayHost?: string;
  /** Has /bin/sh. */
  image: ContainerImage | null;
  /** The path of Node, as a workload sees it. */
  node: string;
}

export function describeCompute(title: string, subject: ComputeUnderTest): void {
  const gateway = new StandInGateway(subject.gatewayHost);
  let drivers: Driver[] = [];
  let driver: Driver;
  let compute: Compute;

  const prepare = (plan: Partial<RunnerPlan>, changes: Partial<ServiceLaunch> = {}) =>
    launchOf(gateway, plan, { image: subject.image, ...changes });

  async function anotherWorker(): Promise<Driver> {
    drivers.push(await Driver.watching(await subject.connect(gateway.url)));
    return drivers[drivers.length - 1];
  }

  describe(`${title} keeps the Compute contract`, () => {
    beforeAll(async () => void (await gateway.start()));
    afterAll(() => gateway.stop());
    beforeEach(async () => {
      driver = await anotherWorker();
      compute = driver.compute;
    });
    afterEach(async () => {
      const last = drivers[drivers.length - 1].compute;
      for (const attempt of await last.list()) await last.remove(attempt);
      for (const each of drivers) await each.compute.close();
      drivers = [];
    });

    test('an attempt that was never started is absent, stopped and removable', async () => {
      const { launch } = prepare({});
      expect(await compute.inspectTask(launch)).toEqual({ phase: 'absent' });
      expect(await compute.stop(launch)).toBe(true);
      await compute.remove(launch);
      expect(await compute.list()).toEqual([]);
    });

    test('a task has delivered its log and outputs by the time it has exited', async () => {
      const { launch, attempt } = prepare({
        ...shell('cat greeting "$SLIPWAY_INPUTS/name" | tee "$SLIPWAY_OUTPUTS/result"'),
        source: [gateway.file('greeting', 'hello ')],
        inputs: [gateway.file('name', 'world\n')],
      });
      expect(await driver.run(launch)).toMatchObject({ reason: 'COMPLETED', exitCode: 0 });
      expect(attempt.log()).toEqual(['hello world']);
      expect(attempt.outputs).toEqual({ result: { text: 'hello world\n', executable: false } });
    });

    test('a task is listed until it is removed', async () => {
      const { launch } = prepare(shell('exit 3'), { group: 'vision' });
      expect(await driver.run(launch)).toMatchObject({ reason: 'EXIT_CODE', exitCode: 3 });
      expect(await compute.list()).toEqual([{ name: launch.name, group: 'vision' }]);
      await compute.remove(launch);
      await expect.poll(() => compute.list()).toEqual([]);
      expect(await compute.inspectTask(launch)).toEqual({ phase: 'absent' });
    });

    test('a task starts once, however often and by whomever it is asked for', async () => {
      const { launch, attempt } = prepare(shell('echo ran'));
      const second = await anotherWorker();
      await Promise.all([compute, second.compute, compute].map((each) => each.startTask(launch)));
      const exit = await driver.exit(launch);
      expect(await second.run(launch)).toEqual(exit);
      expect(attempt.count('GET plan')).toBe(1);
    });

    test('a task outlives its worker, and the next one stops it and keeps its outputs', async () => {
      const { launch, attempt } = prepare(shell('echo half > "$SLIPWAY_OUTPUTS/part"; echo working; sleep 600'));
      await compute.startTask(launch);
      await compute.close();
      await expect.poll(() => attempt.log()).toEqual(['working']);

      const next = await anotherWorker();
      await next.until(launch, async () => (await next.compute.inspectTask(launch)).phase === 'running');
      await next.stopped(launch);
      expect(await next.exit(launch)).toMatchObject({ reason: 'INTERRUPTED' });
      expect(attempt.outputs?.part.text).toBe('half\n');
      expect(attempt.count('GET plan')).toBe(1);
    });

    test('a task that uses more memory than it reserved is ended', async () => {
      const hog = 'globalThis.held = Buffer.alloc(400 * 1024 * 1024, 1); setInterval(() => {}, 1000)';
      const resources = { millicores: 500, memoryBytes: 256 * MEBIBYTE, gpus: 0 };
      const { launch } = prepare({ command: [subject.node, '-e', hog] }, { resources });
      expect(await driver.run(launch)).toMatchObject({
        reason: 'OUT_OF_MEMORY',
        message: expect.stringContaining('256Mi'),
      });
    });

    test('a service scales up and down, and a second worker finds the same replicas', async () => {
      const { launch } = prepare(server(subject.node), { replicas: 2 });
      const replicas = await driver.ready(launch);
      const ids = await Promise.all(replicas.map(({ origin }) => ask(origin)));
      expect(new Set(ids.filter(Boolean)).size).toBe(2);
      expect(await (await anotherWorker()).ready(launch)).toEqual(replicas);

      const retiring = [replicas[1].name];
      await driver.ready({ ...launch, retiring });
      const [kept] = await driver.ready({ ...launch, replicas: 1, retiring });
      expect(await ask(kept.origin)).toBe(ids[0]);
      await expect.poll(() => ask(replicas[1].origin)).toBeNull();
      expect((await driver.ready(launch)).map(({ restarts }) => restarts)).toEqual([0, 0]);
    });

    test('a replica that crashes comes back and tells how it ended', async () => {
      const { launch } = prepare(server(subject.node));
      const [before] = await driver.ready(launch);
      const id = await ask(before.origin, '/crash');
      const [after] = await driver.replicas(launch, ({ ready, restarts }) => ready && restarts === 1);
      expect(after).toMatchObject({ name: before.name, lastExit: { reason: 'EXIT_CODE', exitCode: 7 } });
      expect([id, null]).not.toContain(await ask(after.origin));
    });

    test("a server that cannot load reports the server's own error", async () => {
      const { launch } = prepare(server(subject.node, 'console.error("bad magic number"); process.exit(1)'));
      const [replica] = await driver.replicas(launch, ({ lastExit }) => lastExit);
      expect(replica).toMatchObject({ ready: false, lastExit: { reason: 'EXIT_CODE', exitCode: 1 } });
      expect(replica.lastExit?.message).toMatch(/bad magic number$/);
    });

    test.each(['stop', 'remove'])('a service no longer answers after %s', async (how) => {
      const { launch } = prepare(server(subject.node));
      const [{ origin }] = await driver.ready(launch);
      await (how === 'stop' ? driver.stopped(launch) : compute.remove(launch));
      await expect.poll(() => ask(origin)).toBeNull();
    });
  });
}
