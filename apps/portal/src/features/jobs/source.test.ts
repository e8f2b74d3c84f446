import { expect, test } from 'vitest';
import { likelyScript, toSource } from './source.ts';

const folder = (files) =>
  toSource(Object.entries(files).map(([path, content]) => ({ path: `code/${path}`, file: new File([content], path) })));
const pathsOf = async (files) =>
  (await folder(files)).files.map(({ path }) => path).filter((path) => !path.endsWith('.gitignore'));

test('the nearest rule decides, but nothing comes back out of an ignored folder', async () => {
  const kept = await pathsOf({
    '.gitignore': '*.log\n/build\ndata/\n',
    '.git/HEAD': '',
    'a.log': '',
    'A.LOG': '',
    'build/x': '',
    'data/.gitignore': '!x\n',
    'data/x': '',
    'lib/.gitignore': '!keep.log\n',
    'lib/keep.log': '',
    'lib/build/x': '',
    'lib/data': '',
  });
  expect(kept).toEqual(['A.LOG', 'lib/keep.log', 'lib/build/x', 'lib/data']);
});

test.each([
  ['with a BOM and CRLF', '\ufeffcafé.csv\r\n.env\r\n'],
  ['as UTF-16', Buffer.from('\ufeffcafé.csv\r\n.env\r\n', 'utf16le')],
  ['as Windows-1252', Buffer.from('café.csv\n.env', 'latin1')],
  ['decomposed', 'cafe\u0301.csv\n.env'],
  ['with a control character in a comment', '# \x01\ncafé.csv\n.env'],
])('a .gitignore saved %s counts', async (_, rules) => {
  expect(await pathsOf({ '.gitignore': rules, 'café.csv': '', '.env': '', 'train.py': '' })).toEqual(['train.py']);
});

test('a script is suggested only when it is clear which', async () => {
  expect(likelyScript(await folder({ 'util.py': '', 'train.py': '' }))).toBe('train.py');
  expect(likelyScript(await folder({ 'fit.py': '', 'lib/util.py': '' }))).toBe('fit.py');
  expect(likelyScript(await folder({ 'a.py': '', 'b.py': '' }))).toBeUndefined();
});
