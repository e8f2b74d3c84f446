import { expect, test } from 'vitest';
import { returnPath } from './return-path.ts';

test('a path of the portal is kept', () => {
  expect(returnPath('/p/demo/jobs?q=a%20b')).toBe('/p/demo/jobs?q=a%20b');
});

test.each([
  null,
  'https://example.com',
  '//example.com',
  '/\\example.com',
  '/.//example.com',
  '/\t/example.com',
  'javascript:1',
  '/sign-in',
])('%j leads home', (next) => {
  expect(returnPath(next)).toBe('/');
});
