import { graphql } from '@slipway/client';
import { badInput } from '@slipway/specs';
import { type Command, Option } from 'commander';
import { action } from '../command.ts';
import { enumOf, repeated, wholeNumber } from '../flags.ts';
import { getModel } from '../kinds/models.ts';
import { flattenMove, MoveFields, reportRequests } from '../models/moves.ts';
import { type NoteFlags, notesOf, withNoteFlags } from '../models/notes.ts';
import { describeVersion, flattenDetails, getVersion, numberOf, VersionDetails } from '../models/version.ts';
import type { Session } from '../session.ts';
import { printable } from '../terminal/text.ts';
import { addAliases } from './model-aliases.ts';

const Register = graphql(
  `mutation Register($input: RegisterModelVersionInput!) {
    registerModelVersion(input: $input) { modelVersion { ...VersionDetails } requests { ...MoveFields } }
  }`,
  [VersionDetails, MoveFields],
);
const UpdateVersion = graphql(
  `mutation UpdateVersion($input: UpdateModelVersionInput!) {
    updateModelVersion(input: $input) { modelVersion { ...VersionDetails } }
  }`,
  [VersionDetails],
);
const UpdateModel = graphql(
  'mutation UpdateModel($input: UpdateModelInput!) { updateModel(input: $input) { model { id } } }',
);
const DeleteVersion = graphql(`
  mutation DeleteVersion($input: DeleteModelVersionInput!) { deleteModelVersion(input: $input) { model { id } } }
`);

const STAGES = ['none', 'staging', 'production', 'archived'] as const;

interface EditFlags extends NoteFlags {
  untag?: string[];
  stage?: (typeof STAGES)[number];
}

async function register(
  { client, project, output }: Session,
  model: string,
  uri: string,
  flags: NoteFlags & { alias?: string[] },
): Promise<void> {
  const input = { project, model, uri, aliases: flags.alias, ...(await notesOf(flags)) };
  const made = (await client.request(Register, { input })).registerModelVersion;
  const [version, requests] = [flattenDetails(made.modelVersion), made.requests.map(flattenMove)];
  const aliases = version.aliases.map((alias) => `, also models:/${model}@${alias}`).join('');
  output.result({ ...version, requests }, printable(`Registered ${version.uri}${aliases}`));
  reportRequests(project, requests);
}

async function show(session: Session, model: string, wanted: string): Promise<void> {
  session.output.result(await getVersion(session, model, await numberOf(session, model, wanted)), describeVersion);
}

async function editModel(session: Session, name: string, flags: EditFlags): Promise<void> {
  const misplaced = (['card', 'metric', 'stage'] as const).find((flag) => flags[flag] !== undefined);
  if (misplaced) throw badInput(`--${misplaced}`, "is for a version. Put its number or alias after the model's name.");
  const { description, tags } = await notesOf(flags);
  const input = { project: session.project, name, description, tags, removeTags: flags.untag };
  await session.client.request(UpdateModel, { input });
  session.output.result(await getModel(session, name), printable(`model/${name} updated`));
}

async function edit(session: Session, model: string, wanted: string | undefined, flags: EditFlags): Promise<void> {
  if (Object.keys(flags).length === 0) throw badInput('edit', 'needs something to change, like --tag or --card.');
  if (wanted === undefined) return editModel(session, model, flags);
  const changes = { ...(await notesOf(flags)), removeTags: flags.untag, stage: flags.stage && enumOf(flags.stage) };
  const input = { project: session.project, model, version: await numberOf(session, model, wanted), ...changes };
  const version = flattenDetails(
    (await session.client.request(UpdateVersion, { input })).updateModelVersion.modelVersion,
  );
  session.output.result(version, printable(`${version.uri} updated`));
}

async function deleteVersion({ client, project, output }: Session, model: string, version: number): Promise<void> {
  await client.request(DeleteVersion, { input: { project, model, version } });
  output.result({ name: model, version }, printable(`models:/${model}/${version} deleted`));
}

export function addModel(program: Command): void {
  const model = program.command('model').description('register and describe model versions, and move their aliases');
  withNoteFlags(model.command('register'))
    .description("copy a URI's files into the registry, as the model's next version")
    .argument('<name>', 'the model, which is created if it is new')
    .argument('<uri>', 'like jobs:/<id>/<output>, runs:/<id>/<path> or files:///<path>')
    .option('--alias <alias>', 'point an alias at the new version (repeatable)', repeated)
    .action(action(register));
  model
    .command('show <name>')
    .description('show a version with its signature, requirements, metrics, tags and card')
    .argument('[version]', 'a number or an alias', 'latest')
    .action(action(show));
  withNoteFlags(model.command('edit <name>'))
    .description('change what is said of a version, or of the model itself')
    .argument('[version]', 'a number, an alias or latest')
    .option('--untag <key>', 'remove a tag (repeatable)', repeated)
    .addOption(new Option('--stage <stage>', "the version's stage, as in MLflow").choices(STAGES))
    .action(action(edit));
  model
    .command('delete-version <name>')
    .description('delete a version with its aliases, unless it is deployed')
    .argument('<version>', "the version's number", wholeNumber)
    .action(action(deleteVersion));
  addAliases(model);
}
