import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openPlatform, type Platform } from '../support/platform.ts';
import { folderWith, manifest, newTeam, type Team, unique } from '../support/projects.ts';

const tiny = unique('tiny');
const unbuildable = unique('unbuildable');
let platform: Platform;
let team: Team;

beforeAll(async () => {
  platform = await openPlatform();
  team = await newTeam(platform, { quota: { cpu: 1 } });
  const input =
    manifest('InstanceType', tiny, { cpu: 0.5, memory: '128Mi', requests: { cpu: '50m' } }) +
    manifest('Image', unbuildable, { requirements: ['absent @ file:///no/such/absent-1.0-py3-none-any.whl'] });
  await platform.json(['apply', '-f', '-'], { input });
});
afterAll(() => platform?.stop());

const shell = (line: string, ...flags: string[]) => ['job', 'run', ...flags, '--', 'sh', '-c', line];

async function printedBy(id: string): Promise<string[]> {
  const lines: { stream: string; text: string }[] = await team.json(['logs', id]);
  return lines.filter(({ stream }) => stream !== 'SYSTEM').map(({ text }) => text);
}

async function outputOf(id: string, name: string): Promise<string> {
  const folder = folderWith();
  await team.json(['job', 'outputs', id, '--download', folder]);
  return readFileSync(join(folder, name), 'utf8');
}

test('the source leaves out what .gitignore names, and only what changed is sent again', async () => {
  const files = { '.gitignore': '*.log\r\ndata/\r\n', 'a.py': '1', 'lib/b.py': '2', 'run.log': '3', 'data/big': '4' };
  const job = await team.json(shell('find . -type f | sort', '--source', folderWith(files), '--wait'));
  expect(await printedBy(job.id)).toEqual(['./.gitignore', './a.py', './lib/b.py']);
  const again = await team.cli(shell('true', '--source', folderWith({ ...files, 'a.py': 'changed' }), '--wait'));
  expect(again.stderr).toMatch(/Source: 3 files, .*; 1 had to be sent/);
});

test("a command's words arrive as they were typed", async () => {
  const words = ['-o', 'yaml', '-p', '--wait', '$HOME; `id`', "it's ü"];
  const job = await team.json(['job', 'run', '--wait', '--', 'printf', '%s\\n', ...words]);
  expect(await printedBy(job.id)).toEqual(words);
});

test('a failed job gives its exit code and keeps its outputs; a rerun has the same inputs', async () => {
  await team.json(['files', 'put', '-', 'in.txt'], { input: 'first' });
  const line = 'cp "$SLIPWAY_INPUTS/text" "$SLIPWAY_OUTPUTS/copy"; exit 3';
  const job = await team.json(shell(line, '--input', 'text=files:///in.txt', '--wait'), { code: 1 });
  expect(job).toMatchObject({
    state: 'FAILED',
    reason: 'EXIT_CODE',
    exitCode: 3,
    outputs: [{ name: 'copy', size: 5 }],
  });

  await team.json(['files', 'put', '-', 'in.txt'], { input: 'second' });
  const rerun = await team.json(['job', 'rerun', job.id, '--wait'], { code: 1 });
  expect(rerun.rerunOf).toBe(job.id);
  expect(await outputOf(rerun.id, 'copy')).toBe('first');
});

test('a job is tried again as often as it asks', async () => {
  const job = await team.json(shell('echo tried; exit 1', '--retries', '1', '--wait'), { code: 1 });
  expect(job).toMatchObject({ state: 'FAILED', attempts: [{ reason: 'EXIT_CODE' }, { reason: 'EXIT_CODE' }] });
  expect(await printedBy(job.id)).toEqual(['tried', 'tried']);
});

test('a job that runs too long ends with TIMEOUT', async () => {
  const job = await team.json(shell('sleep 600', '--timeout', '1s', '--wait'), { code: 1 });
  expect(job).toMatchObject({ state: 'FAILED', reason: 'TIMEOUT', message: expect.stringContaining('1s') });
});

test('a job that outgrows its instance type ends with OUT_OF_MEMORY', async () => {
  const script = 'import time; held = b"x" * (400 << 20); time.sleep(600)';
  const job = await team.json(['job', 'run', '--instance-type', tiny, '--wait', '--', 'python', '-c', script], {
    code: 1,
  });
  expect(job).toMatchObject({ state: 'FAILED', reason: 'OUT_OF_MEMORY', message: expect.stringContaining('128Mi') });
});

test("an environment that cannot be built fails the job with the installer's error", async () => {
  const job = await team.json(shell('true', '--image', unbuildable, '--wait'), { code: 1 });
  expect(job).toMatchObject({
    state: 'FAILED',
    reason: 'ENVIRONMENT_BUILD',
    message: expect.stringContaining('absent'),
  });
});

test('a secret reaches the job as a variable, and nothing shows it again', async () => {
  const value = 'pa$$ word=ü';
  await team.json(['secret', 'set', 'database'], { input: `${value}\n` });
  await team.json(['secret', 'set', 'pair', '--from-literal', 'user=reader', '--from-literal', 'key=a=b']);
  const line = 'echo "$PASSWORD"; printf %s "$PASSWORD|$KEY|$PLAIN" > "$SLIPWAY_OUTPUTS/seen"';
  const flags = ['--secret-env', 'PASSWORD=database', '--secret-env', 'KEY=pair:key', '--env', 'PLAIN=007', '--wait'];
  const job = await team.json(shell(line, ...flags));
  expect(await outputOf(job.id, 'seen')).toBe(`${value}|a=b|007`);
  expect(await printedBy(job.id)).toEqual(['***']);
  expect(JSON.stringify([job, await team.json(['get', 'secrets'])])).not.toContain(value);
});

test('a job waits for quota with its reason, and runs once a cancel frees it', async () => {
  const first = await team.json(shell('echo half > "$SLIPWAY_OUTPUTS/partial"; echo started; sleep 600'));
  const following = team.start(['logs', first.id, '--follow']);
  await expect.poll(() => following.seen.stdout).toContain('started');

  const second = await team.json(shell('true'));
  await expect
    .poll(() => team.json(['get', 'jobs', '--state', 'waiting']))
    .toMatchObject([
      { id: second.id, reason: 'QUOTA', message: expect.stringMatching(/needs 1 CPU.* is 1, with 1 in use/) },
    ]);

  expect(await team.json(['job', 'cancel', first.id, '--wait'])).toMatchObject({ state: 'CANCELLED' });
  expect((await following.ended).code).toBe(0);
  expect(await outputOf(first.id, 'partial')).toBe('half\n');
  expect(await team.json(['job', 'wait', second.id])).toMatchObject({ state: 'SUCCEEDED' });
});

test.each([
  [['--instance-type', 'smal'], /^error: --instance-type: .*Did you mean "small"\?\n$/],
  [['--timeout', 'soon'], /^error: --timeout: must be a duration/],
  [['--env', 'RATE'], /^error: --env: must have the form NAME=value/],
  [['--secret-env', 'KEY=missing'], /^error: .*KEY.*no secret "missing"/],
  [['--input', 'data=./data'], /^error: --input data: .*is not a URI/],
  [['--source', 'no/such/folder'], /^error: --source: .*is not a folder/],
])('%j is refused by name and submits nothing', async (flags, error) => {
  const name = unique('refused');
  expect(await team.cli(shell('true', '--name', name, ...flags))).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(error),
  });
  expect(await team.json(['get', 'jobs', '--search', name])).toEqual([]);
});
