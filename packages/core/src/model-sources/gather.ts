/** From a revision's URI to its files in the storage. */
import { text } from 'node:stream/consumers';
import type { ModelFetch } from '@slipway/db';
import {
  isRemoteUri,
  isVolumeUri,
  parseModelUri,
  quote,
  type RemoteUri,
  type RevisionSpec,
  SlipwayError,
  type StagedFile,
} from '@slipway/specs';
import { readSettings } from '../settings/read.ts';
import { isArchiveName } from './archives/names.ts';
import { unpack } from './archives/unpack.ts';
import { withoutClutter } from './clutter.ts';
import { downloadAll } from './download.ts';
import type { Intake } from './intake.ts';
import { findModelLogin, type ModelLogin } from './login.ts';
import { listRemote } from './remote/list.ts';
import { persistently, refusal, Web } from './remote/web.ts';
import { copiedFiles } from './volume-copy.ts';

const MAX_POINTER_BYTES = 1024;

export interface Gathered {
  files: StagedFile[];
  /** What the archive that they came out of can be recognised by. */
  archives: string[];
}

function loneArchive<File extends { path: string }>(files: File[]): File | undefined {
  return files.length === 1 ? files.find(({ path }) => isArchiveName(path)) : undefined;
}

/** What a repository's "raw" address, or a clone, gives in place of a large file. */
async function refuseIfPointer({ core }: Intake, [file, ...others]: StagedFile[]): Promise<void> {
  if (!file || others.length > 0 || file.size > MAX_POINTER_BYTES) return;
  if (!(await text(await core.blobs.read(file.digest))).startsWith('version https://git-lfs.')) return;
  throw refusal(`${quote(file.path)} is only a Git LFS pointer. Use the address that downloads the file itself.`);
}

async function unpacked(intake: Intake, files: StagedFile[], version?: string): Promise<Gathered> {
  await refuseIfPointer(intake, files);
  const archive = loneArchive(files);
  if (!archive) return { files, archives: [] };
  return {
    files: (await intake.holdUnpacked(archive.digest)) ?? (await unpack(intake, archive)),
    archives: version ? [archive.digest, version] : [archive.digest],
  };
}

async function gatherRemote(intake: Intake, uri: RemoteUri, login: ModelLogin, hubUrl: string): Promise<Gathered> {
  const { allowedAddresses: allowed = [] } = await readSettings(intake.core.db);
  const web = new Web({ allowed }, intake.signal);
  try {
    const listed = withoutClutter(await persistently(() => listRemote(web, uri, login, hubUrl), web.signal));
    const archive = loneArchive(listed);
    const known = archive?.version ? await intake.holdUnpacked(archive.version) : null;
    if (known) return { files: known, archives: [] };
    return await unpacked(intake, await downloadAll(intake, web, listed), archive?.version);
  } finally {
    web.close();
  }
}

export async function gather(intake: Intake, fetch: ModelFetch, spec: RevisionSpec, hubUrl: string): Promise<Gathered> {
  const { db, keys } = intake.core;
  const uri = parseModelUri(spec.modelUri ?? '', 'modelUri');
  if (isRemoteUri(uri))
    return gatherRemote(intake, uri, await findModelLogin(db, keys, intake.project, uri, spec.modelSecret), hubUrl);
  const files = isVolumeUri(uri)
    ? withoutClutter(await copiedFiles(db, fetch.revisionId))
    : [fetch.archive as unknown as StagedFile];
  const held = await intake.hold(files.map(({ digest }) => digest));
  if (files.some(({ digest }) => !held.has(digest)))
    throw new SlipwayError('NOT_FOUND', 'Its files were deleted before they could be read.');
  return unpacked(intake, files);
}
