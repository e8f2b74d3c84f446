import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readState } from '@slipway/compute/state-files';
import { shell } from '@slipway/compute/test/support/driver';
import { refuse } from '@slipway/compute/test/support/gateway';
import { stillRunning } from '@slipway/compute/test/support/local';
import { expect, test } from 'vitest';
import { useRunner } from './harness.ts';

const { gateway, start } = await useRunner();

/** Runs `script` once the gateway has gone away. */
async function startIntoOutage(script: string) {
  const started = start(shell(`echo before; until [ -e go ]; do sleep 0.05; done; ${script}`));
  await expect.poll(() => started.attempt.log()).toEqual(['before']);
  await gateway.stop();
  writeFileSync(join(started.folder, 'work/go'), '');
  return started;
}

test('a task that ends during an outage has its result on disk, and delivers everything afterwards', async () => {
  const { attempt, exit, exitFile, folder } = await startIntoOutage(
    `awk 'BEGIN { for (i = 0; i < 20000; i++) print i }'; echo kept > "$SLIPWAY_OUTPUTS/result"; exit 3`,
  );
  await expect.poll(() => readState(exitFile)).toMatchObject({ reason: 'EXIT_CODE', exitCode: 3 });
  expect(readdirSync(join(folder, 'spool')).length).toBeGreaterThan(5);

  await gateway.start();
  expect((await exit).reason).toBe('EXIT_CODE');
  expect(attempt.log()).toEqual(['before', ...Array.from({ length: 20_000 }, (_, index) => String(index))]);
  expect(attempt.outputs?.result.text).toBe('kept\n');
});

test('a success whose outputs never reached the gateway counts as interrupted', async () => {
  const { exit, child, folder } = await startIntoOutage('echo lost > "$SLIPWAY_OUTPUTS/result"');
  await expect.poll(() => existsSync(join(folder, 'outputs/result'))).toBe(true);
  child.kill('SIGINT');
  expect((await exit).reason).toBe('INTERRUPTED');
  await gateway.start();
});

test('every call is repeated after a server error or a broken connection', async () => {
  const { attempt, exit } = start({
    ...shell('tee "$SLIPWAY_OUTPUTS/copy" < data'),
    source: [gateway.file('data', 'whole file')],
  });
  attempt.intercept = (call, response) => {
    if (attempt.count(call) === 1) return refuse(response, 503, 'The database is away.');
    if (attempt.count(call) > 2) return false;
    if (call.startsWith('GET'))
      response.writeHead(200, { 'content-length': 100 }).write('wh', () => response.destroy());
    else response.destroy();
    return true;
  };
  expect((await exit).reason).toBe('COMPLETED');
  expect(attempt.log()).toEqual(['whole file']);
  expect(attempt.outputs?.copy.text).toBe('whole file');
});

test('a file that storage keeps refusing is told of in the log, once', async () => {
  const { attempt, exit } = start({ source: [gateway.file('data', 'x')] });
  attempt.intercept = (call, response) =>
    call === 'GET blobs' && attempt.log('SYSTEM').length === 0 && refuse(response, 503, 'The bucket cannot be used.');
  expect((await exit).reason).toBe('COMPLETED');
  expect(attempt.log('SYSTEM')).toEqual([expect.stringContaining('The bucket cannot be used.')]);
});

test("a plan that the gateway refuses fails with the gateway's words", async () => {
  const { attempt, exit } = start({});
  attempt.intercept = (call, response) => call === 'GET plan' && refuse(response, 404, 'There is no secret "key".');
  const message = 'It could not be prepared: There is no secret "key".';
  expect(await exit).toMatchObject({ reason: 'STAGING_FAILED', message });
});

test('a runner whose attempt is over ends its command', async () => {
  const { attempt, exit } = start(shell('while :; do echo $$; sleep 0.05; done'));
  await expect.poll(() => attempt.log()).not.toEqual([]);
  attempt.over = true;
  expect((await exit).reason).toBe('INTERRUPTED');
  expect(stillRunning(attempt.log())).toEqual([]);
});

test('a cancel during staging never starts the command', async () => {
  const { attempt, exit, child } = start({ source: [gateway.file('slow', 'x')] });
  attempt.intercept = (call) => call === 'GET blobs' && child.kill('SIGTERM');
  expect(await exit).toMatchObject({ reason: 'INTERRUPTED', message: 'It was stopped.' });
  expect(attempt.count('POST started')).toBe(0);
});
