import { expect, it } from 'vitest';
import { readUserSheet } from './user-sheet.ts';

const CLEAN =
  'username,email,name,groups,role\nuser1,user1@example.com,"Über, Één",vision,admin\nuser2,,Second User,,\n';
const read = (text: string, encoding = 'utf8') => readUserSheet(Buffer.from(text, encoding));
const meaningOf = ({ rows }) => rows.map(({ row: _, ...rest }) => rest);
const separated = (mark: string) => CLEAN.replace(/,(?! )/g, mark);

it('reads a clean sheet', () => {
  expect(read(CLEAN).rows).toEqual([
    {
      row: 2,
      profile: { username: 'user1', email: 'user1@example.com', displayName: 'Über, Één', isAdmin: false },
      groups: ['vision'],
      role: 'ADMIN',
      problems: [],
    },
    {
      row: 3,
      profile: { username: 'user2', displayName: 'Second User', isAdmin: false },
      groups: [],
      role: 'MEMBER',
      problems: [],
    },
  ]);
});

it.each([
  ['a byte-order mark and Windows line endings', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
  ['old Mac line endings', CLEAN.replaceAll('\n', '\r')],
  ['UTF-16 and tabs', `\ufeff${separated('\t')}`, 'utf16le'],
  ['UTF-16 without a mark', CLEAN, 'utf16le'],
  ['Windows-1252 and semicolons', separated(';'), 'latin1'],
  ["Excel's hint at the separator", `sep=;\n${separated(';')}`],
  ['other headings', CLEAN.replace(/.*/, 'User Name, E-Mail ,FULL NAME,Group,Role')],
  ['quoted headings', CLEAN.replace(/.*/, (line) => line.replace(/\w+/g, '"$&"'))],
  ['blank rows and empty columns', `\n,,,\n${CLEAN.replaceAll('\n', ',,\n , ,\n\n')}`],
  [
    'capitals, stray spaces and decomposed letters',
    CLEAN.replace('user1,', ' User1\u00a0,').replace('vision', 'Vision ').normalize('NFD'),
  ],
])('reads the same people with %s', (_, text, encoding) => {
  expect(meaningOf(read(text, encoding))).toEqual(meaningOf(read(CLEAN)));
});

it('names each bad row as the spreadsheet numbers it, and reads the rest', () => {
  const sheet =
    'email;name;group;role;admin;desk\n\na@example.com;"two\nlines";;;yes\nnot mail\n;Nameless\nb@example.com;;g;owner;perhaps\nc@example.com;;;;;;7';
  const { rows, ignoredColumns } = read(sheet);
  expect(ignoredColumns).toEqual(['desk']);
  expect(rows[0].profile).toEqual({
    username: 'a@example.com',
    email: 'a@example.com',
    displayName: 'two lines',
    isAdmin: true,
  });
  expect(rows.map(({ row, problems }) => [row, ...problems.map((problem) => problem.slice(0, 22))])).toEqual([
    [3],
    [4, 'username: is not a val', 'email: must be an addr'],
    [5, 'It needs a username or'],
    [6, 'role: "owner" is not o', 'admin: "perhaps" must '],
    [7, 'It has more cells than'],
  ]);
});

it.each([
  ['', 'It is empty.'],
  ['name,desk\nx,1', 'Its first row is "name, desk".'],
  ['username\n', 'no one under it'],
  ['username,login\na,b', 'the column "login" repeats'],
  ['username,name\na,b\nc,"never closed\nd,e', 'row 3 opens a quotation mark'],
  ['PK\x03\x04', 'is a workbook'],
])('refuses %j', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

it('finds the heading below a title, and refuses an encoding that it would misread', () => {
  const { rows } = readUserSheet(
    Buffer.from('New people, spring\nUser;from the registry\n\nusername;name\nanalyst;Analyst\n'),
  );
  expect(rows).toMatchObject([{ row: 5, profile: { username: 'analyst', displayName: 'Analyst' } }]);
  for (const name of [Buffer.from('b6eabcdcb6fb', 'hex'), Buffer.concat([Buffer.from('Bäfö'), Buffer.of(0xeb)])]) {
    expect(() => readUserSheet(Buffer.concat([Buffer.from('username,name\na,'), name]))).toThrow('"CSV UTF-8"');
  }
});
