import { expect, test, vi } from 'vitest';
import { decodeCard, notesOf } from './notes.ts';

const card = '# Café\n\nIt’s “fine”.\n';
const windows = card.replaceAll('\n', '\r\n');

test('a card reads the same however it was saved, and a guess is said to be one', () => {
  const warn = vi.fn();
  for (const bytes of [Buffer.from(card), Buffer.from(`\uFEFF${windows}`), Buffer.from(`\uFEFF${windows}`, 'utf16le')])
    expect(decodeCard(bytes, 'card.md', warn)).toBe(card);
  expect(warn).not.toHaveBeenCalled();
  expect(decodeCard(Buffer.from('# Caf\xe9\r\n\r\nIt\x92s \x93fine\x94.\r\n', 'latin1'), 'card.md', warn)).toBe(card);
  expect(warn).toHaveBeenCalledWith('card.md is not UTF-8, so it was read as Windows-1252.');
});

test('what is empty, no text or broken UTF-8 is refused', () => {
  expect(() => decodeCard(Buffer.from('\r\n'), 'card.md', vi.fn())).toThrow('is empty');
  expect(() => decodeCard(Buffer.from('PK\x03\x04\x14\0\0\0\xff', 'latin1'), 'card.docx', vi.fn())).toThrow('not text');
  expect(() => decodeCard(Buffer.from([...Buffer.from(card), 0xff]), 'card.md', vi.fn())).toThrow('card.md:4');
});

test.each(['0,9', '', 'NaN', '0x10', '1e999', '93%'])('the metric %j is refused', async (text) => {
  await expect(notesOf({ metric: [`auc=${text}`] })).rejects.toThrow('is not a number');
});
