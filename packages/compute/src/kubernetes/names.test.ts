import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { namespaceOf } from './names.ts';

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

test('installations whose names overlap keep apart', () => {
  expect(namespaceOf('ml', 'dev-vision')).not.toBe(namespaceOf('ml-dev', 'vision'));
});
