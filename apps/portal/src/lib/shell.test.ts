import { execFileSync } from 'node:child_process';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { shellQuote } from './shell.ts';

test('a real shell reads each quoted word back as it was', async () => {
  const words = [
    '',
    '~',
    'a b',
    "it's",
    '$HOME',
    '*',
    'a\nb',
    ...(await fc.sample(fc.string(), { seed: 1, numRuns: 300 })),
  ];
  const printed = execFileSync('sh', ['-c', `printf '%s\\0' ${words.map(shellQuote).join(' ')}`], { encoding: 'utf8' });
  expect(printed.split('\0').slice(0, -1)).toEqual(words);
});
