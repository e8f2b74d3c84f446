import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { graphql } from '@slipway/client';
import { badInput, datasetTagsSchema, formatBytes, isUri, looseNameSchema, validate } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { dataFilesAt, readData } from '../datasets/local.ts';
import { changesAt, filesAt, findPlace } from '../datasets/stored.ts';
import { repeated, wholeNumber } from '../flags.ts';
import {
  type DatasetVersion,
  DatasetVersionFields,
  describeChanges,
  flattenVersion,
  getDataset,
} from '../kinds/datasets.ts';
import type { Session } from '../session.ts';
import { sendSource } from '../source.ts';
import { table } from '../terminal/table.ts';
import { count, printable, say } from '../terminal/text.ts';
import { describeTransfers, downloadAll } from '../transfers.ts';

const CreateVersion = graphql(
  `mutation CreateDatasetVersion($input: CreateDatasetVersionInput!) {
    createDatasetVersion(input: $input) { isNew datasetVersion { ...DatasetVersionFields } }
  }`,
  [DatasetVersionFields],
);
const Update = graphql(
  'mutation UpdateDataset($input: UpdateDatasetInput!) { updateDataset(input: $input) { dataset { id } } }',
);
const DeleteVersion = graphql(`
  mutation DeleteDatasetVersion($input: DeleteDatasetVersionInput!) {
    deleteDatasetVersion(input: $input) { dataset { id } }
  }
`);

interface EditFlags {
  description?: string;
  tag?: string[];
  untag?: string[];
}

interface PushFlags extends Omit<EditFlags, 'untag'> {
  path?: string;
  keep?: boolean;
  remove?: string[];
}

async function relabel(
  session: Session,
  name: string,
  { description, tag = [], untag = [] }: EditFlags,
): Promise<void> {
  const tags = [...(await getDataset(session, name)).tags, ...tag].filter((one) => !untag.includes(one));
  await session.client.request(Update, { input: { project: session.project, name, description, tags } });
}

function describePush(version: DatasetVersion & { isNew: boolean }): string {
  const { uri, isNew, fileCount, size, changes } = version;
  if (!isNew) return `Nothing has changed: ${uri} has these very files`;
  const stored = `Stored ${uri}: ${count(fileCount, 'file')}, ${formatBytes(size)}B`;
  if (changes.previousVersion === null) return stored;
  const shared = `It shares ${count(changes.unchanged, 'file')} with version ${changes.previousVersion}`;
  return `${stored}\n${[shared, describeChanges(version)].filter(Boolean).join('; ')}`;
}

async function push(session: Session, dataset: string, source: string | undefined, flags: PushFlags): Promise<void> {
  const { client, project, output } = session;
  const { description, tag, path, keep, remove } = flags;
  // Before an upload that may take an hour.
  validate(looseNameSchema, dataset, 'name');
  validate(datasetTagsSchema, tag ?? [], 'tags');
  if (source === undefined && !remove) throw badInput('source', 'is required: a folder, a file or a URI.');
  const uri = source !== undefined && isUri(source) ? source : undefined;
  const treeId = source === undefined || uri ? undefined : await sendSource(client, project, await readData(source));
  const input = { project, dataset, uri, treeId, path, keep, remove, description };
  const { isNew, datasetVersion } = (await client.request(CreateVersion, { input })).createDatasetVersion;
  if (!isNew && description && description !== datasetVersion.description)
    say('The description was not saved, since no version was made.');
  if (tag) await relabel(session, dataset, { tag });
  output.result({ name: dataset, project, isNew, ...flattenVersion(datasetVersion) }, describePush);
}

async function pull(session: Session, typed: string, local: string | undefined): Promise<void> {
  const place = await findPlace(session, typed);
  const files = (await filesAt(session, place)).map((file) => ({
    ...file,
    path: file.path === place.path ? posix.basename(file.path) : posix.relative(`/${place.path}`, `/${file.path}`),
  }));
  const folder = local ?? place.name;
  const wasThere = existsSync(folder);
  const saved = await downloadAll(session.client, files, folder);
  const from = `datasets:/${place.name}/${place.number}`;
  session.output.result(saved, `Saved ${describeTransfers(saved)} of ${from} in ${folder}`);
  // Over an earlier version, what has since been removed would pass as part of this one.
  const others = wasThere && place.path === '' ? (await dataFilesAt(folder).catch(() => [])).length - files.length : 0;
  if (others > 0) say(`${folder} also holds ${count(others, 'file')} that ${from} does not.`);
}

async function list(session: Session, typed: string, flags: { changes?: boolean }): Promise<void> {
  const place = await findPlace(session, typed);
  if (!flags.changes) {
    const files = (await filesAt(session, place)).map(({ path, size, digest }) => ({ path, size, digest }));
    return session.output.result(
      files,
      table(files, { SIZE: ({ size }) => formatBytes(size), PATH: ({ path }) => path }),
    );
  }
  const changes = await changesAt(session, place);
  const listing = table(changes, {
    CHANGE: ({ kind }) => kind,
    SIZE: ({ size, previousSize }) => formatBytes(size ?? previousSize ?? 0),
    PATH: ({ path }) => path,
  });
  session.output.result(changes, changes.length > 0 ? listing : '');
  if (changes.length === 0) say('Nothing there differs from the version before.');
}

async function edit(session: Session, name: string, flags: EditFlags): Promise<void> {
  if (Object.keys(flags).length === 0) throw badInput('edit', 'needs something to change, like --tag.');
  await relabel(session, name, flags);
  const dataset = await getDataset(session, name);
  session.output.result(dataset, printable(`dataset/${name} updated; its tags: ${dataset.tags.join(', ') || 'none'}`));
}

async function deleteVersion({ client, project, output }: Session, dataset: string, version: number): Promise<void> {
  await client.request(DeleteVersion, { input: { project, dataset, version } });
  output.result({ name: dataset, version }, `datasets:/${dataset}/${version} deleted`);
}

export function addDataset(program: Command): void {
  const dataset = program.command('dataset').description('store versions of data, and fetch them');
  const placeHelp = 'its name, or <name>/<version>[/<path>] (default: the newest version)';
  dataset
    .command('push')
    .description("store files as a dataset's next version, sending only what the project lacks")
    .argument('<name>', 'the dataset, which is created if it is new')
    .argument('[source]', 'a folder (.gitignore does not apply), a file, or a URI like jobs:/<id>/<output>')
    .option('--path <folder>', 'the folder of the dataset that they go into (default: its top)')
    .option('--keep', "add them to the newest version's files, instead of having only them")
    .option('--remove <path>', "keep the newest version's files but for this file or folder (repeatable)", repeated)
    .option('--description <text>', 'what is special about this version')
    .option('--tag <tag>', 'add a tag to the dataset (repeatable)', repeated)
    .action(action(push));
  dataset
    .command('pull')
    .description('download a version, or a part of it')
    .argument('<dataset>', placeHelp)
    .argument('[folder]', "where its files go (default: the dataset's name)")
    .action(action(pull));
  dataset
    .command('ls')
    .description("list a version's files")
    .argument('<dataset>', placeHelp)
    .option('--changes', 'only those that differ from the version before')
    .action(action(list));
  dataset
    .command('edit <name>')
    .description("change a dataset's tags or description")
    .option('--tag <tag>', 'add a tag (repeatable)', repeated)
    .option('--untag <tag>', 'remove a tag (repeatable)', repeated)
    .option('--description <text>', 'what it holds')
    .action(action(edit));
  dataset
    .command('delete-version <name>')
    .description('delete a version, unless a model version came of it')
    .argument('<version>', "the version's number", wholeNumber)
    .action(action(deleteVersion));
}
