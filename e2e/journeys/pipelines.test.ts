import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, test } from 'vitest';
import { openPlatform, type Platform } from '../support/platform.ts';
import { digitsExample, folderWith, manifest, newTeam, retrainExample, type Team } from '../support/projects.ts';

let platform: Platform;
let team: Team;

beforeAll(async () => {
  platform = await openPlatform();
  team = await newTeam(platform);
});
afterAll(() => platform?.stop());

const value = (expression: string) => `\${{ ${expression} }}`;

/** Each step's state, or for one that succeeded, where its results are from. */
const outcomes = ({ steps }) =>
  Object.fromEntries(steps.map(({ name, state, origin }) => [name, state === 'SUCCEEDED' ? origin : state]));

/** Runs a `pipeline` command to the end of its run, which must agree with its exit code. */
async function follow(args: string[], options = {}) {
  const { code, stdout, stderr } = await team.cli(['-o', 'json', 'pipeline', ...args, '--wait'], options);
  const run = JSON.parse(stdout || '{}');
  if (!run.id || code !== (run.state === 'SUCCEEDED' ? 0 : 1)) throw new Error(`It ended with ${code}:\n${stderr}`);
  return { ...run, stderr };
}

const runSpec = (name: string, spec: object) => follow(['run', '-'], { input: manifest('Pipeline', name, spec) });

async function printedBy(...target: string[]): Promise<string[]> {
  return (await team.json(['logs', ...target])).filter(({ stream }) => stream !== 'SYSTEM').map(({ text }) => text);
}

test.concurrent('the example leads to a prediction, and its second run is served from the cache', async ({
  expect,
}) => {
  await team.json(['apply', '-f', retrainExample]);
  const first = await follow(['run', 'retrain', '--param', 'penalties=[0.1, 10]']);
  expect(first, first.stderr).toMatchObject({ state: 'SUCCEEDED', revision: 1, params: { penalties: [0.1, 10] } });
  expect(first.stderr).toMatch(/^prepare .*cache miss: no earlier result/m);

  const folder = folderWith();
  const [reply, model, second] = await Promise.all([
    team.json(['predict', 'digits-svm', join(digitsExample, 'request.json')]),
    team.json(['get', 'model', 'digits-svm']),
    follow(['run', 'retrain', '--param', 'penalties=[0.1, 10]', '--param', 'min_accuracy=1.1']),
    team.json(['pipeline', 'outputs', first.id, 'pick', 'report.md', '--download', folder]),
  ]);
  expect(reply.outputs[0].data).toEqual([7]);
  expect(model.versions).toMatchObject([{ version: 1, aliases: ['champion'], run: first.id, step: 'pick' }]);
  expect(readFileSync(join(folder, 'report.md'), 'utf8')).toMatch(/C=10, and a held-out accuracy of \*\*0\.9\d\d/);
  expect(outcomes(second)).toEqual({
    prepare: 'CACHED',
    fit: 'CACHED',
    pick: 'CACHED',
    register: 'SKIPPED',
    deploy: 'SKIPPED',
  });
  expect(second.steps.map(({ reused }) => reused)).toEqual([true, true, true, false, false]);
  expect(second.stderr).toMatch(new RegExp(`^prepare +SUCCEEDED \\(cached from ${first.id}\\)`, 'm'));
});

test.concurrent('a failure shows its log, and after a fix the run resumes from that step', async ({ expect }) => {
  const steps = {
    load: { run: 'echo "$SLIPWAY_TIME" > "$SLIPWAY_OUTPUTS/day"' },
    train: { run: 'sh train.sh', inputs: { day: 'load.day' } },
  };
  const cwd = folderWith({
    'flow.yaml': manifest('Pipeline', 'mended', { source: '.', steps }),
    'train.sh': 'echo "no such column" >&2; exit 3',
  });
  const failed = await follow(['run', 'flow.yaml'], { cwd, env: { STARLARK_TIME: 'unix:1767225600' } });
  expect(failed).toMatchObject({ state: 'FAILED', reason: 'STEP_FAILED', logicalTime: '2026-01-01T00:00:00.000Z' });
  expect(failed.stderr).toMatch(/The log of train ends with.*\n(.*\n)*no such column\n/);
  expect(failed.stderr).toMatch(new RegExp(`slipway pipeline resume ${failed.id} -f flow.yaml.*--from train`));

  writeFileSync(join(cwd, 'train.sh'), 'cat "$SLIPWAY_INPUTS/day"');
  const resumed = await follow(['resume', failed.id, '-f', 'flow.yaml', '--from', 'train'], { cwd });
  expect(resumed).toMatchObject({ state: 'SUCCEEDED', resumes: failed.id });
  expect(outcomes(resumed)).toEqual({ load: 'RESUMED', train: 'EXECUTED' });
  expect(await printedBy(resumed.steps[1].id)).toEqual(['2026-01-01T00:00:00.000Z']);
});

test.concurrent('steps are pinned, skipped and forced for one run, as a dry run foretells', async ({ expect }) => {
  const steps = {
    draw: { run: 'echo "$SLIPWAY_RUN" > "$SLIPWAY_OUTPUTS/lot"' },
    use: { run: 'cat "$SLIPWAY_INPUTS/lot"', inputs: { lot: 'draw.lot' }, cache: true },
    mail: { run: 'true' },
  };
  await team.json(['apply', '-f', '-'], { input: manifest('Pipeline', 'options', { steps }) });
  const first = await follow(['run', 'options']);
  const flags = ['--pin', `draw=${first.id}`, '--skip', 'mail'];
  const outlooks = async (...more: string[]) => {
    const preview = await team.json(['pipeline', 'run', 'options', ...flags, ...more, '--dry-run']);
    return Object.fromEntries(preview.steps.map(({ name, outlook }) => [name, outlook]));
  };
  expect(await outlooks()).toEqual({ draw: 'PINNED', use: 'CACHED', mail: 'SKIP' });
  expect(await outlooks('--no-cache')).toMatchObject({ use: 'EXECUTE' });

  const second = await follow(['run', 'options', ...flags, '--force', 'use', '--time', '2026-01-31']);
  expect(outcomes(second)).toEqual({ draw: 'PINNED', use: 'EXECUTED', mail: 'SKIPPED' });
  expect(second.stderr).toContain(`pinned from ${first.id}`);
  expect(await printedBy(second.id, 'use')).toEqual([first.id]);
  await team.json(['delete', 'run', first.id]);
  expect(await team.json(['get', 'runs', '--pipeline', 'options'])).toMatchObject([
    { id: second.id, state: 'SUCCEEDED', logicalTime: '2026-01-31T00:00:00.000Z' },
  ]);
});

test.concurrent('a failing item is retried after ever longer waits, and a slow step times out', async ({ expect }) => {
  const run = await runSpec('retried', {
    steps: {
      flaky: {
        forEach: ['good', 'bad'],
        run: 'date +%s; test "$ITEM" = good',
        env: { ITEM: value('item') },
        retries: 2,
        retryDelay: '1s',
      },
      slow: { run: 'sleep 600', timeout: '1s' },
    },
  });
  expect(run.steps).toMatchObject([
    { name: 'flaky', state: 'FAILED', reason: 'ITEMS_FAILED' },
    { name: 'slow', state: 'FAILED', reason: 'TIMEOUT' },
  ]);
  expect(run.stderr).toMatch(/The log of flaky\[1\] ends with/);
  expect(await team.json(['pipeline', 'items', run.id, 'flaky', '--failed'])).toMatchObject([
    { index: 1, item: 'bad' },
  ]);
  const times = (await printedBy(run.id, 'flaky', '--item', '1')).map(Number);
  expect(times).toHaveLength(3);
  expect(times[1] - times[0]).toBeGreaterThanOrEqual(1);
  expect(times[2] - times[1]).toBeGreaterThanOrEqual(2);
});

const tell = { run: 'echo "$STATE"', env: { STATE: value('run.state') } };

test.concurrent("an exit handler runs after its run's timeout", async ({ expect }) => {
  const run = await runSpec('late', { timeout: '2s', steps: { slow: { run: 'sleep 600' } }, onExit: { tell } });
  expect(run).toMatchObject({ state: 'FAILED', reason: 'TIMEOUT' });
  expect(outcomes(run)).toEqual({ slow: 'CANCELLED', tell: 'EXECUTED' });
  expect(await printedBy(run.id, 'tell')).toEqual(['FAILED']);
});

test.concurrent('a cancel ends what runs, and the exit handler follows', async ({ expect }) => {
  const steps = { slow: { run: 'echo started; sleep 600' }, next: { run: 'true', needs: ['slow'] } };
  const input = manifest('Pipeline', 'stopped', { steps, onExit: { tell } });
  const { id } = await team.json(['pipeline', 'run', '-'], { input });
  const [slowLog, handlerLog] = ['slow', 'tell'].map((step) => team.start(['logs', id, step, '--follow']));
  await expect.poll(() => slowLog.seen.stdout).toContain('started');
  expect((await team.cli(['queue'])).stdout).toContain(`${id}/slow`);

  const run = await team.json(['pipeline', 'cancel', id, '--wait']);
  expect(run.state).toBe('CANCELLED');
  expect(outcomes(run)).toEqual({ slow: 'CANCELLED', next: 'CANCELLED', tell: 'EXECUTED' });
  expect((await slowLog.ended).code).toBe(0);
  expect((await handlerLog.ended).stdout).toMatch(/^CANCELLED$/m);
});

test.concurrent('a sub-pipeline waits for approval, reads a secret and hands back its output', async ({ expect }) => {
  await team.json(['secret', 'set', 'signing-key'], { input: 'pa$$ word\n' });
  const sign = {
    needs: ['review'],
    run: 'echo "$KEY"; printf %s "$TEXT|$KEY" > "$SLIPWAY_OUTPUTS/signed"',
    env: { KEY: { secret: 'signing-key' }, TEXT: value('params.text') },
  };
  const input =
    manifest('Pipeline', 'signer', {
      params: { text: { type: 'string' } },
      steps: { review: { approval: { message: `Sign ${value('params.text')}?` } }, sign },
      outputs: { signed: 'sign.signed' },
    }) + manifest('Pipeline', 'release', { steps: { call: { pipeline: 'signer', params: { text: '$(id)' } } } });
  await team.json(['apply', '-f', '-'], { input });

  /** Types what the waiting command tells its user to. */
  async function decide(verb: string, ...start: string[]) {
    const waiting = team.start(['-o', 'json', 'pipeline', ...start, '--wait']);
    const hint = new RegExp(`WAITING: Sign \\$\\(id\\)\\?\\n.*"slipway (pipeline ${verb} [^"]+)"`);
    await expect.poll(() => waiting.seen.stderr).toMatch(hint);
    await team.json([...waiting.seen.stderr.match(hint)[1].split(' '), '--comment', 'I read it']);
    return JSON.parse((await waiting.ended).stdout);
  }
  const rejected = await decide('reject', 'run', 'release');
  expect(rejected).toMatchObject({ state: 'FAILED', message: expect.stringContaining(`${team.name}: I read it`) });
  const approved = await decide('approve', 'resume', rejected.id);
  expect(approved.state).toBe('SUCCEEDED');

  const folder = folderWith();
  await team.json(['pipeline', 'outputs', approved.id, 'call', '--download', folder]);
  expect(readFileSync(join(folder, 'signed'), 'utf8')).toBe('$(id)|pa$$ word');
  expect(await printedBy(approved.steps[0].calledRun, 'sign')).toEqual(['***']);
  expect(await team.json(['delete', '-f', '-'], { input })).toMatchObject([{ name: 'release' }, { name: 'signer' }]);
});

test.concurrent.for([
  ['inputs: { data: prepair.data }', /^error: standard input:9: .*steps.train.inputs.data: .*Did you mean "prepare"/],
  ['image: pyton', /^error: standard input:9: steps.train.image: .*Did you mean "python"/],
])('a step with "%s" is refused with its line and fix', async ([line, error], { expect }) => {
  const input = `apiVersion: slipway/v1
kind: Pipeline
metadata: { name: broken }
spec:
  steps:
    prepare: { run: "true" }
    train:
      run: "true"
      ${line}
`;
  expect(await team.cli(['apply', '-f', '-'], { input })).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(error),
  });
});
