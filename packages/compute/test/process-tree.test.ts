import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { psTable } from '../src/processes/ps.ts';
import { MARK_VARIABLE, ProcessTree, processTable } from '../src/processes/tree.ts';
import { SPREAD, stillRunning } from './support/local.ts';

test.each([
  ["this system's table", processTable],
  ['ps, as on macOS', psTable],
])('with %s, a tree is found by its mark, measured and killed, and its neighbour is spared', async (_, table) => {
  const mark = randomUUID();
  const start = (script: string, value: string) =>
    spawn('/bin/sh', ['-c', script], { detached: true, env: { PATH: process.env.PATH, [MARK_VARIABLE]: value } });
  const neighbour = start('exec sleep 600', `${mark}-other`);
  const root = start(`${SPREAD}\nwait`, mark);
  const tree = new ProcessTree(mark, [], table);
  onTestFinished(async () => void (neighbour.kill() && (await tree.kill())));
  const pids: number[] = [];
  createInterface({ input: root.stdout }).on('line', (line) => pids.push(Number(line)));
  await expect.poll(() => pids).toHaveLength(4);

  expect(tree.members().map(({ pid }) => pid)).toEqual(expect.arrayContaining([root.pid, ...pids]));
  expect(tree.bytesOver(1024)).toBeGreaterThan(1024 * 1024);
  expect(tree.bytesOver(2 ** 40)).toBeNull();
  expect(await tree.kill()).toBe(true);
  expect(stillRunning([Number(neighbour.pid), ...pids])).toEqual([neighbour.pid]);
  expect(table.find(Number(root.pid))).toBeNull();
});
