import { graphql, type ResultOf, type VariablesOf } from '@slipway/client';
import { badInput } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { type RoleFlag, roleOf, roleOption, wholeNumber } from '../flags.ts';
import type { Session } from '../session.ts';
import { askSecret, readInput } from '../terminal/input.ts';
import { table } from '../terminal/table.ts';
import { count, printable, say } from '../terminal/text.ts';

const Profile = graphql('fragment Profile on User { username displayName email isAdmin isDisabled }');
const LinkFields = graphql('fragment LinkFields on Link { url expiresAt mailedTo mailError }');
const Create = graphql(
  'mutation CreateUser($input: CreateUserInput!) { createUser(input: $input) { user { ...Profile } } }',
  [Profile],
);
const Update = graphql(
  'mutation UpdateUser($input: UpdateUserInput!) { updateUser(input: $input) { user { ...Profile } } }',
  [Profile],
);
const Invite = graphql(
  'mutation Invite($input: CreateInvitationInput!) { createInvitation(input: $input) { id link { ...LinkFields } } }',
  [LinkFields],
);
const Reset = graphql(
  'mutation Reset($username: String!) { createPasswordReset(input: { username: $username }) { link { ...LinkFields } } }',
  [LinkFields],
);
const ChangePassword = graphql(
  'mutation ChangePassword($input: ChangePasswordInput!) { changePassword(input: $input) { user { username } } }',
);
const Import = graphql(
  `mutation ImportUsers($input: ImportUsersInput!) {
    importUsers(input: $input) {
      ignoredColumns rows { row action problems username displayName email isAdmin groups role link { ...LinkFields } }
    }
  }`,
  [LinkFields],
);

interface ProfileFlags {
  displayName?: string;
  email?: string;
  admin?: boolean;
}

async function askNewPassword(what: string): Promise<string> {
  const password = await askSecret(what);
  if (process.stdin.isTTY && password !== (await askSecret(`${what} again`)))
    throw badInput('password', 'the two differ.');
  return password;
}

async function create(
  { client, output }: Session,
  username: string,
  flags: ProfileFlags & { password: boolean },
): Promise<void> {
  const password = flags.password ? await askNewPassword('Password') : undefined;
  const input = { username, password, displayName: flags.displayName, email: flags.email, isAdmin: flags.admin };
  const { user } = (await client.request(Create, { input })).createUser;
  output.result(user, `user/${user.username} created`);
}

async function change(
  { client, output }: Session,
  input: VariablesOf<typeof Update>['input'],
  done: string,
): Promise<void> {
  const { user } = (await client.request(Update, { input })).updateUser;
  output.result(user, `user/${user.username} ${done}`);
}

function update(session: Session, username: string, { displayName, email, admin }: ProfileFlags): Promise<void> {
  return change(session, { username, displayName, email, isAdmin: admin }, 'updated');
}

function showLink({ output }: Session, link: ResultOf<typeof LinkFields> & { id?: string }): void {
  output.result(link, link.url);
  if (link.mailError) say(printable(link.mailError));
  say(`${link.mailedTo ? `It was mailed to ${link.mailedTo}` : 'Pass it on'}. It works once, until ${link.expiresAt}.`);
}

async function invite(
  session: Session,
  flags: RoleFlag & { group?: string; email?: string; expiresInDays?: number },
): Promise<void> {
  const input = { group: flags.group, role: roleOf(flags), email: flags.email, expiresInDays: flags.expiresInDays };
  const { id, link } = (await session.client.request(Invite, { input })).createInvitation;
  showLink(session, { id, ...link });
}

async function resetPassword(session: Session, username: string): Promise<void> {
  showLink(session, (await session.client.request(Reset, { username })).createPasswordReset.link);
}

async function changePassword({ client, output }: Session): Promise<void> {
  const [currentPassword = '', newPassword = ''] = process.stdin.isTTY
    ? [await askSecret('Password until now'), await askNewPassword('New password')]
    : (await askSecret('Password')).split('\n');
  const { user } = (await client.request(ChangePassword, { input: { currentPassword, newPassword } })).changePassword;
  output.result(user, `user/${user.username} has a new password`);
}

interface ImportFlags {
  dryRun?: boolean;
  skipBadRows?: boolean;
  sendMail?: boolean;
}

async function importSheet(
  { client, output }: Session,
  file: string,
  { dryRun, skipBadRows, sendMail }: ImportFlags,
): Promise<void> {
  const input = { file: (await readInput(file)).toString('base64'), dryRun, skipBadRows, sendMail };
  const { rows, ignoredColumns } = (await client.request(Import, { input })).importUsers;
  output.result(
    rows,
    table(rows, {
      ROW: ({ row }) => row,
      ACTION: (row) => row.action,
      USERNAME: ({ username }) => username,
      NAME: ({ displayName }) => displayName,
      GROUPS: ({ groups, role }) => groups.map((group) => `${group}=${role.toLowerCase()}`).join(','),
      NOTE: ({ problems, link }) => (link ? [link.url, link.mailError] : problems).filter(Boolean).join(' '),
    }),
  );
  if (ignoredColumns.length > 0) say(`Columns that were not understood: ${printable(ignoredColumns.join(', '))}`);
  const refused = rows.filter((row) => row.action === 'REFUSE').length;
  if (refused > 0) say(`${count(refused, 'row')} of ${rows.length} cannot be imported.`);
  if (dryRun) say('This was a dry run. Nothing was changed.');
  if (refused > 0 && !skipBadRows) process.exitCode = 1;
}

export function addUsers(program: Command): void {
  const user = program.command('user').description('create, invite, import, change and disable users');
  const withProfile = (name: string, description: string): Command =>
    user
      .command(`${name} <username>`)
      .description(description)
      .option('--display-name <text>', 'their full name')
      .option('--email <address>', 'their email address')
      .option('--admin', 'let them administer the whole platform');

  withProfile('create', 'create a user; the password is asked for, or read from standard input')
    .option('--no-password', 'leave that to "user reset-password" or to single sign-on')
    .action(action(create));
  withProfile('update', "change a user's details").option('--no-admin', 'take that away').action(action(update));
  user
    .command('invite')
    .description('print a link with which one person can make an account')
    .option('--group <name>', 'the group they will join')
    .addOption(roleOption())
    .option('--email <address>', 'their address, to which the link is mailed if there is a mail server')
    .option('--expires-in-days <days>', 'how long it works (default: 1)', wholeNumber)
    .action(action(invite));
  user
    .command('import <file>')
    .description('create users from a CSV file with the columns username, email, name, groups, role and admin')
    .option('--dry-run', 'show what would happen, and change nothing')
    .option('--skip-bad-rows', 'import the good rows although others are refused')
    .option('--send-mail', 'mail each new user the link to choose their password')
    .action(action(importSheet));
  user
    .command('disable <username>')
    .description('end their sign-ins and refuse their tokens; their work keeps running')
    .action(action((session, username: string) => change(session, { username, disabled: true }, 'disabled')));
  user
    .command('enable <username>')
    .description('let a disabled user in again')
    .action(action((session, username: string) => change(session, { username, disabled: false }, 'enabled')));
  user
    .command('reset-password <username>')
    .description('print a link with which they choose a password')
    .action(action(resetPassword));
  user
    .command('change-password')
    .description('change your own; without a terminal, the old and the new one are read as two lines')
    .action(action(changePassword));
}
