import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { commandLineOf, defaultJobName } from './command.ts';

it('writes a command line that a shell reads back as the same arguments', () => {
  const words = ['', 'a b', "it's", '$HOME', '`id`', '"', '\\', '*', 'é\nx', '--rate=0.1'];
  const printed = execFileSync('/bin/sh', ['-c', commandLineOf(['printf', '%s\\0', ...words])], { encoding: 'utf8' });
  expect(printed.split('\0').slice(0, -1)).toEqual(words);
});

it.each([
  ['python -u src/Train_Model.py --fast', 'train-model'],
  [['/usr/bin/env'], 'env'],
  ['数据', 'job'],
])('names %j %s', (run, name) => {
  expect(defaultJobName(run)).toBe(name);
});
