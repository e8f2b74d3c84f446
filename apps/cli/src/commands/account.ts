import { hostname } from 'node:os';
import { graphql, hasCode, SlipwayClient } from '@slipway/client';
import { badInput, DEFAULT_PROJECT } from '@slipway/specs';
import { type Command, Option } from 'commander';
import { action } from '../command.ts';
import { enumOf, someOf, wholeNumber } from '../flags.ts';
import { getProject, listProjects } from '../kinds/projects.ts';
import { createToken, revokeToken, tokenIdOf } from '../kinds/tokens.ts';
import { whoAmI } from '../kinds/users.ts';
import { type Login, saveLogin } from '../logins.ts';
import { checkUrl, type Session } from '../session.ts';
import { ask, askSecret } from '../terminal/input.ts';
import { say } from '../terminal/text.ts';

const SignIn = graphql('mutation SignIn($input: SignInInput!) { signIn(input: $input) { token } }');
const SignOut = graphql('mutation SignOut { signOut { signedOut } }');

interface LoginFlags {
  username?: string;
  withToken?: boolean;
}

/** Trades a password for an API token, which its owner can see and revoke like any other. */
async function loginWithPassword(url: string, given: string | undefined): Promise<Login> {
  if (!given && !process.stdin.isTTY)
    throw badInput('--username', 'is required without a terminal. Or use --with-token.');
  const input = { username: given ?? (await ask('Username: ')).trim(), password: await askSecret('Password') };
  const signedIn = new SlipwayClient({
    url,
    token: (await new SlipwayClient({ url }).request(SignIn, { input })).signIn.token,
  });
  const { id, token } = await createToken(signedIn, { name: `CLI on ${hostname()}`.slice(0, 100) });
  await signedIn.request(SignOut);
  return { token, tokenId: id };
}

async function startingProject(client: SlipwayClient, wanted: string | undefined): Promise<string | undefined> {
  if (wanted) return (await getProject(client, wanted)).name;
  const names = (await listProjects(client)).map(({ name }) => name);
  return names.includes(DEFAULT_PROJECT) ? DEFAULT_PROJECT : names[0];
}

async function login(session: Session, address: string | undefined, flags: LoginFlags): Promise<void> {
  const url = address === undefined ? session.url : checkUrl(address, 'url');
  const credentials = flags.withToken
    ? { token: (await askSecret('Token')).trim() }
    : await loginWithPassword(url, flags.username);
  const client = new SlipwayClient({ url, token: credentials.token });
  const { username } = await whoAmI(client);
  const project = await startingProject(client, session.projectFlag);
  saveLogin(session.home, url, { ...credentials, project });
  const where = project ? `in project ${project}` : 'who has no project yet';
  session.output.result({ url, username, project: project ?? null }, `Signed in to ${url} as ${username}, ${where}`);
  if (process.env.SLIPWAY_TOKEN) say('SLIPWAY_TOKEN is set, and is used instead until you unset it.');
}

async function logout({ home, url, saved, output }: Session): Promise<void> {
  saveLogin(home, url, undefined);
  if (saved?.tokenId) {
    await revokeToken(new SlipwayClient({ url, token: saved.token }), saved.tokenId).catch((error: unknown) => {
      if (!hasCode(error, 'UNAUTHENTICATED')) say(`The token is forgotten, but ${saved.tokenId} could not be revoked.`);
    });
  }
  output.result({ url }, `Signed out of ${url}`);
}

async function whoami({ client, url, project, output }: Session): Promise<void> {
  const user = await whoAmI(client);
  output.result({ ...user, url, project }, `${user.username} at ${url}, in project ${project}`);
}

const SCOPES = ['read', 'write', 'predict'] as const;

interface TokenFlags {
  expiresInDays?: number;
  scope?: (typeof SCOPES)[number][];
  serviceAccount?: string;
}

async function newToken(
  { client, output, projectFlag: project }: Session,
  name: string,
  flags: TokenFlags,
): Promise<void> {
  const { expiresInDays, serviceAccount } = flags;
  const created = await createToken(client, {
    name,
    expiresInDays,
    project,
    serviceAccount,
    scopes: flags.scope?.map(enumOf),
  });
  output.result(created, created.token);
  say(`This is the only time it is shown. It expires on ${created.expiresAt.slice(0, 10)}.`);
}

async function revoke(session: Session, idOrName: string): Promise<void> {
  const id = await tokenIdOf(session, idOrName);
  await revokeToken(session.client, id);
  session.output.result({ id }, `token/${id} revoked`);
}

export function addAccount(program: Command): void {
  program
    .command('login')
    .description('sign in, and save the address and a token for later commands')
    .argument('[url]', "Slipway's address (default: the last one used)")
    .option('-u, --username <name>', 'who you are; the password is asked for, or read from standard input')
    .addOption(new Option('--with-token', 'give an API token instead of a password').conflicts('username'))
    .action(action(login));
  program.command('logout').description('forget the saved token').action(action(logout));
  program.command('whoami').description('show the user, server and project that commands use').action(action(whoami));

  const token = program.command('token').description('create and revoke your API tokens');
  token
    .command('create <name>')
    .description('print a new token; with -p it is for that project only')
    .option('--scope <scopes>', `limit it to some of: ${SCOPES.join(', ')}`, someOf(SCOPES))
    .option('--service-account <username>', 'make it for this account instead of you')
    .option('--expires-in-days <days>', 'how long it works (default: 90)', wholeNumber)
    .action(action(newToken));
  token.command('revoke <id>').description('revoke a token, by id or name').action(action(revoke));
}
