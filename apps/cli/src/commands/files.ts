import { stat } from 'node:fs/promises';
import { basename, join, posix, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { allPages, fileUrl, graphql, hasCode, type ResultOf } from '@slipway/client';
import { listLocalFiles, PARALLEL_TRANSFERS, saveDownload, streamOf, webStreamOf } from '@slipway/client/node';
import { badInput, formatBytes, normalizePath, quote } from '@slipway/specs';
import type { Command } from 'commander';
import pMap from 'p-map';
import { action } from '../command.ts';
import type { Session } from '../session.ts';
import { STDIN } from '../terminal/input.ts';
import { age, table } from '../terminal/table.ts';
import { count, printable, say } from '../terminal/text.ts';
import { describeTransfers, downloadAll } from '../transfers.ts';

const FileFields = graphql('fragment FileFields on File { path name type size digest uri updatedAt }');
const GetFile = graphql(
  'query GetFile($project: String!, $path: String!) { project(name: $project) { file(path: $path) { ...FileFields } } }',
  [FileFields],
);
const ListFiles = graphql(
  `query ListFiles($project: String!, $folder: String!, $after: String) {
    project(name: $project) {
      files(folder: $folder, first: 200, after: $after) { nodes { ...FileFields } pageInfo { hasNextPage endCursor } }
    }
  }`,
  [FileFields],
);
const Delete = graphql('mutation DeleteFile($input: DeleteFileInput!) { deleteFile(input: $input) { deletedFiles } }');

type Entry = ResultOf<typeof FileFields>;

/** Takes a path, or the `files:///` URI of one. */
const remotePath = (typed: string): string => normalizePath(typed.replace(/^(files|phfs):\//, ''));

/** Undefined for the project's root, which is a folder without an entry. */
async function entryAt({ client, project }: Session, path: string): Promise<Entry | undefined> {
  return path === '' ? undefined : (await client.request(GetFile, { project, path })).project.file;
}

async function entriesIn(session: Session, folder: string, recursive = false): Promise<Entry[]> {
  const { client, project } = session;
  const entries = await allPages(
    async (after) => (await client.request(ListFiles, { project, folder, after })).project.files,
  );
  if (!recursive) return entries;
  const files: Entry[][] = [];
  for (const entry of entries) files.push(entry.type === 'FILE' ? [entry] : await entriesIn(session, entry.path, true));
  return files.flat();
}

async function isRemoteFolder(session: Session, typed: string): Promise<boolean> {
  try {
    return typed.endsWith('/') || (await entryAt(session, remotePath(typed)))?.type !== 'FILE';
  } catch (error) {
    if (hasCode(error, 'NOT_FOUND')) return false;
    throw error;
  }
}

async function put(session: Session, local: string, remote: string | undefined): Promise<void> {
  const { client, project, output } = session;
  if (local === STDIN && remote === undefined) throw badInput('remote', 'is required when reading standard input.');
  let path = remotePath(remote ?? basename(resolve(local)));
  if (local !== STDIN && (await stat(local)).isDirectory()) {
    const onSkip = (skipped: string, why: string): void => say(`Left out ${printable(skipped)}: ${why}.`);
    const files = await listLocalFiles(local, { gitignore: false, onSkip });
    if (files.length === 0) throw badInput('local', `${quote(local)} holds no files.`);
    const stored = await pMap(
      files,
      async (file) => client.uploadFile(project, posix.join(path, file.path), await streamOf(file.location)),
      { concurrency: PARALLEL_TRANSFERS },
    );
    return output.result(stored, `Stored ${describeTransfers(stored)} in files:///${path}`);
  }
  if (local !== STDIN && remote !== undefined && (await isRemoteFolder(session, remote)))
    path = posix.join(path, basename(local));
  const bytes = local === STDIN ? webStreamOf(process.stdin) : await streamOf(local);
  const stored = await client.uploadFile(project, path, bytes);
  const uri = `files:///${stored.path}`;
  output.result({ ...stored, uri }, `Stored ${formatBytes(stored.size)}B as ${uri}`);
}

async function get(session: Session, remote: string, local: string | undefined): Promise<void> {
  const { client, project, output } = session;
  const path = remotePath(remote);
  const entry = await entryAt(session, path);
  if (entry?.type !== 'FILE') {
    if (local === STDIN) throw badInput('remote', `${quote(remote)} is a folder. Name a local folder to save it in.`);
    const files = (await entriesIn(session, path, true)).map((file) => ({
      path: file.path.slice(path.length),
      size: file.size ?? 0,
      url: fileUrl(project, file.path),
    }));
    const folder = local ?? entry?.name ?? '.';
    const saved = await downloadAll(client, files, folder);
    return output.result(saved, `Saved ${describeTransfers(saved)} in ${folder}`);
  }
  const response = await client.downloadFile(project, path);
  if (local === STDIN) return pipeline(response.body ?? [], process.stdout, { end: false });
  const target = local ?? '.';
  const intoFolder = target.endsWith('/') || (await stat(target).catch(() => undefined))?.isDirectory();
  const location = intoFolder ? join(target, entry.name) : target;
  await saveDownload(response, location);
  output.result({ path: location, size: entry.size }, `Saved ${formatBytes(entry.size ?? 0)}B as ${location}`);
}

async function list(session: Session, remote: string | undefined, flags: { recursive?: boolean }): Promise<void> {
  const path = remotePath(remote ?? '');
  const entry = await entryAt(session, path);
  const entries = entry?.type === 'FILE' ? [entry] : await entriesIn(session, path, flags.recursive);
  if (entries.length === 0)
    say(`Project ${session.project} has no files. Start with: slipway files put <local> <remote>`);
  const listing = table(entries, {
    SIZE: ({ type, size }) => (type === 'FILE' ? formatBytes(size ?? 0) : null),
    UPDATED: ({ updatedAt }) => age(updatedAt),
    PATH: (file) => file.path + (file.type === 'FOLDER' ? '/' : ''),
  });
  session.output.result(entries, entries.length > 0 ? listing : '');
}

async function remove(
  { client, project, output }: Session,
  remote: string,
  flags: { recursive?: boolean },
): Promise<void> {
  const input = { project, path: remotePath(remote), recursive: flags.recursive };
  const { deletedFiles } = (await client.request(Delete, { input })).deleteFile;
  output.result({ path: input.path, deletedFiles }, `Deleted ${count(deletedFiles, 'file')}`);
}

export function addFiles(program: Command): void {
  const files = program.command('files').description("upload, download, list and delete a project's files");
  files
    .command('put')
    .description("upload a file, or a folder's content")
    .argument('<local>', 'a file, a folder, or - for standard input')
    .argument('[remote]', 'where it goes (default: its own name)')
    .action(action(put));
  files
    .command('get')
    .description("download a file, or a folder's content")
    .argument('<remote>')
    .argument('[local]', 'where it goes, or - for standard output (default: its own name)')
    .action(action(get));
  files
    .command('ls [remote]')
    .description('list a folder')
    .option('-R, --recursive', 'list every file below it')
    .action(action(list));
  files
    .command('rm <remote>')
    .description('delete a file')
    .option('-r, --recursive', 'delete a folder and all in it')
    .action(action(remove));
}
