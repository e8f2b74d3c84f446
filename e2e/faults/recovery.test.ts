import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import * as fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type LocalPlatform, startPlatform } from '../support/platform.ts';
import { descendantsOf, survivors } from '../support/processes.ts';
import { digitsExample, folderWith, manifest } from '../support/projects.ts';

let platform: LocalPlatform;

beforeAll(async () => {
  platform = await startPlatform();
});
afterAll(() => platform?.stop());

const running = (pattern: RegExp) =>
  descendantsOf(platform.up.child.pid).filter(({ command }) => pattern.test(command));

async function crash(name: string): Promise<void> {
  const before = platform.up.seen.stderr.length;
  process.kill(platform.part(name).pid, 'SIGKILL');
  await expect.poll(() => platform.up.seen.stderr.slice(before)).toContain(`The ${name} is back.`);
}

test('a cancel ends the whole tree, even what ignores signals or left its session', async () => {
  const line = `sleep 7001 & (trap '' TERM; sleep 7002) & python -c 'import os; os.setsid(); os.execvp("sleep", ["sleep", "7003"])' & wait`;
  const job = await platform.json(['job', 'run', '--', 'sh', '-c', `echo kept > "$SLIPWAY_OUTPUTS/note"; ${line}`]);
  await expect.poll(() => running(/^sleep 700\d/)).toHaveLength(3);
  const tree = running(/sleep 700\d/);
  const cancelled = await platform.json(['job', 'cancel', job.id, '--wait']);
  expect(cancelled).toMatchObject({ state: 'CANCELLED', outputs: [{ name: 'note', size: 5 }] });
  expect(survivors(tree)).toEqual([]);
});

test('a crashed replica is restarted, and the endpoint answers while the control plane is away', async () => {
  const job = await platform.json(['job', 'run', '--source', digitsExample, '--wait', '--', 'python', 'train.py']);
  const { url } = await platform.json(['deploy', 'digits', '--model-uri', `jobs:/${job.id}/onnx`, '--wait']);
  const request = readFileSync(join(digitsExample, 'request.json'), 'utf8');
  const digit = async () => JSON.parse(await platform.client.predict(url, request)).outputs[0].data;

  const servers = running(/onnx-server\.js/);
  expect(servers).toHaveLength(1);
  process.kill(servers[0].pid, 'SIGKILL');
  await expect
    .poll(() => platform.json(['get', 'deployment', 'digits']))
    .toMatchObject({
      state: 'READY',
      replicas: [{ ready: true, restarts: 1 }],
    });
  await expect.poll(digit).toEqual([7]);

  const gateway = platform.part('gateway').pid;
  process.kill(gateway, 'SIGSTOP');
  try {
    await crash('router');
    expect(await digit()).toEqual([7]);
  } finally {
    process.kill(gateway, 'SIGCONT');
  }
});

test.each(['worker', 'gateway', 'database'])(
  'a job runs once through a crash of the %s, and its log is whole',
  async (part) => {
    const folder = folderWith();
    const line = 'echo run >> "$AT/runs"; echo before; until [ -e "$AT/gate" ]; do sleep 0.05; done; echo after';
    const waiting = platform.start([
      'job',
      'run',
      '-o',
      'json',
      '-e',
      `AT=${folder}`,
      '--wait',
      '--',
      'sh',
      '-c',
      line,
    ]);
    await expect.poll(() => waiting.seen.stderr).toMatch(/^before$/m);
    expect(existsSync(join(folder, 'runs'))).toBe(true);

    await crash(part);
    writeFileSync(join(folder, 'gate'), '');
    const { code, stdout, stderr } = await waiting.ended;
    expect(code, stderr).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ state: 'SUCCEEDED', attempts: [{ number: 1 }] });
    expect(stderr.match(/^(before|after)$/gm)).toEqual(['before', 'after']);
    expect(readFileSync(join(folder, 'runs'), 'utf8')).toBe('run\n');
  },
);

test('each step of a run executes once, though the worker is killed at random moments and the gateway too', async () => {
  const folder = folderWith({ ledger: '' });
  const ledger = () => readFileSync(join(folder, 'ledger'), 'utf8').split('\n').slice(0, -1);
  const noting = (more: object, before = '') => ({
    run: `${before}echo "$SLIPWAY_STEP$ITEM" | tee -a "$AT/ledger" > "$SLIPWAY_OUTPUTS/note"`,
    env: { AT: folder },
    ...more,
  });
  const chain = ['a', 'b', 'c', 'd'];
  const items = [...Array(8).keys()];
  const steps = {
    ...Object.fromEntries(chain.map((name, at) => [name, noting({ needs: chain.slice(0, at).slice(-1) })])),
    fan: noting({ needs: ['d'], forEach: items, parallelism: 3, env: { AT: folder, ITEM: `\${{ item }}` } }),
    // It holds the run open, so that every kill falls within it.
    last: noting(
      { inputs: { notes: 'fan.note' } },
      'until [ -e "$AT/gate" ]; do sleep 0.05; done; cat "$SLIPWAY_INPUTS"/notes/* > "$AT/gathered"; ',
    ),
  };
  const input = manifest('Pipeline', 'ledger', { steps });
  const waiting = platform.start(['-o', 'json', 'pipeline', 'run', '-', '--wait'], { input });

  // In the chain, as the fan-out opens and within it, some milliseconds after the ledger has so many lines.
  const within = (min: number, max: number) => fc.tuple(fc.integer({ min, max }), fc.integer({ min: 0, max: 200 }));
  const [moments] = await fc.sample(fc.noBias(fc.tuple(within(1, 3), within(4, 5), within(6, 11))), {
    seed: Number(process.env.E2E_SEED ?? 1),
    numRuns: 1,
  });
  const victims = [['worker'], ['worker'], ['worker', 'gateway']];
  for (const [at, [lines, milliseconds]] of moments.entries()) {
    await expect.poll(() => ledger().length, { interval: 5 }).toBeGreaterThanOrEqual(lines);
    await setTimeout(milliseconds);
    await Promise.all(victims[at].map(crash));
  }
  writeFileSync(join(folder, 'gate'), '');

  const { code, stdout, stderr } = await waiting.ended;
  expect(code, stderr).toBe(0);
  const fanned = items.map((item) => `fan${item}`).sort();
  expect(ledger().slice(0, chain.length)).toEqual(chain);
  expect(ledger().slice(chain.length).sort()).toEqual([...fanned, 'last']);
  expect(readFileSync(join(folder, 'gathered'), 'utf8').trim().split('\n').sort()).toEqual(fanned);
  expect(JSON.parse(stdout).steps).toMatchObject(Object.keys(steps).map((name) => ({ name, state: 'SUCCEEDED' })));
  expect(stderr.match(/^\w+(?= +SUCCEEDED)/gm)).toEqual(Object.keys(steps));
});

test.each(['gateway', 'worker', 'router'])('the %s serves metrics and logs in JSON', async (name) => {
  expect(await (await fetch(platform.part(name).metricsUrl)).text()).toMatch(/^slipway_\w+\{.*service="/m);
  const lines = readFileSync(join(platform.home, 'logs', `${name}.log`), 'utf8')
    .trim()
    .split('\n');
  expect(lines.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ service: name, msg: 'started' }),
  );
});
