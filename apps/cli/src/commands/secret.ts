import { graphql } from '@slipway/client';
import {
  API_VERSION,
  badInput,
  DEFAULT_SECRET_KEY,
  decodeText,
  type SecretType,
  type SharedSecretSpec,
  secretTypes,
} from '@slipway/specs';
import { type Command, Option } from 'commander';
import { action } from '../command.ts';
import { enumOf, pairs, repeated } from '../flags.ts';
import { applyDocument } from '../manifests.ts';
import type { Session } from '../session.ts';
import { askSecret, nameOf, readInput } from '../terminal/input.ts';
import { count, say } from '../terminal/text.ts';

const SetSecret = graphql(`
  mutation SetSecret($input: SetSecretInput!) { setSecret(input: $input) { secret { name type keys version updatedAt } } }
`);
const Shared = graphql('query SharedSecrets { sharedSecrets { name type keys version manifest } }');
const Reencrypt = graphql('mutation Reencrypt { reencryptSecrets { changed encryption { current unreadable } } }');

interface SecretFlags {
  fromLiteral?: string[];
  fromFile?: string[];
  type?: SecretType;
  shared?: boolean;
  group?: string[];
  owner?: string;
}

type Entries = { key: string; value: string }[];

/** What no flag mentions stays as it is, so that a new password does not open the secret to everyone. */
async function setShared(
  { client, project }: Session,
  name: string,
  entries: Entries,
  { type, group, owner }: SecretFlags,
) {
  const find = async () => (await client.request(Shared)).sharedSecrets.find((secret) => secret.name === name);
  const current = ((await find())?.manifest as { spec: SharedSecretSpec } | undefined)?.spec;
  const data = Object.fromEntries(entries.map(({ key, value }) => [key, value]));
  const spec = { ...current, type: type ?? current?.type, data, ...((group || owner) && { groups: group, owner }) };
  await applyDocument(client, project, { apiVersion: API_VERSION, kind: 'SharedSecret', metadata: { name }, spec });
  return find();
}

async function set(session: Session, name: string, flags: SecretFlags): Promise<void> {
  const { client, project, output } = session;
  if ((flags.group || flags.owner) && !flags.shared) throw badInput('--shared', 'is required with --group or --owner.');
  const data = pairs('--from-literal', 'key=value', flags.fromLiteral).map(([key, value]) => ({ key, value }));
  for (const [key, file] of pairs('--from-file', 'key=path', flags.fromFile)) {
    data.push({ key, value: decodeText(await readInput(file), nameOf(file)) });
  }
  if (data.length === 0) data.push({ key: DEFAULT_SECRET_KEY, value: await askSecret('Value') });
  const input = { project, name, data, type: flags.type && enumOf(flags.type) };
  const secret = flags.shared
    ? await setShared(session, name, data, flags)
    : (await client.request(SetSecret, { input })).setSecret.secret;
  output.result(
    secret,
    `${flags.shared ? 'shared-' : ''}secret/${name} set (version ${secret?.version}; keys: ${secret?.keys.join(', ')})`,
  );
}

async function reencrypt({ client, output }: Session): Promise<void> {
  const { changed, encryption } = (await client.request(Reencrypt)).reencryptSecrets;
  output.result(
    { changed, ...encryption },
    `${count(changed, 'secret')} encrypted anew, ${encryption.current} now under the current key`,
  );
  if (encryption.unreadable.length === 0) return;
  say(`No key opens these. Restore their key, or set them again: ${encryption.unreadable.join(', ')}`);
  process.exitCode = 1;
}

export function addSecret(program: Command): void {
  const secret = program.command('secret').description('store secrets, and rotate the key that encrypts them');
  secret
    .command('set <name>')
    .description('create or replace a secret; without flags, its one value is asked for or read from standard input')
    .option('--from-literal <key=value>', 'a key and its value (repeatable)', repeated)
    .option('--from-file <key=path>', 'a key, and the text file that holds its value (repeatable)', repeated)
    .addOption(new Option('--type <type>', 'what it is for (default: opaque)').choices(secretTypes))
    .option('--shared', 'put it in the catalogue instead of the project')
    .option('--group <name>', 'grant a shared one only to this group (repeatable; default: to all)', repeated)
    .addOption(new Option('--owner <group>', "give a shared one to this group's admins").conflicts('group'))
    .action(action(set));
  secret
    .command('reencrypt')
    .description('encrypt every secret with the first of SLIPWAY_ENCRYPTION_KEYS')
    .action(action(reencrypt));
}
