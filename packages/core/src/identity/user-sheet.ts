/** Reads a list of people from a CSV file, however a spreadsheet saved it. */
import type { GroupRole } from '@slipway/db';
import { badInput, check, decodeText, describeProblem, messageOf, quote, SlipwayError, suggest } from '@slipway/specs';
import { CsvError, parse } from 'csv-parse/sync';
import { type Profile, profileSchema } from './users.ts';

export const MAX_SHEET_ROWS = 2000;

export interface SheetRow {
  /** As the spreadsheet numbers it. */
  row: number;
  profile: Profile;
  groups: string[];
  role: GroupRole;
  problems: string[];
}

export interface Sheet {
  rows: SheetRow[];
  ignoredColumns: string[];
}

/** Headings without their case, spaces and punctuation. */
const headings = {
  username: ['username', 'user', 'login'],
  email: ['email', 'mail', 'emailaddress'],
  name: ['name', 'displayname', 'fullname'],
  firstName: ['firstname', 'givenname'],
  lastName: ['lastname', 'surname', 'familyname'],
  groups: ['group', 'groups'],
  role: ['role'],
  admin: ['admin', 'isadmin', 'administrator'],
};
type Column = keyof typeof headings;

const DELIMITERS = [',', ';', '\t', '|'];
/** How UTF-8, and the code pages of other scripts, look when they are read as Windows-1252. */
const NOT_WESTERN = /[ÂÃ][\u00a0-\u00bf]|[\u0080-\uffff]{4}/;
/** A title and notes may stand above the heading. */
const MAX_TITLE_ROWS = 10;
const ROLES = ['admin', 'member', 'viewer'];
const TRUTHS = ['true', 'yes', 'y', '1', 'x'];
const FALSEHOODS = ['', 'false', 'no', 'n', '0'];

function columnOf(heading: string): Column | undefined {
  const plain = heading.toLowerCase().replace(/[^a-z]/g, '');
  return (Object.keys(headings) as Column[]).find((column) => headings[column].includes(plain));
}

function decode(bytes: Uint8Array): string {
  if (['PK\x03\x04', '\xd0\xcf\x11\xe0'].includes(String.fromCharCode(...bytes.subarray(0, 4)))) {
    throw badInput('file', 'is a workbook or an archive. Save the sheet as CSV.');
  }
  try {
    return decodeText(bytes, 'file');
  } catch (error) {
    // What Excel saves as plain "CSV" in the Americas and western Europe. The preview shows if that guess is wrong.
    if (!(error instanceof SlipwayError) || bytes.includes(0) || bytes[0] === 0xef) throw error;
    const text = new TextDecoder('windows-1252').decode(bytes);
    if (!NOT_WESTERN.test(text)) return text.replace(/\r+\n?/g, '\n');
    throw badInput('file', 'is in an encoding that cannot be told, or mixes two. Save the sheet as "CSV UTF-8".');
  }
}

const clean = (cell: string): string =>
  cell
    .replace(/[\u200b\ufeff]/g, '')
    .replace(/\s+/g, ' ')
    .trim()
    .normalize('NFC');

function toCells(whole: string): string[][] {
  const [hint = '', named] = /^"?sep=(.)"?.*\n/i.exec(whole) ?? [];
  const text = whole.slice(hint.length);
  const top = text
    .split('\n')
    .filter((line) => /\p{L}/u.test(line))
    .slice(0, MAX_TITLE_ROWS + 1);
  const known = (mark: string): number => Math.max(...top.map((line) => line.split(mark).filter(columnOf).length));
  const delimiter = named ?? DELIMITERS.reduce((best, mark) => (known(mark) > known(best) ? mark : best));
  try {
    const options = {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== '\t',
    };
    return parse(text, options).map((cells) => cells.map(clean));
  } catch (error) {
    const isOpen = error instanceof CsvError && error.code === 'CSV_QUOTE_NOT_CLOSED';
    throw badInput(
      'file',
      isOpen ? `row ${Number(error.records) + 1} opens a quotation mark that is never closed.` : messageOf(error),
    );
  }
}

function toRow(row: number, cell: (column: Column) => string, surplus: string[]): SheetRow {
  const email = cell('email') || undefined;
  const admin = cell('admin').toLowerCase();
  const role = cell('role').toLowerCase() || 'member';
  const profile = {
    username: (cell('username') || (email ?? '')).toLowerCase(),
    displayName: cell('name') || `${cell('firstName')} ${cell('lastName')}`.trim() || undefined,
    email,
    isAdmin: TRUTHS.includes(admin),
  };
  const groups = [
    ...new Set(
      cell('groups')
        .toLowerCase()
        .split(/[\s,;|]+/)
        .filter(Boolean),
    ),
  ];
  const problems = profile.username
    ? (check(profileSchema, profile).problems ?? []).map(describeProblem)
    : ['It needs a username or an email address.'];
  if (!ROLES.includes(role)) problems.push(`role: ${quote(role)} is not one. ${suggest(role, ROLES)}`);
  if (cell('role') && groups.length === 0) problems.push('role: is for a group, and none is named.');
  if (![...TRUTHS, ...FALSEHOODS].includes(admin)) problems.push(`admin: ${quote(admin)} must be yes or no.`);
  if (surplus.some(Boolean))
    problems.push('It has more cells than the heading. Put quotation marks around a cell that holds the separator.');
  return { row, profile, groups, role: ROLES.includes(role) ? (role.toUpperCase() as GroupRole) : 'MEMBER', problems };
}

export function readUserSheet(bytes: Uint8Array): Sheet {
  const text = decode(bytes);
  if (text.includes('\0')) throw badInput('file', 'is not text. Save the sheet as CSV.');
  const filled = toCells(text)
    .map((cells, index) => ({ cells, row: index + 1 }))
    .filter(({ cells }) => cells.some(Boolean));
  const isHeading = (cells: string[]): boolean =>
    cells.some((cell) => ['username', 'email'].includes(columnOf(cell) ?? ''));
  const scores = filled
    .slice(0, MAX_TITLE_ROWS + 1)
    .map(({ cells }) => (isHeading(cells) ? new Set(cells.map(columnOf).filter(Boolean)).size : 0));
  const [{ cells: heading } = { cells: [] }, ...records] = filled.slice(
    Math.max(0, scores.indexOf(Math.max(...scores))),
  );
  const columns = heading.map(columnOf);
  if (!isHeading(heading)) {
    const found = heading.length > 0 ? `Its first row is ${quote(heading.join(', '))}.` : 'It is empty.';
    throw badInput('file', `needs a first row with the heading "username" or "email". ${found}`);
  }
  const twice = columns.findIndex((column, index) => column && columns.indexOf(column) !== index);
  if (twice >= 0) throw badInput('file', `the column ${quote(heading[twice] ?? '')} repeats an earlier one. Keep one.`);
  if (records.length === 0) throw badInput('file', 'has a heading and no one under it.');
  if (records.length > MAX_SHEET_ROWS)
    throw badInput('file', `has ${records.length} rows. Import at most ${MAX_SHEET_ROWS} at once.`);
  return {
    rows: records.map(({ cells, row }) =>
      toRow(row, (column) => cells[columns.indexOf(column)] ?? '', cells.slice(heading.length)),
    ),
    ignoredColumns: heading.filter((name, index) => name && !columns[index]),
  };
}
