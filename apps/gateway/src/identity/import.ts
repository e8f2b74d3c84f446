import { type ImportedRow, importUsers } from '@slipway/core/identity/import';
import { MAX_SHEET_ROWS } from '@slipway/core/identity/user-sheet';
import { badInput } from '@slipway/specs';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { mutation, valueType } from '../graphql/define.ts';
import { GroupRole } from '../groups/schema.ts';
import { LinkType } from './links.ts';

const ImportAction = builder.enumType('ImportAction', {
  description: 'What becomes of a row.',
  values: enumValues<ImportedRow['action']>({
    CREATE: 'A new account.',
    JOIN: 'The account exists, and joins groups.',
    UNCHANGED: 'The account exists, and is in its groups already.',
    REFUSE: 'Nothing, for the reasons in `problems`.',
  }),
});

const Row = valueType<ImportedRow>('ImportedUser', 'One row of a sheet, as it was understood.', (t) => ({
  row: t.exposeInt('row', doc('Its number in a spreadsheet.')),
  action: t.expose('action', { type: ImportAction, ...doc('What happened, or would in a dry run.') }),
  problems: t.exposeStringList('problems', doc('What is wrong with it.')),
  username: t.string({
    ...doc('In lower case; the address where none is given.'),
    resolve: ({ profile }) => profile.username,
  }),
  displayName: t.string({ ...nullable('What to call them.'), resolve: ({ profile }) => profile.displayName }),
  email: t.string({ ...nullable('Their address.'), resolve: ({ profile }) => profile.email }),
  isAdmin: t.boolean({
    ...doc('Whether a new account is an administrator.'),
    resolve: ({ profile }) => profile.isAdmin,
  }),
  groups: t.exposeStringList('groups', doc('The groups that it names.')),
  role: t.expose('role', { type: GroupRole, ...doc('Their role in those they join.') }),
  link: t.expose('link', {
    type: LinkType,
    ...nullable('For a new account: where to choose its password, for a week.'),
  }),
}));

mutation('importUsers', {
  description: `Makes accounts from a CSV file of up to ${MAX_SHEET_ROWS} rows. For administrators.`,
  access: 'user',
  input: (t) => ({
    file: t.string(required("The file's bytes, in base64.")),
    dryRun: t.boolean(doc('Report what would happen, and change nothing.')),
    skipBadRows: t.boolean(doc('Import the good rows although others are refused.')),
    sendMail: t.boolean(doc('Mail each new account its link.')),
  }),
  resolve({ file, ...options }, { services, actor }) {
    if (/[^\w+/=\s-]/.test(file)) throw badInput('file', "must be the file's bytes in base64.");
    return importUsers(
      services.core,
      actor,
      { ...options, file: Buffer.from(file, 'base64') },
      services.addresses.publicUrl,
    );
  },
  payload: (t) => ({
    rows: t.expose('rows', { type: [Row], ...doc('Every row that is not blank.') }),
    ignoredColumns: t.exposeStringList('ignoredColumns', doc('Headings that were not understood.')),
  }),
});
