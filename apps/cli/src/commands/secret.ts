import { graphql } from '@slipway/client';
import { DEFAULT_SECRET_KEY, decodeText } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { pairs, repeated } from '../flags.ts';
import type { Session } from '../session.ts';
import { askSecret, nameOf, readInput } from '../terminal/input.ts';

const SetSecret = graphql(`
  mutation SetSecret($input: SetSecretInput!) { setSecret(input: $input) { secret { name keys version updatedAt } } }
`);

interface SecretFlags {
  fromLiteral?: string[];
  fromFile?: string[];
}

async function set({ client, project, output }: Session, name: string, flags: SecretFlags): Promise<void> {
  const data = pairs('--from-literal', 'key=value', flags.fromLiteral).map(([key, value]) => ({ key, value }));
  for (const [key, file] of pairs('--from-file', 'key=path', flags.fromFile)) {
    data.push({ key, value: decodeText(await readInput(file), nameOf(file)) });
  }
  if (data.length === 0) data.push({ key: DEFAULT_SECRET_KEY, value: await askSecret('Value') });
  const { secret } = (await client.request(SetSecret, { input: { project, name, data } })).setSecret;
  output.result(secret, `secret/${name} set (version ${secret.version}; keys: ${secret.keys.join(', ')})`);
}

export function addSecret(program: Command): void {
  program
    .command('secret')
    .description("store a project's secrets")
    .command('set <name>')
    .description('create or replace a secret; without flags, its one value is asked for or read from standard input')
    .option('--from-literal <key=value>', 'a key and its value (repeatable)', repeated)
    .option('--from-file <key=path>', 'a key, and the text file that holds its value (repeatable)', repeated)
    .action(action(set));
}
