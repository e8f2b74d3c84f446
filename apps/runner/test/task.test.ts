import { existsSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { shell } from '@slipway/compute/test/support/driver';
import { SPREAD, stillRunning } from '@slipway/compute/test/support/local';
import { describe, expect, test } from 'vitest';
import { useRunner } from './harness.ts';

const { home, gateway, start, run } = await useRunner();

const PRINT_ENV = [process.execPath, '-p', 'JSON.stringify(process.env)'];

describe('what a task sees', () => {
  test('its source and inputs, with their names and modes', async () => {
    const { exit, attempt } = await run({
      command: ['./bin/show', 'a b', '$HOME'],
      source: [
        gateway.file('bin/show', '#!/bin/sh\necho "$1|$2"; cat "$SLIPWAY_INPUTS"/*/* empty', true),
        gateway.file('empty', ''),
      ],
      inputs: [gateway.file('data/größe 1.csv', 'x,y\n')],
    });
    expect(exit).toMatchObject({ reason: 'COMPLETED', exitCode: 0 });
    expect(attempt.log()).toEqual(['a b|$HOME', 'x,y']);
    expect(attempt.count('POST started')).toBe(1);
  });

  test("on a host: its own variables, and none of the platform's", async () => {
    const env = { EMPTY: '', BRACES: '{port}', SLIPWAY_TIME: '2026-01-01T00:00:00.000Z' };
    const platform = { SLIPWAY_DATABASE_URL: 'hidden', AWS_SECRET_ACCESS_KEY: 'hidden', PIP_INDEX_URL: 'hidden' };
    const { attempt, folder, token } = await run({ command: PRINT_ENV, env }, { millicores: 1500 }, platform);
    expect(JSON.parse(attempt.log().join(''))).toMatchObject({
      ...env,
      HOME: join(folder, 'home'),
      SLIPWAY_INPUTS: join(folder, 'inputs'),
      SLIPWAY_OUTPUTS: join(folder, 'outputs'),
      PYTHONUNBUFFERED: '1',
      OMP_NUM_THREADS: '2',
    });
    expect(attempt.log().join('')).not.toMatch(new RegExp(`hidden|${token}`));
  });

  test("in a container: the image's variables, no environment build, and a model folder made afresh", async () => {
    const modelFolder = join(home, 'mounted');
    mkdirSync(modelFolder);
    writeFileSync(join(modelFolder, 'model.bin'), 'from before the restart');
    const { exit, attempt } = await run(
      {
        ...shell('echo "$CUDA_HOME,$SLIPWAY_RUNNER_TOKEN"; cat "$MODEL/model.bin"'),
        serverEnv: { MODEL: '{model}' },
        model: [gateway.file('model.bin', 'weights')],
        environment: { python: null, requirements: ['not a requirement'] },
      },
      { cacheFolder: undefined, statusFile: undefined, modelFolder },
      { CUDA_HOME: '/cuda' },
    );
    expect(exit.reason).toBe('COMPLETED');
    expect(attempt.log()).toEqual(['/cuda,', 'weights']);
  });

  test('the Python of its environment', async () => {
    const { attempt } = await run({
      command: ['python', '-c', 'import os, sys; print(sys.prefix); print(os.environ["VIRTUAL_ENV"])'],
      environment: { python: null, requirements: [] },
    });
    const [prefix, named] = attempt.log();
    expect(prefix).toContain('/environments/');
    expect(realpathSync(prefix)).toBe(named);
  });

  test("one of Slipway's own programs, which lies beside the runner", async () => {
    writeFileSync(join(home, 'greeter.js'), 'console.log(process.argv[2])');
    expect((await run({ command: ['slipway:greeter', 'hello'] })).attempt.log()).toEqual(['hello']);
  });
});

describe('its log', () => {
  test('arrives while it runs, with the streams apart and secrets hidden', async () => {
    const { attempt } = start({
      ...shell('echo "out $KEY"; echo "err $KEY" >&2; sleep 600'),
      env: { KEY: 'hunter2' },
      masked: ['hunter2'],
    });
    await expect.poll(() => [attempt.log(), attempt.log('STDERR')]).toEqual([['out ***'], ['err ***']]);
  });

  test('is whole and in order when the task is very chatty', async () => {
    const { attempt } = await run(shell(`awk 'BEGIN { for (i = 0; i < 100000; i++) print i }'`));
    expect(attempt.log()).toHaveLength(100_000);
    expect(attempt.log().findIndex((line, index) => line !== String(index))).toBe(-1);
  });

  test('takes what is written to /dev/stdout and /dev/stderr', async () => {
    const { attempt } = await run(shell('echo out > /dev/stdout; echo err > /dev/stderr'));
    expect([attempt.log(), attempt.log('STDERR')]).toEqual([['out'], ['err']]);
  });
});

describe('its outputs', () => {
  test('are files and folders, with links followed and what is neither left out', async () => {
    const { exit, attempt } = await run(
      shell(`cd "$SLIPWAY_OUTPUTS"; mkdir epoch; printf w > epoch/weights; : > empty; printf t > tool; chmod +x tool
        ln -s epoch best; ln -s nowhere broken; ln -s . circle; mkfifo pipe`),
    );
    expect(exit.reason).toBe('COMPLETED');
    expect(attempt.outputs).toEqual({
      'best/weights': { text: 'w', executable: false },
      'epoch/weights': { text: 'w', executable: false },
      empty: { text: '', executable: false },
      tool: { text: 't', executable: true },
    });
    expect(attempt.log('SYSTEM').map((line) => line.split('"')[1])).toEqual(['broken', 'circle', 'pipe']);
  });
});

describe('its processes', () => {
  test('all end with the command', async () => {
    const { exit, attempt } = start(shell(`${SPREAD}\nuntil [ -e "$HOME/go" ]; do sleep 0.05; done`), {
      folder: join(home, 'spread'),
    });
    await expect.poll(() => stillRunning(attempt.log())).toHaveLength(4);
    writeFileSync(join(home, 'spread/home/go'), '');
    expect((await exit).reason).toBe('COMPLETED');
    expect(stillRunning(attempt.log())).toEqual([]);
  });

  test('all end on a cancel, after the command has had time to save', async () => {
    const save = `trap 'echo saved > "$SLIPWAY_OUTPUTS/checkpoint"; exit 0' TERM`;
    const { exit, attempt, child } = start(shell(`${save}\n${SPREAD}\nwait`));
    await expect.poll(() => stillRunning(attempt.log())).toHaveLength(4);
    child.kill('SIGTERM');
    expect((await exit).reason).toBe('INTERRUPTED');
    expect(stillRunning(attempt.log())).toEqual([]);
    expect(attempt.outputs?.checkpoint.text).toBe('saved\n');
  });

  test('may signal their whole group without ending the runner', async () => {
    const { exit, folder } = await run(shell('trap "" TERM; kill 0; touch after'));
    expect(exit.reason).toBe('COMPLETED');
    expect(existsSync(join(folder, 'work/after'))).toBe(true);
  });
});
