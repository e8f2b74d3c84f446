import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { namespaceOf, routeNameOf } from './names.ts';

const name = (maxLength: number) => fc.stringMatching(/^[ab]+(-[ab]+)*$/, { maxLength, size: 'large' });

test('a namespace is a DNS label that starts with its installation, and is shared by no two groups', async () => {
  const long = name(7).map((end) => `${'a'.repeat(55)}-${end}`);
  const group = fc.oneof(name(63), long);
  await fc.assert(
    fc.property(name(30), group, group, (installation, one, other) => {
      const namespace = namespaceOf(installation, one);
      expect(namespace).toMatch(/^[a-z0-9][a-z0-9-]{0,61}[a-z0-9]$/);
      expect(namespace.startsWith(`${installation}--`)).toBe(true);
      expect(namespace === namespaceOf(installation, other)).toBe(one === other);
    }),
    { seed: 1 },
  );
});

test("a route's name is a DNS label, and is shared by no two deployments however long and alike their names", () => {
  const part = fc.oneof(
    name(3),
    name(3).map((end) => `${'a'.repeat(59)}-${end}`),
  );
  const endpoint = fc.tuple(part, part);
  fc.assert(
    fc.property(name(30), endpoint, endpoint, (installation, one, other) => {
      const route = routeNameOf(installation, ...one);
      expect(route).toMatch(/^[a-z0-9][a-z0-9-]{0,61}[a-z0-9]$/);
      expect(route === routeNameOf(installation, ...other)).toBe(one.join() === other.join());
    }),
    { seed: 1, examples: [['ml', ['a'.repeat(63), 'a'], ['a'.repeat(63), 'b']]] },
  );
});

test('installations whose names overlap keep apart', () => {
  expect(namespaceOf('ml', 'dev-vision')).not.toBe(namespaceOf('ml-dev', 'vision'));
});
