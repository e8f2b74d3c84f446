import { expect, test } from 'vitest';
import { previewText } from './preview-text.ts';

test('a preview that ends within a character drops only that character', () => {
  expect(previewText(Buffer.from('größe 😀').subarray(0, -1), true)).toBe('größe ');
  expect(previewText(Buffer.from('\ufeffgröße 😀', 'utf16le').subarray(0, -2), true)).toBe('größe ');
});

test('a stray NUL does not make a table binary', () => {
  expect(previewText(Buffer.from(`a,b\0\n${'1,2\n'.repeat(20)}`), false)).toContain('1,2');
});

test('a binary file has no preview', () => {
  expect(previewText(Buffer.from('80049522000000000000008c', 'hex'), false)).toBeUndefined();
});
