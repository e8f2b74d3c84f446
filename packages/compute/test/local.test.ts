import { execFile, spawn } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, afterEach, expect, onTestFinished, test } from 'vitest';
import { type Launch, LocalCompute, type LocalComputeOptions, stopAllAttempts } from '../src/index.ts';
import { currentRuns } from '../src/local/attempts.ts';
import { writeState } from '../src/state-files.ts';
import { ask, Driver, launchOf, server, shell } from './support/driver.ts';
import { StandInGateway } from './support/gateway.ts';
import { bundleRunner, cacheFolder, SPREAD, scratchFolder, stillRunning } from './support/local.ts';

const home = scratchFolder();
const folder = join(home, 'attempts');
const runnerPath = await bundleRunner(home);
const gateway = await new StandInGateway().start();
const options = () => ({
  folder,
  volumeStore: join(home, 'volumes'),
  cacheFolder,
  runnerPath,
  gatewayUrl: gateway.url,
});
const computes: LocalCompute[] = [];

afterEach(async () => {
  for (const compute of computes.splice(0)) await compute.close();
  const compute = new LocalCompute(options());
  for (const attempt of await compute.list()) await compute.remove(attempt);
});
afterAll(async () => {
  await gateway.stop();
  rmSync(home, { recursive: true });
});

function worker(changes: Partial<LocalComputeOptions> = {}): Promise<Driver> {
  computes.push(new LocalCompute({ ...options(), ...changes }));
  return Driver.watching(computes[computes.length - 1]);
}

/** Each process waits for its standard input to end, so that all of them start together. */
async function startElsewhere(launches: Launch[], processes = 1): Promise<void> {
  const script = `
    import { LocalCompute } from ${JSON.stringify(join(import.meta.dirname, '../src/index.ts'))};
    const compute = new LocalCompute(${JSON.stringify(options())});
    console.log('loaded');
    await process.stdin.toArray();
    for (const launch of ${JSON.stringify(launches)}) await compute.startTask(launch);`;
  const others = Array.from({ length: processes }, () =>
    promisify(execFile)(process.execPath, ['--input-type=module', '-e', script]),
  );
  await Promise.all(others.map(({ child }) => new Promise((loaded) => child.stdout?.once('data', loaded))));
  for (const { child } of others) child.stdin?.end();
  await Promise.all(others);
}

const runOf = ({ name }: Launch) => currentRuns(join(folder, name))[0];
const runnerOf = (launch: Launch) => Number(runOf(launch).record()?.runner.pid);

test('processes that race to start the same tasks start each once', async () => {
  const driver = await worker();
  const tasks = Array.from({ length: 5 }, () => launchOf(gateway, shell('echo ran')));
  await startElsewhere(
    tasks.map(({ launch }) => launch),
    3,
  );
  for (const { launch, attempt } of tasks) {
    expect((await driver.exit(launch)).reason).toBe('COMPLETED');
    expect([attempt.count('GET plan'), attempt.log()]).toEqual([1, ['ran']]);
  }
});

test('when a runner that another process started is killed, the watch alone ends its tree', async () => {
  const driver = await worker();
  const { launch, attempt } = launchOf(gateway, shell(`${SPREAD}\nwait`));
  await startElsewhere([launch]);
  await expect.poll(() => stillRunning(attempt.log())).toHaveLength(4);
  process.kill(runnerOf(launch), 'SIGKILL');
  await expect.poll(() => stillRunning(attempt.log())).toEqual([]);
  expect(await driver.exit(launch)).toMatchObject({
    reason: 'INTERRUPTED',
    message: expect.stringContaining('killed'),
  });
});

test("a process that has taken over a runner's pid is neither adopted nor signalled", async () => {
  const bystander = spawn('sleep', ['600'], { detached: true, stdio: 'ignore' });
  onTestFinished(() => void bystander.kill());
  const { launch } = launchOf(gateway, {});
  const reused = { pid: bystander.pid, started: 'before the reboot' };
  mkdirSync(join(folder, launch.name), { recursive: true });
  writeState(join(folder, launch.name, 'task.0.record'), { group: 'demo', runner: reused, mark: 'old' });
  writeState(runOf(launch).path('status'), { command: reused });

  const { compute } = await worker();
  expect(await compute.stop(launch)).toBe(true);
  expect(await compute.inspectTask(launch)).toMatchObject({ phase: 'exited', exit: { reason: 'INTERRUPTED' } });
  await compute.remove(launch);
  expect(stillRunning([Number(bystander.pid)])).toEqual([bystander.pid]);
});

test('a record that a power cut left empty is an interrupted task', async () => {
  const { launch } = launchOf(gateway, {});
  mkdirSync(join(folder, launch.name), { recursive: true });
  writeFileSync(join(folder, launch.name, 'task.0.record'), '');
  expect((await (await worker()).run(launch)).reason).toBe('INTERRUPTED');
});

test('a runner that does not react to a stop is killed after the grace period', async () => {
  const driver = await worker({ graceMs: 200 });
  const { launch, attempt } = launchOf(gateway, shell('echo $$; sleep 600'));
  await driver.compute.startTask(launch);
  await expect.poll(() => attempt.log()).toHaveLength(1);
  const runner = runnerOf(launch);
  process.kill(runner, 'SIGSTOP');
  await driver.stopped(launch);
  expect(stillRunning([runner, ...attempt.log()])).toEqual([]);
});

test('a runner that is still saving outputs outlasts the grace period', async () => {
  const graceMs = 3000;
  const driver = await worker({ graceMs });
  const { launch, attempt } = launchOf(gateway, shell('echo big > "$SLIPWAY_OUTPUTS/model"; echo on; sleep 600'));
  await driver.compute.startTask(launch);
  await expect.poll(() => attempt.log()).toEqual(['on']);
  const slowUntil = Date.now() + graceMs + 500;
  attempt.intercept = (call, response) =>
    call === 'POST blobs' && Date.now() < slowUntil && Boolean(response.destroy());
  await driver.stopped(launch);
  expect(attempt.outputs?.model.text).toBe('big\n');
});

test('a runner finds a gateway that came back on another port', async () => {
  const { launch, attempt } = launchOf(gateway, shell('echo found'));
  await gateway.stop();
  await new LocalCompute(options()).startTask(launch);
  await gateway.start(0);
  expect((await (await worker()).exit(launch)).reason).toBe('COMPLETED');
  expect(attempt.log()).toEqual(['found']);
});

test('a replica that keeps crashing waits longer each time, and old runs are cleared away', async () => {
  const driver = await worker();
  const { launch, attempt } = launchOf(gateway, { ...server(''), ...shell('echo up; exit 1') });
  const second = await worker();
  await Promise.all([driver, second].map((each) => each.replicas(launch, ({ restarts }) => restarts >= 3)));
  await expect.poll(() => attempt.log()).toHaveLength(4);
  const starts = attempt.lines.filter(({ text }) => text === 'up').map(({ time }) => time);
  for (const [index, delay] of [250, 500, 1000].entries())
    expect(starts[index + 1] - starts[index]).toBeGreaterThan(delay);
  expect(readdirSync(join(folder, launch.name)).filter((name) => !name.startsWith('0.3.'))).toEqual([]);
  expect(new Set(attempt.lines.map(({ replica }) => replica))).toEqual(new Set([`${launch.name}-0`]));
});

test('a runner goes on to another task, which sees and suffers nothing of the one before', async () => {
  const driver = await worker();
  const first = launchOf(gateway, { ...shell('echo "$SLIPWAY_TREE"; sleep 600 & echo $!'), env: { LEFT: 'over' } });
  await driver.run(first.launch);
  const [mark, daemon] = first.attempt.log();
  expect(stillRunning([daemon])).toEqual([]);

  const gate = join(home, 'gate');
  const script = `echo "$SLIPWAY_TREE$LEFT" >/dev/stdout; until [ -e ${gate} ]; do sleep 0.02; done`;
  const earlier = [first];
  let next: typeof first;
  // A runner offers itself a moment after its task has ended, so the first to follow may get a new one.
  for (;;) {
    rmSync(gate, { force: true });
    next = launchOf(gateway, shell(script));
    await driver.compute.startTask(next.launch);
    if (earlier.some(({ launch }) => runnerOf(launch) === runnerOf(next.launch))) break;
    expect(earlier.push(next)).toBeLessThan(10);
    writeFileSync(gate, '');
    await driver.exit(next.launch);
  }
  await expect.poll(() => next.attempt.log()).toEqual([expect.stringMatching(/^[\da-f-]{36}$/)]);
  for (const { launch } of earlier) await driver.compute.stop(launch).then(() => driver.compute.remove(launch));
  writeFileSync(gate, '');
  expect((await driver.exit(next.launch)).reason).toBe('COMPLETED');
  expect([next.attempt.log(), first.attempt.log()]).toEqual([[expect.not.stringContaining(mark)], [mark, daemon]]);

  await driver.compute.close();
  await expect.poll(() => stillRunning([runnerOf(next.launch)])).toEqual([]);
});

test('a runner that cannot start at all says why', async () => {
  const driver = await worker({ runnerPath: join(home, 'missing.js') });
  const message = expect.stringMatching(/^Its runner failed: .*missing\.js/);
  expect(await driver.run(launchOf(gateway, {}).launch)).toMatchObject({ reason: 'INTERRUPTED', message });
  const [replica] = await driver.replicas(launchOf(gateway, server('')).launch, ({ obstacle }) => obstacle);
  expect(replica.obstacle).toEqual({ reason: 'INTERRUPTED', message });
});

test('stopAllAttempts leaves no process, interrupts tasks, and lets services return without a crash', async () => {
  const before = await worker();
  const task = launchOf(gateway, shell(`trap "" TERM; ${SPREAD}\nwait`));
  const service = launchOf(gateway, server(process.execPath));
  await before.compute.startTask(task.launch);
  const [{ origin }] = await before.ready(service.launch);
  await expect.poll(() => stillRunning(task.attempt.log())).toHaveLength(4);
  await before.compute.close();

  await stopAllAttempts(folder);
  expect(stillRunning([runnerOf(task.launch), runnerOf(service.launch), ...task.attempt.log()])).toEqual([]);
  expect(await ask(origin)).toBeNull();

  const after = await worker();
  expect((await after.exit(task.launch)).reason).toBe('INTERRUPTED');
  await after.compute.syncService(service.launch);
  expect(runOf(service.launch).generation).toBe(1);
  expect(await after.ready(service.launch)).toMatchObject([{ restarts: 0, lastExit: { reason: 'INTERRUPTED' } }]);
});

test('stopAllAttempts has nothing to do in a new home', async () => {
  await stopAllAttempts(join(home, 'new'));
  expect(existsSync(join(home, 'new'))).toBe(false);
});

test('removing an attempt deletes its files, read-only ones too', async () => {
  const driver = await worker();
  const { launch } = launchOf(gateway, shell('mkdir -p locked/in && touch locked/in/file && chmod -R a-w locked'));
  expect((await driver.run(launch)).reason).toBe('COMPLETED');
  await driver.compute.remove(launch);
  expect(readdirSync(folder)).toEqual(['gateway.json']);
});

test('a name that is not a DNS label never becomes a path', async () => {
  await expect(new LocalCompute(options()).remove({ name: '../other', group: 'demo' })).rejects.toThrow('DNS label');
});
