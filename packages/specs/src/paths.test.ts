import { posix, win32 } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { ancestorsOf, encodePath, normalizeFilePath, normalizePath, splitPath } from './paths.ts';

const seeded = { seed: 1, numRuns: 1000 };
const pieces = fc.constantFrom(
  '/',
  '/',
  '/',
  '.',
  '..',
  'a',
  'b c',
  '%2e',
  '%2F',
  '\\',
  '?',
  '#',
  'e\u0301',
  '．．',
  '\0',
);
const paths = fc.array(pieces, { maxLength: 8 }).map((parts) => parts.join(''));

function accepted(path: string): string {
  try {
    return normalizeFilePath(path);
  } catch (error) {
    expect(error).toMatchObject({ code: 'BAD_USER_INPUT', field: 'path' });
    fc.pre(false);
    throw error;
  }
}

test.each([
  ['/data//train.csv/', 'data/train.csv'],
  ['./a/./b', 'a/b'],
  ['cafe\u0301.csv', 'caf\u00e9.csv'],
  ['a..b/...', 'a..b/...'],
  ['/', ''],
])('%j is spelled %j', (path, normal) => {
  expect(normalizePath(path)).toBe(normal);
});

test.each([
  ['../other', 'cannot leave their folder'],
  ['a/../b', 'cannot leave their folder'],
  ['..\\other', 'backslashes'],
  ['a\r\nb', 'control characters'],
  ['\ud800', 'control characters'],
  ['数'.repeat(86), 'a part longer than 255 bytes'],
  ['ab/'.repeat(400), 'longer than 1024 bytes'],
  ['./', 'must name a file'],
])('a bad path is refused with its cause (%#)', (path, cause) => {
  expect(() => normalizeFilePath(path)).toThrow(cause);
});

test('an accepted path stays inside its folder, on disk and in a URL', async () => {
  await fc.assert(
    fc.property(paths, (path) => {
      const normal = accepted(path);
      expect(posix.resolve('/project', normal)).toBe(`/project/${normal}`);
      expect(win32.join('C:\\project', normal)).toMatch(/^C:\\project\\./);
      expect(decodeURIComponent(new URL(`http://host/project/${encodePath(normal)}`).pathname)).toBe(
        `/project/${normal}`,
      );
    }),
    seeded,
  );
});

test('an accepted path has one spelling, and its folders lead to it', async () => {
  await fc.assert(
    fc.property(paths, (path) => {
      const normal = accepted(path);
      expect([normalizePath(normal), normalizePath(path.normalize('NFD'))]).toEqual([normal, normal]);
      const { folder, name } = splitPath(normal);
      expect(posix.join(folder, name)).toBe(normal);
      expect(ancestorsOf(normal).at(-1) ?? '').toBe(folder);
    }),
    seeded,
  );
});

test('the length limit applies to the path as it is stored', () => {
  const composed = Array(4).fill('é'.repeat(120)).join('/');
  expect(normalizePath(composed.normalize('NFD'))).toBe(composed);
  // This letter grows when it is normalised.
  expect(() => normalizePath(Array(8).fill('\u0958'.repeat(40)).join('/'))).toThrow('longer than 1024 bytes');
});
