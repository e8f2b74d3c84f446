import { execFile } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findPython } from '@slipway/compute/python';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { repository } from '../support/cli.ts';
import { openPlatform, type Platform } from '../support/platform.ts';
import { digitsExample, folderWith, newTeam, type Team } from '../support/projects.ts';

const fixtures = join(import.meta.dirname, 'python');
let platform: Platform;
let team: Team;
let cwd: string;

beforeAll(async () => {
  platform = await openPlatform();
  team = await newTeam(platform);
  cwd = folderWith();
  cpSync(join(fixtures, 'daily'), cwd, { recursive: true });
});
afterAll(() => platform?.stop());

function edit(file: string, from: string, to: string): void {
  const text = readFileSync(join(cwd, file), 'utf8');
  expect(text).toContain(from);
  writeFileSync(join(cwd, file), text.replace(from, to));
}

const run = (args: string[], code = 0) => team.json(['pipeline', ...args, '--wait'], { cwd, code });
const runDaily = (day: string, code = 0) => run(['run', 'flow.py', '--time', day], code);
const executedIn = ({ steps }) =>
  steps.filter(({ state, reused }) => state !== 'SKIPPED' && !reused).map(({ name }) => name);

/** Runs one function of the client's script, which asserts for itself. */
async function withClient(scenario: string, ...args: string[]): Promise<void> {
  const { token } = await team.json(['token', 'create', scenario]);
  const login = { SLIPWAY_URL: platform.url, SLIPWAY_TOKEN: token, SLIPWAY_PROJECT: team.name };
  const sdk = { PYTHONPATH: join(repository, 'packages', 'python', 'src'), SLIPWAY_HOME: folderWith() };
  const options = { cwd: folderWith(), env: { ...process.env, ...login, ...sdk } };
  const script = [join(fixtures, 'use_client.py'), scenario, ...args];
  expect((await promisify(execFile)(await findPython(), script, options)).stdout).toBe(`${scenario} passed\n`);
}

test.concurrent('the example trains, registers and deploys, and the client gets the right digit', async () => {
  const flow = join(repository, 'examples', 'retrain', 'flow.py');
  const { state, steps } = await run(['run', flow, '--param', 'penalties=[0.1, 10]']);
  expect(state).toBe('SUCCEEDED');
  expect(steps.map(({ name }) => name)).toEqual(['prepare', 'fit', 'pick', 'register', 'deploy']);
  await withClient('serving', join(digitsExample, 'request.json'));
});

test.concurrent('uncommitted code runs, and only the tasks that an edit or the time reaches run again', async () => {
  const first = await runDaily('2026-01-31');
  expect(executedIn(first)).toEqual(['words', 'day', 'shout', 'summary']);

  edit('flow.py', '# In UTC.', '# Another comment.\n');
  edit('words.txt', 'b', 'c');
  edit('text.py', '"!"', '"?"');
  const second = await runDaily('2026-01-31');
  expect(executedIn(second)).toEqual(['words', 'shout', 'summary']);
  expect((await team.cli(['logs', second.id, 'summary'])).stdout).toContain('2026-01-31: A? C?');

  // A cached task is kept from the time unless it says that it uses it.
  edit('flow.py', ', uses_time=True', '');
  const failed = await runDaily('2026-02-01', 1);
  expect(failed.steps.find(({ name }) => name === 'day').message).toContain('Add uses_time=True');
  edit('flow.py', 'cache=True)\ndef day', 'cache=True, uses_time=True)\ndef day');
  const resumed = await run(['resume', failed.id, '-f', 'flow.py']);
  expect(executedIn(resumed)).toEqual(['day', 'summary']);
  expect((await team.cli(['logs', resumed.id, 'summary'])).stdout).toContain('2026-02-01: A?');
});

test.concurrent('a pipeline is registered from Python, and the client covers files, jobs and runs', async () => {
  const apply = () => team.json(['apply', '-f', join(fixtures, 'release', 'flow.py')]);
  expect(await apply()).toMatchObject([{ kind: 'Pipeline', name: 'release', action: 'CREATED' }]);
  expect(await apply()).toMatchObject([{ action: 'UNCHANGED' }]);
  await withClient('working');
});

test.concurrent('what the spec refuses is told with the line of the call', async () => {
  const flow = 'import slipway\n@slipway.task(timeout="soon")\ndef a(): ...\n@slipway.pipeline\ndef p():\n    a()\n';
  expect(await team.cli(['pipeline', 'run', 'flow.py'], { cwd: folderWith({ 'flow.py': flow }) })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: flow\.py:6: steps\.a\.timeout: .*duration/),
  });
});
