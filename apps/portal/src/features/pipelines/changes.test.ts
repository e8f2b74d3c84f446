import { expect, test } from 'vitest';
import { changedFiles, diffLines } from './changes.ts';

const numbers = (length: number, prefix = '') =>
  Array.from({ length }, (_, index) => `${prefix}${index + 1}\n`).join('');

test('a difference numbers the lines of both sides, and leaves out those far from a change', () => {
  const lines = diffLines(numbers(30), numbers(30).replace('\n20\n', '\ntwenty\n+more\n'));
  expect(lines).toHaveLength(12);
  expect(lines[0].kind).toBe('gap');
  expect(lines.slice(5, 9)).toEqual([
    { kind: 'removed', before: 20, text: '20' },
    { kind: 'added', after: 20, text: 'twenty' },
    { kind: 'added', after: 21, text: '+more' },
    { kind: 'same', before: 21, after: 22, text: '21' },
  ]);
});

test('equal texts have no lines, and unrelated long ones no difference at all', () => {
  expect(diffLines('a\n', 'a\n')).toEqual([]);
  expect(diffLines(numbers(1100), numbers(1100, 'x'))).toBeUndefined();
});

test('files are compared by their bytes and their mode', () => {
  const file = (path: string, digest: string, executable = false) => ({ path, digest, executable });
  const changes = changedFiles(
    [file('same', '1'), file('gone', '1'), file('edited', '1'), file('run.sh', '1')],
    [file('same', '1'), file('new', '1'), file('edited', '2'), file('run.sh', '1', true)],
  );
  expect(changes.map(({ name, change }) => `${name}: ${change}`)).toEqual([
    'edited: Changed',
    'gone: Removed',
    'new: Added',
    'run.sh: Made executable',
  ]);
});
