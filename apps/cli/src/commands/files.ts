import { stat } from 'node:fs/promises';
import { basename, join, posix, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import {
  allPages,
  archiveUrl,
  fileUrl,
  graphql,
  hasCode,
  type ResultOf,
  type StoredFile,
  sendFile,
  sumProgress,
} from '@slipway/client';
import {
  type LocalFile,
  listLocalFiles,
  PARALLEL_TRANSFERS,
  saveDownload,
  streamOf,
  uploadableAt,
  webStreamOf,
} from '@slipway/client/node';
import { badInput, formatBytes, quote } from '@slipway/specs';
import type { Command } from 'commander';
import pMap from 'p-map';
import { action } from '../command.ts';
import type { Session } from '../session.ts';
import { STDIN } from '../terminal/input.ts';
import { withProgress } from '../terminal/progress.ts';
import { age, table } from '../terminal/table.ts';
import { count, printable, say } from '../terminal/text.ts';
import { describeTransfers, downloadAll, remotePath } from '../transfers.ts';
import { addFileLinks } from './file-links.ts';
import { addUploads } from './file-uploads.ts';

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

async function putOne({ client, project }: Session, local: string, path: string): Promise<StoredFile> {
  if (local === STDIN) return client.uploadFile(project, path, webStreamOf(process.stdin));
  const stats = await stat(local);
  // A pipe can be read only once.
  if (!stats.isFile()) return client.uploadFile(project, path, await streamOf(local));
  const { size } = stats;
  return withProgress('Uploading', (onProgress) =>
    sendFile(client, project, path, uploadableAt(local, size), {
      onSent: (done) => onProgress({ done, total: size }),
      onResume: (done) => say(`Resuming: ${formatBytes(done)}B of ${formatBytes(size)}B are there already.`),
    }),
  );
}

async function put(session: Session, local: string, remote: string | undefined): Promise<void> {
  const { client, project, output } = session;
  if (local === STDIN && remote === undefined) throw badInput('remote', 'is required when reading standard input.');
  let path = remotePath(remote ?? basename(resolve(local)));
  if (local !== STDIN && (await stat(local)).isDirectory()) {
    const onSkip = (skipped: string, why: string): void => say(`Left out ${printable(skipped)}: ${why}.`);
    const files = await listLocalFiles(local, { gitignore: false, onSkip });
    if (files.length === 0) throw badInput('local', `${quote(local)} holds no files.`);
    const stored = await withProgress('Uploading', (onProgress) => {
      const progressOf = sumProgress(files, onProgress);
      const send = (file: LocalFile) =>
        sendFile(client, project, posix.join(path, file.path), uploadableAt(file.location, file.size), {
          onSent: progressOf(file),
        });
      return pMap(files, send, { concurrency: PARALLEL_TRANSFERS });
    });
    return output.result(stored, `Stored ${describeTransfers(stored)} in files:///${path}`);
  }
  if (local !== STDIN && remote !== undefined && (await isRemoteFolder(session, remote)))
    path = posix.join(path, basename(local));
  const stored = await putOne(session, local, path);
  const uri = `files:///${stored.path}`;
  output.result({ ...stored, uri }, `Stored ${formatBytes(stored.size)}B as ${uri}`);
}

/** Saves what is at `url` as `local`, or as `name` in it if it is a folder. */
async function getOne({ client, output }: Session, url: string, name: string, local = '.'): Promise<void> {
  if (local === STDIN) return pipeline((await client.download(url)).body ?? [], process.stdout, { end: false });
  const intoFolder = local.endsWith('/') || (await stat(local).catch(() => undefined))?.isDirectory();
  const location = intoFolder ? join(local, name) : local;
  const size = await withProgress('Downloading', (onProgress) => saveDownload(client, url, location, onProgress));
  output.result({ path: location, size }, `Saved ${formatBytes(size)}B as ${location}`);
}

async function get(
  session: Session,
  remote: string,
  local: string | undefined,
  flags: { zip?: boolean },
): Promise<void> {
  const { client, project, output } = session;
  const path = remotePath(remote);
  const entry = await entryAt(session, path);
  if (flags.zip) return getOne(session, archiveUrl(project, path), `${entry?.name ?? project}.zip`, local);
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
  return getOne(session, fileUrl(project, path), entry.name, local);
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
  const files = program.command('files').description("upload, download, list, share and delete a project's files");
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
    .option('--zip', 'save a folder as one ZIP file')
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
  addFileLinks(files);
  addUploads(files);
}
