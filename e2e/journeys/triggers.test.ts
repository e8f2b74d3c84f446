import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findPython } from '@slipway/compute/python';
import { afterAll, beforeAll, test } from 'vitest';
import { cliWith, repository } from '../support/cli.ts';
import { openPlatform, type Platform } from '../support/platform.ts';
import { folderWith, manifest, newTeam, retrainExample, type Team } from '../support/projects.ts';

let platform: Platform;
let team: Team;

beforeAll(async () => {
  platform = await openPlatform();
  team = await newTeam(platform);
});
afterAll(() => platform?.stop());

const value = (expression: string) => `\${{ ${expression} }}`;
const apply = (input: string) => team.json(['apply', '-f', '-'], { input });
const list = (kind: string, trigger: string, ...more: string[]) =>
  team.json(['get', kind, '--trigger', trigger, ...more]);
const email = ['team@example.com'];
/** Each look starts a process. */
const slowly = { interval: 500 };

async function printedBy(...target: string[]): Promise<string[]> {
  return (await team.json(['logs', ...target])).filter(({ stream }) => stream !== 'SYSTEM').map(({ text }) => text);
}

test.concurrent('a backfill is counted first, and runs each slot once as of its time', async ({ expect }) => {
  const input =
    manifest('Pipeline', 'daily', { steps: { show: { run: 'echo "$SLIPWAY_TIME $DAY"' } } }) +
    manifest('Trigger', 'week', {
      pipeline: 'daily',
      cron: '0 9 * * *',
      timeZone: 'Europe/Berlin',
      backfill: { start: '2026-01-01T08:00:00Z', end: '2026-01-07T08:00:00Z' },
      env: { DAY: value('slot.date') },
      maxConcurrency: 2,
    });
  const diff = await team.cli(['diff', '-f', '-'], { input });
  expect(diff.stdout).toMatch(/trigger\/week would be created\n {2}7 runs: At 09:00.*2026-01-01T09:00:00\+01:00/);

  const applied = await team.cli(['-o', 'json', 'apply', '-f', '-', '--wait'], { input });
  expect(applied).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^The backfill week has 7 runs.*7\/7 ended/s),
  });
  expect(JSON.parse(applied.stdout)[1]).toMatchObject({ state: 'SUCCEEDED', runCount: 7, progress: { succeeded: 7 } });

  const runs = (await list('runs', 'week')).sort((a, b) => a.logicalTime.localeCompare(b.logicalTime));
  const days = [1, 2, 3, 4, 5, 6, 7].map((day) => `2026-01-0${day}`);
  expect(runs).toMatchObject(days.map((day) => ({ state: 'SUCCEEDED', logicalTime: `${day}T08:00:00.000Z` })));
  const printed = await Promise.all(runs.map(({ id }) => printedBy(id, 'show')));
  expect(printed).toEqual(days.map((day) => [`${day}T08:00:00.000Z ${day}`]));
});

test.concurrent('a recurring job is paused, run by hand, and killed with its job', async ({ expect }) => {
  const cwd = folderWith({
    'tick.yaml': manifest('Trigger', 'tick', { interval: '2s', job: { source: 'code', run: 'sh tick.sh' } }),
    'code/tick.sh': 'echo "as of $SLIPWAY_TIME"; exec sleep 600',
  });
  const applied = await team.cli(['apply', '-f', 'tick.yaml', '--wait'], { cwd });
  expect(applied).toMatchObject({ code: 0, stdout: expect.stringMatching(/Every 2s \(UTC\)\. Next: 20\d\d-/) });

  // Its first job outlasts the slots that follow.
  await expect
    .poll(async () => (await list('firings', 'tick', '--state', 'skipped'))[0]?.reason, slowly)
    .toBe('OVERLAP');
  expect(await team.json(['trigger', 'pause', 'tick'])).toMatchObject({ state: 'PAUSED', nextTimes: [] });
  const [first] = await list('jobs', 'tick');
  expect(Date.parse(first.logicalTime) % 2000).toBe(0);
  await expect.poll(() => printedBy(first.id), slowly).toEqual([`as of ${first.logicalTime}`]);
  await team.json(['job', 'cancel', first.id, '--wait']);

  const fired = await team.json(['trigger', 'run', 'tick']);
  expect(fired).toMatchObject({ state: 'RUNNING', firings: [{ cause: 'MANUAL' }] });
  const [{ job, logicalTime }] = fired.firings;
  await expect.poll(() => printedBy(job), slowly).toEqual([`as of ${logicalTime}`]);

  expect(await team.cli(['trigger', 'kill', 'tick'], { input: 'y\n' })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: --yes: is required without a terminal.* 1 running/),
  });
  expect(await team.json(['get', 'triggers', 'tick'])).toMatchObject({ state: 'PAUSED', progress: { running: 1 } });
  expect(await team.json(['trigger', 'kill', 'tick', '--yes', '--wait'])).toMatchObject({ state: 'KILLED' });
  expect(await list('runs', 'tick')).toMatchObject([
    { id: job, state: 'CANCELLED', logicalTime, parameterSet: null, params: {} },
    { id: first.id, state: 'CANCELLED' },
  ]);
});

test.concurrent("a signed webhook's body reaches a step as text, and only once", async ({ expect }) => {
  const secret = crypto.randomUUID();
  await team.json(['secret', 'set', 'hook'], { input: secret });
  await apply(
    manifest('Pipeline', 'greet', {
      steps: { say: { run: 'printf "%s\\n" "$WHO"' } },
      triggers: { pushed: { event: { webhook: { secret: 'hook' } }, env: { WHO: value('event.body.who') } } },
    }),
  );
  const who = `Zoë "$(echo no)" \`id\`; ${value('1 + 1')}`;
  const cwd = folderWith({
    'body.json': Buffer.from(`\uFEFF${JSON.stringify({ who })}\r\n`, 'utf16le'),
    'secret.txt': `\uFEFF${secret}\r\n`,
  });
  const send = ['trigger', 'send', 'greet-pushed', 'body.json', '--id', 'push-1'];
  const sent = await team.json([...send, '--secret-file', 'secret.txt', '--wait'], { cwd });
  expect(sent).toMatchObject({ state: 'SUCCEEDED', firings: [{ cause: 'EVENT' }] });
  expect(await printedBy(sent.firings[0].run, 'say')).toEqual([who]);

  const outsider = cliWith({ SLIPWAY_URL: platform.url, SLIPWAY_PROJECT: team.name, SLIPWAY_HOME: folderWith() });
  const signedWith = (SLIPWAY_WEBHOOK_SECRET: string) => ({ cwd, env: { SLIPWAY_WEBHOOK_SECRET } });
  expect(await outsider.json(send, signedWith(secret))).toMatchObject({ state: 'DUPLICATE' });
  expect(await outsider.cli(send, signedWith('another'))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: The secret is wrong/),
  });
  const { id } = await team.json(['get', 'trigger', 'greet-pushed']);
  const fromItsOwnRun = { input: '{}', env: { SLIPWAY_WEBHOOK_SECRET: secret, SLIPWAY_CHAIN: id } };
  expect(await outsider.json(['trigger', 'send', 'greet-pushed', '-'], fromItsOwnRun)).toMatchObject({
    state: 'SKIPPED',
  });
  expect(await list('runs', 'greet-pushed')).toHaveLength(1);
});

test.concurrent('what a command does in a task does not fire the trigger that led to it', async ({ expect }) => {
  const idle = { steps: { never: { run: 'true', when: value('false') } } };
  const [, , { id }] = await apply(
    manifest('Pipeline', 'first', idle) +
      manifest('Pipeline', 'second', idle) +
      manifest('Trigger', 'then', { pipeline: 'second', event: { runEnded: { pipeline: 'first' } } }),
  );
  await team.json(['pipeline', 'run', 'first', '--wait'], { env: { SLIPWAY_CHAIN: id } });
  expect(await list('firings', 'then')).toMatchObject([{ state: 'SKIPPED', reason: 'LOOP' }]);
});

test.concurrent('a failed slot is told of, and a rerun after the fix makes up for it', async ({ expect }) => {
  const load = (run: string) =>
    manifest('Pipeline', 'load', {
      params: { day: { type: 'string' } },
      steps: { check: { run, env: { DAY: value('params.day') } } },
    });
  const rule = manifest('Notification', 'alarm', { events: ['run.failed'], names: ['load'], email });
  await apply(load('test "$DAY" != 2026-01-02') + rule);
  const window = ['--cron', '@daily', '--start', '2026-01-01', '--end', '2026-01-02'];
  const backfill = ['pipeline', 'backfill', 'load', ...window, '--param', `day=${value('slot.date')}`];
  const failed = await team.cli([...backfill, '--name', 'gap', '--wait']);
  expect(failed).toMatchObject({ code: 1, stdout: 'trigger/gap FAILED\n' });
  expect(failed.stderr).toMatch(/^2 runs: .*\n2026-01-02T00:00:00Z .* FAILED .*slipway trigger rerun gap/s);

  // The platform has no mail server, so the message stays in the outbox.
  const [delivery, ...others] = await list('deliveries', 'gap', '--state', 'pending');
  expect([delivery, ...others]).toMatchObject([{ event: 'run.failed', channel: 'EMAIL', recipient: email[0] }]);
  const retried = await team.json(['notification', 'retry', delivery.id, '--wait'], { code: 1 });
  expect(retried.attempts.at(-1)).toMatchObject({ isDelivered: false, answer: expect.stringContaining('mail server') });
  expect(await team.json(['notification', 'test', 'alarm', '--wait'], { code: 1 })).toMatchObject({
    state: 'PENDING',
    deliveries: [{ event: 'notification.test' }],
  });

  await apply(load('true'));
  const rerun = await team.json(['trigger', 'rerun', 'gap', '--wait']);
  expect(rerun).toMatchObject({ kind: 'RERUN', state: 'SUCCEEDED', progress: { total: 1 } });
  const [mended] = await list('runs', rerun.name);
  expect(mended).toMatchObject({ revision: 2, params: { day: '2026-01-02' }, logicalTime: '2026-01-02T00:00:00.000Z' });
  expect(await list('firings', 'gap')).toMatchObject([
    { state: 'SUCCEEDED', reason: 'REDONE', redoneBy: mended.id },
    { state: 'SUCCEEDED', redoneBy: null },
  ]);
  await expect.poll(async () => (await team.json(['get', 'trigger', 'gap'])).state, slowly).toBe('SUCCEEDED');
});

test.concurrent("the example's triggers are accepted, and its folder alone has none", async ({ expect }) => {
  const dryRun = (...more: string[]) => team.json(['apply', '--dry-run', '-f', retrainExample, ...more]);
  expect(await dryRun()).toMatchObject([{ kind: 'Pipeline' }]);
  expect((await dryRun('--recursive')).filter(({ kind }) => kind === 'Trigger')).toMatchObject([
    { name: 'nightly', nextTime: expect.stringMatching(/T0[01]:00:00/) },
    { name: 'first-days', runCount: 6 },
  ]);
});

test.concurrent('a pipeline in Python declares a trigger, and the client steers it', async ({ expect }) => {
  const fixture = join(import.meta.dirname, 'python', 'scheduled');
  const [{ token }] = await Promise.all([
    team.json(['token', 'create', 'steer']),
    team.json(['apply', '-f', join(fixture, 'flow.py')]),
  ]);
  const env = {
    PYTHONPATH: join(repository, 'packages', 'python', 'src'),
    SLIPWAY_URL: platform.url,
    SLIPWAY_TOKEN: token,
    SLIPWAY_PROJECT: team.name,
    SLIPWAY_HOME: folderWith(),
  };
  const steering = promisify(execFile)(await findPython(), [join(fixture, 'steer.py')], {
    env: { ...process.env, ...env },
  });
  expect((await steering).stdout).toBe('passed\n');
  expect(await list('deliveries', 'review-yearly')).toContainEqual(expect.objectContaining({ event: 'run.killed' }));
});
