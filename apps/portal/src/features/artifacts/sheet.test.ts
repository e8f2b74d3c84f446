import { expect, test } from 'vitest';
import { previewText } from './preview-text.ts';
import { readSheet } from './sheet.ts';

const read = (file: string | Buffer) => readSheet(previewText(Buffer.from(file), false), false);
const clean = 'city,score\nKöln,0.5\n"Paris, TX",007\n';
const table = {
  heading: ['city', 'score'],
  rows: [
    ['Köln', '0.5'],
    ['Paris, TX', '007'],
  ],
};

test.each([
  ['commas', clean],
  ['semicolons', 'city;score\nKöln;0.5\nParis, TX;007'],
  ['tabs, in UTF-16', Buffer.from('\ufeffcity\tscore\r\nKöln\t0.5\r\nParis, TX\t007\r\n', 'utf16le')],
  ["Windows' code page", Buffer.from(clean.replaceAll('\n', '\r\n'), 'latin1')],
  ["Excel's hint", 'sep=|\ncity|score\nKöln|0.5\nParis, TX|007\n'],
  ['empty rows and columns', '\n,,\ncity,score,\n\nKöln,0.5,\n,,\n"Paris, TX",007,\n\n'],
  ['a space after each comma', 'city, score\nKöln, 0.5\n"Paris, TX", 007\n'],
])('a table saved with %s reads the same', (_, file) => {
  expect(read(file)).toEqual({ ...table, titles: [] });
});

test('a title stays above the heading, and a heading may begin with an empty cell', () => {
  expect(read(`Scores,\nMarch\n\n${clean}`)).toEqual({ ...table, titles: ['Scores', 'March'] });
  expect(read(',loss\n0,0.5\n')).toMatchObject({ titles: [], heading: ['', 'loss'] });
});

test('decimal commas split no cell, and nor does a stray semicolon', () => {
  expect(read('a;b\n1,5;2,5\n3,5;4,5\n').rows[0]).toEqual(['1,5', '2,5']);
  expect(read('note\nfine\nlate; again\nfine\n')).toMatchObject({
    heading: ['note'],
    rows: [['fine'], ['late; again'], ['fine']],
  });
});

test('the row in which a file was cut is left out', () => {
  expect(readSheet('a,b\n1,2\n3,4', true).rows).toEqual([['1', '2']]);
  expect(readSheet('a,b\n1,2\n3,"two\nli', true)).toMatchObject({ rows: [['1', '2']], problem: undefined });
});

test('an open quotation mark is named by its row', () => {
  expect(read('a,b\n1,2\n3,"4\n5,6\n')).toMatchObject({
    rows: [['1', '2']],
    problem: expect.stringMatching(/^Row 3 /),
  });
});
