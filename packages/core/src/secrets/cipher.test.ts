import { expect, it } from 'vitest';
import { seal, unseal } from './cipher.ts';

const key = Buffer.alloc(32, 1);

it('opens what it sealed, and never seals the same text alike', () => {
  const sealed = seal(key, 'row', 'pässword 🔑');
  expect(unseal(key, 'row', sealed)).toBe('pässword 🔑');
  expect(seal(key, 'row', 'pässword 🔑')).not.toEqual(sealed);
});

it('does not open under another key, in another row, or once altered', () => {
  const sealed = seal(key, 'row', 'text');
  const altered = sealed.map((byte, index) => (index === sealed.length - 1 ? byte ^ 1 : byte));
  expect(unseal(Buffer.alloc(32, 2), 'row', sealed)).toBeNull();
  expect(unseal(key, 'other', sealed)).toBeNull();
  expect(unseal(key, 'row', altered)).toBeNull();
});
