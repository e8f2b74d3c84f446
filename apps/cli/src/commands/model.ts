import { graphql } from '@slipway/client';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { repeated, wholeNumber } from '../flags.ts';
import { flattenVersion, getModel, VersionFields } from '../kinds/models.ts';
import type { Session } from '../session.ts';

const Register = graphql(
  `mutation Register($input: RegisterModelVersionInput!) {
    registerModelVersion(input: $input) { modelVersion { ...VersionFields } }
  }`,
  [VersionFields],
);
const SetAlias = graphql(
  'mutation SetAlias($input: SetModelAliasInput!) { setModelAlias(input: $input) { model { id } } }',
);
const DeleteAlias = graphql(`
  mutation DeleteAlias($input: DeleteModelAliasInput!) { deleteModelAlias(input: $input) { model { id } } }
`);

interface RegisterFlags {
  alias?: string[];
  description?: string;
}

async function register(
  { client, project, output }: Session,
  model: string,
  uri: string,
  flags: RegisterFlags,
): Promise<void> {
  const input = { project, model, uri, aliases: flags.alias, description: flags.description };
  const version = flattenVersion((await client.request(Register, { input })).registerModelVersion.modelVersion);
  const aliases = version.aliases.map((alias) => `, also models:/${model}@${alias}`).join('');
  output.result({ name: model, project, ...version }, `Registered ${version.uri}${aliases}`);
}

async function setAlias(session: Session, model: string, alias: string, version: number): Promise<void> {
  await session.client.request(SetAlias, { input: { project: session.project, model, alias, version } });
  session.output.result(await getModel(session, model), `models:/${model}@${alias} is now version ${version}`);
}

async function deleteAlias(session: Session, model: string, alias: string): Promise<void> {
  await session.client.request(DeleteAlias, { input: { project: session.project, model, alias } });
  session.output.result(await getModel(session, model), `models:/${model}@${alias} removed`);
}

export function addModel(program: Command): void {
  const model = program.command('model').description('register model versions and move their aliases');
  model
    .command('register')
    .description("copy a URI's files into the registry, as the model's next version")
    .argument('<name>', 'the model, which is created if it is new')
    .argument('<uri>', 'like jobs:/<id>/<output> or files:///<path>')
    .option('--alias <alias>', 'point an alias at the new version (repeatable)', repeated)
    .option('--description <text>', 'what is special about this version')
    .action(action(register));
  model
    .command('alias <name> <alias>')
    .description('point an alias at a version')
    .argument('<version>', "the version's number", wholeNumber)
    .action(action(setAlias));
  model.command('unalias <name> <alias>').description('remove an alias').action(action(deleteAlias));
}
