import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { MEBIBYTE, server, shell } from '@slipway/compute/test/support/driver';
import { stillRunning } from '@slipway/compute/test/support/local';
import { expect, test } from 'vitest';
import { useRunner } from './harness.ts';

const { gateway, run } = await useRunner();

const SAVE = 'echo half > "$SLIPWAY_OUTPUTS/part"';
const SAVED = { part: { text: 'half\n', executable: false } };

test('EXIT_CODE names the code and the last error, without secrets, and keeps the outputs', async () => {
  const { exit, attempt } = await run({ ...shell(`${SAVE}; echo "bad key hunter2" >&2; exit 3`), masked: ['hunter2'] });
  const message = 'The command exited with code 3. Its last error line: bad key ***';
  expect(exit).toMatchObject({ reason: 'EXIT_CODE', exitCode: 3, message });
  expect(attempt.outputs).toEqual(SAVED);
});

test('EXIT_CODE names the signal that ended the command', async () => {
  const { exit } = await run(shell('kill -KILL $$'));
  expect(exit).toMatchObject({ reason: 'EXIT_CODE', exitCode: 137, message: expect.stringContaining('SIGKILL') });
});

test.each([
  ['a missing program', ['pyhton', '-c', 'long launcher'], /^The program "pyhton" was not found/],
  ['a missing program in a shell line', ['/bin/sh', '-c', 'pyhton train.py'], /pyhton: (command )?not found/],
  ['a script that is not executable', ['./plain.sh'], /is not executable/],
  ['a script saved on Windows', ['./windows.sh'], /Windows line endings/],
  ['a NUL in an argument', ['echo', 'long launcher\0'], /NUL/],
])('COMMAND_NOT_FOUND explains %s', async (_, command, message) => {
  const source = [gateway.file('plain.sh', '#!/bin/sh\n'), gateway.file('windows.sh', '#!/bin/sh\r\n', true)];
  const { exit } = await run({ command, source });
  expect(exit).toMatchObject({ reason: 'COMMAND_NOT_FOUND', message: expect.stringMatching(message) });
  expect(exit.message).not.toContain('long launcher');
});

test('TIMEOUT ends the command and keeps the outputs', async () => {
  const { exit, attempt } = await run({ ...shell(`${SAVE}; sleep 600`), timeoutSeconds: 2 });
  expect(exit).toMatchObject({ reason: 'TIMEOUT', message: 'The command ran for longer than its timeout of 2s.' });
  expect(attempt.outputs).toEqual(SAVED);
});

test('a timeout longer than a timer can hold does not fire at once', async () => {
  expect((await run({ ...shell('sleep 0.2'), timeoutSeconds: 365 * 86_400 })).exit.reason).toBe('COMPLETED');
});

test('OUT_OF_MEMORY counts the whole tree and gives the numbers', async () => {
  const hog = `python3 -c 'import time; held = b"x" * (70 << 20); time.sleep(600)' & echo $!`;
  const { exit, attempt } = await run(shell(`${SAVE}; ${hog}; ${hog}; wait`), { memoryBytes: 128 * MEBIBYTE });
  expect(exit.reason).toBe('OUT_OF_MEMORY');
  expect(exit.message).toMatch(/^It used 1\d\d[.\d]*Mi of memory, and its instance type allows 128Mi\./);
  expect(stillRunning(attempt.log())).toEqual([]);
  expect(attempt.outputs).toEqual(SAVED);
});

test('memory that forked workers share counts once, where the system tells', async () => {
  const forks = 'import os, time; held = b"x" * (70 << 20); os.fork(); os.fork(); time.sleep(1)';
  const { exit } = await run({ command: ['python3', '-c', forks] }, { memoryBytes: 128 * MEBIBYTE });
  expect(exit.reason).toBe(process.platform === 'linux' ? 'COMPLETED' : 'OUT_OF_MEMORY');
});

test("ENVIRONMENT_BUILD ends with the installer's own error, after progress in the log", async () => {
  const { exit, attempt } = await run({ environment: { python: null, requirements: ['numpy=>2'] } });
  expect(exit).toMatchObject({ reason: 'ENVIRONMENT_BUILD', message: expect.stringContaining('numpy=>2') });
  expect(attempt.log('SYSTEM')).toContainEqual(expect.stringMatching(/^Building the Python environment/));
  expect(attempt.count('POST started')).toBe(0);
});

test.each([
  ['a path that leaves its folder', [gateway.file('../escaped', 'x')], /cannot leave their folder/],
  ['a file that is also a folder', [gateway.file('a', 'x'), gateway.file('a/b', 'x')], /has the same name/],
  [
    'a file that the gateway lacks',
    [{ ...gateway.file('a', ''), digest: `sha256:${'0'.repeat(64)}` }],
    /"a".*No such file/,
  ],
])('STAGING_FAILED explains %s', async (_, source, message) => {
  const { exit, attempt, folder } = await run({ source });
  expect(exit).toMatchObject({ reason: 'STAGING_FAILED', message: expect.stringMatching(message) });
  expect(attempt.count('POST started')).toBe(0);
  expect(existsSync(join(folder, 'escaped'))).toBe(false);
});

test('STAGING_FAILED catches damaged bytes', async () => {
  const file = gateway.file('model.bin', 'weights');
  gateway.blobs.set(file.digest, Buffer.from('wei9hts'));
  const { exit } = await run({ model: [file] });
  expect(exit).toMatchObject({ reason: 'STAGING_FAILED', message: expect.stringMatching(/model\.bin.*digest/) });
});

test('OUTPUTS_FAILED names the file that cannot be kept, and keeps the others', async () => {
  const { exit, attempt } = await run(shell(`${SAVE}; touch "$SLIPWAY_OUTPUTS"/'a\\b'`));
  expect(exit).toMatchObject({
    reason: 'OUTPUTS_FAILED',
    exitCode: 0,
    message: expect.stringMatching(/a\\\\b.*backslash/),
  });
  expect(attempt.outputs).toEqual(SAVED);
});

test('READY_TIMEOUT names the probe and ends with what the server said', async () => {
  const loading = `/bin/sh -c 'echo "waiting for a licence" >&2; sleep 600'`;
  const { exit } = await run({ ...server(''), ...shell(loading), readiness: { path: '/ready', timeoutSeconds: 2 } });
  const message = 'The server was not ready within 2s: GET /ready got no answer.\nwaiting for a licence';
  expect(exit).toMatchObject({ reason: 'READY_TIMEOUT', message });
});

test('a server that stops being ready for good is ended', async () => {
  const script = `let probes = 0;
    require('http').createServer((_, response) => response.writeHead(probes++ ? 503 : 200).end())
      .listen(process.env.PORT, process.env.HOST)`;
  const { exit, attempt } = await run({
    ...server(process.execPath, script),
    readiness: { path: '/', timeoutSeconds: 4 },
  });
  expect(exit).toMatchObject({ reason: 'READY_TIMEOUT', message: expect.stringContaining('answered 503') });
  expect(attempt.log('SYSTEM').slice(0, 2)).toEqual([
    'The server is ready.',
    'The server has stopped answering its readiness probe.',
  ]);
});

test('a server that exits with 0 has failed all the same', async () => {
  const { exit } = await run(server(process.execPath, 'console.log("no model found")'));
  const message = 'The server exited with code 0 before it was ready.\nno model found';
  expect(exit).toMatchObject({ reason: 'EXIT_CODE', exitCode: 0, message });
});
